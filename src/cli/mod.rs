//! The command line: one file for each subcommand, with its arguments and its printing.
//!
//! Only this layer prints, exits or reads the clock.

mod check;
mod check_aof;
mod check_rdb;
mod convert;
mod diff;

mod export;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzzing;
mod generate;
mod human;
mod info;
mod inspect;
mod log;
mod man;
mod memory;
mod options;
mod output;
mod output_name;
mod repair;
mod rewrite;
mod serve;
mod signals;
mod split;
mod terminal;
mod tips;
mod urls;
mod values;
mod writing;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::diagnostics::{Code, Error, ErrorKind, Result, shell_word};
use crate::model::Dialect;
use crate::source::Location;

/// Check, repair, convert, compare and serve Redis and Valkey dumps and logs
///
/// A SOURCE is told by its content: an RDB dump, a single AOF, a manifest or its folder, a server's data folder, its
/// redis.conf or valkey.conf, or a JSON export. Any file may be compressed with gzip, zstd or LZ4. `-` is standard input. A redis://, rediss:// or unix://
/// URL is a running server, which is read as a replica would read it.
#[derive(Parser)]
#[command(name = "rdbkit", version, max_term_width = 110, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Exit status:
  0  fine
  1  found something: damage, a failed rule, a difference, or a loss
  2  could not run: usage, I/O, an unknown or newer format, or a limit

Environment:
  NO_COLOR         turns colour off
  TMPDIR           where a pipe that must be read twice is kept
  REDISCLI_AUTH    the password of a source that is a server
  RDBKIT_PASSWORD  the password that `serve` asks of its clients

Examples:
  rdbkit check dump.rdb
  rdbkit info /var/lib/redis
  rdbkit repair /var/lib/redis
  rdbkit export dump.rdb --key 'user:*'";

#[derive(Subcommand)]
enum Command {
    Info(info::Args),
    Check(check::Args),
    Repair(repair::Args),
    Export(export::Args),
    Convert(convert::Args),
    Rewrite(rewrite::Args),
    Split(split::Args),
    Diff(diff::Args),
    Log(log::Args),
    Inspect(inspect::Args),
    Memory(memory::Args),
    Serve(serve::Args),
    CheckAof(check_aof::Args),
    CheckRdb(check_rdb::Args),
    Generate(generate::Args),
}

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Fine = 0,
    FoundSomething = 1,
    CouldNotRun = 2,
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    crate::platform::signals::survive_file_size_limit();
    if let Some(status) = stand_in() {
        return ExitCode::from(status as u8);
    }
    let status = match urls::parse_arguments::<Cli>().command {
        Command::Info(args) => finish(info::run(&args), args.source.name()),
        Command::Check(args) => finish(check::run(&args), Path::new("SOURCE")),
        Command::Repair(args) => finish(repair::run(&args), args.source.name()),
        Command::Export(args) => finish(export::run(&args), args.source.name()),
        Command::Convert(args) => finish_with_several(convert::run(&args), &args.sources),
        Command::Rewrite(args) => finish(rewrite::run(&args), args.source.name()),
        Command::Split(args) => finish_with_several(split::run(&args), &args.sources),
        Command::Memory(args) => finish(memory::run(&args), args.source.name()),
        Command::Diff(args) => finish_with_several(diff::run(&args), &args.sources),
        Command::Log(args) => finish(log::run(&args), args.source.name()),
        Command::Inspect(args) => finish(inspect::run(&args), args.source.name()),
        Command::Serve(args) => finish(serve::run(&args), args.source.name()),
        Command::CheckAof(args) => finish(check_aof::run(&args.words, Dialect::Redis), Path::new("FILE")),
        Command::CheckRdb(args) => finish(check_rdb::run(&args.words, Dialect::Redis), Path::new("FILE")),
        Command::Generate(args) => finish(generate::run(&args), Path::new("")),
    };
    ExitCode::from(status as u8)
}

/// Acts as one of the servers' own tools, if the binary was run under its name.
fn stand_in() -> Option<Status> {
    let mut words = std::env::args_os();
    let (program, words) = (PathBuf::from(words.next()?), words.collect::<Vec<_>>());
    let outcome = match program.file_name()?.to_str()? {
        "redis-check-aof" => check_aof::run(&words, Dialect::Redis),
        "redis-check-rdb" => check_rdb::run(&words, Dialect::Redis),
        "valkey-check-aof" => check_aof::run(&words, Dialect::Valkey),
        "valkey-check-rdb" => check_rdb::run(&words, Dialect::Valkey),
        _ => return None,
    };
    Some(finish(outcome, Path::new("FILE")))
}

/// Of several `sources`, a suggested command names the one in which the fault lies.
fn finish_with_several(outcome: Result<Status>, sources: &[Location]) -> Status {
    let file = outcome.as_ref().err().and_then(Error::finding).map(|finding| finding.file.clone()).unwrap_or_default();
    let mut names = sources.iter().map(Location::name);
    let only = names.clone().next().filter(|_| sources.len() == 1);
    finish(outcome, names.find(|name| file.starts_with(name)).or(only).unwrap_or(&file))
}

/// `source` is the path that a suggested command should name.
fn finish(outcome: Result<Status>, source: &Path) -> Status {
    outcome.unwrap_or_else(|error| report(&error, source))
}

fn report(error: &Error, source: &Path) -> Status {
    // The reader has had all that it wanted.
    if error.is_broken_pipe() {
        return Status::Fine;
    }
    match (error.kind(), error.finding()) {
        (ErrorKind::Loss, _) => {
            terminal::error(format_args!("going on would lose:\n{error}"));
            terminal::next_step("add --allow-loss to go on without these");
        }
        (_, Some(finding)) => {
            terminal::error(finding);
            terminal::next_step(finding.next_step(source));
            if error.kind() == ErrorKind::Damaged
                && finding.offset > Some(0)
                && !matches!(finding.code, Code::Conflict | Code::BadRecord)
            {
                let source = shell_word(source);
                terminal::note(format_args!("`rdbkit check {source}` lists every fault, and looks for their cause"));
            }
        }
        _ => {
            terminal::error(error);
            tips::after_refusal(error).into_iter().for_each(terminal::next_step);
        }
    }
    match error.kind() {
        ErrorKind::Damaged | ErrorKind::Loss => Status::FoundSomething,
        _ => Status::CouldNotRun,
    }
}
