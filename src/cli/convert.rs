//! `rdbkit convert`

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::options::{Reading, Selecting};
use super::output::{self, Delivering};
use super::terminal::{self, Progress};
use super::writing::{self, Base, Editing, Writing};
use super::{Status, output_name};
use crate::convert::{self, Form};
use crate::diagnostics::{Error, Result};
use crate::source::{Location, Source};

/// Write a dump or a log that a given server loads; several sources merge
///
/// Values are rewritten into what the target reads. What it cannot hold stops the command with a list and no output,
/// unless --allow-loss is given. Our own JSON exports are sources too, so a dump can be edited as text.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Dumps, logs, manifests, folders, JSON exports or servers' URLs; `-` is standard input
    #[arg(required = true, value_name = "SOURCE")]
    pub(super) sources: Vec<Location>,

    /// The file or folder to write, which appears only when it is whole; `-` is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// What to write
    #[arg(long, value_enum, ignore_case = true, default_value_t = To::Rdb)]
    to: To,

    /// The form of a log's base [default: rdb, where the target reads that]
    #[arg(long, value_enum, ignore_case = true)]
    base: Option<Base>,

    /// The server's `appendfilename`, with which the files of an aof-dir start [default: that of a redis.conf that is the source, or appendonly.aof]
    #[arg(long, value_name = "NAME")]
    appendfilename: Option<OsString>,

    #[command(flatten)]
    delivering: Delivering,

    #[command(flatten)]
    writing: Writing,

    #[command(flatten)]
    editing: Editing,

    #[command(flatten)]
    selecting: Selecting,

    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum To {
    /// A dump
    Rdb,
    /// A log in one file
    Aof,
    /// A folder with a manifest, a base and an increment (Redis 7 and later)
    AofDir,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit convert dump.rdb --target redis-7.0 -o for-7.0.rdb
  rdbkit convert dump.rdb --to aof-dir -o appendonlydir
  rdbkit convert shard-*.rdb --on-conflict last -o merged.rdb
  rdbkit convert dump.rdb --rename-prefix user:=customer: -o renamed.rdb
  rdbkit convert edited.jsonl --target valkey-9.1 -o edited.rdb";

pub(super) fn run(args: &Args) -> Result<Status> {
    let to_stdout = args.output == Path::new("-");
    let is_a_name = args.appendfilename.as_ref().is_none_or(|name| Path::new(name).file_name() == Some(name));
    for (is_wrong, message) in [
        (args.to == To::Rdb && args.base.is_some(), "--base is for a log: add --to aof or --to aof-dir"),
        (to_stdout && args.to == To::AofDir, "a folder cannot go to standard output"),
        (to_stdout && args.delivering.json, "with `-o -`, standard output has no room for --json"),
        (to_stdout && std::io::stdout().is_terminal(), "the output is binary; send it to a file or a pipe"),
        (!is_a_name, "--appendfilename takes a file's name, not a path"),
    ] {
        if is_wrong {
            return Err(Error::usage(message));
        }
    }
    let form = |source: &Source| match args.to {
        To::Rdb => Form::Dump,
        To::Aof => Form::Log,
        To::AofDir => Form::LogFolder { name: args.appendfilename.clone().unwrap_or_else(|| source.appendfilename()) },
    };
    let (destination, progress) =
        (args.writing.destination(&args.output, args.delivering.force, args.base), Progress::new(true));
    let converted =
        args.editing.transfer(&args.sources, &args.writing, &args.selecting, &args.reading, &progress, |transfer| {
            convert::convert(transfer, &form(transfer.sources[0].source), &destination)
        })?;
    drop(progress);
    writing::remarks(&converted.done);
    output::advise_on_the_owner(&args.output);
    match args.to {
        // A dump with no commands after it is a log too.
        To::Rdb => output_name::warn_if_misleading(&args.output, "a dump", &["rdb", "aof"]),
        To::Aof => output_name::warn_if_misleading(&args.output, "a log in one file", &["aof"]),
        To::AofDir => {}
    }
    if args.delivering.json {
        terminal::print_json(&writing::outcome_as_json(&args.output, &converted))?;
    } else if !to_stdout {
        terminal::done("wrote", writing::outcome(&args.output, &converted));
    }
    Ok(Status::Fine)
}
