//! The keyspace, and the commands that read and change it.
//!
//! A handler writes its reply to [`Engine::reply`] and reports its changes to [`Engine::effects`]. A replay turns both
//! off, and then each costs only a branch.

mod algorithms;
pub(crate) mod args;
mod budget;
mod commands;
mod database;
mod effects;
mod expire;
mod failure;
mod features;
mod keyspace;
mod libraries;
mod load;
mod lookahead;
#[cfg(not(feature = "lua"))]
mod no_lua;
mod records;
mod renames;
mod replay;
#[cfg(feature = "lua")]
pub(crate) mod script;
mod server_commands;
mod spec;
pub(crate) mod table;
mod types;
mod value;

pub(crate) use budget::Budget;
pub(crate) use effects::{Class, Effect, Effects};
pub(crate) use expire::ExpiryCursor;
pub(crate) use failure::{Blocked, Failure, Outcome};
pub(crate) use features::note_features_without_spec;
pub(crate) use keyspace::Keyspace;
pub(crate) use libraries::{LibraryChecker, LibraryVerdict, calls_valkey, library_feature};
pub(crate) use load::{LoadBatch, Loader};
#[cfg(not(feature = "lua"))]
use no_lua as script;
pub(crate) use renames::{Renames, ResolvedCommand};
pub(crate) use replay::{Replay, ReplayStats};
pub(crate) use server_commands::ServerCommand;
pub(crate) use spec::{Access, Keys, Spec, arity_allows};

use crate::model::{Server, Servers, Target, Version};
use crate::resp::Replies;

/// A command's arguments, starting with its name. The command table has checked their number.
pub(crate) type Args<'a> = &'a [&'a [u8]];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Acts as a server that is loading its AOF: nothing expires, and an expiry in the past is kept.
    Replay,
    /// Serves clients: whatever has expired by [`Engine::now_ms`] is deleted when it is accessed.
    Serve,
}

/// The state that handlers work on. They borrow its fields separately, so that they can hold a value while replying.
pub(crate) struct Engine {
    /// The keyspace, which dereferences to the selected database.
    pub(crate) keys: Keyspace,
    pub(crate) reply: Replies,
    pub(crate) effects: Effects,
    pub(crate) budget: Budget,
    /// The time limit that replaces a script's default limits on time and instructions.
    pub(crate) max_script_time: Option<std::time::Duration>,
    pub(crate) mode: Mode,
    /// The current time, from which relative expiries count.
    pub(crate) now_ms: i64,
    /// The time to record for a stream delivery or a consumer's activity. In a replay it comes only from the AOF, so
    /// that the same AOF always gives the same bytes. It is 0 until the AOF gives a time.
    pub(crate) stream_time_ms: i64,
    /// Whether a blocking command may fail with [`Failure::Blocked`]; if not, it replies as if it had timed out.
    pub(crate) may_block: bool,
    /// Whether scripts may not write. The server itself refuses a client's direct writes.
    pub(crate) is_read_only: bool,
    /// The target for which `DUMP` writes its payloads.
    pub(crate) target: Target,
    /// The servers that could have written the AOF so far, for the few commands whose meaning has changed. If it is
    /// empty, the server was upgraded while writing the AOF, and the newest meaning applies.
    pub(crate) writers: Servers,
    /// The random generator, which has the same seed in every replay.
    rng: fastrand::Rng,
    /// The Lua interpreter. It is created on first use, and taken out while a script runs.
    scripts: Option<script::Scripts>,
    /// Whether the running command was called by a script.
    is_in_script: bool,
}

impl Engine {
    pub(crate) fn new(budget: Budget, now_ms: i64) -> Self {
        let newest_tested = Target::for_version(Version(15)).unwrap_or(Server::ALL[0].into());
        Engine {
            keys: Keyspace::default(),
            reply: Replies::default(),
            effects: Effects::default(),
            budget,
            max_script_time: None,
            mode: Mode::Replay,
            now_ms,
            stream_time_ms: 0,
            may_block: false,
            is_read_only: false,
            target: newest_tested,
            writers: Servers::ALL,
            rng: fastrand::Rng::with_seed(0),
            scripts: None,
            is_in_script: false,
        }
    }

    /// Runs one command, for which [`table::resolve`] returned `spec`. If it fails, its partial reply is discarded.
    #[inline]
    pub(crate) fn execute(&mut self, spec: &Spec, args: Args<'_>) -> Outcome {
        if self.mode == Mode::Replay && !self.reply.is_wanted() {
            return (spec.run)(self, args);
        }
        if self.mode == Mode::Serve && self.keys.has_expiries() {
            spec.keys.for_each(args, |key| self.expire_if_needed(key));
        }
        let reply_start = self.reply.bytes.len();
        self.effects.begin();
        let outcome = (spec.run)(self, args);
        self.effects.end(self.keys.selected(), args);
        outcome.inspect_err(|_| self.reply.bytes.truncate(reply_start))
    }

    /// Returns whether this is a replay of an AOF that one of `servers` may have written.
    fn may_be_aof_from(&self, servers: Servers) -> bool {
        self.mode == Mode::Replay && self.writers.and(servers) != Servers::NONE
    }

    /// Returns whether this is a replay of an AOF that only one of `servers` can have written.
    fn is_aof_from(&self, servers: Servers) -> bool {
        self.may_be_aof_from(servers) && self.writers.and(servers) == self.writers
    }

    /// Reports a change to `key` in the selected database. `event` is the name of Redis's notification.
    #[inline]
    fn changed(&mut self, class: Class, event: &'static str, key: &[u8]) {
        self.effects.changed(self.keys.selected(), class, event, key);
    }

    /// Reports that elements were removed from `key`, and deletes it if none are `left`.
    #[inline]
    fn elements_removed(&mut self, class: Class, event: &'static str, key: &[u8], left: usize) {
        self.changed(class, event, key);
        if left == 0 {
            self.delete(key);
        }
    }

    /// Propagates `args`, for the selected database, in place of the running command.
    #[inline]
    fn propagate_as(&mut self, args: &[impl AsRef<[u8]>]) {
        self.effects.propagate_as(self.keys.selected(), args);
    }

    /// Deletes `key` and reports a `del` event. Returns whether the key existed.
    fn delete(&mut self, key: &[u8]) -> bool {
        let existed = self.keys.take(key).is_some();
        if existed {
            self.changed(Class::Generic, "del", key);
        }
        existed
    }
}
