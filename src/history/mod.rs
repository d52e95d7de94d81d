//! Lists the commands in an AOF, with their times and keys.

mod frequent;
mod stats;

use std::path::{Path, PathBuf};

pub(crate) use frequent::NameCount;
pub(crate) use stats::Stats;

use crate::aof::{Command, CommandContext};
use crate::diagnostics::Result;
use crate::encoding::glob;
use crate::encoding::number::parse_int;
use crate::engine::{Access, Args, ResolvedCommand, Spec};
use crate::source::{AofListener, Source, Summary, command_name_matches};

/// Selects commands. A command must match one entry of every list that is not empty.
#[derive(Default)]
pub(crate) struct Filter {
    pub(crate) keys: Vec<Vec<u8>>,
    pub(crate) dbs: Vec<u32>,
    /// Command names in lower case. A subcommand is written as `xgroup|create`.
    pub(crate) names: Vec<String>,
    pub(crate) since_ms: Option<i64>,
}

/// One command, with the time, database and transaction in effect at its offset.
pub(crate) struct HistoryEntry<'a> {
    pub(crate) file: &'a Path,
    pub(crate) offset: u64,
    pub(crate) length: usize,
    /// The time of the last timestamp annotation, in Unix seconds.
    pub(crate) time: Option<i64>,
    pub(crate) db: u32,
    /// The offset of the `MULTI` of its transaction.
    pub(crate) transaction: Option<u64>,
    pub(crate) args: Args<'a>,
    spec: Option<&'static Spec>,
}

/// Passes each command that matches `filter` to `each`. Also returns whether the AOF has timestamps.
pub(crate) fn history(
    source: &Source,
    filter: &Filter,
    each: impl FnMut(&HistoryEntry<'_>) -> Result<()> + Send,
) -> Result<(Summary, bool)> {
    let mut listener = HistoryListener { filter, each, file: PathBuf::new(), time: None };
    source.history(&mut listener).map(|summary| (summary, listener.time.is_some()))
}

struct HistoryListener<'f, F> {
    filter: &'f Filter,
    each: F,
    file: PathBuf,
    time: Option<i64>,
}

impl<F: FnMut(&HistoryEntry<'_>) -> Result<()> + Send> AofListener for HistoryListener<'_, F> {
    fn start_file(&mut self, file: &Path) {
        file.clone_into(&mut self.file);
    }

    fn time(&mut self, seconds: i64) {
        self.time = Some(seconds);
    }

    fn command(&mut self, command: &Command<'_, ResolvedCommand>, context: &CommandContext) -> Result<()> {
        let args: Vec<_> = command.args.iter().collect();
        let entry = HistoryEntry {
            file: &self.file,
            offset: command.offset,
            length: command.bytes.len(),
            time: self.time,
            db: context.db,
            transaction: context.transaction,
            args: &args,
            spec: command.tag.spec,
        };
        if self.filter.matches(&entry) { (self.each)(&entry) } else { Ok(()) }
    }
}

fn parse_db(arg: &[u8]) -> Option<u32> {
    parse_int(arg)?.try_into().ok()
}

impl<'a> HistoryEntry<'a> {
    /// Returns the command's name, spelled as in the command table if the command is known.
    fn name(&self) -> &[u8] {
        self.spec.map_or(self.args[0], |spec| spec.name.as_bytes())
    }

    /// Calls `each` for the command's keys. An unknown command is probably a module's, whose key is nearly always its
    /// first argument.
    fn for_each_key(&self, mut each: impl FnMut(&'a [u8])) {
        match (self.spec, self.args) {
            (Some(spec), _) => spec.keys.for_each(self.args, each),
            (None, [_, key, ..]) => each(key),
            (None, _) => {}
        }
    }

    /// Whether the command affects keys without naming them.
    fn affects_all_keys(&self) -> bool {
        matches!(self.name(), b"flushall" | b"flushdb" | b"swapdb")
    }

    fn is_write(&self) -> bool {
        self.spec.is_none_or(|spec| spec.access != Access::Session)
    }

    fn affects_db(&self, db: u32) -> bool {
        let is_db = |arg: &&[u8]| parse_db(arg) == Some(db);
        // Only a command in the table is known to have enough arguments.
        match self.spec.map(|spec| spec.name) {
            Some("flushall") => true,
            Some("swapdb") => self.args[1..].iter().any(is_db),
            Some("move") if is_db(&self.args[2]) => true,
            Some("copy") if self.args[3..].iter().any(is_db) => true,
            _ => self.db == db,
        }
    }
}

impl Filter {
    fn matches(&self, entry: &HistoryEntry<'_>) -> bool {
        let name = entry.name();
        let mut has_key = self.keys.is_empty() || entry.affects_all_keys();
        if !has_key {
            entry.for_each_key(|key| has_key |= self.keys.iter().any(|pattern| glob::matches(pattern, key)));
        }
        has_key
            && (self.dbs.is_empty() || self.dbs.iter().any(|&db| entry.affects_db(db)))
            && (self.names.is_empty() || self.names.iter().any(|wanted| command_name_matches(name, wanted)))
            && self.since_ms.is_none_or(|since| entry.time >= Some(since.div_euclid(1000)))
    }
}
