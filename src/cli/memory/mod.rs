//! `rdbkit memory`

mod text;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::args::{OutputArgs, ReadArgs, SOURCE_HELP, SelectionArgs};
use super::status::Status;
use super::terminal::{self, Progress};
use crate::diagnostics::{Error, Result};
use crate::files::Inputs;
use crate::memory::{self, Folding, MAX_DEPTH, MAX_SEPARATOR, Options};
use crate::model::Target;
use crate::platform;
use crate::rdb::footprint::{Allocator, MemoryModel};
use crate::sink::text::push_document_line;
use crate::sink::{Csv, MemoryCsv};
use crate::source::{Location, Prepared};
use crate::transfer::Transfer;

/// The target for a JSON export, which does not record its server.
const DEFAULT_TARGET: &str = "redis-8.2";
/// Enough to click through, in a page that still opens at once.
const PREFIXES_IN_A_PAGE: usize = 2000;

/// Estimate a server's memory use by key, prefix, type and expiry
///
/// Estimates what a server with default settings uses just after it has loaded the source. Sizes are what keys add to
/// `used_memory`; in CSV they are what MEMORY USAGE answers.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[arg(help = SOURCE_HELP)]
    pub(super) source: Location,

    /// The server to estimate for, such as redis-7.4
    ///
    /// The default is the server that wrote the source.
    #[arg(long, value_name = "SERVER")]
    target: Option<Target>,

    /// The server's allocator; system-jemalloc is that of Debian's and Ubuntu's packages
    #[arg(long, value_name = "NAME", ignore_case = true, default_value = "jemalloc", value_parser = allocator())]
    #[arg(hide_short_help = true)]
    allocator: Allocator,

    /// The output format
    #[arg(short, long, value_enum, ignore_case = true, default_value_t = Format::Text)]
    format: Format,

    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,

    /// How many keys and prefixes to list
    ///
    /// The default is 5 keys and 10 prefixes as text, and 100 in other formats.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    top: Option<u32>,

    /// The separator between key prefixes
    ///
    /// Repeat it to give several.
    #[arg(long, value_name = "TEXT", default_value = ":", allow_hyphen_values = true, value_parser = separator)]
    separator: Vec<String>,

    /// The maximum number of segments in a prefix
    #[arg(long, value_name = "N", default_value_t = 4)]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=i64::from(MAX_DEPTH)))]
    depth: u8,

    #[command(flatten)]
    output: OutputArgs,

    /// For CSV, do not put `'` before a cell that a spreadsheet would run as a formula
    #[arg(long, hide_short_help = true)]
    raw_cells: bool,

    #[command(flatten)]
    pub(super) selection: SelectionArgs,

    #[command(flatten)]
    read: ReadArgs,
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
    /// Returns the name of the format for a message, and the file extensions that suit it.
    fn name_and_extensions(self) -> (&'static str, &'static [&'static str]) {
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

/// Returns the server whose memory use is estimated.
pub(super) fn target_for(source: &Prepared<'_>, given: Option<Target>) -> Result<Target> {
    given.or(source.provenance()?.target).map_or_else(|| DEFAULT_TARGET.parse().map_err(Error::usage), Ok)
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let format = if args.json { Format::Json } else { args.format };
    let status = write_report(args, format)?;
    let (content, extensions) = format.name_and_extensions();
    args.output.warn_if_misleading(content, extensions);
    Ok(status)
}

fn write_report(args: &Args, format: Format) -> Result<Status> {
    if format == Format::Csv && args.top.is_some() {
        return Err(Error::usage("CSV has every key, so it takes no --top; --min-size leaves out the small ones"));
    }
    let progress = Progress::new(format != Format::Csv || !args.output.is_terminal());
    let source = args.read.open(&args.source, &progress)?;
    let selection = args.selection.selection(&args.read);
    let mut output = args.output.create(&Inputs::of([&source]))?;
    let prepared = source.prepare()?;
    let target = target_for(&prepared, args.target)?;
    let model = MemoryModel::new(target).with_allocator(args.allocator);
    if format == Format::Csv {
        let csv = Csv { raw_cells: args.raw_cells, for_a_terminal: output.is_terminal() };
        let transfer = Transfer { selection, ..Transfer::of(std::slice::from_ref(&prepared)) };
        let done = transfer.write_to(&MemoryCsv { model, csv }, &mut output)?;
        drop(progress);
        done.summaries.iter().for_each(terminal::warnings);
        return output.finish().map(|()| Status::Fine);
    }
    let report = memory::analyse(&prepared, &selection, &args.options(format, model))?;
    drop(progress);
    terminal::warnings(&report.summary);
    match format {
        Format::Html => output.out().write(report.to_html(source.path()).as_bytes()),
        Format::Json => {
            let mut line = Vec::new();
            push_document_line(&mut line, &report.to_json(source.path()));
            output.out().write(&line)
        }
        _ if !args.output.is_given() => terminal::print(&text::render(&report, platform::terminal_columns())),
        _ => output.out().write(anstream::adapter::strip_str(&text::render(&report, None)).to_string().as_bytes()),
    }?;
    output.finish().map(|()| Status::Fine)
}

impl Args {
    fn options(&self, format: Format, model: MemoryModel) -> Options {
        let asked = self.top.map(|top| top as usize);
        let (top, prefixes) = match format {
            Format::Text => (asked.unwrap_or(5), asked.unwrap_or(10)),
            Format::Html => (asked.unwrap_or(100), asked.unwrap_or(0).max(PREFIXES_IN_A_PAGE)),
            _ => (asked.unwrap_or(100), asked.unwrap_or(100)),
        };
        let folding = Folding::new(&self.separator, self.depth);
        Options { model, folding, top, prefixes, now_ms: self.read.now_ms() }
    }
}
