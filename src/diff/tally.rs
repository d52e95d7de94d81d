//! The differences, counted by database, type and prefix.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Change, Verb};
use crate::model::{KeyType, key_prefix};

/// Further prefixes, and longer ones, are counted together.
const PREFIXES: usize = 10_000;
const LONGEST_PREFIX: usize = 100;

/// Of keys.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub(crate) added: u64,
    pub(crate) removed: u64,
    pub(crate) changed: u64,
}

impl Counts {
    pub(crate) fn sum(self) -> u64 {
        self.added + self.removed + self.changed
    }

    fn add(&mut self, verb: Verb) {
        match verb {
            Verb::Added => self.added += 1,
            Verb::Removed => self.removed += 1,
            Verb::Changed => self.changed += 1,
        }
    }
}

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) total: Counts,
    pub(crate) equal: u64,
    /// Function libraries and modules' data that differ.
    pub(crate) extras: u64,
    pub(crate) by_db: BTreeMap<u32, Counts>,
    pub(crate) by_type: BTreeMap<KeyType, Counts>,
    /// Up to and with the first `:`; empty for a key that has none, and `None` for the rest.
    pub(crate) by_prefix: BTreeMap<Option<Vec<u8>>, Counts>,
}

/// What a tally needs of one key's change.
pub(super) struct Mark {
    verb: Verb,
    db: u32,
    kind: KeyType,
    prefix: Option<Vec<u8>>,
}

impl Mark {
    pub(super) fn of(change: &Change<'_>) -> Option<Mark> {
        let record = change.record()?;
        let prefix = key_prefix(record.key);
        let prefix = (prefix.len() <= LONGEST_PREFIX).then(|| prefix.to_vec());
        record.value.starts().then_some(Mark {
            verb: change.verb(),
            db: record.db,
            kind: record.value.key_type(),
            prefix,
        })
    }
}

impl Tally {
    pub(crate) fn has_differences(&self) -> bool {
        self.total.sum() > 0 || self.extras > 0
    }

    /// Those with the most changes first.
    pub(crate) fn busiest_prefixes(&self) -> Vec<(Option<&[u8]>, Counts)> {
        let mut prefixes: Vec<_> = self.by_prefix.iter().map(|(prefix, counts)| (prefix.as_deref(), *counts)).collect();
        prefixes.sort_by_key(|(_, counts)| Reverse(counts.sum()));
        prefixes
    }

    pub(super) fn add(&mut self, Mark { verb, db, kind, prefix }: Mark) {
        let has_room = self.by_prefix.len() < PREFIXES || self.by_prefix.contains_key(&prefix);
        self.total.add(verb);
        self.by_db.entry(db).or_default().add(verb);
        self.by_type.entry(kind).or_default().add(verb);
        self.by_prefix.entry(prefix.filter(|_| has_room)).or_default().add(verb);
    }
}
