//! `rdbkit diff`

mod excerpt;
mod json;
mod text;

use std::path::Path;

use super::options::{Reading, Selecting};
use super::output::{Redirecting, refuse_resp_on_a_terminal};
use super::terminal::{self, Progress};
use super::{Status, values};
use crate::diagnostics::{Error, Losses, Result};
use crate::diff::{self, Change, Expiries, Tally};
use crate::model::Target;
use crate::sink::atomic::{Inputs, Output};
use crate::sink::spool::Spool;
use crate::sink::text::push_document_line;
use crate::sink::transfer::Transfer;
use crate::sink::{Commands, Format as _, Out, commands};
use crate::source::{Location, Prepared, Selection, Source, Spooling, Summary};

/// What differs between two sources, by content
///
/// Encoding, order and compression make no difference, so a dump can be held against a log, and Redis against Valkey.
/// Status 0 if they are equal and 1 if not. --until and --skip apply to each source that is a log.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, override_usage = "rdbkit diff [OPTIONS] <A> <B>")]
pub(super) struct Args {
    /// The earlier source, and the later one; `-` is standard input
    #[arg(required = true, num_args = 2, value_names = ["A", "B"])]
    pub(super) sources: Vec<Location>,

    /// What to print
    #[arg(short, long, value_enum, ignore_case = true, default_value_t = Format::Text)]
    format: Format,

    /// Print a line of JSON for each key, or one object with --summary
    #[arg(long, conflicts_with = "format")]
    json: bool,

    /// Print only the counts by database, type and prefix
    #[arg(long)]
    summary: bool,

    /// Show at most this many of the differences within one key
    #[arg(long, value_name = "N", default_value_t = 20)]
    max_details: usize,

    /// Compare no expiries
    #[arg(long)]
    ignore_expiry: bool,

    /// Take expiries for equal if they are at most this far apart, such as 2s
    #[arg(long, value_name = "DURATION", value_parser = values::duration, conflicts_with = "ignore_expiry")]
    expiry_tolerance: Option<u64>,

    /// For a patch, the server that is to take it [default: the newer of the sources' own]
    #[arg(long, value_name = "SERVER")]
    target: Option<Target>,

    #[command(flatten)]
    redirecting: Redirecting,

    #[command(flatten)]
    selecting: Selecting,

    #[command(flatten)]
    reading: Reading,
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
    let progress = Progress::new(args.summary || !args.redirecting.fills_the_terminal());
    let sources = args.reading.open_all(&args.sources, &progress, Spooling::All)?;
    let prepared = sources.iter().map(Source::prepare).collect::<Result<Vec<_>>>()?;
    let mut output = args.redirecting.create(&Inputs::of(&sources))?;
    let outcome = match args.format {
        Format::Resp => patch(args, &prepared, &mut output),
        Format::Text | Format::Json => list_changes(args, &prepared, &mut output),
    };
    drop(progress);
    let (tally, summaries) = match outcome {
        // A change was being printed, so something differs.
        Err(error) if error.is_broken_pipe() => return Ok(Status::FoundSomething),
        outcome => outcome?,
    };
    terminal::even_if_unread(output.out().write(&args.closing(&tally)))?;
    output.finish()?;
    summaries.iter().for_each(terminal::remarks);
    Ok(if tally.has_differences() { Status::FoundSomething } else { Status::Fine })
}

impl Args {
    fn is_json(&self) -> bool {
        self.json || self.format == Format::Json
    }

    fn expiries(&self) -> Expiries {
        if self.ignore_expiry { Expiries::Ignored } else { Expiries::Within(self.expiry_tolerance.unwrap_or(0)) }
    }

    /// What follows the changes, or with `--summary` stands in their place.
    fn closing(&self, tally: &Tally) -> Vec<u8> {
        let mut out = Vec::new();
        if self.is_json() {
            if self.summary {
                push_document_line(&mut out, &json::summary(tally));
            }
        } else if self.format == Format::Text {
            if !self.summary && tally.has_differences() {
                out.push(b'\n');
            }
            text::push_summary(&mut out, tally);
        }
        out
    }
}

fn list_changes(args: &Args, sources: &[Prepared<'_>], output: &mut Output) -> Result<(Tally, [Summary; 2])> {
    let has_colour = !args.redirecting.is_given() && terminal::has_colour();
    let style = text::Style { max_details: args.max_details, has_colour };
    let each = |change: &Change<'_>, out: &mut Vec<u8>| {
        if args.summary || change.is_a_later_run() {
            return Ok(());
        }
        if args.is_json() {
            push_document_line(out, &json::change(change, args.max_details));
        } else {
            style.push_change(out, change);
        }
        Ok(())
    };
    let (selection, mut out) = (args.selecting.selection(&args.reading), output.out());
    diff::diff([&sources[0], &sources[1]], &selection, args.expiries(), each, |text| out.drain(text))
}

/// The patch waits in a spool, so that none of it reaches a server unless all of it can.
fn patch(args: &Args, sources: &[Prepared<'_>], output: &mut Output) -> Result<(Tally, [Summary; 2])> {
    refuse_resp_on_a_terminal(output)?;
    let transfer = Transfer { selection: args.selecting.selection(&args.reading), ..Transfer::of(sources) };
    let writing = transfer.writing(args.target, true, &std::env::temp_dir())?;
    let commands = Commands { writing, restore: false, replace: true };
    let selection = Selection { keeps_whole: Some(commands.keeps_whole()), ..transfer.selection };
    let (mut spool, mut losses, mut selected) = (Spool::new(&std::env::temp_dir()), Losses::default(), None);
    let each = |change: &Change<'_>, (chunk, losses): &mut (commands::Chunk, Losses)| {
        diff::patch(&commands, change, chunk, losses)
    };
    let outcome = diff::diff([&sources[0], &sources[1]], &selection, args.expiries(), each, |(chunk, more)| {
        let mut bytes = Vec::new();
        losses.append(more);
        commands.join(chunk, &mut selected, &mut Out { path: Path::new(""), writer: &mut bytes })?;
        spool.write(&bytes)
    })?;
    if losses.needs_consent() && !args.reading.allow_loss {
        return Err(losses.into());
    }
    terminal::losses(&losses);
    spool.drain(|piece| output.out().write(piece)).map(|()| outcome)
}
