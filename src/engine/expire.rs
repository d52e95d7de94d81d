//! Deleting what has expired, for clients. A replay never does.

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
        if self.has_expired(self.keys.expiry(key)) {
            self.keys.take(key);
            self.changed(Class::Expired, "expired", key);
            self.effects.log_instead(self.keys.selected(), &[b"DEL", key]);
        }
    }
}
