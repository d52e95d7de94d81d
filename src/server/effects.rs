//! Handing what a command did to those who listen.

use super::Server;
use crate::engine::{Class, Effect};

impl Server {
    /// Follows each command, whole transaction or script.
    #[inline]
    pub(super) fn spread_effects(&mut self) {
        if !self.engine.effects.stream.is_empty() {
            self.spread(true);
        }
    }

    /// Follows a round of active expiry, whose deletions are no transaction.
    pub(super) fn spread_expiries(&mut self) {
        self.spread(false);
    }

    fn spread(&mut self, is_atomic: bool) {
        let (mut stream, mut logged) = (std::mem::take(&mut self.engine.effects.stream), Vec::new());
        let mut messages = Vec::new();
        let is_logging = self.journal.is_some() || self.replication.backlog.is_some();
        for effect in stream.drain(..) {
            match effect {
                Effect::Changed { db, class, event, key } => {
                    self.stats.expired_keys += u64::from(class == Class::Expired);
                    self.watchers.touch(db, &key);
                    self.waiters.touch(db, &key);
                    self.notify(db, class, event, &key);
                }
                Effect::Replaced { db } => {
                    self.touch_all_watched(db);
                    self.waiters.touch_all(db);
                }
                Effect::Logged { db, command } => {
                    self.changes += 1;
                    logged.extend(is_logging.then_some((db, command)));
                }
                Effect::Published { channel, message, is_sharded } => {
                    self.deliver(&channel, &message, is_sharded);
                    let name = if is_sharded { "SPUBLISH" } else { "PUBLISH" };
                    messages.push([name.into(), channel, message]);
                }
                Effect::Called { db, caller, words } => self.show_call(db, &caller, &words),
            }
        }
        self.engine.effects.stream = stream;
        if let Some(journal) = &mut self.journal {
            journal.unwritten.append(&logged, is_atomic);
        }
        self.replication.append(&logged, is_atomic);
        // A replica's subscribers hear of a write only once it has been made.
        messages.iter().for_each(|words| self.replication.tell(words));
    }
}
