//! From a survey that has reached the dump's end to its edits and its account.

use std::cmp::Reverse;
use std::ops::Range;

use super::databases::Moved;
use super::ending::Ending;
use super::holes::Hole;
use super::search::TRAILER;
use super::{Repaired, Survey};
use crate::diagnostics::{Code, Result};
use crate::rdb::format::opcode;
use crate::rdb::write::push_length;
use crate::repair::account::Note;

impl Survey<'_> {
    pub(super) fn finish(mut self, ending: Ending, first_end: Option<u64>) -> Result<Repaired> {
        self.settle_all();
        let section = std::mem::take(&mut self.section);
        self.moved.extend(section.close(ending.range.start, None, &self.file, &mut self.account));
        self.drop_repeats()?;
        if self.has_lost_header {
            self.write_header();
        }
        let has_changed_bytes = !self.holes.is_empty() || ending.is_sum_wrong;
        if has_changed_bytes {
            self.doubt_zeroed_names();
        }
        self.leave_out_holes();
        self.select_for_moved_keys();
        if ending.is_sum_wrong {
            self.give_up_checksum(&ending.range);
        }
        if self.account.needs_consent {
            self.drop_replication_id();
        }
        let seal = self.write_ending(&ending.range, has_changed_bytes);
        let has_data = self.names.count > 0 || self.has_libraries;
        let Survey { account, is_preamble, edits, .. } = self;
        Ok(Repaired { account, end: ending.range.end, first_end, is_preamble, has_data, edits, seal })
    }

    /// With it, a replica would ask only for later writes, and stay short of what was lost.
    fn drop_replication_id(&mut self) {
        let fields = std::mem::take(&mut self.replication_fields);
        if let (Some(first), Some(last)) = (fields.first(), fields.last()) {
            let message = "drop the replication ID and offset, so that a replica asks its primary for all keys";
            self.act("drop-replication-id", first.start..last.end, message);
        }
        self.edits.extend(fields.into_iter().map(|field| (field, Vec::new())));
    }

    fn write_header(&mut self) {
        self.version = self.needs.oldest_version();
        let message = format!("write the header {}, the oldest that fits the keys", self.version);
        self.act("write-header", self.start..self.start, &message);
        self.edits.push((self.start..self.start, self.version.to_string().into_bytes()));
    }

    fn leave_out_holes(&mut self) {
        for Hole { range, note, doubts } in std::mem::take(&mut self.holes) {
            if !range.is_empty() {
                self.act("skip-records", range.clone(), "leave this out");
            }
            self.account.lose(note);
            self.account.doubtful.extend(doubts);
            self.edits.push((range, Vec::new()));
        }
        // A hole outvotes the edit of a record that was taken back.
        self.edits.sort_by_key(|(range, _)| (range.start, !range.is_empty(), Reverse(range.end)));
    }

    fn select_for_moved_keys(&mut self) {
        for Moved { range, db } in &self.moved {
            let mut select = vec![opcode::SELECT_DB];
            push_length(&mut select, (*db).into());
            self.edits.push((range.start..range.start, select));
        }
    }

    fn give_up_checksum(&mut self, ending: &Range<u64>) {
        self.doubt_zeroed_values();
        let note = |range, message| Note::new(Code::ChecksumMismatch.name(), &self.file, range, message);
        let message = "the checksum is wrong, and the damage cannot be placed: any key may hold changed bytes";
        self.account.doubtful.push(note(self.start..ending.start, message));
        self.account.lose(note(ending.start + 1..ending.end, "the old checksum"));
    }

    /// Returns where a new checksum goes, if one is needed.
    fn write_ending(&mut self, ending: &Range<u64>, has_changed_bytes: bool) -> Option<Range<u64>> {
        let is_whole = ending.end - ending.start == if self.version.has_checksum() { TRAILER } else { 1 };
        if is_whole && !has_changed_bytes && self.edits.is_empty() {
            return None;
        }
        self.edits.push((ending.clone(), vec![opcode::END]));
        if !self.version.has_checksum() {
            return None;
        }
        if has_changed_bytes {
            self.act("write-checksum", ending.clone(), "write a new checksum, which vouches for no key's past");
        }
        Some(ending.end..ending.end)
    }
}
