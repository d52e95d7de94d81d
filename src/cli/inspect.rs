//! `rdbkit inspect`

use std::ffi::OsString;
use std::io::Write;

use serde_json::json;

use super::args::{POINT_IN_TIME_OPTIONS, REPLAY_OPTIONS, ReadArgs, globs, hide, values};
use super::check::finding_as_json;
use super::status::Status;
use super::terminal::{self, BAD, Progress, WARN};
use crate::diagnostics::{Error, Result, hex};
use crate::files::Output;
use crate::inspect::{self, Focus, ListingSummary, Row};
use crate::io::Block;
use crate::platform;
use crate::sink::text::push_document_line;
use crate::source::{Location, Spooling};

const SHOWN_BYTES: usize = 16;
/// In a terminal narrower than this, the hex column is half as wide, and longer rows overflow it.
const WIDE_TERMINAL: usize = 100;

/// Show the bytes of a dump or AOF with their meanings
///
/// Each row has an offset, the bytes and what they mean, down to a listpack's entries. Inside a compressed string,
/// offsets are written +N and count from the start of its content. On a damaged file the listing shows where decoding
/// stopped and what was expected, and the status is 1.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_args(hide(&[REPLAY_OPTIONS, POINT_IN_TIME_OPTIONS, &["now"]])))]
pub(super) struct Args {
    /// A dump or one AOF file; `-` is stdin
    #[arg(value_name = "FILE")]
    pub(super) source: Location,

    /// Show only the rows around this offset, in decimal or as 0x1f4
    #[arg(long, value_name = "OFFSET", value_parser = values::offset)]
    at: Option<u64>,

    /// Show only the keys that match this pattern, or the commands that name one
    #[arg(long, value_name = "GLOB", allow_hyphen_values = true, conflicts_with = "at")]
    key: Vec<OsString>,

    /// Print a line of JSON for each row
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    read: ReadArgs,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit inspect dump.rdb | less
  rdbkit inspect dump.rdb --key user:1
  rdbkit inspect appendonly.aof --at 10482";

pub(super) fn run(args: &Args) -> Result<Status> {
    let source = args.read.open_spooling(&args.source, &Progress::new(false), Spooling::All)?;
    if source.options.rewind.is_requested() {
        return Err(Error::usage("inspect shows a file as it is; go to an offset in it with --at"));
    }
    let focus = match args.at {
        Some(offset) => Focus::At(offset),
        None if args.key.is_empty() => Focus::Everything,
        None => Focus::Keys(globs(&args.key)),
    };
    let mut output = Output::stdout()?;
    let mut out = output.out();
    let mut text = Vec::new();
    let has_colour = terminal::has_colour();
    let is_narrow = platform::terminal_columns().is_some_and(|columns| columns < WIDE_TERMINAL);
    let hex_width = 3 * if is_narrow { SHOWN_BYTES / 2 } else { SHOWN_BYTES };
    let ListingSummary { has_damage, has_rows } = inspect::inspect(&source, &focus, &mut |row| {
        if args.json {
            push_as_json(&mut text, row, args)
        } else {
            push_as_text(&mut text, row, has_colour, hex_width)
        }
        if text.len() >= Block::SIZE { out.drain(&mut text) } else { Ok(()) }
    })?;
    out.drain(&mut text)?;
    match focus {
        Focus::At(offset) if !has_rows => Err(Error::usage(format!("offset {offset} is past the end of the file"))),
        Focus::Keys(_) if !has_rows => Err(Error::usage("no key matches")),
        _ => Ok(if has_damage { Status::FoundSomething } else { Status::Fine }),
    }
}

fn push_as_text(out: &mut Vec<u8>, row: &Row, has_colour: bool, hex_width: usize) {
    let _ = match row {
        Row::Bytes { offset, inner, start, length, depth, meaning, is_focus } => {
            let place = inner.map_or_else(|| offset.to_string(), |inner| format!("+{inner}"));
            let bytes = if *length > SHOWN_BYTES {
                format!("{} .. ({length})", hex(&start[..SHOWN_BYTES - 4], " "))
            } else {
                hex(start, " ")
            };
            let mark = if *is_focus { '>' } else { ' ' };
            let indent = 2 * usize::from(*depth);
            writeln!(out, "{mark}{place:>10}  {bytes:<hex_width$}  {:indent$}{meaning}", "")
        }
        Row::Gap => writeln!(out, "{:>11}", "..."),
        Row::Finding(finding) => {
            let colour = if finding.is_error() { BAD } else { WARN };
            let style = if has_colour { colour } else { anstyle::Style::new() };
            let offset = finding.offset.map(|offset| offset.to_string()).unwrap_or_default();
            writeln!(
                out,
                "!{offset:>10}  {style}{}[{}]{style:#} {}",
                finding.severity.name(),
                finding.code,
                finding.message
            )
        }
    };
}

fn push_as_json(out: &mut Vec<u8>, row: &Row, args: &Args) {
    let line = match row {
        Row::Bytes { offset, inner, start, length, depth, meaning, .. } => {
            json!({"offset": offset, "inner_offset": inner, "length": length, "hex": hex(start, ""), "depth": depth, "meaning": meaning.trim_start()})
        }
        Row::Gap => return,
        Row::Finding(finding) => json!({"finding": finding_as_json(finding, args.source.name())}),
    };
    push_document_line(out, &line);
}
