//! `WATCH`: which clients must hear that a key has changed.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Server;
use super::client::{Client, ClientId};

/// Something for each of some keys. It holds nothing for the others.
pub(super) struct ByKey<T>(BTreeMap<u32, HashMap<Vec<u8>, Vec<T>>>);

impl<T> Default for ByKey<T> {
    fn default() -> Self {
        ByKey(BTreeMap::new())
    }
}

impl<T> ByKey<T> {
    pub(super) fn get(&self, db: u32, key: &[u8]) -> &[T] {
        self.0.get(&db).and_then(|keys| keys.get(key)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn add(&mut self, db: u32, key: &[u8], item: T) {
        self.0.entry(db).or_default().entry(key.to_vec()).or_default().push(item);
    }

    pub(super) fn remove(&mut self, db: u32, key: &[u8], is_it: impl Fn(&T) -> bool) {
        let Some(keys) = self.0.get_mut(&db) else { return };
        if let Some(items) = keys.get_mut(key) {
            items.retain(|item| !is_it(item));
            if items.is_empty() {
                keys.remove(key);
            }
        }
        if keys.is_empty() {
            self.0.remove(&db);
        }
    }

    /// Of one database, or of all.
    pub(super) fn iter(&self, db: Option<u32>) -> impl Iterator<Item = (u32, &[u8], &[T])> {
        let databases = self.0.range(db.unwrap_or(0)..=db.unwrap_or(u32::MAX));
        databases.flat_map(|(db, keys)| keys.iter().map(|(key, items)| (*db, &key[..], &items[..])))
    }
}

struct Watch {
    client: ClientId,
    key_existed: bool,
}

#[derive(Default)]
pub(super) struct Watchers {
    watches: ByKey<Watch>,
    /// Those whose next `EXEC` fails.
    touched: HashSet<ClientId>,
}

impl Watchers {
    pub(super) fn add(&mut self, client: &mut Client, db: u32, key: &[u8], key_existed: bool) {
        if self.watches.get(db, key).iter().all(|watch| watch.client != client.id) {
            self.watches.add(db, key, Watch { client: client.id, key_existed });
            client.watched.push((db, key.to_vec()));
        }
    }

    pub(super) fn touch(&mut self, db: u32, key: &[u8]) {
        self.touched.extend(self.watches.get(db, key).iter().map(|watch| watch.client));
    }

    /// Returns whether any of its keys had changed.
    pub(super) fn forget(&mut self, client: &mut Client) -> bool {
        for (db, key) in client.watched.drain(..) {
            self.watches.remove(db, &key, |watch| watch.client == client.id);
        }
        self.touched.remove(&client.id)
    }
}

impl Server {
    /// A flush or a swap does not change a key that was there neither before nor after it.
    pub(super) fn touch_all_watched(&mut self, db: Option<u32>) {
        let mut touched = std::mem::take(&mut self.watchers.touched);
        for (db, key, watches) in self.watchers.watches.iter(db) {
            let exists = self.key_type(db, key).is_some();
            touched.extend(watches.iter().filter(|watch| exists || watch.key_existed).map(|watch| watch.client));
        }
        self.watchers.touched = touched;
    }
}
