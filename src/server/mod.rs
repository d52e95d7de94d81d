//! Answering Redis clients from the engine.
//!
//! One thread owns the engine and all sockets. Each turn of its loop (`turns`) reads once from every client that has
//! sent something, runs the commands that are whole (`dispatch`), and writes once to each. A command is a row of
//! the engine's table or of the server's own (`table`, `commands`). What it changed reaches its listeners in `effects`:
//! the `journal`, `replicas`, `subscribers` and `monitors`.

mod blocking;
mod client;
mod commands;
mod dispatch;
mod effects;
mod journal;
mod log;
mod monitors;
mod net;
mod notifications;
mod replicas;
mod settings;
mod snapshot;
mod subscribers;
mod table;
mod turns;
mod watching;

use std::collections::BTreeMap;

pub(crate) use journal::{Fsync, Journal};
pub(crate) use net::Listeners;
pub(crate) use settings::{Password, SaveTo, Settings, Time};

use self::blocking::Waiters;
use self::client::{Client, ClientId};
use self::commands::Config;
use self::replicas::Replication;
use self::subscribers::Subscribers;
use self::watching::Watchers;
use crate::engine::{Engine, Mode, Sweep};

pub(crate) struct Server {
    engine: Engine,
    settings: Settings,
    config: Config,
    listeners: Listeners,
    /// All but the one that is being served, which handlers are given beside the server.
    clients: BTreeMap<ClientId, Box<Client>>,
    /// Those that have something to read, run or write in the next turn.
    due: Vec<ClientId>,
    watchers: Watchers,
    waiters: Waiters,
    journal: Option<Journal>,
    replication: Replication,
    subscribers: Subscribers,
    monitors: Vec<ClientId>,
    sweep: Sweep,
    stats: Stats,
    /// The real time, which goes on for timeouts while the engine's stands still.
    real_ms: i64,
    started_at_ms: i64,
    /// Writes since the start.
    changes: u64,
    last_save: LastSave,
    is_stopping: bool,
}

/// What `CONFIG RESETSTAT` clears.
#[derive(Default)]
struct Stats {
    connections: u64,
    rejected_connections: u64,
    commands: u64,
    errors: u64,
    bytes_in: u64,
    bytes_out: u64,
    expired_keys: u64,
    full_syncs: u64,
    partial_syncs: u64,
    refused_partial_syncs: u64,
}

struct LastSave {
    at_ms: i64,
    changes: u64,
    has_failed: bool,
}

impl Server {
    /// Also returns the number of keys that had expired by the server's clock, and are gone.
    pub(crate) fn new(
        mut engine: Engine,
        settings: Settings,
        listeners: Listeners,
        journal: Option<Journal>,
    ) -> (Server, usize) {
        let real_ms = (settings.clock)();
        (engine.mode, engine.is_read_only) = (Mode::Serve, !settings.is_writable);
        (engine.now_ms, engine.target) = (settings.time.at(real_ms), settings.writing.target);
        // The journal must delete them too, or a replay over the source would bring them back.
        engine.effects.is_wanted = journal.is_some();
        let expired = engine.expire_all();
        engine.effects.is_wanted = settings.is_writable;
        let mut server = Server {
            last_save: LastSave { at_ms: engine.now_ms, changes: 0, has_failed: false },
            engine,
            config: Config::new(net::room_for_clients(), settings.fsync),
            settings,
            listeners,
            clients: BTreeMap::new(),
            due: Vec::new(),
            watchers: Watchers::default(),
            waiters: Waiters::default(),
            journal,
            replication: Replication::new(),
            subscribers: Subscribers::default(),
            monitors: Vec::new(),
            sweep: Sweep::default(),
            stats: Stats::default(),
            real_ms,
            started_at_ms: real_ms,
            changes: 0,
            is_stopping: false,
        };
        server.spread_expiries();
        (server.changes, server.stats) = (0, Stats::default());
        (server, expired)
    }

    pub(crate) fn unsaved_changes(&self) -> u64 {
        self.changes - self.last_save.changes
    }

    /// A dump takes long to free, and nobody need wait for that.
    pub(crate) fn close(self) {
        crate::source::discard(self.engine);
    }

    fn read_clock(&mut self) {
        self.real_ms = (self.settings.clock)();
        self.engine.now_ms = self.settings.time.at(self.real_ms);
        self.engine.stamp_ms = self.engine.now_ms;
    }

    /// Whether `key` is there, and its type, in any database.
    fn key_type(&self, db: u32, key: &[u8]) -> Option<crate::model::KeyType> {
        let (_, keys) = self.engine.keys.databases_from(db).next().filter(|(number, _)| *number == db)?;
        keys.get(key).map(|value| value.key_type())
    }
}
