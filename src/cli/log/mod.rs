//! `rdbkit log`

mod stats;

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::options::{Reading, globs};
use super::terminal::{self, Progress};
use super::{Status, values};
use crate::diagnostics::{Error, Result, printable_path};
use crate::encoding::Element;
use crate::history::{self, Filter, Line, Stats};
use crate::io::Block;
use crate::sink::atomic::Output;
use crate::sink::text::push_json;
use crate::source::Location;

/// Print a log's commands: who was written when, and by which command
///
/// Each line has the file, the offset, the time and the database, and the words quoted as MONITOR does. A `|` marks the
/// commands of a transaction. Nothing is replayed, so memory stays flat.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A log: a single file, a manifest, its folder, or a server's data folder; `-` is standard input
    #[arg(value_name = "AOF")]
    pub(super) source: Location,

    /// Commands on keys that match this pattern, and those that hit every key: FLUSHALL, FLUSHDB, SWAPDB
    #[arg(long, value_name = "GLOB", allow_hyphen_values = true)]
    key: Vec<OsString>,

    /// Commands that concern this database
    #[arg(long, value_name = "N", value_delimiter = ',')]
    db: Vec<u32>,

    /// Commands of this name, such as DEL or 'XGROUP CREATE'
    #[arg(long, value_name = "NAME", value_parser = values::command_name, value_delimiter = ',')]
    command: Vec<String>,

    /// Commands from this time on
    #[arg(long, value_name = "TIME", value_parser = values::time)]
    since: Option<i64>,

    /// Print figures instead: commands, the hottest keys and prefixes, writes over time, destructive commands
    #[arg(long)]
    stats: bool,

    /// With --stats, the length of each ranking
    #[arg(long, value_name = "N", default_value_t = 10, requires = "stats")]
    top: usize,

    /// Print a line of JSON for each command, or one object with --stats
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    reading: Reading,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit log appendonlydir --key user:1
  rdbkit log appendonlydir --command FLUSHALL,FLUSHDB
  rdbkit log appendonly.aof --since '2026-12-21 05:00' --stats";

pub(super) fn run(args: &Args) -> Result<Status> {
    let progress = Progress::new(args.stats || !std::io::stdout().is_terminal());
    let source = args.reading.open(&args.source, &progress)?;
    let filter =
        Filter { keys: globs(&args.key), dbs: args.db.clone(), names: args.command.clone(), since_ms: args.since };
    let (mut stats, mut output, mut lines) = (Stats::default(), Output::stdout()?, Vec::new());
    let (mut out, mut lead, mut has_match) = (output.out(), Lead::default(), false);
    let outcome = history::history(&source, &filter, |line| {
        has_match = true;
        match (args.stats, args.json) {
            (true, _) => stats.add(line),
            (_, true) => push_as_json(&mut lines, line),
            _ => lead.push_line(&mut lines, line),
        }
        if lines.len() >= Block::SIZE { out.drain(&mut lines) } else { Ok(()) }
    });
    // The commands before any damage are what the user is after.
    out.drain(&mut lines)?;
    let (summary, has_times) = outcome?;
    drop(progress);
    if args.since.is_some() && !has_times {
        return Err(Error::usage(
            "the log has no timestamps (`aof-timestamp-enabled no`); narrow it with --key or --command",
        ));
    }
    terminal::remarks(&summary);
    if !has_match {
        terminal::note("no command matches");
    }
    match (args.stats, args.json) {
        (true, true) => terminal::print_json(&stats::as_json(&stats, args.top))?,
        (true, false) => terminal::print(&stats::as_text(&stats, args.top))?,
        _ => {}
    }
    Ok(Status::Fine)
}

/// The file and the time as text, made again only when they change.
#[derive(Default)]
struct Lead {
    file: (PathBuf, String),
    time: Option<(Option<i64>, String)>,
}

impl Lead {
    fn push_line(&mut self, out: &mut Vec<u8>, line: &Line<'_>) {
        if self.file.0.as_os_str() != line.file.as_os_str() {
            self.file = (line.file.to_owned(), file_name(line.file));
        }
        self.time.take_if(|(time, _)| *time != line.time);
        let (_, time) = self.time.get_or_insert_with(|| (line.time, stamp(line.time)));
        let _ = write!(out, "{}:{} {time} [{}]", self.file.1, line.offset, line.db);
        out.extend_from_slice(if line.transaction.is_some() { b" |" } else { b"" });
        for word in line.args {
            out.push(b' ');
            crate::resp::push_quoted(out, word);
        }
        out.push(b'\n');
    }
}

fn file_name(file: &Path) -> String {
    printable_path(file.file_name().map_or(file, Path::new))
}

/// One word, which `--until` takes back.
fn stamp(seconds: Option<i64>) -> String {
    let time = seconds
        .map(|seconds| jiff::Timestamp::from_second(seconds).map_or(seconds.to_string(), |time| time.to_string()));
    time.unwrap_or_else(|| "-".to_owned())
}

fn push_as_json(out: &mut Vec<u8>, line: &Line<'_>) {
    let or_null = |number: Option<i64>| number.map_or("null".to_owned(), |number| number.to_string());
    out.extend_from_slice(b"{\"file\":");
    push_json(out, Element::Bytes(line.file.as_os_str().as_encoded_bytes()));
    let (time, transaction) = (or_null(line.time), or_null(line.transaction.map(|offset| offset as i64)));
    let _ = write!(
        out,
        ",\"offset\":{},\"time\":{time},\"db\":{},\"transaction\":{transaction},\"command\":",
        line.offset, line.db
    );
    for (index, word) in line.args.iter().enumerate() {
        out.push(if index == 0 { b'[' } else { b',' });
        push_json(out, Element::Bytes(word));
    }
    out.extend_from_slice(b"]}\n");
}
