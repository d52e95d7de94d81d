//! `rdbkit memory`

mod text;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::Status;
use super::options::{Reading, Selecting};
use super::output::Redirecting;
use super::terminal::{self, Progress};
use crate::diagnostics::{Error, Result};
use crate::memory::{self, Folding, MAX_DEPTH, MAX_SEPARATOR, Options};
use crate::model::Target;
use crate::platform;
use crate::rdb::footprint::{Allocator, Model};
use crate::sink::Csv;
use crate::sink::atomic::Inputs;
use crate::sink::text::push_document_line;
use crate::source::{Location, Prepared};

/// For an export, which does not say where it came from.
const DEFAULT_TARGET: &str = "redis-8.2";
/// Enough to click through, in a page that still opens at once.
const PREFIXES_IN_A_PAGE: usize = 2000;

/// Where would a server's memory go? Big keys, prefixes, expiry, hot and cold keys
///
/// Estimates what a server with default settings uses just after it has loaded the source. Sizes are what keys add to
/// `used_memory`; in CSV they are what MEMORY USAGE answers.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A dump, log, manifest, folder, JSON export or server's URL; `-` is standard input
    pub(super) source: Location,

    /// The server to estimate for, such as redis-7.4 or valkey-8.1 [default: the source's own]
    #[arg(long, value_name = "SERVER")]
    target: Option<Target>,

    /// The server's allocator; system-jemalloc is that of Debian's and Ubuntu's packages
    #[arg(long, value_name = "NAME", ignore_case = true, default_value = "jemalloc", value_parser = allocator())]
    allocator: Allocator,

    /// What to print
    #[arg(short, long, value_enum, ignore_case = true, default_value_t = Format::Text)]
    format: Format,

    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,

    /// How many keys and prefixes to list [default: 5 keys and 10 prefixes as text, otherwise 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    top: Option<u32>,

    /// What parts a key's name into prefixes; may be repeated
    #[arg(long, value_name = "TEXT", default_value = ":", allow_hyphen_values = true, value_parser = separator)]
    separator: Vec<String>,

    /// How many parts a prefix may have
    #[arg(long, value_name = "N", default_value_t = 4)]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=i64::from(MAX_DEPTH)))]
    depth: u8,

    #[command(flatten)]
    redirecting: Redirecting,

    /// In CSV, put no `'` before a cell that a spreadsheet would run as a formula
    #[arg(long)]
    raw_cells: bool,

    #[command(flatten)]
    selecting: Selecting,

    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A summary on one screen
    Text,
    /// The summary as one object
    Json,
    /// A row for every key, in the columns of redis-rdb-tools
    Csv,
    /// One page with a treemap and sortable tables, which needs no network
    Html,
}

impl Format {
    /// What a file of it holds, and the endings of names that suit it.
    fn naming(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Format::Text => ("plain text", &[]),
            Format::Json => ("JSON", &["json", "jsonl"]),
            Format::Csv => ("CSV", &["csv"]),
            Format::Html => ("HTML", &["html"]),
        }
    }
}

const EXAMPLES: &str = "\
Examples:
  rdbkit memory dump.rdb
  rdbkit memory dump.rdb --target valkey-9.1 --key 'session:*' --top 20
  rdbkit memory dump.rdb --format html -o memory.html
  rdbkit memory dump.rdb --format csv --min-size 1MB";

fn allocator() -> impl TypedValueParser<Value = Allocator> {
    let named = |name: String| Allocator::ALL.into_iter().find(|one| one.name().eq_ignore_ascii_case(&name));
    PossibleValuesParser::new(Allocator::ALL.map(Allocator::name)).map(move |name| named(name).unwrap_or_default())
}

fn separator(text: &str) -> Result<String, String> {
    let fits = (1..=MAX_SEPARATOR).contains(&text.len());
    fits.then(|| text.to_owned()).ok_or_else(|| format!("expected 1 to {MAX_SEPARATOR} bytes"))
}

/// The server whose memory is estimated.
pub(super) fn target_for(source: &Prepared<'_>, given: Option<Target>) -> Result<Target> {
    given.or(source.provenance()?.target).map_or_else(|| DEFAULT_TARGET.parse().map_err(Error::usage), Ok)
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let format = if args.json { Format::Json } else { args.format };
    let (status, (holds, fitting)) = (write_report(args, format)?, format.naming());
    args.redirecting.warn_if_misleading(holds, fitting);
    Ok(status)
}

fn write_report(args: &Args, format: Format) -> Result<Status> {
    if format == Format::Csv && args.top.is_some() {
        return Err(Error::usage("CSV has every key, so it takes no --top; --min-size leaves out the small ones"));
    }
    let progress = Progress::new(format != Format::Csv || !args.redirecting.fills_the_terminal());
    let (source, selection) = (args.reading.open(&args.source, &progress)?, args.selecting.selection(&args.reading));
    let mut output = args.redirecting.create(&Inputs::of([&source]))?;
    let prepared = source.prepare()?;
    let target = target_for(&prepared, args.target)?;
    let model = Model::new(target).with_allocator(args.allocator);
    if format == Format::Csv {
        let csv = Csv { raw_cells: args.raw_cells, for_a_terminal: output.is_terminal() };
        let summary = memory::write_csv(&prepared, &selection, &model, csv, &mut output.out())?;
        drop(progress);
        terminal::remarks(&summary);
        return output.finish().map(|()| Status::Fine);
    }
    let report = memory::analyse(&prepared, &selection, &args.options(format, model))?;
    drop(progress);
    terminal::remarks(&report.summary);
    match format {
        Format::Html => output.out().write(report.to_html(source.path()).as_bytes()),
        Format::Json => {
            let mut line = Vec::new();
            push_document_line(&mut line, &report.to_json(source.path()));
            output.out().write(&line)
        }
        _ if !args.redirecting.is_given() => terminal::print(&text::render(&report, platform::terminal_columns())),
        _ => output.out().write(anstream::adapter::strip_str(&text::render(&report, None)).to_string().as_bytes()),
    }?;
    output.finish().map(|()| Status::Fine)
}

impl Args {
    fn options(&self, format: Format, model: Model) -> Options {
        let asked = self.top.map(|top| top as usize);
        let (top, prefixes) = match format {
            Format::Text => (asked.unwrap_or(5), asked.unwrap_or(10)),
            Format::Html => (asked.unwrap_or(100), asked.unwrap_or(0).max(PREFIXES_IN_A_PAGE)),
            _ => (asked.unwrap_or(100), asked.unwrap_or(100)),
        };
        let folding = Folding::new(&self.separator, self.depth);
        Options { model, folding, top, prefixes, now_ms: self.reading.now_ms() }
    }
}
