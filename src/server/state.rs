//! The server's state.

use std::collections::BTreeMap;

use super::blocked_clients::BlockedClients;
use super::client::{Client, ClientId, ClientStatus};
use super::config::ServerConfig;
use super::journal::Journal;
use super::net::Listeners;
use super::replication::Replication;
use super::settings::ServerSettings;
use super::subscribers::Subscribers;
use super::watchers::Watchers;
use crate::engine::{Engine, ExpiryCursor, Failure};
use crate::model::KeyType;

pub(crate) struct Server {
    pub(super) engine: Engine,
    pub(super) settings: ServerSettings,
    pub(super) config: ServerConfig,
    pub(super) listeners: Listeners,
    /// Every client except the one being served, which is passed to handlers separately.
    pub(super) clients: BTreeMap<ClientId, Box<Client>>,
    /// The clients that have something to read, run or write in the next iteration of the event loop.
    pub(super) scheduled: Vec<ClientId>,
    pub(super) watchers: Watchers,
    pub(super) blocked_clients: BlockedClients,
    pub(super) journal: Option<Journal>,
    pub(super) replication: Replication,
    pub(super) subscribers: Subscribers,
    pub(super) monitors: Vec<ClientId>,
    pub(super) sweep: ExpiryCursor,
    pub(super) stats: ServerStats,
    /// The wall-clock time. Timeouts use it, because the engine's clock may be frozen.
    pub(super) wall_clock_ms: i64,
    pub(super) started_at_ms: i64,
    /// The number of writes since startup.
    pub(super) changes: u64,
    pub(super) last_save: LastSave,
    pub(super) is_stopping: bool,
}

/// The counters that `CONFIG RESETSTAT` clears.
#[derive(Default)]
pub(super) struct ServerStats {
    pub(super) connections: u64,
    pub(super) rejected_connections: u64,
    pub(super) commands: u64,
    pub(super) errors: u64,
    pub(super) bytes_in: u64,
    pub(super) bytes_out: u64,
    pub(super) expired_keys: u64,
    pub(super) full_syncs: u64,
    pub(super) partial_syncs: u64,
    pub(super) refused_partial_syncs: u64,
}

pub(super) struct LastSave {
    pub(super) at_ms: i64,
    pub(super) changes: u64,
    pub(super) has_failed: bool,
}

impl Server {
    pub(crate) fn unsaved_changes(&self) -> u64 {
        self.changes - self.last_save.changes
    }

    pub(super) fn read_clock(&mut self) {
        self.wall_clock_ms = (self.settings.clock)();
        self.engine.now_ms = self.settings.time.at(self.wall_clock_ms);
        self.engine.stream_time_ms = self.engine.now_ms;
    }

    /// Moves the client's output buffer and selected database into the engine, until [`Self::detach`].
    pub(super) fn attach(&mut self, client: &mut Client) {
        std::mem::swap(&mut self.engine.reply, &mut client.reply);
        self.engine.keys.select(client.db);
    }

    pub(super) fn detach(&mut self, client: &mut Client) {
        std::mem::swap(&mut self.engine.reply, &mut client.reply);
        client.db = self.engine.keys.selected();
    }

    pub(super) fn reply_error(&mut self, failure: &Failure) {
        self.stats.errors += 1;
        self.engine.reply.error(failure.text());
    }

    pub(super) fn replicas(&self) -> impl Iterator<Item = &Client> {
        let clients = self.replication.replica_ids.iter().filter_map(|id| self.clients.get(id));
        clients.map(|client| &**client).filter(|client| client.status == ClientStatus::Open)
    }

    pub(super) fn count_replicas_at(&self, offset: u64) -> usize {
        self.replicas().filter(|client| client.replica.acknowledged >= Some(offset)).count()
    }
}

/// Returns the type of `key` in database `db`, which need not be the selected one.
pub(super) fn key_type(engine: &Engine, db: u32, key: &[u8]) -> Option<KeyType> {
    let (_, keys) = engine.keys.databases_from(db).next().filter(|(number, _)| *number == db)?;
    keys.get(key).map(|value| value.key_type())
}
