//! The reply to a read from several streams.

use super::request::Request;
use crate::engine::commands::streams::{reply_entry, reply_id_and_fields};
use crate::engine::types::stream::Entry;
use crate::resp::Replies;

/// The reply as it grows, within the request's limits.
pub(super) struct Answer<'a> {
    pub(super) request: &'a Request<'a>,
    pub(super) reply: &'a mut Replies,
    pub(super) start: usize,
    /// As in Redis, `CLAIM` no longer holds once a stream has been asked for the consumer's own entries.
    pub(super) claims_after_ms: Option<i64>,
    pub(super) streams: usize,
    entries: usize,
    entries_of_stream: usize,
    /// Whether the stream had an entry to offer, even one that found no room.
    has_offer: bool,
}

impl<'a> Answer<'a> {
    pub(super) fn new(request: &'a Request<'a>, reply: &'a mut Replies) -> Self {
        let (start, claims_after_ms) = (reply.bytes.len(), request.claims_after_ms);
        Answer {
            request,
            reply,
            start,
            claims_after_ms,
            streams: 0,
            entries: 0,
            entries_of_stream: 0,
            has_offer: false,
        }
    }

    fn is_full(&self) -> bool {
        let is_long = self.request.most_bytes.is_some_and(|most| self.reply.bytes.len() - self.start >= most);
        self.entries > 0 && is_long || Some(self.entries) == self.request.most_entries
    }

    /// Counts one more entry, if there is room for it.
    pub(super) fn admit(&mut self) -> bool {
        let has_room = !self.is_full() && Some(self.entries_of_stream) != self.request.most_per_stream;
        self.has_offer = true;
        self.entries += usize::from(has_room);
        self.entries_of_stream += usize::from(has_room);
        has_room
    }

    /// Lets `list` add the entries of one stream, which is left out if it has none, unless it `is_always_named`.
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
        if std::mem::take(&mut self.has_offer) || is_always_named {
            self.streams += 1;
        } else {
            self.reply.bytes.truncate(before);
        }
    }

    /// With `CLAIM`, an entry also says how long it has waited, and how often it was delivered before.
    pub(super) fn delivery(&mut self, entry: Entry<'_>, idle_ms: i64, deliveries: u64) {
        if self.claims_after_ms.is_none() {
            return reply_entry(self.reply, entry);
        }
        self.reply.array(4);
        reply_id_and_fields(self.reply, entry);
        self.reply.int(idle_ms);
        self.reply.int(deliveries as i64);
    }
}
