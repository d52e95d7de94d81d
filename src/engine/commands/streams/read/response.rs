//! Builds the reply of `XREAD` and `XREADGROUP`.

use super::request::ReadRequest;
use crate::engine::commands::streams::replies::{reply_entry, reply_id_and_fields};
use crate::engine::types::stream::Entry;
use crate::resp::Replies;

/// A reply that is being built, within the request's limits.
pub(super) struct ReadResponse<'a> {
    pub(super) request: &'a ReadRequest<'a>,
    pub(super) reply: &'a mut Replies,
    pub(super) start: usize,
    /// The minimum idle time of `CLAIM`. As in Redis, it is cleared once a stream is asked for the consumer's own
    /// pending entries.
    pub(super) claim_min_idle_ms: Option<i64>,
    pub(super) streams: usize,
    entries: usize,
    entries_of_stream: usize,
    /// Whether the current stream had an entry to return, even one that did not fit.
    has_entries: bool,
}

impl<'a> ReadResponse<'a> {
    pub(super) fn new(request: &'a ReadRequest<'a>, reply: &'a mut Replies) -> Self {
        let start = reply.bytes.len();
        let claim_min_idle_ms = request.claim_min_idle_ms;
        ReadResponse {
            request,
            reply,
            start,
            claim_min_idle_ms,
            streams: 0,
            entries: 0,
            entries_of_stream: 0,
            has_entries: false,
        }
    }

    fn is_full(&self) -> bool {
        let is_long = self.request.max_bytes.is_some_and(|max_count| self.reply.bytes.len() - self.start >= max_count);
        self.entries > 0 && is_long || Some(self.entries) == self.request.max_entries
    }

    /// Counts one more entry if the limits allow it, and returns whether they do.
    pub(super) fn try_add_entry(&mut self) -> bool {
        let has_room = !self.is_full() && Some(self.entries_of_stream) != self.request.max_per_stream;
        self.has_entries = true;
        self.entries += usize::from(has_room);
        self.entries_of_stream += usize::from(has_room);
        has_room
    }

    /// Calls `list` to add one stream's entries. A stream that has none is left out, unless `is_always_named` is set.
    pub(super) fn stream(&mut self, key: &[u8], is_always_named: bool, list: impl FnOnce(&mut Self)) {
        if self.is_full() {
            return;
        }
        let before = self.reply.bytes.len();
        if !self.reply.is_resp3() {
            self.reply.array(2);
        }
        self.reply.bulk(key);
        let header = self.reply.defer();
        list(self);
        let count = std::mem::take(&mut self.entries_of_stream);
        self.reply.fill(header, |reply| reply.array(count));
        if std::mem::take(&mut self.has_entries) || is_always_named {
            self.streams += 1;
        } else {
            self.reply.bytes.truncate(before);
        }
    }

    /// Adds a delivered entry. With `CLAIM`, it includes its idle time and its previous delivery count.
    pub(super) fn delivery(&mut self, entry: Entry<'_>, idle_ms: i64, deliveries: u64) {
        if self.claim_min_idle_ms.is_none() {
            return reply_entry(self.reply, entry);
        }
        self.reply.array(4);
        reply_id_and_fields(self.reply, entry);
        self.reply.int(idle_ms);
        self.reply.int(deliveries as i64);
    }
}
