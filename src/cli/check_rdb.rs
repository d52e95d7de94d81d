//! `rdbkit check-rdb`, also under the names `redis-check-rdb` and `valkey-check-rdb`

use std::ffi::OsString;
use std::fmt::Write;
use std::path::Path;

use super::status::Status;
use super::{parse, terminal};
use crate::diagnostics::{Code, Finding, Result, printable, printable_path};
use crate::model::Dialect;
use crate::rdb::read::Checksum;
use crate::repair::drop_in::{DumpCheckStats, check_rdb_file};

/// A drop-in replacement for redis-check-rdb
///
/// It has the same arguments, verdict and exit status. A link to rdbkit named redis-check-rdb or valkey-check-rdb runs
/// it. `rdbkit check` finds more.
#[derive(clap::Args)]
#[command(override_usage = "rdbkit check-rdb FILE", after_help = "Examples:\n  rdbkit check-rdb dump.rdb")]
pub(super) struct Args {
    /// The dump
    #[arg(value_name = "FILE", allow_hyphen_values = true, value_hint = clap::ValueHint::FilePath)]
    pub(super) arguments: Vec<OsString>,
}

/// Returns the name of the original tool.
pub(super) fn tool_name(dialect: Dialect, format: &str) -> String {
    format!("{}-check-{format}", if dialect == Dialect::Valkey { "valkey" } else { "redis" })
}

pub(super) fn print_version(tool: &str) -> Result<Status> {
    terminal::print(&format!("{tool} (rdbkit {})\n", env!("CARGO_PKG_VERSION"))).map(|()| Status::Fine)
}

/// Prints to stdout. A script that reads only the first lines still gets the verdict's status.
pub(super) fn print(text: &str) -> Result<()> {
    terminal::ignore_broken_pipe(terminal::print(text))
}

/// Warns of damage that the original tool ignores. Its verdict stands, but does not mean that a server will start.
pub(super) fn warn_of_overlooked(finding: Option<&Finding>) {
    if let Some(finding) = finding {
        terminal::warning(format_args!("{finding}; this tool accepts that, but `rdbkit check` does not"));
    }
}

pub(super) fn run(arguments: &[OsString], dialect: Dialect) -> Result<Status> {
    arguments.iter().try_for_each(|argument| {
        parse::refuse_url(&argument.clone().into(), "`rdbkit check` reads a server or a pipe")
    })?;
    let tool = tool_name(dialect, "rdb");
    match arguments {
        [argument] if argument == "-v" || argument == "--version" => print_version(&tool),
        [path] => Ok(check(Path::new(path), dialect)?.map_or(Status::FoundSomething, |_| Status::Fine)),
        _ => {
            print(&format!("Usage: {tool} <rdb-file-name>\n"))?;
            Ok(Status::FoundSomething)
        }
    }
}

/// Prints the report on the dump that `path` starts with, and returns its length if it is valid.
pub(super) fn check(path: &Path, dialect: Dialect) -> Result<Option<u64>> {
    let mut stats = DumpCheckStats::default();
    let mut text = format!("[offset 0] Checking RDB file {}\n", printable_path(path));
    let outcome = match check_rdb_file(path, jiff::Timestamp::now().as_millisecond(), &mut stats) {
        Err(error) if error.finding().is_none() => {
            terminal::error(error);
            return print(&text).map(|()| None);
        }
        outcome => outcome.map_err(|error| error.finding().cloned()),
    };
    warn_of_overlooked(stats.overlooked.as_ref());
    for (offset, name, value) in &stats.fields {
        let _ = writeln!(text, "[offset {offset}] AUX FIELD {} = '{}'", printable(name), printable(value));
    }
    if let Ok(ending) = &outcome {
        let at = ending.offset;
        let checksum = match ending.checksum {
            Checksum::Valid => "Checksum OK",
            _ => "RDB file was saved with checksum disabled: no check performed.",
        };
        let _ = writeln!(text, "[offset {at}] {checksum}\n[offset {at}] \\o/ RDB looks OK! \\o/");
    } else if let Err(Some(finding)) = &outcome {
        let at = finding.offset.unwrap_or(0);
        let (at, message) = match finding.code {
            Code::Truncated => (at, "Unexpected EOF reading RDB file"),
            Code::ChecksumMismatch => (at + 8, "RDB CRC error"),
            _ => (at, finding.message.as_str()),
        };
        let _ = writeln!(text, "--- RDB ERROR DETECTED ---\n[offset {at}] {message}");
        if let Some(key) = &finding.key {
            let _ = writeln!(text, "[additional info] Reading key '{}'", printable(key));
        }
        let _ = writeln!(text, "[additional info] Next: {}", finding.next_step(path));
    }
    let last = match dialect {
        Dialect::Redis => (stats.with_expiring_fields, "subexpires"),
        Dialect::Valkey => (stats.functions, "functions"),
    };
    for (number, what) in
        [(stats.keys, "keys read"), (stats.expiring, "expires"), (stats.expired, "already expired"), last]
    {
        let _ = writeln!(text, "[info] {number} {what}");
    }
    print(&text).map(|()| outcome.ok().map(|ending| ending.offset))
}
