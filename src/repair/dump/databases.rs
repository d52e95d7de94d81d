//! Which database the keys after a hole belong to, given that the hole may have held a `SELECT`.

use std::ops::Range;
use std::path::Path;

use crate::diagnostics::count;
use crate::repair::account::{Account, Note};

/// The keys from one `SELECT` to the next.
#[derive(Clone, Default)]
pub(super) struct Section {
    pub(super) db: u32,
    /// The number of keys that the dump's size hint gives.
    pub(super) promised: Option<u64>,
    pub(super) keys: u64,
    /// The end of the first hole, and the keys before it.
    first_hole: Option<(u64, u64)>,
    /// The end of the last hole that no more than the promised keys come before.
    last_possible_end: Option<u64>,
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

    pub(super) fn add_hole(&mut self, end: u64) {
        self.first_hole.get_or_insert((end, self.keys));
        if Some(self.keys) <= self.promised {
            self.last_possible_end = Some(end);
        }
    }

    /// The section ends at `end`, where database `next` is selected or the dump ends.
    pub(super) fn close(self, end: u64, next: Option<u32>, file: &Path, account: &mut Account) -> Option<Moved> {
        let (Section { db, keys, .. }, (hole_end, keys_before)) = (&self, self.first_hole?);
        let mut doubt = |from: u64, db: u32, message: String| {
            account.doubtful.push(Note::new("database-in-doubt", file, from..end, message).about(db, None));
        };
        match (self.promised, self.last_possible_end) {
            (Some(promised), _) if promised >= *keys => {
                let message =
                    format!("db {db} keeps {} of the {} that it had", count(*keys, ""), count(promised, "key"));
                account.actions.push(Note::new("count-keys", file, 0..0, message));
            }
            // A server writes its databases in ascending order.
            (Some(_), Some(from)) if next.is_none_or(|next| next > db + 1) && *db < i32::MAX as u32 => {
                let later = db + 1;
                doubt(
                    from,
                    later,
                    format!("these keys are more than db {db} had, so their SELECT was lost; they go to db {later}"),
                );
                return Some(Moved { range: from..end, db: later });
            }
            _ if *keys > keys_before => {
                doubt(
                    hole_end,
                    *db,
                    format!("these keys go to db {db}; if a SELECT was lost before them, that is wrong"),
                );
            }
            _ => {}
        }
        None
    }
}
