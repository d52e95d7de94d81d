//! `rdbkit split`

use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::options::{Reading, Selecting};
use super::output::{self, Delivering};
use super::terminal::{self, Progress};
use super::writing::{self, Editing, Writing};
use super::{Status, human};
use crate::convert::{self, Shards};
use crate::diagnostics::{Error, Result, count, printable_path};
use crate::encoding::slot::SLOTS;
use crate::source::{Location, nodes};

/// Write one dump for each database, or for each shard of a cluster
///
/// Without --shards or --nodes, each database gets a dump. Hash tags hold. Function libraries and modules' own data go
/// into every dump.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("force", |force| force.help("Replace dumps of the same names")))]
pub(super) struct Args {
    /// Dumps, logs, manifests, folders, JSON exports or servers' URLs; `-` is standard input
    #[arg(required = true, value_name = "SOURCE")]
    pub(super) sources: Vec<Location>,

    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// Share the slots evenly among this many, as `redis-cli --cluster create` does
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=i64::from(SLOTS)))]
    shards: Option<u16>,

    /// One dump for each primary in this nodes.conf or output of CLUSTER NODES; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "shards")]
    nodes: Option<PathBuf>,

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

const EXAMPLES: &str = "\
Examples:
  rdbkit split dump.rdb -o databases
  rdbkit split dump.rdb --db 0 --shards 3 -o shards
  redis-cli cluster nodes | rdbkit split dump.rdb --db 0 --nodes - -o shards";

pub(super) fn run(args: &Args) -> Result<Status> {
    let by_slot = args.nodes.as_deref().map(read_nodes).transpose()?.or(args.shards.map(nodes::even));
    let slots: Vec<Vec<_>> = by_slot.iter().flatten().map(|shard| shard.slots.clone()).collect();
    let shards = by_slot.map_or(Shards::ByDatabase, Shards::BySlot);
    let (destination, progress) =
        (args.writing.destination(&args.output, args.delivering.force, None), Progress::new(true));
    let (converted, files) =
        args.editing.transfer(&args.sources, &args.writing, &args.selecting, &args.reading, &progress, |transfer| {
            convert::split(transfer, &shards, &destination)
        })?;
    drop(progress);
    writing::remarks(&converted.done);
    output::advise_on_the_owner(&args.output);
    let files = files.iter().enumerate().map(|(index, file)| {
        let ranges = slots.get(index).map(|ranges| ranges.iter().map(|range| [*range.start(), *range.end()]));
        (file, ranges.map(Vec::from_iter))
    });
    if args.delivering.json {
        let mut report = writing::outcome_as_json(&args.output, &converted);
        report["files"] = files
            .map(|(file, slots)| json!({"path": file.path.to_string_lossy(), "keys": file.keys, "size_bytes": file.bytes, "slots": slots}))
            .collect();
        return terminal::print_json(&report).map(|()| Status::Fine);
    }
    let lines = files.map(|(file, slots)| {
        let slots: Vec<_> = slots.iter().flatten().map(|[first, last]| format!("{first}-{last}")).collect();
        let slots = if slots.is_empty() { String::new() } else { format!(", slots {}", slots.join(" ")) };
        format!("{}: {}, {}{slots}\n", printable_path(&file.path), count(file.keys, "key"), human::size(file.bytes))
    });
    terminal::print(&lines.collect::<String>())?;
    terminal::done("wrote", writing::outcome(&args.output, &converted));
    Ok(Status::Fine)
}

fn read_nodes(path: &Path) -> Result<Vec<nodes::Shard>> {
    let file: std::io::Result<Box<dyn Read>> = if path == Path::new("-") {
        Ok(Box::new(std::io::stdin()))
    } else {
        std::fs::File::open(path).map(|file| Box::new(file) as _)
    };
    let mut text = Vec::new();
    file.and_then(|file| file.take(nodes::MAX_SIZE).read_to_end(&mut text)).map_err(Error::io("read", path))?;
    nodes::parse(&text).map_err(|why| {
        Error::usage(format!("{} is not a nodes.conf or the output of CLUSTER NODES: {why}", printable_path(path)))
    })
}
