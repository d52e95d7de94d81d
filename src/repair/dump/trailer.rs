//! Decides whether an EOF opcode is the real end of the dump.

use std::ops::Range;

use super::DumpScan;
use super::holes::Hole;
use super::search::{PrecededBy, Resume, TRAILER_LEN};
use crate::diagnostics::{Result, fault};
use crate::rdb::format::opcode;
use crate::repair::checksum;

/// The EOF opcode and checksum of the damaged dump.
pub(super) struct Trailer {
    /// Their range, which is empty if they are lost.
    pub(super) range: Range<u64>,
    pub(super) has_wrong_checksum: bool,
}

impl DumpScan<'_> {
    /// Returns `None` if the EOF opcode in `range` is damage. The checksum is evidence only for the first EOF opcode,
    /// and only if no hole precedes it.
    pub(super) fn as_trailer(&mut self, range: Range<u64>, is_first: bool) -> Result<Option<Trailer>> {
        let can_verify = is_first && self.version.has_checksum();
        let original = &self.records.window.original;
        let difference = if can_verify { checksum::difference(original, self.start..range.end)? } else { None };
        let is_end = difference == Some(0)
            || self.is_end_at(range.end)?
            || is_first && difference.is_none() && self.is_preamble
            || self.records.window.find(range.end, |byte| byte != 0)? == self.records.window.size();
        Ok(is_end.then_some(Trailer { range, has_wrong_checksum: difference > Some(0) }))
    }

    /// Handles an EOF opcode that is not the end: it closes a dump nested in a value, or it is damage.
    pub(super) fn handle_early_eof(&mut self, range: Range<u64>) -> Result<Resume> {
        let fits_in_a_value = |hole: &Hole| range.end - hole.range.end <= self.limits.max_string;
        if self.holes.last().is_some_and(fits_in_a_value)
            && self.starts_real_records(range.end, range.end, PrecededBy::Hole)?
            && self.drop_nested_dump(range.end)
        {
            return Ok(Resume::Records(range.end));
        }
        let fault = fault!(EarlyEnd, range.start, "an EOF opcode appears before the end of the dump");
        self.skip_hole(range.start, &fault)
    }

    /// Whether the file ends with an EOF opcode at `at` and a prefix of the correct checksum.
    pub(super) fn is_truncated_in_checksum(&self, at: u64) -> Result<bool> {
        let original = &self.records.window.original;
        if original.size.saturating_sub(at) >= TRAILER_LEN || !self.holes.is_empty() {
            return Ok(false);
        }
        let [opcode::END, stored @ ..] = &original.read(at..original.size)?[..] else { return Ok(false) };
        Ok(checksum::compute(original, self.start..at + 1)?.to_le_bytes().starts_with(stored))
    }
}
