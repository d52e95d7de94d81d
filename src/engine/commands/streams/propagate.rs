//! Propagates the changes to a consumer group as commands that do not depend on the clock.

use super::ids;
use crate::engine::types::stream::Group;
use crate::engine::{Class, Effects};
use crate::model::StreamId;

pub(super) struct GroupPropagator<'a> {
    effects: &'a mut Effects,
    db: u32,
    key: &'a [u8],
    group: &'a [u8],
    is_changed: bool,
}

impl<'a> GroupPropagator<'a> {
    pub(super) fn new(effects: &'a mut Effects, db: u32, key: &'a [u8], group: &'a [u8]) -> Self {
        GroupPropagator { effects, db, key, group, is_changed: false }
    }

    pub(super) fn new_consumer(&mut self, name: &[u8]) {
        self.effects.changed(self.db, Class::Stream, "xgroup-createconsumer", self.key);
        self.effects.propagate_as(self.db, &[b"XGROUP", &b"CREATECONSUMER"[..], self.key, self.group, name]);
    }

    pub(super) fn delivery(&mut self, id: StreamId, consumer: &[u8], at_ms: i64, count: u64) {
        if self.effects.is_recording {
            let id = ids::to_bytes(id);
            let time = at_ms.to_string();
            let count = count.to_string();
            let claim = [&b"XCLAIM"[..], self.key, self.group, consumer, b"0", &id];
            let options = ["TIME", &time, "RETRYCOUNT", &count, "FORCE", "JUSTID"].map(str::as_bytes);
            self.propagate(&[claim, options].concat());
        }
    }

    /// Propagates the removal of a pending entry that was deleted from the stream.
    pub(super) fn dropped(&mut self, id: StreamId) {
        if self.effects.is_recording {
            self.propagate(&[b"XACK", self.key, self.group, &ids::to_bytes(id)]);
        }
    }

    pub(super) fn group_position(&mut self, group: &Group) {
        if self.effects.is_recording {
            let id = ids::to_bytes(group.last_delivered_id);
            let read = group.entries_read.map_or(-1, |read| read as i64).to_string();
            self.propagate(&[b"XGROUP", b"SETID", self.key, self.group, &id, b"ENTRIESREAD", read.as_bytes()]);
        }
    }

    fn propagate(&mut self, args: &[&[u8]]) {
        if !std::mem::replace(&mut self.is_changed, true) {
            self.effects.changed(self.db, Class::Silent, "", self.key);
        }
        self.effects.propagate_as(self.db, args);
    }
}
