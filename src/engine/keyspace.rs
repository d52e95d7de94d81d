//! Everything that a dump saves: the databases, the function libraries and the other records.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use super::database::Database;
use crate::rdb::read::Extra;

/// The data of one server. It dereferences to the selected database.
#[derive(Default)]
pub(crate) struct Keyspace {
    /// The selected database, kept outside the map so that reaching it needs no lookup.
    current: Database,
    selected: u32,
    /// The other databases, in a map because their numbers may be sparse.
    others: BTreeMap<u32, Database>,
    /// The code of each function library, by name.
    pub(crate) libraries: BTreeMap<String, Vec<u8>>,
    /// The loaded dump's records that are neither keys nor libraries, in file order.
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
            let previous = std::mem::replace(&mut self.current, self.others.remove(&db).unwrap_or_default());
            if previous.len() > 0 {
                self.others.insert(self.selected, previous);
            }
            self.selected = db;
        }
    }

    /// Returns the database `db`, creating it if needed.
    pub(super) fn database(&mut self, db: u32) -> &mut Database {
        if db == self.selected { &mut self.current } else { self.others.entry(db).or_default() }
    }

    /// Returns the databases that have keys, in ascending order.
    pub(crate) fn databases(&self) -> impl Iterator<Item = (u32, &Database)> + Send {
        self.databases_from(0)
    }

    /// Returns the databases that have keys, starting at number `first`.
    pub(crate) fn databases_from(&self, first: u32) -> impl Iterator<Item = (u32, &Database)> + Send {
        let middle = self.selected.max(first);
        let current = (self.selected >= first).then_some((&self.selected, &self.current));
        let all = self.others.range(first..middle).chain(current).chain(self.others.range(middle..));
        all.map(|(db, keys)| (*db, keys)).filter(|(_, keys)| keys.len() > 0)
    }

    pub(super) fn clear_databases(&mut self) {
        self.current = Database::default();
        self.others = BTreeMap::new();
    }

    /// Returns whether any key or field in the selected database may have an expiry.
    #[inline]
    pub(super) fn has_expiries(&self) -> bool {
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
