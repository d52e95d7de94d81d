//! The blocked clients, by key and by timeout.

use std::collections::{BTreeSet, VecDeque};

use super::client::ClientId;
use super::key_index::KeyIndex;

#[derive(Default)]
pub(super) struct BlockedClients {
    pub(super) clients: KeyIndex<ClientId>,
    pub(super) deadlines: BTreeSet<(i64, ClientId)>,
    /// The keys that have changed while a client is blocked on them.
    pub(super) ready: VecDeque<(u32, Vec<u8>)>,
}

impl BlockedClients {
    pub(super) fn next_deadline_ms(&self) -> Option<i64> {
        self.deadlines.first().map(|(deadline, _)| *deadline)
    }

    #[inline]
    pub(super) fn has_ready(&self) -> bool {
        !self.ready.is_empty()
    }

    pub(super) fn touch(&mut self, db: u32, key: &[u8]) {
        let is_repeat = self.ready.back().is_some_and(|last| last.0 == db && last.1 == key);
        if !is_repeat && !self.clients.get(db, key).is_empty() {
            self.ready.push_back((db, key.to_vec()));
        }
    }

    pub(super) fn touch_all(&mut self, db: Option<u32>) {
        self.ready.extend(self.clients.iter(db).map(|(db, key, _)| (db, key.to_vec())));
    }
}
