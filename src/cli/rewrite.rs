//! `rdbkit rewrite`

use std::path::{Path, PathBuf};

use super::args::{BaseArg, CONNECTION_OPTIONS, ReadArgs, ReportArgs, TargetArgs, hide, output};
use super::status::Status;
use super::terminal::{self, Progress};
use super::{conversion, human, parse};
use crate::convert;
use crate::diagnostics::{Error, Result, count, printable_path};
use crate::source::Location;

/// Compact an AOF without a server, as BGREWRITEAOF would
///
/// The AOF keeps its layout and its server version. With --in-place, the manifest is switched last and atomically, so a
/// kill or a full disk leaves an AOF that loads the same keys. An AOF that a running server is writing is refused.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("where").required(true))]
#[command(mut_args(hide(&[CONNECTION_OPTIONS, &["replay"]])))]
pub(super) struct Args {
    /// An AOF file, manifest or directory, a data directory or a redis.conf
    #[arg(value_name = "AOF")]
    pub(super) source: Location,

    /// The file or directory to write
    #[arg(short, long, value_name = "OUT", group = "where")]
    output: Option<PathBuf>,

    /// Replace the AOF itself
    ///
    /// Anything that this drops, such as a truncated tail, is first saved in a directory before-rewrite-N beside it.
    #[arg(long, group = "where")]
    in_place: bool,

    /// The format of the new base [default: rdb, if the server reads that]
    #[arg(long, value_enum, ignore_case = true)]
    base: Option<BaseArg>,

    #[command(flatten)]
    report: ReportArgs,

    #[command(flatten)]
    target: TargetArgs,

    #[command(flatten)]
    read: ReadArgs,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit rewrite /var/lib/redis/appendonlydir --in-place
  rdbkit rewrite appendonly.aof -o compact.aof";

pub(super) fn run(args: &Args) -> Result<Status> {
    let path = args.output.as_deref().unwrap_or(args.source.name());
    let progress = Progress::new(true);
    if args.output.as_deref() == Some(Path::new("-")) {
        return Err(Error::usage("name a file or directory; `convert --to aof -o -` writes an AOF to standard output"));
    }
    parse::refuse_url(
        &args.source,
        "a server rewrites its own AOF on BGREWRITEAOF, and `convert --to aof-dir` makes a new one",
    )?;
    let source = args.read.open(&args.source, &progress)?;
    let destination = args.target.destination(path, args.report.force, args.base);
    let (converted, saved) = convert::rewrite(&source, destination, args.target.setup(), args.in_place)?;
    drop(progress);
    conversion::print_warnings_and_losses(&converted.done);
    if let Some(directory) = &saved {
        terminal::note(format_args!("what the new AOF does not hold is saved in {}", printable_path(directory)));
    }
    args.output.iter().for_each(|path| output::advise_on_the_owner(path));
    let commands: u64 =
        converted.done.summaries.iter().filter_map(|summary| Some(summary.aof_stats.as_ref()?.commands)).sum();
    if args.report.json {
        let mut report = conversion::outcome_as_json(path, &converted);
        report["size_before_bytes"] = source.size().into();
        report["saved"] = saved.map(|directory| directory.to_string_lossy().into_owned()).into();
        report["commands"] = commands.into();
        return terminal::print_json(&report).map(|()| Status::Fine);
    }
    let size = source.size().map(|bytes| format!(", {}", human::size(bytes))).unwrap_or_default();
    let before = format!("{}: {}{size}", args.source, count(commands, "command"));
    terminal::print(&format!("before  {before}\nafter   {}\n", conversion::outcome(path, &converted)))
        .map(|()| Status::Fine)
}
