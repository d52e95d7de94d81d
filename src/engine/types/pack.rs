//! The storage of a small value: short byte strings in one allocation, behind a pointer of 16 bytes.
//!
//! ```text
//! | bytes used: u32 | count: u32 | length: u8, bytes | length: u8, bytes | spare capacity |
//! ```
//!
//! An entry is addressed by the offset of its length byte, counted from the end of the header.

use std::ops::Range;

const HEADER_LEN: usize = 8;

#[derive(Clone, Debug, Default)]
pub(crate) struct Pack(Box<[u8]>);

impl Pack {
    /// The maximum length of an entry.
    pub(crate) const MAX_ENTRY: usize = u8::MAX as usize;

    /// Returns the number of entries.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.header().1
    }

    /// Returns the offset after the last entry.
    #[inline]
    pub(crate) fn end(&self) -> usize {
        self.header().0
    }

    /// Returns each entry with its offset.
    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, &[u8])> + Clone {
        let mut offset = 0;
        let mut rest = self.0.get(HEADER_LEN..HEADER_LEN + self.end()).unwrap_or_default();
        std::iter::from_fn(move || {
            let (length, after) = rest.split_first()?;
            let entry = after.get(..usize::from(*length))?;
            let start = offset;
            offset += 1 + entry.len();
            rest = &after[entry.len()..];
            Some((start, entry))
        })
    }

    /// Returns the entry at `offset`.
    #[inline]
    pub(crate) fn at(&self, offset: usize) -> &[u8] {
        &self.0[HEADER_LEN + 1 + offset..HEADER_LEN + self.span(offset).end]
    }

    /// Returns the byte range of the entry at `offset`, for [`Self::splice`].
    #[inline]
    pub(crate) fn span(&self, offset: usize) -> Range<usize> {
        offset..offset + 1 + usize::from(self.0[HEADER_LEN + offset])
    }

    #[inline]
    pub(crate) fn push(&mut self, entries: &[&[u8]]) {
        self.splice(self.end()..self.end(), 0, entries);
    }

    /// Replaces the `removed` entries at `offsets` with `added`, none of which may exceed [`Self::MAX_ENTRY`].
    #[inline]
    pub(crate) fn splice(&mut self, offsets: Range<usize>, removed: usize, added: &[&[u8]]) {
        let (used, count) = self.header();
        let size: usize = added.iter().map(|entry| 1 + entry.len()).sum();
        let new_used = used - offsets.len() + size;
        if self.0.len() < HEADER_LEN + new_used {
            self.grow(HEADER_LEN + new_used);
        }
        let (header, entries) = self.0.split_at_mut(HEADER_LEN);
        if offsets.end < used && offsets.len() != size {
            entries.copy_within(offsets.end..used, offsets.start + size);
        }
        let mut offset = offsets.start;
        for entry in added {
            debug_assert!(entry.len() <= Self::MAX_ENTRY);
            entries[offset] = entry.len() as u8;
            entries[offset + 1..][..entry.len()].copy_from_slice(entry);
            offset += 1 + entry.len();
        }
        header.copy_from_slice(&(new_used as u64 | ((count - removed + added.len()) as u64) << 32).to_le_bytes());
    }

    /// Returns the whole allocation.
    #[inline]
    pub(crate) fn storage(&self) -> &[u8] {
        &self.0
    }

    /// Returns the number of bytes used and the number of entries.
    #[inline]
    fn header(&self) -> (usize, usize) {
        let both = self.0.first_chunk().map_or(0, |header| u64::from_le_bytes(*header));
        (both as u32 as usize, (both >> 32) as usize)
    }

    /// Grows to 1.5 times `needed`, because each reallocation costs a cache miss in the allocator, and rounds up to the
    /// size that the allocator would return anyway.
    fn grow(&mut self, needed: usize) {
        let mut bytes = std::mem::take(&mut self.0).into_vec();
        let size = (needed + needed / 2).next_multiple_of(16) + 8;
        bytes.reserve_exact(size - bytes.len());
        bytes.resize(size, 0);
        self.0 = bytes.into_boxed_slice();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_added_replaced_and_removed_in_place() {
        let mut pack = Pack::default();
        pack.push(&[b"a", b"", b"ccc"]);
        pack.splice(pack.span(2), 1, &[&[b'b'; 255], b"x"]);
        pack.splice(pack.span(0), 1, &[]);
        let entries: Vec<_> = pack.iter().collect();
        assert_eq!((entries, pack.len()), (vec![(0, &[b'b'; 255][..]), (256, b"x"), (258, b"ccc")], 3));
    }
}
