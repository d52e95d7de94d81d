//! A sliding window over a damaged file, with a work budget that keeps a search through it linear.

use super::draft::DamagedFile;
use crate::diagnostics::Result;
use crate::encoding::Cursor;

const MIN_LOOKAHEAD: u64 = 256 << 10;
const LOOKBEHIND: u64 = 64 << 10;
const READ_AHEAD: u64 = 1 << 20;

/// Trial parses may read a fixed number of bytes, plus a few passes over the file, plus some for each byte passed.
const BASE_BUDGET: u64 = 64 << 20;
const BUDGET_PASSES: u64 = 4;
const BUDGET_PER_BYTE: u64 = 32;

pub(super) struct SlidingWindow {
    pub(super) original: DamagedFile,
    bytes: Vec<u8>,
    start: u64,
    spent: u64,
}

impl SlidingWindow {
    pub(super) fn new(original: &DamagedFile) -> SlidingWindow {
        SlidingWindow { original: original.clone(), bytes: Vec::new(), start: 0, spent: 0 }
    }

    pub(super) fn size(&self) -> u64 {
        self.original.size
    }

    /// Returns the bytes from `offset` on: the rest of the file, or at least enough for most records.
    #[inline]
    pub(super) fn at(&mut self, offset: u64) -> Result<Cursor<'_>> {
        self.at_least(offset, MIN_LOOKAHEAD)
    }

    #[inline]
    pub(super) fn at_least(&mut self, offset: u64, wanted: u64) -> Result<Cursor<'_>> {
        let end = offset.saturating_add(wanted).min(self.size());
        let offset = offset.min(self.size());
        if offset < self.start || end > self.start + self.bytes.len() as u64 {
            self.slide(offset, end)?;
        }
        Ok(Cursor::new(&self.bytes[(offset - self.start) as usize..], offset))
    }

    #[cold]
    fn slide(&mut self, offset: u64, end: u64) -> Result<()> {
        let is_backwards = offset < self.start;
        self.start = offset.saturating_sub(LOOKBEHIND);
        let length = (end + READ_AHEAD).min(self.size()) - self.start;
        self.spend(if is_backwards { length } else { 0 });
        self.bytes.resize(length as usize, 0);
        self.bytes.shrink_to(2 * READ_AHEAD as usize);
        self.original.fill(&mut self.bytes, self.start)
    }

    /// Reads a few bytes at any offset without moving the window.
    pub(super) fn peek(&self, offset: u64, length: u64) -> Result<Vec<u8>> {
        let buffered =
            offset.checked_sub(self.start).and_then(|from| self.bytes.get(from as usize..)?.get(..length as usize));
        buffered.map_or_else(|| self.original.read(offset..offset.saturating_add(length)), |bytes| Ok(bytes.to_vec()))
    }

    /// Returns the offset of the first byte from `offset` on that satisfies `wanted`, or the file's size.
    pub(super) fn find(&mut self, mut offset: u64, wanted: impl Fn(u8) -> bool) -> Result<u64> {
        while offset < self.size() {
            let bytes = self.at(offset)?.rest();
            match bytes.iter().position(|&byte| wanted(byte)) {
                Some(index) => return Ok(offset + index as u64),
                None => offset += bytes.len() as u64,
            }
        }
        Ok(self.size())
    }

    /// Charges the bytes that a trial parse read to the budget.
    pub(super) fn spend(&mut self, bytes: u64) {
        self.spent += bytes;
    }

    /// Whether the budget allows a trial parse at `offset`. A crafted file can make every trial run to its end; offsets
    /// are then skipped until the search has advanced far enough to afford another.
    pub(super) fn may_try(&self, offset: u64) -> bool {
        self.spent <= BASE_BUDGET + BUDGET_PASSES * self.size() + BUDGET_PER_BYTE * offset
    }
}
