//! Deleting what has expired, for clients. A replay never does.

use super::types::{Bytes, Hash};
use super::value::{Collection, Value};
use super::{Class, Engine, Mode};

impl Engine {
    /// Whether setting this deadline deletes the key or field at once.
    #[inline]
    pub(super) fn is_past(&self, deadline_ms: i64) -> bool {
        self.mode == Mode::Serve && deadline_ms <= self.now_ms
    }

    /// Whether a key with this expiry is gone, though it may not have been deleted yet.
    pub(super) fn has_expired(&self, expires_at_ms: Option<i64>) -> bool {
        self.mode == Mode::Serve && expires_at_ms.is_some_and(|time| time < self.now_ms)
    }

    /// Has been called for every key that a command names. A handler calls it for keys that it finds in other ways.
    pub(crate) fn expire_if_due(&mut self, key: &[u8]) {
        // What is logged here is beside the running command, not in its place.
        let log = self.effects.log;
        if self.has_expired(self.keys.expiry(key)) {
            self.keys.take(key);
            self.changed(Class::Expired, "expired", key);
            self.effects.log_instead(self.keys.selected(), &[b"DEL", key]);
        } else if self.keys.has_field_expiries && self.has_expired(self.keys.get(key).and_then(first_field_expiry)) {
            self.expire_due_fields(key);
        }
        self.effects.log = log;
    }

    #[cold]
    fn expire_due_fields(&mut self, key: &[u8]) {
        let Ok(Some(hash)) = self.keys.write::<Hash>(key) else { return };
        let mut words = vec![Bytes::from(&b"HDEL"[..]), key.into()];
        while let Some((name, _)) = hash.next_to_expire().filter(|(_, time)| *time < self.now_ms) {
            let name = Bytes::from(name);
            hash.remove(&name);
            words.push(name);
        }
        let is_empty = hash.len() == 0;
        self.changed(Class::Hash, "hexpired", key);
        if is_empty {
            self.delete(key);
        }
        self.effects.log_instead(self.keys.selected(), &words);
    }
}

/// A packed value is unpacked only if it can have expiries, and a large one only once.
fn first_field_expiry(value: &Value) -> Option<i64> {
    if value.as_packed().is_some_and(|stored| !stored.encoding.has_expiring_elements()) {
        return None;
    }
    value.read::<Hash>().ok()?.next_to_expire().map(|(_, time)| time)
}
