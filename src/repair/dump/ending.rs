//! Whether an end mark is the dump's own.

use std::ops::Range;

use super::Survey;
use super::holes::Hole;
use super::search::{After, Resume, TRAILER};
use crate::diagnostics::{Result, fault};
use crate::rdb::format::opcode;
use crate::repair::checksum;

/// The end mark and checksum of the damaged dump.
pub(super) struct Ending {
    /// Empty if they are lost.
    pub(super) range: Range<u64>,
    pub(super) is_sum_wrong: bool,
}

impl Survey<'_> {
    /// `None` if the end mark in `range` is damage. The checksum can speak only for a first one with no hole before it.
    pub(super) fn ending(&mut self, range: Range<u64>, is_first: bool) -> Result<Option<Ending>> {
        let is_summed = is_first && self.version.has_checksum();
        let original = &self.records.window.original;
        let difference = if is_summed { checksum::difference(original, self.start..range.end)? } else { None };
        let is_end = difference == Some(0)
            || self.is_end_at(range.end)?
            || is_first && difference.is_none() && self.is_preamble
            || self.records.window.find(range.end, |byte| byte != 0)? == self.records.window.size();
        Ok(is_end.then_some(Ending { range, is_sum_wrong: difference > Some(0) }))
    }

    pub(super) fn early_end(&mut self, range: Range<u64>) -> Result<Resume> {
        let fits_a_value = |hole: &Hole| range.end - hole.range.end <= self.limits.max_string;
        if self.holes.last().is_some_and(fits_a_value)
            && self.starts_a_run(range.end, range.end, After::Hole)?
            && self.disown_nested_dump(range.end)
        {
            return Ok(Resume::Records(range.end));
        }
        let fault = fault!(EarlyEnd, range.start, "an end mark stands before the end");
        self.skip_hole(range.start, &fault)
    }

    /// Whether the file ends in an end mark at `at`, and the start of the right checksum.
    pub(super) fn is_cut_in_checksum(&self, at: u64) -> Result<bool> {
        let original = &self.records.window.original;
        if original.size.saturating_sub(at) >= TRAILER || !self.holes.is_empty() {
            return Ok(false);
        }
        let [opcode::END, stored @ ..] = &original.read(at..original.size)?[..] else { return Ok(false) };
        Ok(checksum::sum(original, self.start..at + 1)?.to_le_bytes().starts_with(stored))
    }
}
