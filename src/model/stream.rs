//! Stream IDs, and a stream's state apart from its entries.

use std::fmt;

/// The ID of a stream entry. IDs order as they do in a stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamId {
    /// The milliseconds part.
    pub ms: u64,
    /// The sequence number.
    pub seq: u64,
}

impl StreamId {
    pub(crate) const MIN: StreamId = StreamId { ms: 0, seq: 0 };
    pub(crate) const MAX: StreamId = StreamId { ms: u64::MAX, seq: u64::MAX };

    pub(crate) fn next(self) -> Option<Self> {
        u128::from_be_bytes(self.to_be_bytes()).checked_add(1).map(|bits| Self::from_be_bytes(bits.to_be_bytes()))
    }

    pub(crate) fn previous(self) -> Option<Self> {
        u128::from_be_bytes(self.to_be_bytes()).checked_sub(1).map(|bits| Self::from_be_bytes(bits.to_be_bytes()))
    }

    pub(crate) fn from_be_bytes(bytes: [u8; 16]) -> Self {
        let bits = u128::from_be_bytes(bytes);
        StreamId { ms: (bits >> 64) as u64, seq: bits as u64 }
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

/// A stream's counters and groups. A counter that an old dump lacks has the value that a server assumes on loading.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StreamState {
    /// The number of entries.
    pub length: u64,
    /// The last ID that was generated.
    pub last_id: StreamId,
    /// The ID of the first entry.
    pub first_id: StreamId,
    /// The highest ID that `XDEL` removed.
    pub max_deleted_id: StreamId,
    /// The number of entries ever added.
    pub entries_added: u64,
    /// The consumer groups.
    pub groups: Vec<ConsumerGroup>,
    /// The state of `XADD ... IDMP`, from Redis 8.6.
    pub idempotence: Option<Idempotence>,
}

/// A consumer group of a stream.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConsumerGroup {
    /// The group's name.
    pub name: Vec<u8>,
    /// The ID of the last entry that was delivered to the group.
    pub last_delivered_id: StreamId,
    /// The number of entries that the group has read. `None` if that is unknown, or the server was too old to count.
    pub entries_read: Option<u64>,
    /// The pending entries list (PEL), in ascending order of ID.
    pub pending: Vec<PendingEntry>,
    /// The group's consumers.
    pub consumers: Vec<Consumer>,
    /// The pending entries that `XNACK` took from their consumers, in the order of their release.
    pub released: Vec<StreamId>,
}

/// An entry that was delivered to a group, but not yet acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PendingEntry {
    /// The entry's ID.
    pub id: StreamId,
    /// The time of the last delivery, in Unix milliseconds.
    pub delivered_at_ms: i64,
    /// The number of deliveries.
    pub deliveries: u64,
}

/// A consumer in a group.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Consumer {
    /// The consumer's name.
    pub name: Vec<u8>,
    /// The time of its last attempt to read or claim, in Unix milliseconds.
    pub seen_at_ms: i64,
    /// The time at which it was last given an entry, in Unix milliseconds, or -1 if it never was.
    pub active_at_ms: i64,
    /// The IDs of the pending entries that it owns.
    pub pending: Vec<StreamId>,
}

/// The state with which `XADD ... IDMP` recognises duplicate messages.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Idempotence {
    /// How long a message is remembered.
    pub duration_seconds: u64,
    /// How many messages are remembered for each producer.
    pub max_entries: u64,
    /// The producers.
    pub producers: Vec<Producer>,
    /// The number of messages that were added.
    pub added: u64,
    /// The number of duplicates that were rejected.
    pub duplicates: u64,
}

/// A producer of idempotent messages.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Producer {
    /// The producer's ID.
    pub name: Vec<u8>,
    /// Each message's idempotent ID, and the ID of the entry that it created.
    pub messages: Vec<(Vec<u8>, StreamId)>,
}

/// Returns a server's default settings for a new stream.
impl Default for Idempotence {
    fn default() -> Self {
        Idempotence { duration_seconds: 100, max_entries: 100, producers: Vec::new(), added: 0, duplicates: 0 }
    }
}

impl ConsumerGroup {
    /// Returns each pending entry with its consumer. A released entry has none.
    pub(crate) fn pending_with_owners(&self) -> impl Iterator<Item = (&PendingEntry, Option<&Consumer>)> {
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
