//! All that a stream holds beside its entries.

use std::fmt;

/// The order of the fields gives the derived `Ord`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StreamId {
    pub(crate) ms: u64,
    pub(crate) seq: u64,
}

impl StreamId {
    pub(crate) const MIN: StreamId = StreamId { ms: 0, seq: 0 };
    pub(crate) const MAX: StreamId = StreamId { ms: u64::MAX, seq: u64::MAX };

    pub(crate) fn next(self) -> Option<Self> {
        u128::from_be_bytes(self.to_be_bytes()).checked_add(1).map(|both| Self::from_be_bytes(both.to_be_bytes()))
    }

    pub(crate) fn previous(self) -> Option<Self> {
        u128::from_be_bytes(self.to_be_bytes()).checked_sub(1).map(|both| Self::from_be_bytes(both.to_be_bytes()))
    }

    pub(crate) fn from_be_bytes(bytes: [u8; 16]) -> Self {
        let both = u128::from_be_bytes(bytes);
        StreamId { ms: (both >> 64) as u64, seq: both as u64 }
    }

    pub(crate) fn to_be_bytes(self) -> [u8; 16] {
        (u128::from(self.ms) << 64 | u128::from(self.seq)).to_be_bytes()
    }

    /// Appends `ms-seq`.
    pub(crate) fn push_to(self, out: &mut Vec<u8>) {
        let mut digits = itoa::Buffer::new();
        out.extend_from_slice(digits.format(self.ms).as_bytes());
        out.push(b'-');
        out.extend_from_slice(digits.format(self.seq).as_bytes());
    }
}

impl fmt::Display for StreamId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.ms, self.seq)
    }
}

/// Where an old dump lacks a counter, this holds what a server assumes on loading it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct StreamState {
    pub(crate) length: u64,
    pub(crate) last_id: StreamId,
    pub(crate) first_id: StreamId,
    pub(crate) max_deleted_id: StreamId,
    pub(crate) entries_added: u64,
    pub(crate) groups: Vec<Group>,
    /// From Redis 8.6.
    pub(crate) idempotence: Option<Idempotence>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Group {
    pub(crate) name: Vec<u8>,
    pub(crate) last_delivered_id: StreamId,
    /// `None` where the server did not know, or did not yet count.
    pub(crate) entries_read: Option<u64>,
    /// Ascending by ID.
    pub(crate) pending: Vec<Pending>,
    pub(crate) consumers: Vec<Consumer>,
    /// The pending entries that `XNACK` took from their consumers, in the order of their release.
    pub(crate) released: Vec<StreamId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pending {
    pub(crate) id: StreamId,
    pub(crate) delivered_at_ms: i64,
    pub(crate) deliveries: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Consumer {
    pub(crate) name: Vec<u8>,
    pub(crate) seen_at_ms: i64,
    /// -1 for a consumer that has never been given an entry.
    pub(crate) active_at_ms: i64,
    pub(crate) pending: Vec<StreamId>,
}

/// What lets `XADD ... IDMP` recognise a message that it has seen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Idempotence {
    pub(crate) duration_seconds: u64,
    pub(crate) max_entries: u64,
    pub(crate) producers: Vec<Producer>,
    pub(crate) added: u64,
    pub(crate) duplicates: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Producer {
    pub(crate) name: Vec<u8>,
    /// Each message's own ID, and the entry that it became.
    pub(crate) messages: Vec<(Vec<u8>, StreamId)>,
}

/// A server's settings for a new stream.
impl Default for Idempotence {
    fn default() -> Self {
        Idempotence { duration_seconds: 100, max_entries: 100, producers: Vec::new(), added: 0, duplicates: 0 }
    }
}

impl Group {
    /// Each pending entry with its consumer; a released one has none.
    pub(crate) fn pending_with_owners(&self) -> impl Iterator<Item = (&Pending, Option<&Consumer>)> {
        let mut owners = vec![None; self.pending.len()];
        for consumer in &self.consumers {
            for index in consumer.pending.iter().filter_map(|id| self.find_pending(*id)) {
                owners[index] = Some(consumer);
            }
        }
        self.pending.iter().zip(owners)
    }

    pub(crate) fn find_pending(&self, id: StreamId) -> Option<usize> {
        self.pending.binary_search_by_key(&id, |pending| pending.id).ok()
    }
}
