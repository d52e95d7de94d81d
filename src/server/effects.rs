//! Handing what a command changed to those who listen.

use super::Server;
use crate::engine::{Class, Effect};

impl Server {
    /// Follows each command, whole transaction or script, and each round of active expiry.
    #[inline]
    pub(super) fn spread_effects(&mut self) {
        if self.engine.effects.stream.is_empty() {
            return;
        }
        let mut stream = std::mem::take(&mut self.engine.effects.stream);
        for effect in stream.drain(..) {
            match effect {
                Effect::Changed { db, class, key, .. } => {
                    self.stats.expired_keys += u64::from(class == Class::Expired);
                    self.watchers.touch(db, &key);
                    self.waiters.touch(db, &key);
                }
                Effect::Replaced { db } => {
                    self.touch_all_watched(db);
                    self.waiters.touch_all(db);
                }
                Effect::Logged { .. } => self.changes += 1,
            }
        }
        self.engine.effects.stream = stream;
    }
}
