//! Logging what happened in a group as commands that depend on no clock.

use super::ids;
use crate::engine::types::stream::Group;
use crate::engine::{Class, Effects};
use crate::model::StreamId;

pub(super) struct Journal<'a> {
    effects: &'a mut Effects,
    db: u32,
    key: &'a [u8],
    group: &'a [u8],
    is_changed: bool,
}

impl<'a> Journal<'a> {
    pub(super) fn new(effects: &'a mut Effects, db: u32, key: &'a [u8], group: &'a [u8]) -> Self {
        Journal { effects, db, key, group, is_changed: false }
    }

    pub(super) fn new_consumer(&mut self, name: &[u8]) {
        self.effects.changed(self.db, Class::Stream, "xgroup-createconsumer", self.key);
        self.effects.log_instead(self.db, &[b"XGROUP", &b"CREATECONSUMER"[..], self.key, self.group, name]);
    }

    pub(super) fn delivery(&mut self, id: StreamId, consumer: &[u8], at_ms: i64, count: u64) {
        if self.effects.is_wanted {
            let (id, time, count) = (ids::text(id), at_ms.to_string(), count.to_string());
            let claim = [&b"XCLAIM"[..], self.key, self.group, consumer, b"0", &id];
            let options = ["TIME", &time, "RETRYCOUNT", &count, "FORCE", "JUSTID"].map(str::as_bytes);
            self.log(&[claim, options].concat());
        }
    }

    /// For a pending entry that was found to be deleted.
    pub(super) fn dropped(&mut self, id: StreamId) {
        if self.effects.is_wanted {
            self.log(&[b"XACK", self.key, self.group, &ids::text(id)]);
        }
    }

    pub(super) fn position(&mut self, group: &Group) {
        if self.effects.is_wanted {
            let id = ids::text(group.last_delivered_id);
            let read = group.entries_read.map_or(-1, |read| read as i64).to_string();
            self.log(&[b"XGROUP", b"SETID", self.key, self.group, &id, b"ENTRIESREAD", read.as_bytes()]);
        }
    }

    fn log(&mut self, words: &[&[u8]]) {
        if !std::mem::replace(&mut self.is_changed, true) {
            self.effects.changed(self.db, Class::Silent, "", self.key);
        }
        self.effects.log_instead(self.db, words);
    }
}
