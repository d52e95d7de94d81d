//! The parts of a client's state that blocking commands, transactions, Pub/Sub and replication set.

use std::collections::BTreeSet;

use super::command::{CommandRef, to_owned_args};
use crate::engine::Args;
use crate::model::KeyType;

/// The command that a blocked client is waiting in.
pub(super) struct BlockedCommand {
    pub(super) command: CommandRef,
    pub(super) args: Vec<Vec<u8>>,
    pub(super) keys: Vec<Vec<u8>>,
    pub(super) deadline_ms: Option<i64>,
}

impl BlockedCommand {
    /// Returns whether a key that now has this type is worth a retry. A value of another type leaves the client
    /// blocked, except in `XREADGROUP`, which must report that its stream is gone.
    pub(super) fn is_woken_by(&self, found: Option<KeyType>) -> bool {
        match self.command.name() {
            "xreadgroup" => true,
            "xread" => found == Some(KeyType::Stream),
            name if name.starts_with("bz") => found == Some(KeyType::SortedSet),
            _ => found == Some(KeyType::List),
        }
    }
}

/// The commands queued since `MULTI`.
#[derive(Default)]
pub(super) struct Transaction {
    pub(super) queue: Vec<(CommandRef, Vec<Vec<u8>>)>,
    /// The approximate size of the queue in bytes.
    pub(super) size: usize,
    /// Whether a command was rejected instead of queued, which makes `EXEC` abort.
    pub(super) has_failed: bool,
}

impl Transaction {
    pub(super) fn push(&mut self, command: CommandRef, args: Args<'_>) {
        self.size += args.iter().map(|arg| arg.len() + 48).sum::<usize>();
        self.queue.push((command, to_owned_args(args)));
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SubscriptionKind {
    Channel,
    Pattern,
    Shard,
}

/// The channels and patterns that one client subscribes to, by [`SubscriptionKind`].
#[derive(Default)]
pub(super) struct Subscriptions(pub(super) [BTreeSet<Vec<u8>>; 3]);

impl Subscriptions {
    pub(super) fn of(&self, kind: SubscriptionKind) -> &BTreeSet<Vec<u8>> {
        &self.0[kind as usize]
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().all(BTreeSet::is_empty)
    }
}

/// The replication state of a client.
#[derive(Default)]
pub(super) struct ReplicaState {
    pub(super) port: i64,
    pub(super) is_rdb_only: bool,
    /// The offset up to which the stream has been added to its output. It is `None` until the client has synced.
    pub(super) sent_offset: Option<u64>,
    pub(super) acknowledged: Option<u64>,
    pub(super) acknowledged_at_ms: i64,
}

impl ReplicaState {
    #[inline]
    pub(super) fn is_synced(&self) -> bool {
        self.sent_offset.is_some()
    }
}
