//! The server behind `rdbkit serve`, which answers Redis clients from the engine.
//!
//! One thread owns the engine and all sockets. Each iteration of its event loop reads once from every client that has
//! sent something, runs the complete commands, and writes once to each client.
//!
//! The modules form layers, and each uses only those before it:
//!
//! 1. Plain data: `settings`, `config`, `notifications`, `net`, `command`, `command_buffer`, `client_state`, `client`.
//! 2. The server's components: `key_index`, `blocked_clients`, `watchers`, `subscribers`, `replication`, `journal`.
//! 3. `state`, the [`Server`] struct that holds them.
//! 4. Operations on the server: `push`, `monitors`, `blocking`, `replicas`, `persistence`, `effects`.
//! 5. `commands`, the handlers of the commands that the engine does not run.
//! 6. `table`, `dispatch` and `event_loop`.

mod blocked_clients;
mod blocking;
mod client;
mod client_state;
mod command;
mod command_buffer;
mod commands;
mod config;
mod dispatch;
mod effects;
mod event_loop;
mod journal;
mod key_index;
mod monitors;
mod net;
mod notifications;
mod persistence;
mod push;
mod replicas;
mod replication;
mod settings;
mod state;
mod subscribers;
mod table;
mod watchers;

use std::collections::BTreeMap;

pub(crate) use journal::Journal;
pub(crate) use net::Listeners;
pub(crate) use settings::{ExpiryClock, Fsync, Password, SaveFile, ServerSettings};
pub(crate) use state::Server;

use self::blocked_clients::BlockedClients;
use self::config::ServerConfig;
use self::replication::Replication;
use self::state::{LastSave, ServerStats};
use self::subscribers::Subscribers;
use self::watchers::Watchers;
use crate::engine::{Engine, ExpiryCursor, Mode};

impl Server {
    /// Returns the server, and the number of keys that it deleted because they had already expired by its clock.
    pub(crate) fn new(
        mut engine: Engine,
        settings: ServerSettings,
        listeners: Listeners,
        journal: Option<Journal>,
    ) -> (Server, usize) {
        let wall_clock_ms = (settings.clock)();
        engine.mode = Mode::Serve;
        engine.is_read_only = !settings.is_writable;
        engine.now_ms = settings.time.at(wall_clock_ms);
        engine.target = settings.target.target;
        // The journal must record these deletions, or replaying it over the source would bring the keys back.
        engine.effects.is_recording = journal.is_some();
        let expired = engine.expire_all();
        engine.effects.is_recording = settings.is_writable;
        let mut server = Server {
            last_save: LastSave { at_ms: engine.now_ms, changes: 0, has_failed: false },
            engine,
            config: ServerConfig::new(net::client_capacity(), settings.fsync),
            settings,
            listeners,
            clients: BTreeMap::new(),
            scheduled: Vec::new(),
            watchers: Watchers::default(),
            blocked_clients: BlockedClients::default(),
            journal,
            replication: Replication::new(),
            subscribers: Subscribers::default(),
            monitors: Vec::new(),
            sweep: ExpiryCursor::default(),
            stats: ServerStats::default(),
            wall_clock_ms,
            started_at_ms: wall_clock_ms,
            changes: 0,
            is_stopping: false,
        };
        server.propagate_expiries();
        server.changes = 0;
        server.stats = ServerStats::default();
        (server, expired)
    }

    /// Drops the server without waiting for a large keyspace to be freed.
    pub(crate) fn close(self) {
        crate::source::drop_in_background(self.engine);
    }
}
