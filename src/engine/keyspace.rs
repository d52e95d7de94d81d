//! All that a dump would save: the databases, the function libraries, and what else it held.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use super::database::Database;
use crate::rdb::read::Extra;

/// Dereferences to the selected database.
#[derive(Default)]
pub(crate) struct Keyspace {
    /// Held apart from the others, so that reaching it needs no lookup.
    current: Database,
    selected: u32,
    /// Database numbers are sparse.
    others: BTreeMap<u32, Database>,
    /// The code of each, by name.
    pub(crate) libraries: BTreeMap<String, Vec<u8>>,
    /// The loaded dump's records that are neither keys nor libraries, in its order.
    pub(crate) extras: Vec<Extra>,
    /// Whether any hash has ever had a field that expires.
    pub(super) has_field_expiries: bool,
}

impl Keyspace {
    #[inline]
    pub(crate) fn selected(&self) -> u32 {
        self.selected
    }

    #[inline]
    pub(crate) fn select(&mut self, db: u32) {
        if db != self.selected {
            let left = std::mem::replace(&mut self.current, self.others.remove(&db).unwrap_or_default());
            if left.len() > 0 {
                self.others.insert(self.selected, left);
            }
            self.selected = db;
        }
    }

    /// Any database; an empty one is made where there is none.
    pub(super) fn database(&mut self, db: u32) -> &mut Database {
        if db == self.selected { &mut self.current } else { self.others.entry(db).or_default() }
    }

    /// Those that have keys, ascending.
    pub(crate) fn databases(&self) -> impl Iterator<Item = (u32, &Database)> + Send {
        self.databases_from(0)
    }

    /// Those from number `first` on.
    pub(crate) fn databases_from(&self, first: u32) -> impl Iterator<Item = (u32, &Database)> + Send {
        let middle = self.selected.max(first);
        let current = (self.selected >= first).then_some((&self.selected, &self.current));
        let all = self.others.range(first..middle).chain(current).chain(self.others.range(middle..));
        all.map(|(db, keys)| (*db, keys)).filter(|(_, keys)| keys.len() > 0)
    }

    pub(super) fn clear_databases(&mut self) {
        (self.current, self.others) = Default::default();
    }

    /// Whether anything in the selected database may have to expire.
    #[inline]
    pub(super) fn has_deadlines(&self) -> bool {
        self.current.expiring() > 0 || self.has_field_expiries
    }
}

impl Deref for Keyspace {
    type Target = Database;

    #[inline]
    fn deref(&self) -> &Database {
        &self.current
    }
}

impl DerefMut for Keyspace {
    #[inline]
    fn deref_mut(&mut self) -> &mut Database {
        &mut self.current
    }
}
