//! `rdbkit check-rdb`, also under the names `redis-check-rdb` and `valkey-check-rdb`

use std::ffi::OsString;
use std::fmt::Write;
use std::path::Path;

use super::{Status, terminal, urls};
use crate::diagnostics::{Code, Finding, Result, printable, printable_path};
use crate::model::Dialect;
use crate::rdb::read::Checksum;
use crate::repair::stand_in::{Tally, walk_dump};

/// Stand in for redis-check-rdb, with its arguments, verdict and exit status
///
/// A link to rdbkit that is named redis-check-rdb or valkey-check-rdb runs this. `rdbkit check` finds more.
#[derive(clap::Args)]
#[command(override_usage = "rdbkit check-rdb FILE", after_help = "Examples:\n  rdbkit check-rdb dump.rdb")]
pub(super) struct Args {
    /// The dump
    #[arg(value_name = "FILE", allow_hyphen_values = true, value_hint = clap::ValueHint::FilePath)]
    pub(super) words: Vec<OsString>,
}

/// The name of the tool that we stand in for.
pub(super) fn tool_name(dialect: Dialect, format: &str) -> String {
    format!("{}-check-{format}", if dialect == Dialect::Valkey { "valkey" } else { "redis" })
}

pub(super) fn print_version(tool: &str) -> Result<Status> {
    terminal::print(&format!("{tool} (rdbkit {})\n", env!("CARGO_PKG_VERSION"))).map(|()| Status::Fine)
}

/// A script that reads only the first lines must still get the verdict's status.
pub(super) fn say(text: &str) -> Result<()> {
    terminal::even_if_unread(terminal::print(text))
}

/// The verdict stays that of the tool, but its user must not take it for a promise that a server starts.
pub(super) fn warn_of_overlooked(finding: Option<&Finding>) {
    if let Some(finding) = finding {
        terminal::warning(format_args!("{finding}; this tool passes that, and `rdbkit check` does not"));
    }
}

pub(super) fn run(words: &[OsString], dialect: Dialect) -> Result<Status> {
    words.iter().try_for_each(|word| urls::refuse(&word.clone().into(), "`rdbkit check` reads a server"))?;
    let tool = tool_name(dialect, "rdb");
    match words {
        [word] if word == "-v" || word == "--version" => print_version(&tool),
        [path] => Ok(check(Path::new(path), dialect)?.map_or(Status::FoundSomething, |_| Status::Fine)),
        _ => {
            say(&format!("Usage: {tool} <rdb-file-name>\n"))?;
            Ok(Status::FoundSomething)
        }
    }
}

/// Prints the report on the dump that `path` starts with, and returns its length if it is sound.
pub(super) fn check(path: &Path, dialect: Dialect) -> Result<Option<u64>> {
    let (mut tally, mut text) = (Tally::default(), format!("[offset 0] Checking RDB file {}\n", printable_path(path)));
    let outcome = match walk_dump(path, jiff::Timestamp::now().as_millisecond(), &mut tally) {
        Err(error) if error.finding().is_none() => {
            terminal::error(error);
            return say(&text).map(|()| None);
        }
        outcome => outcome.map_err(|error| error.finding().cloned()),
    };
    warn_of_overlooked(tally.overlooked.as_ref());
    for (offset, name, value) in &tally.fields {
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
        Dialect::Redis => (tally.with_expiring_fields, "subexpires"),
        Dialect::Valkey => (tally.functions, "functions"),
    };
    for (number, what) in
        [(tally.keys, "keys read"), (tally.expiring, "expires"), (tally.expired, "already expired"), last]
    {
        let _ = writeln!(text, "[info] {number} {what}");
    }
    say(&text).map(|()| outcome.ok().map(|ending| ending.offset))
}
