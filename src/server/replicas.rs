//! The stream that replicas follow, and the backlog that keeps its end.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::Server;
use super::client::{Client, ClientId, Life};
use super::log::Log;
use crate::resp::push_command;

/// A replica that hears nothing for a minute drops its link.
const PING_PERIOD_MS: u64 = 10_000;
/// A replica that has more than this and the backlog to read is dropped.
const UNREAD_STREAM: usize = 256 << 20;

pub(super) struct Replication {
    pub(super) id: String,
    /// What this turn has added to the stream.
    fresh: Log,
    /// What came before that. There is no stream until the first replica comes.
    pub(super) backlog: Option<VecDeque<u8>>,
    /// The offset at which the backlog ends.
    backlog_end: u64,
    /// The offset after the last write.
    pub(super) written_to: u64,
    pub(super) followers: BTreeSet<ClientId>,
    /// The clients in `WAIT`.
    pub(super) awaited: BTreeMap<ClientId, Awaited>,
    pinged_at_ms: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Awaited {
    pub(super) offset: u64,
    pub(super) replicas: i64,
}

/// What a client has said and done as a replica.
#[derive(Default)]
pub(super) struct Replica {
    pub(super) port: i64,
    pub(super) wants_only_the_dump: bool,
    /// How far it has been given the stream.
    pub(super) fed_to: Option<u64>,
    pub(super) acknowledged: Option<u64>,
    pub(super) acknowledged_at_ms: i64,
}

impl Replica {
    #[inline]
    pub(super) fn is_synced(&self) -> bool {
        self.fed_to.is_some()
    }
}

impl Replication {
    pub(super) fn new() -> Self {
        Replication {
            id: (0..40).map(|_| fastrand::digit(16)).collect(),
            fresh: Log::default(),
            backlog: None,
            backlog_end: 0,
            written_to: 0,
            followers: BTreeSet::new(),
            awaited: BTreeMap::new(),
            pinged_at_ms: 0,
        }
    }

    /// The length of the stream so far.
    pub(super) fn offset(&self) -> u64 {
        self.backlog_end + self.fresh.bytes.len() as u64
    }

    /// The earliest offset that a replica can continue from.
    pub(super) fn backlog_start(&self) -> Option<u64> {
        self.backlog.as_ref().map(|backlog| self.backlog_end - backlog.len() as u64)
    }

    /// For a replica that starts from a dump, and so in no known database.
    pub(super) fn start_afresh(&mut self) {
        self.backlog.get_or_insert_default();
        self.fresh.selected = None;
    }

    pub(super) fn append(&mut self, commands: &[(u32, Vec<u8>)], is_atomic: bool) {
        if self.backlog.is_some() && !commands.is_empty() {
            self.fresh.append(commands, is_atomic);
            self.written_to = self.offset();
        }
    }

    /// Sends the replicas a command that changes no key.
    pub(super) fn tell(&mut self, words: &[impl AsRef<[u8]>]) {
        if !self.followers.is_empty() {
            push_command(&mut self.fresh.bytes, words);
        }
    }
}

impl Server {
    pub(super) fn ping_replicas(&mut self) {
        if self.real_ms.abs_diff(self.replication.pinged_at_ms) >= PING_PERIOD_MS {
            self.replication.pinged_at_ms = self.real_ms;
            self.replication.tell(&["PING"]);
        }
    }

    pub(super) fn replicas(&self) -> impl Iterator<Item = &Client> {
        let followers = self.replication.followers.iter().filter_map(|id| self.clients.get(id));
        followers.map(|client| &**client).filter(|client| client.life == Life::Open)
    }

    pub(super) fn replicas_at(&self, offset: u64) -> usize {
        self.replicas().filter(|client| client.replica.acknowledged >= Some(offset)).count()
    }

    /// Follows a turn's commands: gives each replica what it lacks, and ends each `WAIT` that has its replicas.
    pub(super) fn feed_replicas(&mut self) {
        let Replication { fresh, backlog: Some(backlog), backlog_end, followers, .. } = &mut self.replication else {
            return;
        };
        *backlog_end += fresh.bytes.len() as u64;
        backlog.extend(std::mem::take(&mut fresh.bytes));
        for id in followers.iter() {
            let Some(client) = self.clients.get_mut(id).filter(|client| client.life == Life::Open) else { continue };
            let lacking = client.replica.fed_to.replace(*backlog_end).map_or(0, |fed_to| *backlog_end - fed_to);
            if lacking > 0
                && client.make_room(UNREAD_STREAM + self.config.backlog_size, &mut self.due, self.settings.warn)
            {
                client.reply.bytes.extend(backlog.range(backlog.len() - lacking as usize..));
            }
        }
        backlog.drain(..backlog.len().saturating_sub(self.config.backlog_size));
        backlog.shrink_to(4 * self.config.backlog_size);

        let awaited = self.replication.awaited.iter();
        let done = awaited.filter(|(_, awaited)| self.replicas_at(awaited.offset) as i64 >= awaited.replicas);
        for id in done.map(|(id, _)| *id).collect::<Vec<_>>() {
            self.interrupt(id, None);
        }
    }
}
