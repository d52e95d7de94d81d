//! The command line: one file or directory for each subcommand, with its arguments and its printing.
//!
//! Only this layer prints or exits.

mod args;
mod check;
mod check_aof;
mod check_rdb;
mod conversion;
mod convert;
mod diff;
mod export;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzzing;
mod generate;
mod human;
mod info;
mod input;
mod inspect;
mod log;
mod man;
mod memory;
mod output_name;
mod parse;
mod passed_over;
mod repair;
mod rewrite;
mod serve;
mod signals;
mod split;
mod status;
mod terminal;
mod tips;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::slice;

use clap::{CommandFactory, Parser, Subcommand};

use self::args::SelectionArgs;
use self::status::{Status, report_error};
use crate::diagnostics::{Error, Result};
use crate::model::Dialect;
use crate::source::Location;

/// Check, repair, convert, compare and serve the RDB and AOF files of Redis and Valkey
///
/// A SOURCE is an RDB dump, a single-file AOF, an AOF manifest or directory, a server's data directory, its redis.conf
/// or valkey.conf, or a JSON export. The format is detected from the content, and any file may be compressed with gzip,
/// zstd or LZ4. `-` is standard input. A redis://, rediss:// or unix:// URL is a running server, which is read as a
/// replica reads it.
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
  TMPDIR           where a pipe that must be read twice is stored
  REDISCLI_AUTH    the password for a source that is a server
  RDBKIT_PASSWORD  the password that `serve` requires from its clients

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

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    crate::platform::signals::survive_file_size_limit();
    let status = run_as_redis_tool().unwrap_or_else(|| run(&parse::arguments::<Cli>().command));
    ExitCode::from(status as u8)
}

fn run(command: &Command) -> Status {
    let one = slice::from_ref;
    match command {
        Command::Info(args) => run_job(one(&args.source), Some(&args.selection), || info::run(args)),
        Command::Check(args) => run_job(&args.sources, None, || check::run(args)),
        Command::Repair(args) => run_job(one(&args.source), None, || repair::run(args)),
        Command::Export(args) => run_job(one(&args.source), Some(&args.selection), || export::run(args)),
        Command::Convert(args) => run_job(&args.sources, Some(&args.conversion.selection), || convert::run(args)),
        Command::Rewrite(args) => run_job(one(&args.source), None, || rewrite::run(args)),
        Command::Split(args) => run_job(&args.sources, Some(&args.conversion.selection), || split::run(args)),
        Command::Memory(args) => run_job(one(&args.source), Some(&args.selection), || memory::run(args)),
        Command::Diff(args) => run_job(&args.sources, Some(&args.selection), || diff::run(args)),
        Command::Log(args) => run_job(one(&args.source), None, || log::run(args)),
        Command::Inspect(args) => run_job(one(&args.source), None, || inspect::run(args)),
        Command::Serve(args) => run_job(one(&args.source), None, || serve::run(args)),
        Command::CheckAof(args) => run_job(&[], None, || check_aof::run(&args.arguments, Dialect::Redis)),
        Command::CheckRdb(args) => run_job(&[], None, || check_rdb::run(&args.arguments, Dialect::Redis)),
        Command::Generate(args) => run_job(&[], None, || generate::run(args, Cli::command())),
    }
}

/// Acts as one of the servers' own tools, if the binary was run under its name.
fn run_as_redis_tool() -> Option<Status> {
    let program = PathBuf::from(std::env::args_os().next()?);
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (tool, dialect): (fn(&[_], _) -> _, _) = match program.file_name()?.to_str()? {
        "redis-check-aof" => (check_aof::run, Dialect::Redis),
        "redis-check-rdb" => (check_rdb::run, Dialect::Redis),
        "valkey-check-aof" => (check_aof::run, Dialect::Valkey),
        "valkey-check-rdb" => (check_rdb::run, Dialect::Valkey),
        _ => return None,
    };
    Some(run_job(&[], None, || tool(&arguments, dialect)))
}

/// Runs `job` between the steps that all commands share, and prints its error.
fn run_job(sources: &[Location], selection: Option<&SelectionArgs>, job: impl FnOnce() -> Result<Status>) -> Status {
    let steps = || {
        if selection.is_some_and(SelectionArgs::reads_standard_input) && sources.iter().any(Location::is_standard_input)
        {
            return Err(Error::usage("standard input cannot be both a source and --keys-from"));
        }
        parse::refuse_downloads(sources)?;
        selection.map(SelectionArgs::read_key_lists).transpose()?;
        job()
    };
    match steps() {
        Ok(status) => {
            selection.into_iter().for_each(SelectionArgs::warn_of_missing_names);
            status
        }
        Err(error) => report_error(&error, source_of(&error, sources)),
    }
}

/// Returns the source that holds the fault, for a suggested command.
fn source_of<'a>(error: &'a Error, sources: &'a [Location]) -> &'a Path {
    let file = error.finding().map_or(Path::new(""), |finding| &finding.file);
    match sources {
        [only] => only.name(),
        _ => sources.iter().map(Location::name).find(|name| file.starts_with(name)).unwrap_or(file),
    }
}
