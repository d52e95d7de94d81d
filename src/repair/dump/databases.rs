//! Which database the keys after a hole belong to, given that the hole may have held a `SELECT`.

use std::ops::Range;
use std::path::Path;

use crate::diagnostics::count;
use crate::repair::account::{Account, Note};

/// Few keys take fewer bytes.
const SMALL_KEY: u64 = 8;

/// The keys from one `SELECT` to the next.
#[derive(Clone, Default)]
pub(super) struct Section {
    pub(super) db: u32,
    /// The number of keys that the dump's size hint gives.
    promised: Option<u64>,
    pub(super) keys: u64,
    first_hole: Option<AfterHole>,
    /// The end of the last hole that no more than the promised keys come before.
    last_possible_end: Option<u64>,
    /// The first hole that may have taken all the keys still promised.
    likely_end: Option<AfterHole>,
}

#[derive(Clone, Copy)]
struct AfterHole {
    offset: u64,
    keys_before: u64,
}

/// How many bytes a hole has taken.
#[derive(PartialEq, Eq)]
pub(super) enum Extent {
    /// As many as it spans: zeros stand in their place.
    Known,
    /// Perhaps many more: where a block is missing, only the broken records at its edges show.
    Unknown,
}

/// Keys that cannot be in the database that was last selected.
#[derive(Clone)]
pub(super) struct Moved {
    pub(super) range: Range<u64>,
    pub(super) db: u32,
}

impl Section {
    pub(super) fn new(db: u32, promised: Option<u64>) -> Section {
        Section { db, promised, ..Section::default() }
    }

    pub(super) fn add_hole(&mut self, Range { start, end }: Range<u64>, extent: Extent) {
        let hole = AfterHole { offset: end, keys_before: self.keys };
        let room = 1 + (end - start) / SMALL_KEY;
        if extent == Extent::Unknown || self.promised.is_some_and(|promised| promised <= self.keys + room) {
            self.likely_end.get_or_insert(hole);
        }
        self.first_hole.get_or_insert(hole);
        if Some(self.keys) <= self.promised {
            self.last_possible_end = Some(end);
        }
    }

    /// The section ends at `end`, where database `next` is selected or the dump ends.
    pub(super) fn close(self, end: u64, next: Option<u32>, file: &Path, account: &mut Account) -> Option<Moved> {
        let (db, keys, first_hole) = (self.db, self.keys, self.first_hole?);
        let mut doubt = |from: u64, db: u32, message: String| {
            account.doubtful.push(Note::new("database-in-doubt", file, from..end, message).about(db, None));
        };
        // A server writes its databases in ascending order.
        let may_hide_another = next.is_none_or(|next| next > db + 1) && db < i32::MAX as u32;
        let hole = match (self.promised, self.last_possible_end) {
            (Some(promised), _) if promised >= keys => {
                let message =
                    format!("db {db} keeps {} of the {} that it had", count(keys, ""), count(promised, "key"));
                account.actions.push(Note::new("count-keys", file, 0..0, message));
                self.likely_end.filter(|_| may_hide_another)
            }
            (Some(_), Some(from)) if may_hide_another => {
                let later = db + 1;
                let message =
                    format!("these keys are more than db {db} had, so their SELECT was lost; they go to db {later}");
                doubt(from, later, message);
                return Some(Moved { range: from..end, db: later });
            }
            _ => Some(first_hole),
        };
        if let Some(hole) = hole.filter(|hole| keys > hole.keys_before) {
            doubt(
                hole.offset,
                db,
                format!("these keys go to db {db}; if a SELECT was lost before them, that is wrong"),
            );
        }
        None
    }
}
