//! An index from keys to the clients that watch them or are blocked on them.

use std::collections::{BTreeMap, HashMap};

/// A list of items for each key that has any, by database.
pub(super) struct KeyIndex<T>(BTreeMap<u32, HashMap<Vec<u8>, Vec<T>>>);

impl<T> Default for KeyIndex<T> {
    fn default() -> Self {
        KeyIndex(BTreeMap::new())
    }
}

impl<T> KeyIndex<T> {
    pub(super) fn get(&self, db: u32, key: &[u8]) -> &[T] {
        self.0.get(&db).and_then(|keys| keys.get(key)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn add(&mut self, db: u32, key: &[u8], item: T) {
        self.0.entry(db).or_default().entry(key.to_vec()).or_default().push(item);
    }

    pub(super) fn remove(&mut self, db: u32, key: &[u8], is_match: impl Fn(&T) -> bool) {
        let Some(keys) = self.0.get_mut(&db) else { return };
        if let Some(items) = keys.get_mut(key) {
            items.retain(|item| !is_match(item));
            if items.is_empty() {
                keys.remove(key);
            }
        }
        if keys.is_empty() {
            self.0.remove(&db);
        }
    }

    /// Iterates over the keys of database `db`, or of all databases if it is `None`.
    pub(super) fn iter(&self, db: Option<u32>) -> impl Iterator<Item = (u32, &[u8], &[T])> {
        let databases = self.0.range(db.unwrap_or(0)..=db.unwrap_or(u32::MAX));
        databases.flat_map(|(db, keys)| keys.iter().map(|(key, items)| (*db, &key[..], &items[..])))
    }
}
