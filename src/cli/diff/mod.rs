//! `rdbkit diff`

mod excerpt;
mod json;
mod text;

use super::args::output::refuse_resp_on_a_terminal;
use super::args::{OutputArgs, ReadArgs, SelectionArgs, values};
use super::status::Status;
use super::terminal::{self, Progress};
use crate::diagnostics::{Error, Result};
use crate::diff::{self, Change, DiffStats, Expiries};
use crate::files::{Inputs, Out, Output, Spool};
use crate::model::Target;
use crate::sink::text::push_document_line;
use crate::sink::{Commands, Format as _};
use crate::source::{Location, Prepared, Selection, Source, Spooling, Summary};
use crate::transfer::{Driver, EncodedBatch, Transfer};

/// Compare the keys and values of two sources
///
/// Encoding, order and compression are ignored, so a dump can be compared with an AOF, and Redis with Valkey. The
/// status is 0 if they are equal and 1 if not. --until and --skip apply to each source that is an AOF.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, override_usage = "rdbkit diff [OPTIONS] <A> <B>")]
pub(super) struct Args {
    /// The earlier source, and the later one; `-` is stdin
    #[arg(required = true, num_args = 2, value_names = ["A", "B"])]
    pub(super) sources: Vec<Location>,

    /// The output format
    #[arg(short, long, value_enum, ignore_case = true, default_value_t = Format::Text)]
    format: Format,

    /// Print a line of JSON for each key
    ///
    /// With --summary, print one object.
    #[arg(long, conflicts_with = "format")]
    json: bool,

    /// Print only counts by database, type and prefix
    #[arg(long)]
    summary: bool,

    /// Show at most this many differences within one key
    #[arg(long, value_name = "N", default_value_t = 20, hide_short_help = true)]
    max_details: usize,

    /// Do not compare expiries
    #[arg(long)]
    ignore_expiry: bool,

    /// Let expiries differ by this much, such as 2s
    #[arg(long, value_name = "DURATION", value_parser = values::duration, conflicts_with = "ignore_expiry")]
    expiry_tolerance: Option<u64>,

    /// For RESP, the server that will run the patch [default: the newer of those that wrote the sources]
    #[arg(long, value_name = "SERVER", hide_short_help = true)]
    target: Option<Target>,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    pub(super) selection: SelectionArgs,

    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The keys that differ and how, then a summary
    Text,
    /// The same as --json
    Json,
    /// The patch that turns A into B, for `redis-cli --pipe`
    Resp,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit diff monday.rdb tuesday.rdb
  rdbkit diff dump.rdb appendonlydir --expiry-tolerance 2s --summary
  rdbkit diff now.rdb backup.rdb --format resp | redis-cli --pipe";

pub(super) fn run(args: &Args) -> Result<Status> {
    if args.sources.iter().all(Location::is_standard_input) {
        return Err(Error::usage("only one of the sources can be standard input"));
    }
    if args.format == Format::Resp && args.summary || args.format != Format::Resp && args.target.is_some() {
        return Err(Error::usage("--target is for --format resp, and --summary is not"));
    }
    let progress = Progress::new(args.summary || !args.output.is_terminal());
    let sources = args.read.open_all(&args.sources, &progress, Spooling::All)?;
    let prepared = sources.iter().map(Source::prepare).collect::<Result<Vec<_>>>()?;
    let mut output = args.output.create(&Inputs::of(&sources))?;
    let outcome = match args.format {
        Format::Resp => patch(args, &prepared, &mut output),
        Format::Text | Format::Json => list_changes(args, &prepared, &mut output),
    };
    drop(progress);
    let (stats, summaries) = match outcome {
        // A change was being printed, so something differs.
        Err(error) if error.is_broken_pipe() => return Ok(Status::FoundSomething),
        outcome => outcome?,
    };
    terminal::ignore_broken_pipe(output.out().write(&args.summary_text(&stats)))?;
    output.finish()?;
    summaries.iter().for_each(terminal::warnings);
    Ok(if stats.has_differences() { Status::FoundSomething } else { Status::Fine })
}

impl Args {
    fn is_json(&self) -> bool {
        self.json || self.format == Format::Json
    }

    fn expiries(&self) -> Expiries {
        if self.ignore_expiry { Expiries::Ignored } else { Expiries::Within(self.expiry_tolerance.unwrap_or(0)) }
    }

    /// Returns the summary, if this format has one.
    fn summary_text(&self, stats: &DiffStats) -> Vec<u8> {
        let mut out = Vec::new();
        if self.is_json() {
            if self.summary {
                push_document_line(&mut out, &json::summary(stats));
            }
        } else if self.format == Format::Text {
            if !self.summary && stats.has_differences() {
                out.push(b'\n');
            }
            text::push_summary(&mut out, stats);
        }
        out
    }
}

fn list_changes(args: &Args, sources: &[Prepared<'_>], output: &mut Output) -> Result<(DiffStats, [Summary; 2])> {
    let has_colour = !args.output.is_given() && terminal::has_colour();
    let style = text::Style { max_details: args.max_details, has_colour };
    let each = |change: &Change<'_>, out: &mut Vec<u8>| {
        if args.summary || change.is_later_chunk() {
            return Ok(());
        }
        if args.is_json() {
            push_document_line(out, &json::change(change, args.max_details));
        } else {
            style.push_change(out, change);
        }
        Ok(())
    };
    let selection = args.selection.selection(&args.read);
    let mut out = output.out();
    diff::diff([&sources[0], &sources[1]], &selection, args.expiries(), each, |text| out.drain(text))
}

/// Writes the patch. It is spooled first, so that none of it reaches a server unless all of it can.
fn patch(args: &Args, sources: &[Prepared<'_>], output: &mut Output) -> Result<(DiffStats, [Summary; 2])> {
    refuse_resp_on_a_terminal(output)?;
    let transfer = Transfer { selection: args.selection.selection(&args.read), ..Transfer::of(sources) };
    let settings = transfer.target_settings(args.target, true, &std::env::temp_dir())?;
    let commands = Commands { settings, restore: false, replace: true };
    let selection = Selection { keeps_whole: Some(commands.keeps_whole()), ..transfer.selection };
    let temp_dir = std::env::temp_dir();
    let mut spool = Spool::new(&temp_dir);
    let out = &mut Out { path: &temp_dir, writer: spool.writer() };
    let mut driver = Driver::new(args.read.allow_loss);
    let encode = |change: &Change<'_>, batch: &mut EncodedBatch<Commands>| {
        diff::patch(&commands, change, &mut batch.buffer, &mut batch.losses)
    };
    let write = |batch: &mut _| driver.write(&commands, batch, out);
    let outcome = diff::diff([&sources[0], &sources[1]], &selection, args.expiries(), encode, write)?;
    terminal::losses(&driver.finish(&commands, out)?);
    spool.drain(|piece| output.out().write(piece)).map(|()| outcome)
}
