//! A view that slides over a damaged file, and the allowance that keeps a search through it linear.

use super::draft::Original;
use crate::diagnostics::Result;
use crate::encoding::Cursor;

const AHEAD: u64 = 256 << 10;
const BEHIND: u64 = 64 << 10;
const STRIDE: u64 = 1 << 20;

/// Trials may waste this much to begin with, a few passes over the file, and some more for each byte gone by.
const FREE_WASTE: u64 = 64 << 20;
const WASTED_PASSES: u64 = 4;
const WASTE_PER_BYTE: u64 = 32;

pub(super) struct Window {
    pub(super) original: Original,
    bytes: Vec<u8>,
    start: u64,
    wasted: u64,
}

impl Window {
    pub(super) fn new(original: &Original) -> Window {
        Window { original: original.clone(), bytes: Vec::new(), start: 0, wasted: 0 }
    }

    pub(super) fn size(&self) -> u64 {
        self.original.size
    }

    /// The bytes from `offset`: all that are left, or more than most records need.
    #[inline]
    pub(super) fn at(&mut self, offset: u64) -> Result<Cursor<'_>> {
        self.at_least(offset, AHEAD)
    }

    #[inline]
    pub(super) fn at_least(&mut self, offset: u64, wanted: u64) -> Result<Cursor<'_>> {
        let (offset, end) = (offset.min(self.size()), offset.saturating_add(wanted).min(self.size()));
        if offset < self.start || end > self.start + self.bytes.len() as u64 {
            self.slide(offset, end)?;
        }
        Ok(Cursor::new(&self.bytes[(offset - self.start) as usize..], offset))
    }

    #[cold]
    fn slide(&mut self, offset: u64, end: u64) -> Result<()> {
        let is_backwards = offset < self.start;
        self.start = offset.saturating_sub(BEHIND);
        let length = (end + STRIDE).min(self.size()) - self.start;
        self.waste(if is_backwards { length } else { 0 });
        self.bytes.resize(length as usize, 0);
        self.bytes.shrink_to(2 * STRIDE as usize);
        self.original.fill(&mut self.bytes, self.start)
    }

    /// A few bytes from anywhere, without moving.
    pub(super) fn glance(&self, offset: u64, length: u64) -> Result<Vec<u8>> {
        let held =
            offset.checked_sub(self.start).and_then(|from| self.bytes.get(from as usize..)?.get(..length as usize));
        held.map_or_else(|| self.original.read(offset..offset.saturating_add(length)), |bytes| Ok(bytes.to_vec()))
    }

    /// The offset of the first byte from `offset` that is `wanted`, or of the end.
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

    /// Notes bytes that were read for a trial.
    pub(super) fn waste(&mut self, bytes: u64) {
        self.wasted += bytes;
    }

    /// A file can make each trial run to its end. Where one does, places go untried until the search has earned more.
    pub(super) fn may_try(&self, offset: u64) -> bool {
        self.wasted <= FREE_WASTE + WASTED_PASSES * self.size() + WASTE_PER_BYTE * offset
    }
}
