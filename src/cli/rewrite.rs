//! `rdbkit rewrite`

use std::path::{Path, PathBuf};

use super::options::Reading;
use super::output::{self, Delivering};
use super::terminal::{self, Progress};
use super::writing::{self, Base, Writing};
use super::{Status, human, urls};
use crate::convert;
use crate::diagnostics::{Error, Result, count, printable_path};
use crate::source::Location;

/// Compact a log with no server, as BGREWRITEAOF would
///
/// The log keeps its layout and its server's version. In place, the manifest is switched last and atomically, so a kill
/// or a full disk leaves a log that loads to the same keys. A log that a running server is writing is refused.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("where").required(true))]
pub(super) struct Args {
    /// A log: a single file, a manifest, its folder, a server's data folder or its redis.conf
    #[arg(value_name = "AOF")]
    pub(super) source: Location,

    /// The file or folder to write
    #[arg(short, long, value_name = "OUT", group = "where")]
    output: Option<PathBuf>,

    /// Replace the AOF itself, after saving all that this drops to a folder before-rewrite-N beside it
    #[arg(long, group = "where")]
    in_place: bool,

    /// The form of the new base [default: rdb, where the server reads that]
    #[arg(long, value_enum, ignore_case = true)]
    base: Option<Base>,

    #[command(flatten)]
    delivering: Delivering,

    #[command(flatten)]
    writing: Writing,

    #[command(flatten)]
    reading: Reading,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit rewrite /var/lib/redis/appendonlydir --in-place
  rdbkit rewrite appendonly.aof -o compact.aof";

pub(super) fn run(args: &Args) -> Result<Status> {
    let (path, progress) = (args.output.as_deref().unwrap_or(args.source.name()), Progress::new(true));
    if args.output.as_deref() == Some(Path::new("-")) {
        return Err(Error::usage("name a file or folder; `convert --to aof -o -` writes a log to standard output"));
    }
    urls::refuse(
        &args.source,
        "a server rewrites its own log on BGREWRITEAOF, and `convert --to aof-dir` makes a new one",
    )?;
    let source = args.reading.open(&args.source, &progress)?;
    let destination = args.writing.destination(path, args.delivering.force, args.base);
    let (converted, saved) = convert::rewrite(&source, destination, args.writing.setup(), args.in_place)?;
    drop(progress);
    writing::remarks(&converted.done);
    if let Some(folder) = &saved {
        terminal::note(format_args!("what the new AOF does not hold is saved in {}", printable_path(folder)));
    }
    args.output.iter().for_each(|path| output::advise_on_the_owner(path));
    let commands: u64 =
        converted.done.summaries.iter().filter_map(|summary| Some(summary.log.as_ref()?.commands)).sum();
    if args.delivering.json {
        let mut report = writing::outcome_as_json(path, &converted);
        report["size_before_bytes"] = source.size().into();
        report["saved"] = saved.map(|folder| folder.to_string_lossy().into_owned()).into();
        report["commands"] = commands.into();
        return terminal::print_json(&report).map(|()| Status::Fine);
    }
    let size = source.size().map(|bytes| format!(", {}", human::size(bytes))).unwrap_or_default();
    let before = format!("{}: {}{size}", args.source, count(commands, "command"));
    terminal::print(&format!("before  {before}\nafter   {}\n", writing::outcome(path, &converted)))
        .map(|()| Status::Fine)
}
