//! `rdbkit split`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::args::{ReportArgs, SOURCES_HELP, output};
use super::conversion::{self, ConversionArgs};
use super::status::Status;
use super::{human, input, terminal};
use crate::convert::{self, Shards};
use crate::diagnostics::{Error, Result, count, printable_path};
use crate::encoding::slot::SLOTS;
use crate::source::{Location, nodes};

/// Write one dump for each database, or for each shard of a cluster
///
/// Without --shards or --nodes, each database gets a dump. Keys with the same hash tag go to the same shard. Function
/// libraries and module aux data go into every dump.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("force", |force| force.help("Replace dumps that exist")))]
pub(super) struct Args {
    #[arg(required = true, value_name = "SOURCE", help = SOURCES_HELP)]
    pub(super) sources: Vec<Location>,

    /// The directory to write to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// Divide the hash slots evenly among N shards
    ///
    /// The ranges are those that `redis-cli --cluster create` assigns.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=i64::from(SLOTS)))]
    shards: Option<u16>,

    /// Write one dump for each primary in this nodes.conf
    ///
    /// The output of CLUSTER NODES works too. `-` is standard input.
    #[arg(long, value_name = "FILE", conflicts_with = "shards")]
    nodes: Option<PathBuf>,

    #[command(flatten)]
    report: ReportArgs,

    #[command(flatten)]
    pub(super) conversion: ConversionArgs,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit split dump.rdb -o databases
  rdbkit split dump.rdb --db 0 --shards 3 -o shards
  redis-cli cluster nodes | rdbkit split dump.rdb --db 0 --nodes - -o shards";

pub(super) fn run(args: &Args) -> Result<Status> {
    let by_slot = args.nodes.as_deref().map(read_nodes).transpose()?.or(args.shards.map(nodes::even_shards));
    let slots: Vec<Vec<_>> = by_slot.iter().flatten().map(|shard| shard.slots.clone()).collect();
    let shards = by_slot.map_or(Shards::ByDatabase, Shards::BySlot);
    let destination = args.conversion.target.destination(&args.output, args.report.force, None);
    let (converted, files) =
        args.conversion.run(&args.sources, |transfer| convert::split(transfer, &shards, &destination))?;
    conversion::print_warnings_and_losses(&converted.done);
    output::advise_on_the_owner(&args.output);
    let files = files.iter().enumerate().map(|(index, file)| {
        let ranges = slots.get(index).map(|ranges| ranges.iter().map(|range| [*range.start(), *range.end()]));
        (file, ranges.map(Vec::from_iter))
    });
    if args.report.json {
        let mut report = conversion::outcome_as_json(&args.output, &converted);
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
    terminal::done("wrote", conversion::outcome(&args.output, &converted));
    Ok(Status::Fine)
}

fn read_nodes(path: &Path) -> Result<Vec<nodes::Shard>> {
    nodes::parse(&input::read_whole(path, nodes::MAX_SIZE)?).map_err(|why| {
        Error::usage(format!("{} is not a nodes.conf or the output of CLUSTER NODES: {why}", printable_path(path)))
    })
}
