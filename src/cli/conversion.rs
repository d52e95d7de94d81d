//! What the commands that write through a transfer share: their options, and their report.

use std::path::Path;

use serde_json::json;

use super::args::{EditArgs, ReadArgs, SelectionArgs, TargetArgs};
use super::human;
use super::terminal::{self, Progress};
use crate::convert::Converted;
use crate::diagnostics::{Result, count, printable_path};
use crate::source::Location;
use crate::transfer::{Transfer, Transferred};

#[derive(clap::Args)]
pub(super) struct ConversionArgs {
    #[command(flatten)]
    pub(super) target: TargetArgs,

    #[command(flatten)]
    pub(super) selection: SelectionArgs,

    #[command(flatten)]
    edits: EditArgs,

    #[command(flatten)]
    read: ReadArgs,
}

impl ConversionArgs {
    /// Opens and prepares the sources, and runs `job` on their transfer with a progress bar.
    pub(super) fn run<T>(&self, locations: &[Location], job: impl FnOnce(&Transfer<'_>) -> Result<T>) -> Result<T> {
        self.edits.validate()?;
        let progress = Progress::new(true);
        let mut sources = self.read.open_all(locations, &progress, self.edits.spooling(self.target.is_implicit()))?;
        let prepared = self.edits.prepare(&mut sources)?;
        let selection = self.selection.selection(&self.read);
        job(&Transfer { selection, setup: self.target.setup(), ..self.edits.transfer(&prepared) })
    }
}

/// Prints the warnings of a transfer's sources, and the keys that others replaced.
pub(super) fn print_warnings(done: &Transferred) {
    done.summaries.iter().for_each(terminal::warnings);
    if done.superseded_keys > 0 {
        let keys = count(done.superseded_keys, "key");
        terminal::note(format_args!("left out {keys} in favour of another of the same name"));
    }
}

pub(super) fn print_warnings_and_losses(done: &Transferred) {
    print_warnings(done);
    terminal::losses(&done.losses);
}

/// Returns a line such as "dump.rdb: 34 keys, 2.1 KiB, for Redis 7.0".
pub(super) fn outcome(path: &Path, converted: &Converted) -> String {
    let size = converted.bytes.map(|bytes| format!(", {}", human::size(bytes))).unwrap_or_default();
    format!("{}: {}{size}, for {}", printable_path(path), count(converted.done.keys, "key"), converted.target)
}

pub(super) fn outcome_as_json(path: &Path, converted: &Converted) -> serde_json::Value {
    let Converted { target, done, bytes } = converted;
    let losses = done.summaries.iter().map(|summary| &summary.losses).chain([&done.losses]);
    let lost: Vec<_> = losses
        .flat_map(|losses| losses.iter())
        .map(|(what, count, examples)| json!({"what": what, "count": count, "examples": examples}))
        .collect();
    json!({
        "path": path.to_string_lossy(),
        "target": target.server.id(),
        "rdb_version": target.version.0,
        "keys": done.keys,
        "size_bytes": bytes,
        "lost": lost,
    })
}
