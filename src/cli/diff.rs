//! `rdbkit diff`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::options::{Reading, Selecting, create_output};
use super::terminal::{self, Progress};
use super::{Status, diff_report, values};
use crate::diagnostics::{Error, Losses, Result};
use crate::diff::{self, Change, Expiries, Tally};
use crate::model::Target;
use crate::sink::atomic::{Inputs, Output};
use crate::sink::spool::Spool;
use crate::sink::transfer::{Edits, OnConflict, Transfer};
use crate::sink::{Commands, Format as _, Out, commands};
use crate::source::{Prepared, Selection, Source, Summary};

/// What differs between two sources, by content
///
/// Encoding, order and compression make no difference, so a dump can be held against a log, and Redis against Valkey.
/// Status 0 if they are equal and 1 if not. --until and --skip apply to each source that is a log.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, override_usage = "rdbkit diff [OPTIONS] <A> <B>")]
pub(super) struct Args {
    /// The earlier source, and the later one; `-` is standard input
    #[arg(required = true, num_args = 2, value_names = ["A", "B"])]
    pub(super) sources: Vec<PathBuf>,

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

    /// Write to this file, which appears only when it is whole
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Replace the output if it exists
    #[arg(long)]
    force: bool,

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
    if args.sources.iter().all(|path| path == Path::new("-")) {
        return Err(Error::usage("only one of the sources can be standard input"));
    }
    if args.format == Format::Resp && args.summary || args.format != Format::Resp && args.target.is_some() {
        return Err(Error::usage("--target is for --format resp, and --summary is not"));
    }
    let progress = Progress::new(args.summary || args.output.is_some() || !std::io::stdout().is_terminal());
    let sources = args.reading.open_all(&args.sources, &progress, true)?;
    let prepared = sources.iter().map(Source::prepare).collect::<Result<Vec<_>>>()?;
    let mut output = create_output(args.output.as_deref(), args.force, &Inputs::of(&sources))?;
    let (selection, is_json) = (args.selecting.selection(&args.reading), args.json || args.format == Format::Json);
    let expiries =
        if args.ignore_expiry { Expiries::Always } else { Expiries::Within(args.expiry_tolerance.unwrap_or(0)) };
    let outcome = if args.format == Format::Resp {
        patch(args, &prepared, selection, expiries, &mut output)
    } else {
        let style = diff_report::Style {
            is_json,
            max_details: args.max_details,
            has_colour: args.output.is_none() && terminal::has_colour(),
        };
        let each = |change: &Change<'_>, text: &mut Vec<u8>| {
            if !args.summary {
                style.push_change(text, change);
            }
            Ok(())
        };
        let mut out = output.out();
        diff::diff([&prepared[0], &prepared[1]], &selection, expiries, each, |text| out.drain(text)).and_then(
            |(tally, summaries)| {
                drop(progress);
                let wanted = args.summary || !is_json;
                out.write(&if wanted { style.summary(&tally, !args.summary) } else { Vec::new() })
                    .map(|()| (tally, summaries))
            },
        )
    };
    // Something was being printed, so something differs.
    let Some((tally, summaries)) =
        outcome.map(Some).or_else(|error| if error.is_broken_pipe() { Ok(None) } else { Err(error) })?
    else {
        return Ok(Status::FoundSomething);
    };
    output.finish()?;
    summaries.iter().for_each(terminal::remarks);
    Ok(if tally.has_differences() { Status::FoundSomething } else { Status::Fine })
}

/// The patch waits in a spool, so that none of it reaches a server unless all of it can.
fn patch(
    args: &Args,
    sources: &[Prepared<'_>],
    selection: Selection,
    expiries: Expiries,
    output: &mut Output,
) -> Result<(Tally, [Summary; 2])> {
    if output.is_terminal() {
        return Err(Error::usage("RESP is binary; pipe it to `redis-cli --pipe`, or name a file with -o"));
    }
    let transfer =
        Transfer { sources, selection, edits: Edits::default(), on_conflict: OnConflict::Stop, allow_loss: false };
    let writing = transfer.writing(args.target, true, &std::env::temp_dir())?;
    let (commands, mut spool) =
        (Commands { writing, restore: false, replace: true }, Spool::new(&std::env::temp_dir()));
    let selection = Selection { keeps_whole: Some(commands.keeps_whole()), ..transfer.selection };
    let (mut losses, mut selected) = (Losses::default(), None);
    let each = |change: &Change<'_>, (chunk, losses): &mut (commands::Chunk, Losses)| {
        diff::patch(&commands, change, chunk, losses)
    };
    let outcome = diff::diff([&sources[0], &sources[1]], &selection, expiries, each, |(chunk, more)| {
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
