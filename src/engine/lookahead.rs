//! Prefetches the memory that upcoming commands will need.
//!
//! A command on one key among millions has three cache misses in a row: the index, the entry and the value. So each of
//! these is prefetched one group of commands earlier than the next. Even a prefetch waits for its address to be
//! translated, and those waits overlap only when many prefetches are issued together.

use super::ResolvedCommand;
use super::database::Database;

/// The number of keys that are prefetched together.
pub(super) const PREFETCH_GROUP: usize = 16;

/// The prefetching state. It may be stale or wrong, which costs only time.
#[derive(Default)]
pub(super) struct Lookahead {
    /// The positions of the keys whose entries are being prefetched.
    positions: [usize; PREFETCH_GROUP],
}

impl Lookahead {
    /// Prefetches for the `later` commands, once per group. Call it before each command, with that command's number.
    #[inline]
    pub(super) fn advance(&mut self, command_number: u64, keys: &Database, later: &[ResolvedCommand]) {
        if command_number.is_multiple_of(PREFETCH_GROUP as u64) {
            self.prefetch(keys, later);
        }
    }

    #[inline(never)]
    fn prefetch(&mut self, keys: &Database, later: &[ResolvedCommand]) {
        keys.prefetch_values(&self.positions);
        let mut groups = later.chunks(PREFETCH_GROUP).skip(2);
        for (position, command) in self.positions.iter_mut().zip(groups.next().unwrap_or_default()) {
            *position = keys.likely_position(command.key_hash).unwrap_or(usize::MAX);
        }
        self.positions.iter().for_each(|&position| keys.prefetch_entry(position));
        groups.next().unwrap_or_default().iter().for_each(|command| keys.prefetch_index(command.key_hash));
    }
}
