//! The keys that clients `WATCH`, and the clients whose keys have changed.

use std::collections::HashSet;

use super::client::{Client, ClientId};
use super::key_index::KeyIndex;

struct WatchEntry {
    client: ClientId,
    key_existed: bool,
}

#[derive(Default)]
pub(super) struct Watchers {
    watches: KeyIndex<WatchEntry>,
    /// The clients whose next `EXEC` fails.
    touched: HashSet<ClientId>,
}

impl Watchers {
    pub(super) fn add(&mut self, client: &mut Client, db: u32, key: &[u8], key_existed: bool) {
        if self.watches.get(db, key).iter().all(|watch| watch.client != client.id) {
            self.watches.add(db, key, WatchEntry { client: client.id, key_existed });
            client.watched.push((db, key.to_vec()));
        }
    }

    pub(super) fn touch(&mut self, db: u32, key: &[u8]) {
        self.touched.extend(self.watches.get(db, key).iter().map(|watch| watch.client));
    }

    /// Removes all the client's watches. Returns whether any of its keys had changed.
    pub(super) fn remove_client(&mut self, client: &mut Client) -> bool {
        for (db, key) in client.watched.drain(..) {
            self.watches.remove(db, &key, |watch| watch.client == client.id);
        }
        self.touched.remove(&client.id)
    }

    /// Marks the keys of a flushed or swapped database, or of all databases, as changed. A key that exists neither
    /// before nor after has not changed.
    pub(super) fn touch_all(&mut self, db: Option<u32>, exists_now: impl Fn(u32, &[u8]) -> bool) {
        for (db, key, watches) in self.watches.iter(db) {
            let exists = exists_now(db, key);
            self.touched.extend(watches.iter().filter(|watch| exists || watch.key_existed).map(|watch| watch.client));
        }
    }
}
