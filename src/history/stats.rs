//! Statistics for an AOF's commands, in bounded memory.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::HistoryEntry;
use super::frequent::FrequencyCounter;
use crate::model::key_prefix;

/// The possible lengths of a period, in seconds. Each is a multiple of the one before.
const PERIODS: [i64; 11] = [1, 5, 10, 30, 60, 300, 600, 1800, 3600, 21_600, 86_400];
const MAX_PERIODS: usize = 24;
const MAX_LISTED_DESTRUCTIVE: usize = 100_000;

#[derive(Default)]
pub(crate) struct Stats {
    pub(crate) commands: u64,
    pub(crate) bytes: u64,
    pub(crate) by_name: FrequencyCounter,
    /// Each name is the database's number, a space, and the key.
    pub(crate) by_key: FrequencyCounter,
    /// Counts by key prefix, up to and including the first `:`.
    pub(crate) by_prefix: FrequencyCounter,
    /// The length of a period in seconds, or 0 until the AOF has a timestamp.
    pub(crate) period: i64,
    /// The number of writes in each period, by its start time.
    pub(crate) writes: BTreeMap<i64, u64>,
    pub(crate) destructive: Vec<DestructiveCommand>,
    pub(crate) unlisted_destructive: u64,
    name_buffer: Vec<u8>,
}

/// A command that deletes or moves data without naming it, such as `FLUSHALL`.
pub(crate) struct DestructiveCommand {
    pub(crate) file: PathBuf,
    pub(crate) offset: u64,
    pub(crate) time: Option<i64>,
    pub(crate) db: u32,
    pub(crate) args: Vec<Vec<u8>>,
}

impl Stats {
    pub(crate) fn add(&mut self, entry: &HistoryEntry<'_>) {
        self.commands += 1;
        self.bytes += entry.length as u64;
        self.name_buffer.clear();
        self.name_buffer
            .extend(entry.name().iter().map(|&byte| if byte == b'|' { b' ' } else { byte.to_ascii_uppercase() }));
        self.by_name.add(&self.name_buffer, entry.length);
        entry.for_each_key(|key| {
            self.name_buffer.clear();
            self.name_buffer.extend_from_slice(itoa::Buffer::new().format(entry.db).as_bytes());
            self.name_buffer.push(b' ');
            self.name_buffer.extend_from_slice(key);
            self.by_key.add(&self.name_buffer, entry.length);
            self.by_prefix.add(key_prefix(key), entry.length);
        });
        if let Some(time) = entry.time
            && entry.is_write()
        {
            self.add_write(time);
        }
        if entry.affects_all_keys() || entry.name() == b"function|flush" {
            if self.destructive.len() == MAX_LISTED_DESTRUCTIVE {
                self.unlisted_destructive += 1;
                return;
            }
            let args = entry.args.iter().take(3).map(|arg| arg[..arg.len().min(32)].to_vec()).collect();
            self.destructive.push(DestructiveCommand {
                file: entry.file.to_owned(),
                offset: entry.offset,
                time: entry.time,
                db: entry.db,
                args,
            });
        }
    }

    fn add_write(&mut self, time: i64) {
        self.period = self.period.max(1);
        *self.writes.entry(time - time % self.period).or_default() += 1;
        while self.writes.len() > MAX_PERIODS {
            self.period =
                PERIODS.into_iter().find(|&longer| longer > self.period).unwrap_or(self.period.saturating_mul(2));
            for (start, writes) in std::mem::take(&mut self.writes) {
                *self.writes.entry(start - start % self.period).or_default() += writes;
            }
        }
    }
}
