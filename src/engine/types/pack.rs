//! The storage of a small value: short byte strings in one allocation, behind a pointer of 16 bytes.
//!
//! ```text
//! | bytes used: u32 | count: u32 | length: u8, bytes | length: u8, bytes | spare room |
//! ```
//!
//! An entry is named by its place, the offset of its length among the entries.

use std::ops::Range;

const HEADER: usize = 8;

#[derive(Clone, Debug, Default)]
pub(crate) struct Pack(Box<[u8]>);

impl Pack {
    /// A longer entry does not fit.
    pub(crate) const MAX_ENTRY: usize = u8::MAX as usize;

    /// The number of entries.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.header().1
    }

    /// The place after the last entry.
    #[inline]
    pub(crate) fn end(&self) -> usize {
        self.header().0
    }

    /// Each entry with its place.
    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, &[u8])> + Clone {
        let (mut place, mut rest) = (0, self.0.get(HEADER..HEADER + self.end()).unwrap_or_default());
        std::iter::from_fn(move || {
            let (length, after) = rest.split_first()?;
            let (entry, at) = (after.get(..usize::from(*length))?, place);
            (place, rest) = (place + 1 + entry.len(), &after[entry.len()..]);
            Some((at, entry))
        })
    }

    /// The entry at `place`.
    #[inline]
    pub(crate) fn at(&self, place: usize) -> &[u8] {
        &self.0[HEADER + 1 + place..HEADER + self.span(place).end]
    }

    /// The places that the entry at `place` takes, for [`Self::splice`].
    #[inline]
    pub(crate) fn span(&self, place: usize) -> Range<usize> {
        place..place + 1 + usize::from(self.0[HEADER + place])
    }

    #[inline]
    pub(crate) fn push(&mut self, entries: &[&[u8]]) {
        self.splice(self.end()..self.end(), 0, entries);
    }

    /// Replaces the `removed` entries that take `places` with `added`, none of which is over [`Self::MAX_ENTRY`].
    #[inline]
    pub(crate) fn splice(&mut self, places: Range<usize>, removed: usize, added: &[&[u8]]) {
        let (used, count) = self.header();
        let size: usize = added.iter().map(|entry| 1 + entry.len()).sum();
        let new_used = used - places.len() + size;
        if self.0.len() < HEADER + new_used {
            self.grow(HEADER + new_used);
        }
        let (header, entries) = self.0.split_at_mut(HEADER);
        if places.end < used && places.len() != size {
            entries.copy_within(places.end..used, places.start + size);
        }
        let mut place = places.start;
        for entry in added {
            debug_assert!(entry.len() <= Self::MAX_ENTRY);
            entries[place] = entry.len() as u8;
            entries[place + 1..][..entry.len()].copy_from_slice(entry);
            place += 1 + entry.len();
        }
        header.copy_from_slice(&(new_used as u64 | ((count - removed + added.len()) as u64) << 32).to_le_bytes());
    }

    /// The whole allocation.
    #[inline]
    pub(crate) fn storage(&self) -> &[u8] {
        &self.0
    }

    #[inline]
    fn header(&self) -> (usize, usize) {
        let both = self.0.first_chunk().map_or(0, |header| u64::from_le_bytes(*header));
        (both as u32 as usize, (both >> 32) as usize)
    }

    /// By half more than is needed, since each step is a miss in the allocator, and to the size that the allocator would hand out anyway.
    fn grow(&mut self, needed: usize) {
        let (mut bytes, size) =
            (std::mem::take(&mut self.0).into_vec(), (needed + needed / 2).next_multiple_of(16) + 8);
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
