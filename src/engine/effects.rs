//! The effects of commands, recorded in order for `WATCH`, blocked clients, the AOF, replicas and subscribers.

use super::Args;
use crate::resp::push_command;

/// The classes of Redis's keyspace notifications.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Generic,
    String,
    List,
    Set,
    Hash,
    SortedSet,
    Stream,
    Array,
    Expired,
    /// A change for which Redis sends no notification.
    Silent,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// A key changed. `event` is the name of Redis's notification.
    Changed { db: u32, class: Class, event: &'static str, key: Vec<u8> },
    /// Any key may have changed, in this database or in all.
    Replaced { db: Option<u32> },
    /// A command for the AOF and replicas, in RESP. It has the same result whenever and wherever it is replayed.
    Propagated { db: u32, command: Vec<u8> },
    /// A message for subscribers.
    Published { channel: Vec<u8>, message: Vec<u8>, is_sharded: bool },
    /// A command for monitors. `caller` is a client's address, or `lua`.
    Called { db: u32, caller: Box<str>, args: Vec<Vec<u8>> },
}

#[derive(Debug, Default)]
pub(crate) struct Effects {
    /// Whether changes are recorded.
    pub(crate) is_recording: bool,
    /// Whether [`Effect::Called`] is recorded.
    pub(crate) is_monitored: bool,
    /// The effects so far. The server drains them after each command.
    pub(crate) recorded: Vec<Effect>,
    pub(super) propagation: Propagation,
}

/// What the running command still has to propagate to the AOF and replicas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Propagation {
    #[default]
    Nothing,
    AsSent,
    Done,
}

impl Effects {
    pub(super) fn begin(&mut self) {
        self.propagation = Propagation::Nothing;
    }

    /// Propagates the command as it was sent, if it changed something and propagated nothing in its place.
    pub(super) fn end(&mut self, db: u32, args: Args<'_>) {
        if self.propagation == Propagation::AsSent {
            self.propagate_as(db, args);
        }
        // A script itself is never propagated, because the commands that it called already were.
        self.propagation = Propagation::Done;
    }

    #[inline]
    pub(super) fn changed(&mut self, db: u32, class: Class, event: &'static str, key: &[u8]) {
        if self.is_recording {
            self.recorded.push(Effect::Changed { db, class, event, key: key.to_vec() });
            self.dirty();
        }
    }

    pub(super) fn replaced(&mut self, db: Option<u32>) {
        if self.is_recording {
            self.recorded.push(Effect::Replaced { db });
            self.dirty();
        }
    }

    pub(crate) fn published(&mut self, channel: &[u8], message: &[u8], is_sharded: bool) {
        self.recorded.push(Effect::Published { channel: channel.to_vec(), message: message.to_vec(), is_sharded });
    }

    pub(crate) fn called(&mut self, db: u32, caller: &str, args: Args<'_>) {
        if self.is_monitored {
            let args = args.iter().map(|arg| arg.to_vec()).collect();
            self.recorded.push(Effect::Called { db, caller: caller.into(), args });
        }
    }

    /// Marks the running command for propagation. Call it for a change to no key, such as a new function library.
    pub(super) fn dirty(&mut self) {
        if self.propagation == Propagation::Nothing {
            self.propagation = Propagation::AsSent;
        }
    }

    /// Propagates `args` in place of a command that depends on the clock or on randomness. It may be called several
    /// times. If `args` are costly to build, check `is_recording` first.
    pub(super) fn propagate_as(&mut self, db: u32, args: &[impl AsRef<[u8]>]) {
        if self.is_recording {
            let mut command = Vec::new();
            push_command(&mut command, args);
            self.recorded.push(Effect::Propagated { db, command });
            self.propagation = Propagation::Done;
        }
    }
}
