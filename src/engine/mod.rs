//! The keyspace, and the commands that read and change it.
//!
//! A handler writes its reply to [`Engine::reply`] and tells [`Engine::effects`] what it changed. A replay listens to
//! neither, and then both cost a branch.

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
mod records;
mod renames;
mod replay;
pub(crate) mod script;
mod server_commands;
mod spec;
pub(crate) mod table;
mod types;
mod value;

pub(crate) use budget::Budget;
pub(crate) use effects::{Class, Effect, Effects};
pub(crate) use expire::Sweep;
pub(crate) use failure::{Blocked, Failure, Outcome};
pub(crate) use features::note_features_without_a_row;
pub(crate) use keyspace::Keyspace;
pub(crate) use libraries::{LibraryJudge, LibraryVerdict, calls_valkey, library_feature};
pub(crate) use load::{Loaded, Loader};
pub(crate) use renames::{Foreseen, Renames};
pub(crate) use replay::{Replay, Tally};
pub(crate) use server_commands::ServerCommand;
pub(crate) use spec::{Access, Keys, Spec, takes};

use crate::model::{Server, Servers, Target, Version};
use crate::resp::Replies;

/// A command's words, its name first. The table has checked their number.
pub(crate) type Args<'a> = &'a [&'a [u8]];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// As a server that is loading its log: nothing expires, and a deadline in the past is kept.
    Replay,
    /// For clients: what has expired by [`Engine::now_ms`] is deleted when it is touched.
    Serve,
}

/// All that a handler works with. The fields are borrowed one by one, so that a handler can hold a value while it replies.
pub(crate) struct Engine {
    /// Dereferences to the selected database.
    pub(crate) keys: Keyspace,
    pub(crate) reply: Replies,
    pub(crate) effects: Effects,
    pub(crate) budget: Budget,
    /// Stands in for a script's default limits on time and on instructions.
    pub(crate) max_script_time: Option<std::time::Duration>,
    pub(crate) mode: Mode,
    /// What relative expiries count from.
    pub(crate) now_ms: i64,
    /// What to record as the time of a delivery or of a consumer's visit. In a replay this comes from the log alone, so
    /// that the same log always gives the same bytes; it is 0 until the log gives a time.
    pub(crate) stamp_ms: i64,
    /// Whether a blocking command may fail with [`Failure::Blocked`]; if not, it replies as if it had timed out.
    pub(crate) may_block: bool,
    /// Whether scripts are refused their writes. Refusing a client's own is the business of the server.
    pub(crate) is_read_only: bool,
    /// What `DUMP` writes for.
    pub(crate) target: Target,
    /// The servers that could have written the log so far, for the few commands whose meaning has changed. Where none
    /// could, a server was upgraded on the way, and the newest meaning holds.
    pub(crate) writers: Servers,
    /// Seeded alike in every replay.
    rng: fastrand::Rng,
    /// Made on first use, and taken out while a script runs.
    scripts: Option<script::Scripts>,
    /// Whether the running command was called by a script.
    is_in_script: bool,
}

impl Engine {
    pub(crate) fn new(budget: Budget, now_ms: i64) -> Self {
        let newest_tested = Target::of_version(Version(15)).unwrap_or(Server::ALL[0].into());
        Engine {
            keys: Keyspace::default(),
            reply: Replies::default(),
            effects: Effects::default(),
            budget,
            max_script_time: None,
            mode: Mode::Replay,
            now_ms,
            stamp_ms: 0,
            may_block: false,
            is_read_only: false,
            target: newest_tested,
            writers: Servers::ALL,
            rng: fastrand::Rng::with_seed(0),
            scripts: None,
            is_in_script: false,
        }
    }

    /// Runs one command, for which [`table::resolve`] gave `spec`. After a failure, what it had replied is taken back.
    #[inline]
    pub(crate) fn execute(&mut self, spec: &Spec, args: Args<'_>) -> Outcome {
        if self.mode == Mode::Replay && !self.reply.is_wanted() {
            return (spec.run)(self, args);
        }
        if self.mode == Mode::Serve && self.keys.has_deadlines() {
            spec.keys.for_each(args, |key| self.expire_if_due(key));
        }
        let replied = self.reply.bytes.len();
        self.effects.begin();
        let outcome = (spec.run)(self, args);
        self.effects.end(self.keys.selected(), args);
        outcome.inspect_err(|_| self.reply.bytes.truncate(replied))
    }

    /// Whether this is a replay of a log that one of `servers` may have written.
    fn may_replay_for(&self, servers: Servers) -> bool {
        self.mode == Mode::Replay && self.writers.and(servers) != Servers::NONE
    }

    /// Whether this is a replay of a log that only one of `servers` can have written.
    fn replays_for(&self, servers: Servers) -> bool {
        self.may_replay_for(servers) && self.writers.and(servers) == self.writers
    }

    /// Says that `key`, in the selected database, was changed. `event` is the name of Redis's notification.
    #[inline]
    fn changed(&mut self, class: Class, event: &'static str, key: &[u8]) {
        self.effects.changed(self.keys.selected(), class, event, key);
    }

    /// Says that elements were taken from `key`, and deletes it if none are `left`.
    #[inline]
    fn shrunk(&mut self, class: Class, event: &'static str, key: &[u8], left: usize) {
        self.changed(class, event, key);
        if left == 0 {
            self.delete(key);
        }
    }

    /// Logs `words`, for the selected database, in place of the running command.
    #[inline]
    fn log_instead(&mut self, words: &[impl AsRef<[u8]>]) {
        self.effects.log_instead(self.keys.selected(), words);
    }

    /// Deletes `key`, as after its last element was taken, and says so.
    fn delete(&mut self, key: &[u8]) -> bool {
        let existed = self.keys.take(key).is_some();
        if existed {
            self.changed(Class::Generic, "del", key);
        }
        existed
    }
}
