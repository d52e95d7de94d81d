//! `rdbkit log`

mod stats;
mod text;

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use self::text::{file_name, timestamp};
use super::args::values::{self, TimeOrAge};
use super::args::{CONNECTION_OPTIONS, REPLAY_OPTIONS, ReadArgs, globs, hide};
use super::status::Status;
use super::terminal::{self, Progress};
use crate::diagnostics::{Error, Result};
use crate::encoding::Element;
use crate::files::Output;
use crate::history::{self, Filter, HistoryEntry, Stats};
use crate::io::Block;
use crate::sink::text::push_json;
use crate::source::Location;

/// List the commands in an AOF, with their times and keys
///
/// Each line has the file, the offset, the time, the database, and the arguments quoted as in MONITOR. A `|` marks the
/// commands of a transaction. Nothing is replayed, so memory stays flat.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_args(hide(&[REPLAY_OPTIONS, CONNECTION_OPTIONS])))]
pub(super) struct Args {
    /// An AOF file, manifest or directory, or a data directory; `-` is stdin
    #[arg(value_name = "AOF")]
    pub(super) source: Location,

    /// Commands on keys that match this pattern, and every FLUSHALL, FLUSHDB and SWAPDB
    #[arg(long, value_name = "GLOB", allow_hyphen_values = true)]
    key: Vec<OsString>,

    /// Commands that affect this database
    #[arg(long, value_name = "N", value_delimiter = ',')]
    db: Vec<u32>,

    /// Commands of this name, such as DEL or 'XGROUP CREATE'
    #[arg(long, value_name = "NAME", value_parser = values::command_name, value_delimiter = ',')]
    command: Vec<String>,

    /// Commands from this time on, or from this long ago, such as 1h
    ///
    /// A duration counts back from --now.
    #[arg(long, value_name = "TIME", value_parser = values::time_or_age, allow_hyphen_values = true)]
    since: Option<TimeOrAge>,

    /// Print statistics instead: commands, the hottest keys and prefixes, writes over time, destructive commands
    #[arg(long)]
    stats: bool,

    /// With --stats, the length of each ranking
    #[arg(long, value_name = "N", default_value_t = 10, requires = "stats")]
    top: usize,

    /// Print a line of JSON for each command, or one object with --stats
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    read: ReadArgs,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit log appendonlydir --key user:1
  rdbkit log appendonlydir --command FLUSHALL,FLUSHDB
  rdbkit log appendonlydir --since 1h
  rdbkit log appendonly.aof --since '2026-12-21 05:00' --stats";

pub(super) fn run(args: &Args) -> Result<Status> {
    let progress = Progress::new(args.stats || !std::io::stdout().is_terminal());
    let source = args.read.open(&args.source, &progress)?;
    let since_ms = args.since.map(|since| since.unix_ms(args.read.now_ms()));
    let filter = Filter { keys: globs(&args.key), dbs: args.db.clone(), names: args.command.clone(), since_ms };
    let mut stats = Stats::default();
    let mut output = Output::stdout()?;
    let mut out = output.out();
    let mut lines = Vec::new();
    let mut printer = LinePrinter::default();
    let mut has_match = false;
    let outcome = history::history(&source, &filter, |line| {
        has_match = true;
        match (args.stats, args.json) {
            (true, _) => stats.add(line),
            (_, true) => push_as_json(&mut lines, line),
            _ => printer.push_line(&mut lines, line),
        }
        if lines.len() >= Block::SIZE { out.drain(&mut lines) } else { Ok(()) }
    });
    // Print the commands before any damage, since they are what the user is looking for.
    out.drain(&mut lines)?;
    let (summary, has_times) = outcome?;
    drop(progress);
    if args.since.is_some() && !has_times {
        return Err(Error::usage(
            "the AOF has no timestamps (`aof-timestamp-enabled no`); narrow it with --key or --command",
        ));
    }
    terminal::warnings(&summary);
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

/// Formats lines, and caches the text of the file name and the time until they change.
#[derive(Default)]
struct LinePrinter {
    file: (PathBuf, String),
    time: Option<(Option<i64>, String)>,
}

impl LinePrinter {
    fn push_line(&mut self, out: &mut Vec<u8>, line: &HistoryEntry<'_>) {
        if self.file.0.as_os_str() != line.file.as_os_str() {
            self.file = (line.file.to_owned(), file_name(line.file));
        }
        self.time.take_if(|(time, _)| *time != line.time);
        let (_, time) = self.time.get_or_insert_with(|| (line.time, timestamp(line.time)));
        let _ = write!(out, "{}:{} {time} [{}]", self.file.1, line.offset, line.db);
        out.extend_from_slice(if line.transaction.is_some() { b" |" } else { b"" });
        for arg in line.args {
            out.push(b' ');
            crate::resp::push_quoted(out, arg);
        }
        out.push(b'\n');
    }
}

fn push_as_json(out: &mut Vec<u8>, line: &HistoryEntry<'_>) {
    let or_null = |number: Option<i64>| number.map_or("null".to_owned(), |number| number.to_string());
    out.extend_from_slice(b"{\"file\":");
    push_json(out, Element::Bytes(line.file.as_os_str().as_encoded_bytes()));
    let time = or_null(line.time);
    let transaction = or_null(line.transaction.map(|offset| offset as i64));
    let _ = write!(
        out,
        ",\"offset\":{},\"time\":{time},\"db\":{},\"transaction\":{transaction},\"command\":",
        line.offset, line.db
    );
    for (index, arg) in line.args.iter().enumerate() {
        out.push(if index == 0 { b'[' } else { b',' });
        push_json(out, Element::Bytes(arg));
    }
    out.extend_from_slice(b"]}\n");
}
