//! The differences, counted by database, type and prefix.

use std::collections::BTreeMap;

use super::Change;
use crate::model::KeyType;

/// Further prefixes, and longer ones, are counted together.
const PREFIXES: usize = 10_000;
const LONGEST_PREFIX: usize = 100;

/// Added, removed and changed.
pub(crate) type Counts = [u64; 3];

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
    column: usize,
    db: u32,
    kind: KeyType,
    prefix: Option<Vec<u8>>,
}

impl Mark {
    pub(super) fn of(change: &Change<'_>) -> Option<Mark> {
        let (column, record) = match change {
            Change::Added(record) => (0, record),
            Change::Removed(record) => (1, record),
            Change::Changed(record, _) => (2, record),
            Change::Extra { .. } => return None,
        };
        let prefix = &record.key[..memchr::memchr(b':', record.key).map_or(0, |colon| colon + 1)];
        let prefix = (prefix.len() <= LONGEST_PREFIX).then(|| prefix.to_vec());
        record.value.starts().then_some(Mark { column, db: record.db, kind: record.value.key_type(), prefix })
    }
}

impl Tally {
    pub(crate) fn has_differences(&self) -> bool {
        self.total != [0; 3] || self.extras > 0
    }

    pub(super) fn add(&mut self, Mark { column, db, kind, prefix }: Mark) {
        let has_room = self.by_prefix.len() < PREFIXES || self.by_prefix.contains_key(&prefix);
        self.total[column] += 1;
        self.by_db.entry(db).or_default()[column] += 1;
        self.by_type.entry(kind).or_default()[column] += 1;
        self.by_prefix.entry(prefix.filter(|_| has_room)).or_default()[column] += 1;
    }
}
