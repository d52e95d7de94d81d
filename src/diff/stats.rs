//! Counts the differences by database, type and key prefix.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::change::{Change, ChangeKind};
use crate::model::{KeyType, key_prefix};

/// Prefixes beyond these limits are counted together.
const MAX_PREFIXES: usize = 10_000;
const MAX_PREFIX_LEN: usize = 100;

/// The numbers of keys that were added, removed and changed.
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

    fn add(&mut self, change_kind: ChangeKind) {
        match change_kind {
            ChangeKind::Added => self.added += 1,
            ChangeKind::Removed => self.removed += 1,
            ChangeKind::Changed => self.changed += 1,
        }
    }
}

#[derive(Default)]
pub(crate) struct DiffStats {
    pub(crate) total: Counts,
    pub(crate) equal: u64,
    /// The number of function libraries and modules' auxiliary data records that differ.
    pub(crate) extras: u64,
    pub(crate) by_db: BTreeMap<u32, Counts>,
    pub(crate) by_type: BTreeMap<KeyType, Counts>,
    /// Counts by prefix, up to and including the first `:`. The prefix is empty for a key without a `:`, and `None`
    /// stands for all prefixes beyond the limits.
    pub(crate) by_prefix: BTreeMap<Option<Vec<u8>>, Counts>,
}

/// What the statistics need to know about one key's change.
pub(super) struct KeyChange {
    change_kind: ChangeKind,
    db: u32,
    key_type: KeyType,
    prefix: Option<Vec<u8>>,
}

impl KeyChange {
    pub(super) fn of(change: &Change<'_>) -> Option<KeyChange> {
        let record = change.record()?;
        let prefix = key_prefix(record.key);
        let prefix = (prefix.len() <= MAX_PREFIX_LEN).then(|| prefix.to_vec());
        record.value.starts().then_some(KeyChange {
            change_kind: change.change_kind(),
            db: record.db,
            key_type: record.value.key_type(),
            prefix,
        })
    }
}

impl DiffStats {
    pub(crate) fn has_differences(&self) -> bool {
        self.total.sum() > 0 || self.extras > 0
    }

    /// Returns the prefixes, those with the most changes first.
    pub(crate) fn busiest_prefixes(&self) -> Vec<(Option<&[u8]>, Counts)> {
        let mut prefixes: Vec<_> = self.by_prefix.iter().map(|(prefix, counts)| (prefix.as_deref(), *counts)).collect();
        prefixes.sort_by_key(|(_, counts)| Reverse(counts.sum()));
        prefixes
    }

    pub(super) fn add(&mut self, KeyChange { change_kind, db, key_type, prefix }: KeyChange) {
        let has_room = self.by_prefix.len() < MAX_PREFIXES || self.by_prefix.contains_key(&prefix);
        self.total.add(change_kind);
        self.by_db.entry(db).or_default().add(change_kind);
        self.by_type.entry(key_type).or_default().add(change_kind);
        self.by_prefix.entry(prefix.filter(|_| has_room)).or_default().add(change_kind);
    }
}
