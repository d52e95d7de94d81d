//! Fetching what commands will need before their turn.
//!
//! A command on one key among millions waits for memory three times in a row: for the index, the entry and the value.
//! So each of those is asked for a group of commands ahead of the next. Even a prefetch waits for its address to be
//! translated, and those waits overlap only where many stand side by side.

use super::Foreseen;
use super::database::Database;

/// The keys that take a step together.
pub(super) const GROUP: usize = 16;

/// What is here may be stale or wrong, which costs only time.
#[derive(Default)]
pub(super) struct Lookahead {
    /// Of the keys whose entries are on their way.
    positions: [usize; GROUP],
    commands: usize,
}

impl Lookahead {
    /// Called before each command.
    #[inline]
    pub(super) fn advance(&mut self, keys: &Database, later: &[Foreseen]) {
        self.commands += 1;
        if self.commands.is_multiple_of(GROUP) {
            self.step(keys, later);
        }
    }

    #[inline(never)]
    fn step(&mut self, keys: &Database, later: &[Foreseen]) {
        keys.prefetch_values(&self.positions);
        let mut groups = later.chunks(GROUP).skip(2);
        for (position, command) in self.positions.iter_mut().zip(groups.next().unwrap_or_default()) {
            *position = keys.guess(command.key_hash).unwrap_or(usize::MAX);
        }
        self.positions.iter().for_each(|&position| keys.prefetch_entry(position));
        groups.next().unwrap_or_default().iter().for_each(|command| keys.prefetch_index(command.key_hash));
    }
}
