//! Turns a completed scan of a dump into edits and a summary.

use std::cmp::Reverse;
use std::ops::Range;

use super::databases::MovedKeys;
use super::holes::Hole;
use super::search::TRAILER_LEN;
use super::trailer::Trailer;
use super::{DumpRepair, DumpScan};
use crate::diagnostics::{Code, Result};
use crate::rdb::format::opcode;
use crate::rdb::write::push_length;
use crate::repair::summary::RepairNote;

impl DumpScan<'_> {
    pub(super) fn finish(mut self, trailer: Trailer, first_end: Option<u64>) -> Result<DumpRepair> {
        self.accept_all();
        let section = std::mem::take(&mut self.section);
        self.moved.extend(section.close(trailer.range.start, None, &self.file, &mut self.summary));
        self.drop_duplicate_keys()?;
        if self.has_lost_header {
            self.write_header();
        }
        let has_changed_bytes = !self.holes.is_empty() || trailer.has_wrong_checksum;
        if has_changed_bytes {
            self.report_zeroed_names();
        }
        self.remove_holes();
        self.select_for_moved_keys();
        if trailer.has_wrong_checksum {
            self.report_checksum_mismatch(&trailer.range);
        }
        if self.summary.needs_consent {
            self.drop_replication_id();
        }
        let checksum_range = self.write_trailer(&trailer.range, has_changed_bytes);
        let has_data = self.names.count > 0 || self.has_libraries;
        let DumpScan { summary, is_preamble, edits, .. } = self;
        Ok(DumpRepair { summary, end: trailer.range.end, first_end, is_preamble, has_data, edits, checksum_range })
    }

    /// Drops the replication ID. With it, a replica would resync only partially and never get the lost keys back.
    fn drop_replication_id(&mut self) {
        let fields = std::mem::take(&mut self.replication_fields);
        if let (Some(first), Some(last)) = (fields.first(), fields.last()) {
            let message = "drop the replication ID and offset, so that a replica does a full resync with its primary";
            self.add_action("drop-replication-id", first.start..last.end, message);
        }
        self.edits.extend(fields.into_iter().map(|field| (field, Vec::new())));
    }

    fn write_header(&mut self) {
        self.version = self.requirements.oldest_version();
        let message = format!("write the header {}, the oldest RDB version that supports these keys", self.version);
        self.add_action("write-header", self.start..self.start, &message);
        self.edits.push((self.start..self.start, self.version.to_string().into_bytes()));
    }

    fn remove_holes(&mut self) {
        for Hole { range, note, doubts } in std::mem::take(&mut self.holes) {
            if !range.is_empty() {
                self.add_action("skip-records", range.clone(), "remove these bytes");
            }
            self.summary.add_loss(note);
            self.summary.doubtful.extend(doubts);
            self.edits.push((range, Vec::new()));
        }
        // Sort the longest range first, so that a hole overrides the edit of a provisional record inside it.
        self.edits.sort_by_key(|(range, _)| (range.start, !range.is_empty(), Reverse(range.end)));
    }

    fn select_for_moved_keys(&mut self) {
        for MovedKeys { range, db } in &self.moved {
            let mut select = vec![opcode::SELECT_DB];
            push_length(&mut select, (*db).into());
            self.edits.push((range.start..range.start, select));
        }
    }

    fn report_checksum_mismatch(&mut self, trailer: &Range<u64>) {
        self.report_zeroed_values();
        let note = |range, message| RepairNote::new(Code::ChecksumMismatch.name(), &self.file, range, message);
        let message =
            "the checksum does not match and the damage cannot be located, so any key may contain changed bytes";
        self.summary.doubtful.push(note(self.start..trailer.start, message));
        self.summary.add_loss(note(trailer.start + 1..trailer.end, "the old checksum"));
    }

    /// Writes the EOF opcode if the dump changes. Returns the range for a new checksum, if one is needed.
    fn write_trailer(&mut self, trailer: &Range<u64>, has_changed_bytes: bool) -> Option<Range<u64>> {
        let is_complete = trailer.end - trailer.start == if self.version.has_checksum() { TRAILER_LEN } else { 1 };
        if is_complete && !has_changed_bytes && self.edits.is_empty() {
            return None;
        }
        self.edits.push((trailer.clone(), vec![opcode::END]));
        if !self.version.has_checksum() {
            return None;
        }
        if has_changed_bytes {
            let message = "write a new checksum; it does not prove that the keys are undamaged";
            self.add_action("write-checksum", trailer.clone(), message);
        }
        Some(trailer.end..trailer.end)
    }
}
