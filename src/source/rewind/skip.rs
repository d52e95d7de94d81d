//! Decides which commands `--skip` and `--skip-offset` leave out, and counts them.

use super::offset::AofOffset;
use crate::aof::Command;
use crate::diagnostics::{Error, Result, count, quoted};
use crate::engine::{Access, ResolvedCommand};

/// The maximum number of keys that the note about dropped writes lists.
const MAX_LISTED_KEYS: usize = 10;

/// Returns whether `wanted` is the command's full `name`, such as `xgroup|create`, or its container command, `xgroup`.
pub(crate) fn command_name_matches(name: &[u8], wanted: &str) -> bool {
    let container = name.split(|&byte| byte == b'|').next().unwrap_or(name);
    [name, container].iter().any(|name| name.eq_ignore_ascii_case(wanted.as_bytes()))
}

pub(super) fn is_select(tag: ResolvedCommand) -> bool {
    tag.spec.is_some_and(|spec| spec.name == "select")
}

/// Returns whether the command only changes the connection's state, as `SELECT`, `MULTI` and `EXEC` do.
pub(super) fn is_session_command(tag: ResolvedCommand) -> bool {
    tag.spec.is_some_and(|spec| spec.access == Access::Session)
}

/// The commands to skip.
pub(super) struct SkipFilter<'s> {
    pub(super) names: &'s [String],
    /// The offsets at which no command has been found yet.
    pub(super) pending_offsets: Vec<AofOffset>,
}

impl SkipFilter<'_> {
    /// Returns whether to skip `command`, which starts at `start`.
    pub(super) fn matches(&mut self, command: &Command<'_, ResolvedCommand>, start: AofOffset) -> Result<bool> {
        let matches_offset = self.pending_offsets.contains(&start);
        self.pending_offsets.retain(|&pending| pending != start);
        if matches_offset && is_select(command.tag) {
            return Err(Error::usage(
                "--skip-offset points to a SELECT, which cannot be skipped: it sets the database of the next commands",
            ));
        }
        let name = command.tag.spec.map_or(command.args.name(), |spec| spec.name.as_bytes());
        let matches_name = self.names.iter().any(|wanted| command_name_matches(name, wanted));
        Ok(matches_offset || matches_name && !is_session_command(command.tag))
    }
}

/// What has been skipped so far.
#[derive(Default)]
pub(super) struct SkipStats {
    /// The number of skipped commands outside transactions.
    pub(super) commands: u64,
    pub(super) transactions: u64,
    /// The number of writes that were dropped only because another command of their transaction was skipped.
    dropped_writes: u64,
    /// The first few keys of those writes.
    dropped_keys: Vec<Vec<u8>>,
}

impl SkipStats {
    pub(super) fn add_dropped_write(&mut self, command: &Command<'_, ResolvedCommand>) {
        self.dropped_writes += 1;
        let add_key = |key: &[u8]| {
            if self.dropped_keys.len() < MAX_LISTED_KEYS && self.dropped_keys.iter().all(|listed| listed != key) {
                self.dropped_keys.push(key.to_vec());
            }
        };
        match command.tag.spec {
            Some(spec) => command.args.with_slice(|args| spec.keys.for_each(args, add_key)),
            None => command.args.get(1).into_iter().for_each(add_key),
        }
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let mut skipped = format!("skipped {}", count(self.commands, "command"));
        if self.transactions > 0 {
            skipped += &format!(" and {}", count(self.transactions, "whole transaction"));
        }
        let mut notes = vec![skipped];
        if self.dropped_writes > 0 {
            let keys: Vec<_> = self.dropped_keys.iter().map(|key| quoted(key)).collect();
            let more = if keys.len() == MAX_LISTED_KEYS { ", ..." } else { "" };
            let keys = if keys.is_empty() { String::new() } else { format!(", to {}{more}", keys.join(", ")) };
            let writes = count(self.dropped_writes, "other write");
            notes.push(format!("skipping those transactions also dropped {writes}{keys}"));
        }
        notes
    }
}
