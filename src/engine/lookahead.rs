//! Fetching what commands will need before their turn.
//!
//! A command on one key among millions waits for memory three times in a row: for the index, the entry and the value.
//! So each of those is asked for a few commands apart, and has arrived when the next step needs it.

use super::database::Database;

/// Commands between one step and the next.
const GAP: usize = 8;
/// How far ahead a key is first looked at.
pub(super) const DISTANCE: usize = 3 * GAP;

/// What is here may be stale or wrong, which costs only time.
#[derive(Default)]
pub(super) struct Lookahead {
    hashes: [u64; GAP],
    positions: [usize; GAP],
    turn: usize,
}

impl Lookahead {
    /// Called before each command, with the hash of the key of the one that is [`DISTANCE`] later.
    #[inline]
    pub(super) fn advance(&mut self, keys: &Database, hash: u64) {
        self.turn = (self.turn + 1) % GAP;
        let (waiting_hash, waiting_position) = (&mut self.hashes[self.turn], &mut self.positions[self.turn]);
        keys.prefetch_value(*waiting_position);
        *waiting_position = keys.prefetch_entry(*waiting_hash).unwrap_or(usize::MAX);
        *waiting_hash = hash;
        keys.prefetch_index(hash);
    }
}
