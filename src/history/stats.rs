//! A log in figures, in bounded memory.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::Line;
use super::frequent::Frequent;
use crate::model::key_prefix;

/// The lengths in seconds that a period can have; each is a multiple of the one before.
const PERIODS: [i64; 11] = [1, 5, 10, 30, 60, 300, 600, 1800, 3600, 21_600, 86_400];
const MAX_PERIODS: usize = 24;
const LISTED_DESTRUCTIVE: usize = 100_000;

#[derive(Default)]
pub(crate) struct Stats {
    pub(crate) commands: u64,
    pub(crate) bytes: u64,
    pub(crate) by_name: Frequent,
    /// Each name is the database's number, a space, and the key.
    pub(crate) by_key: Frequent,
    /// Up to and with the first `:`.
    pub(crate) by_prefix: Frequent,
    /// In seconds; 0 until the log gives a time.
    pub(crate) period: i64,
    /// By the start of their period.
    pub(crate) writes: BTreeMap<i64, u64>,
    pub(crate) destructive: Vec<Destructive>,
    pub(crate) unlisted_destructive: u64,
    name: Vec<u8>,
}

/// A command that removes or displaces what it does not name.
pub(crate) struct Destructive {
    pub(crate) file: PathBuf,
    pub(crate) offset: u64,
    pub(crate) time: Option<i64>,
    pub(crate) db: u32,
    pub(crate) words: Vec<Vec<u8>>,
}

impl Stats {
    pub(crate) fn add(&mut self, line: &Line<'_>) {
        self.commands += 1;
        self.bytes += line.length as u64;
        self.name.clear();
        self.name.extend(line.name().iter().map(|&byte| if byte == b'|' { b' ' } else { byte.to_ascii_uppercase() }));
        self.by_name.add(&self.name, line.length);
        line.for_each_key(|key| {
            self.name.clear();
            self.name.extend_from_slice(itoa::Buffer::new().format(line.db).as_bytes());
            self.name.push(b' ');
            self.name.extend_from_slice(key);
            self.by_key.add(&self.name, line.length);
            self.by_prefix.add(key_prefix(key), line.length);
        });
        if let Some(time) = line.time
            && line.is_write()
        {
            self.add_write(time);
        }
        if line.hits_every_key() || line.name() == b"function|flush" {
            if self.destructive.len() == LISTED_DESTRUCTIVE {
                self.unlisted_destructive += 1;
                return;
            }
            let words = line.args.iter().take(3).map(|word| word[..word.len().min(32)].to_vec()).collect();
            self.destructive.push(Destructive {
                file: line.file.to_owned(),
                offset: line.offset,
                time: line.time,
                db: line.db,
                words,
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
