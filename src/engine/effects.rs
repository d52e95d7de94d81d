//! What commands did, as one stream for whoever listens: watchers, blocked clients, a journal, replicas, subscribers.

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
    /// A change that Redis does not announce.
    Silent,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// `event` is the name of Redis's notification.
    Changed { db: u32, class: Class, event: &'static str, key: Vec<u8> },
    /// Any key may have changed, in this database or in all.
    Replaced { db: Option<u32> },
    /// A command, in RESP, that has the same result whenever and wherever it is replayed.
    Logged { db: u32, command: Vec<u8> },
    /// A message for subscribers.
    Published { channel: Vec<u8>, message: Vec<u8>, is_sharded: bool },
    /// A command for monitors. `caller` is a client's address, or `lua`.
    Called { db: u32, caller: Box<str>, words: Vec<Vec<u8>> },
}

#[derive(Debug, Default)]
pub(crate) struct Effects {
    /// With `false`, no change is recorded.
    pub(crate) is_wanted: bool,
    /// Whether anybody wants [`Effect::Called`].
    pub(crate) is_monitored: bool,
    /// The listener takes them after each command.
    pub(crate) stream: Vec<Effect>,
    pub(super) log: Log,
}

/// What the running command still needs written to a log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Log {
    #[default]
    Nothing,
    AsSent,
    Done,
}

impl Effects {
    pub(super) fn begin(&mut self) {
        self.log = Log::Nothing;
    }

    /// A command that changed something is logged as it was sent, unless it logged something in its place.
    pub(super) fn end(&mut self, db: u32, args: Args<'_>) {
        if self.log == Log::AsSent {
            self.log_instead(db, args);
        }
        // A script's own text is never logged: the commands that it called were.
        self.log = Log::Done;
    }

    #[inline]
    pub(super) fn changed(&mut self, db: u32, class: Class, event: &'static str, key: &[u8]) {
        if self.is_wanted {
            self.stream.push(Effect::Changed { db, class, event, key: key.to_vec() });
            self.dirty();
        }
    }

    pub(super) fn replaced(&mut self, db: Option<u32>) {
        if self.is_wanted {
            self.stream.push(Effect::Replaced { db });
            self.dirty();
        }
    }

    pub(crate) fn published(&mut self, channel: &[u8], message: &[u8], is_sharded: bool) {
        self.stream.push(Effect::Published { channel: channel.to_vec(), message: message.to_vec(), is_sharded });
    }

    pub(crate) fn called(&mut self, db: u32, caller: &str, args: Args<'_>) {
        if self.is_monitored {
            let words = args.iter().map(|word| word.to_vec()).collect();
            self.stream.push(Effect::Called { db, caller: caller.into(), words });
        }
    }

    /// For a change that concerns no key, such as a new function library.
    pub(super) fn dirty(&mut self) {
        if self.log == Log::Nothing {
            self.log = Log::AsSent;
        }
    }

    /// Logs `words` in place of a command that depends on the clock or on chance. May be called several times. Where
    /// the words take work to make, look at `is_wanted` first.
    pub(super) fn log_instead(&mut self, db: u32, words: &[impl AsRef<[u8]>]) {
        if self.is_wanted {
            let mut command = Vec::new();
            push_command(&mut command, words);
            self.stream.push(Effect::Logged { db, command });
            self.log = Log::Done;
        }
    }
}
