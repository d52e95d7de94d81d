//! The replication stream and its backlog.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::client::ClientId;
use super::command_buffer::CommandBuffer;
use crate::resp::push_command;

pub(super) struct Replication {
    pub(super) id: String,
    /// What the current iteration of the event loop has added to the stream.
    pub(super) pending: CommandBuffer,
    /// The most recent bytes before `pending`. It is `None`, and there is no stream, until the first replica connects.
    pub(super) backlog: Option<VecDeque<u8>>,
    /// The offset at which the backlog ends.
    pub(super) backlog_end: u64,
    /// The offset after the last write.
    pub(super) last_write_offset: u64,
    pub(super) replica_ids: BTreeSet<ClientId>,
    /// The clients that are blocked in `WAIT`.
    pub(super) ack_targets: BTreeMap<ClientId, AckTarget>,
    pub(super) pinged_at_ms: i64,
}

/// The condition that ends a `WAIT`: this many replicas have acknowledged this offset.
#[derive(Clone, Copy)]
pub(super) struct AckTarget {
    pub(super) offset: u64,
    pub(super) replicas: i64,
}

impl Replication {
    pub(super) fn new() -> Self {
        Replication {
            id: (0..40).map(|_| fastrand::digit(16)).collect(),
            pending: CommandBuffer::default(),
            backlog: None,
            backlog_end: 0,
            last_write_offset: 0,
            replica_ids: BTreeSet::new(),
            ack_targets: BTreeMap::new(),
            pinged_at_ms: 0,
        }
    }

    /// Returns the length of the stream so far.
    pub(super) fn offset(&self) -> u64 {
        self.backlog_end + self.pending.bytes.len() as u64
    }

    /// Returns the earliest offset from which a replica can continue.
    pub(super) fn backlog_start(&self) -> Option<u64> {
        self.backlog.as_ref().map(|backlog| self.backlog_end - backlog.len() as u64)
    }

    /// Prepares for a full sync. A replica that starts from a dump has no selected database, so the next write needs a
    /// `SELECT`.
    pub(super) fn start_full_sync(&mut self) {
        self.backlog.get_or_insert_default();
        self.pending.selected = None;
    }

    pub(super) fn append(&mut self, commands: &[(u32, Vec<u8>)], is_atomic: bool) {
        if self.backlog.is_some() && !commands.is_empty() {
            self.pending.append(commands, is_atomic);
            self.last_write_offset = self.offset();
        }
    }

    /// Sends the replicas a command that changes no key.
    pub(super) fn send_command(&mut self, args: &[impl AsRef<[u8]>]) {
        if !self.replica_ids.is_empty() {
            push_command(&mut self.pending.bytes, args);
        }
    }
}
