//! Decides which database the keys after a hole belong to, since the hole may have contained a `SELECT`.

use std::ops::Range;
use std::path::Path;

use crate::diagnostics::count;
use crate::repair::summary::{RepairNote, RepairSummary};

/// A lower estimate of a key's size in bytes, used to guess how many keys a hole can have held.
const SMALL_KEY_LEN: u64 = 8;

/// The keys from one `SELECT` to the next.
#[derive(Clone, Default)]
pub(super) struct DbSection {
    pub(super) db: u32,
    /// The number of keys according to the dump's size hint.
    declared_keys: Option<u64>,
    pub(super) keys: u64,
    first_hole: Option<HoleEnd>,
    /// The end of the last hole that is preceded by no more than the declared number of keys.
    last_possible_end: Option<u64>,
    /// The first hole that may have held all the remaining declared keys.
    likely_end: Option<HoleEnd>,
}

#[derive(Clone, Copy)]
struct HoleEnd {
    offset: u64,
    keys_before: u64,
}

/// Whether it is known how many bytes were lost in a hole.
#[derive(PartialEq, Eq)]
pub(super) enum LossExtent {
    /// The bytes were overwritten with zeros, so the loss is as long as the hole.
    Known,
    /// The loss may be much longer than the hole: a missing block leaves only the broken records at its edges.
    Unknown,
}

/// A range of keys that cannot belong to the last selected database, and the database they move to.
#[derive(Clone)]
pub(super) struct MovedKeys {
    pub(super) range: Range<u64>,
    pub(super) db: u32,
}

impl DbSection {
    pub(super) fn new(db: u32, declared_keys: Option<u64>) -> DbSection {
        DbSection { db, declared_keys, ..DbSection::default() }
    }

    pub(super) fn add_hole(&mut self, Range { start, end }: Range<u64>, extent: LossExtent) {
        let hole = HoleEnd { offset: end, keys_before: self.keys };
        let max_lost_keys = 1 + (end - start) / SMALL_KEY_LEN;
        if extent == LossExtent::Unknown
            || self.declared_keys.is_some_and(|declared_keys| declared_keys <= self.keys + max_lost_keys)
        {
            self.likely_end.get_or_insert(hole);
        }
        self.first_hole.get_or_insert(hole);
        if Some(self.keys) <= self.declared_keys {
            self.last_possible_end = Some(end);
        }
    }

    /// Ends the section at `end`, where database `next` is selected or the dump ends. Returns the keys that must move.
    pub(super) fn close(
        self,
        end: u64,
        next: Option<u32>,
        file: &Path,
        summary: &mut RepairSummary,
    ) -> Option<MovedKeys> {
        let db = self.db;
        let keys = self.keys;
        let first_hole = self.first_hole?;
        let mut doubt = |from: u64, db: u32, message: String| {
            summary.doubtful.push(RepairNote::new("database-in-doubt", file, from..end, message).with_keys(db, None));
        };
        // A server writes its databases in ascending order.
        let may_hide_a_database = next.is_none_or(|next| next > db + 1) && db < i32::MAX as u32;
        let hole = match (self.declared_keys, self.last_possible_end) {
            (Some(declared_keys), _) if declared_keys >= keys => {
                let message =
                    format!("db {db} keeps {} of the {} that it had", count(keys, ""), count(declared_keys, "key"));
                summary.actions.push(RepairNote::new("count-keys", file, 0..0, message));
                self.likely_end.filter(|_| may_hide_a_database)
            }
            (Some(_), Some(from)) if may_hide_a_database => {
                let next_db = db + 1;
                let message =
                    format!("db {db} did not have this many keys, so a SELECT was lost; these keys go to db {next_db}");
                doubt(from, next_db, message);
                return Some(MovedKeys { range: from..end, db: next_db });
            }
            _ => Some(first_hole),
        };
        if let Some(hole) = hole.filter(|hole| keys > hole.keys_before) {
            let message = format!("these keys go to db {db}, which is wrong if the damage held a SELECT");
            doubt(hole.offset, db, message);
        }
        None
    }
}
