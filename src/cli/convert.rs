//! `rdbkit convert`

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::args::{BaseArg, ReportArgs, SOURCES_HELP, output};
use super::conversion::{self, ConversionArgs};
use super::status::Status;
use super::{output_name, terminal};
use crate::convert::{self, OutputLayout};
use crate::diagnostics::{Error, Result};
use crate::source::{Location, Source};

/// Write a dump or AOF for any server version; several sources are merged
///
/// Values are re-encoded for the target. If it cannot hold something, the command lists that and writes nothing, unless
/// --allow-loss is given. A JSON export is a source too, so a dump can be edited as text.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[arg(required = true, value_name = "SOURCE", help = SOURCES_HELP)]
    pub(super) sources: Vec<Location>,

    /// The file or directory to write; `-` is stdout
    ///
    /// It appears only when it is complete.
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// What to write
    #[arg(long, value_enum, ignore_case = true, default_value_t = To::Rdb)]
    to: To,

    /// The format of an AOF's base [default: rdb, if the target reads that]
    #[arg(long, value_enum, ignore_case = true, hide_short_help = true)]
    base: Option<BaseArg>,

    /// The server's `appendfilename`, which prefixes the file names in an aof-dir [default: from the source's
    /// redis.conf, or appendonly.aof]
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    appendfilename: Option<OsString>,

    #[command(flatten)]
    report: ReportArgs,

    #[command(flatten)]
    pub(super) conversion: ConversionArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum To {
    /// An RDB dump
    Rdb,
    /// A single-file AOF
    Aof,
    /// An AOF directory with a manifest, a base file and an incremental file (Redis 7 and later)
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
        (args.to == To::Rdb && args.base.is_some(), "--base is for an AOF: add --to aof or --to aof-dir"),
        (to_stdout && args.to == To::AofDir, "a directory cannot go to standard output"),
        (to_stdout && args.report.json, "--json cannot be used with `-o -`, since both write to standard output"),
        (to_stdout && std::io::stdout().is_terminal(), "the output is binary; send it to a file or a pipe"),
        (!is_a_name, "--appendfilename takes a file name, not a path"),
    ] {
        if is_wrong {
            return Err(Error::usage(message));
        }
    }
    let layout = |source: &Source| match args.to {
        To::Rdb => OutputLayout::Dump,
        To::Aof => OutputLayout::SingleFileAof,
        To::AofDir => OutputLayout::AofDirectory {
            appendfilename: args.appendfilename.clone().unwrap_or_else(|| source.appendfilename()),
        },
    };
    let destination = args.conversion.target.destination(&args.output, args.report.force, args.base);
    let converted = args
        .conversion
        .run(&args.sources, |transfer| convert::convert(transfer, &layout(transfer.sources[0].source), &destination))?;
    conversion::print_warnings_and_losses(&converted.done);
    output::advise_on_the_owner(&args.output);
    match args.to {
        // A dump with no commands after it is a valid AOF too.
        To::Rdb => output_name::warn_if_misleading(&args.output, "a dump", &["rdb", "aof"]),
        To::Aof => output_name::warn_if_misleading(&args.output, "a single-file AOF", &["aof"]),
        To::AofDir => {}
    }
    if args.report.json {
        terminal::print_json(&conversion::outcome_as_json(&args.output, &converted))?;
    } else if !to_stdout {
        terminal::done("wrote", conversion::outcome(&args.output, &converted));
    }
    Ok(Status::Fine)
}
