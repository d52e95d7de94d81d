//! Passes a command's effects to watchers, blocked clients, subscribers, monitors, the journal and replicas.

use super::state::{Server, key_type};
use crate::engine::{Class, Effect};

impl Server {
    /// Propagates the effects of one command, or of a whole transaction or script, as an atomic unit.
    #[inline]
    pub(super) fn propagate_effects(&mut self) {
        if !self.engine.effects.recorded.is_empty() {
            self.propagate(true);
        }
    }

    /// Propagates the deletions of an active expiry cycle, which are not wrapped in a transaction.
    pub(super) fn propagate_expiries(&mut self) {
        self.propagate(false);
    }

    fn propagate(&mut self, is_atomic: bool) {
        let mut stream = std::mem::take(&mut self.engine.effects.recorded);
        let mut commands = Vec::new();
        let mut messages = Vec::new();
        let needs_commands = self.journal.is_some() || self.replication.backlog.is_some();
        for effect in stream.drain(..) {
            match effect {
                Effect::Changed { db, class, event, key } => {
                    self.stats.expired_keys += u64::from(class == Class::Expired);
                    self.watchers.touch(db, &key);
                    self.blocked_clients.touch(db, &key);
                    self.notify(db, class, event, &key);
                }
                Effect::Replaced { db } => {
                    self.watchers.touch_all(db, |db, key| key_type(&self.engine, db, key).is_some());
                    self.blocked_clients.touch_all(db);
                }
                Effect::Propagated { db, command } => {
                    self.changes += 1;
                    commands.extend(needs_commands.then_some((db, command)));
                }
                Effect::Published { channel, message, is_sharded } => {
                    self.publish_message(&channel, &message, is_sharded);
                    let name = if is_sharded { "SPUBLISH" } else { "PUBLISH" };
                    messages.push([name.into(), channel, message]);
                }
                Effect::Called { db, caller, args } => self.feed_monitors(db, &caller, &args),
            }
        }
        self.engine.effects.recorded = stream;
        if let Some(journal) = &mut self.journal {
            journal.unwritten.append(&commands, is_atomic);
        }
        self.replication.append(&commands, is_atomic);
        // Messages go last, so that a replica's subscribers learn of a write only after it has been applied.
        messages.iter().for_each(|args| self.replication.send_command(args));
    }
}
