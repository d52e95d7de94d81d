//! From a key's hash to its position, in one cache line.
//!
//! ```text
//! | 12 tags: a byte of each hash, or 0 | passed: u32 | 12 positions: u32 |
//! ```
//!
//! `hashbrown` keeps tags and positions apart, so a lookup waits for memory twice, and it does not tell where they lie,
//! so they cannot be fetched ahead.

use prefetch_index::prefetch_index;

const SLOTS: usize = 12;
/// On average. With more, too many lines would spill into the next.
const MOST_PER_LINE: usize = 9;

#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
struct Line {
    tags: [u8; SLOTS],
    /// How many entries found this line full and went on to a later one.
    passed: u32,
    positions: [u32; SLOTS],
}

#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    lines: Box<[Line]>,
}

#[inline]
fn tag(hash: u64) -> u8 {
    (hash as u8).max(1)
}

impl Line {
    /// The slots that have this tag, by comparing all at once as one number.
    #[inline]
    fn slots_with(&self, tag: u8) -> impl Iterator<Item = usize> + use<> {
        const ONES: u128 = (u128::MAX / 0xff) >> (8 * (16 - SLOTS));
        let mut tags = [0; 16];
        tags[..SLOTS].copy_from_slice(&self.tags);
        let differences = u128::from_le_bytes(tags) ^ u128::from_le_bytes([tag; 16]);
        let mut found = !(((differences & (ONES * 0x7f)) + ONES * 0x7f) | differences) & (ONES * 0x80);
        std::iter::from_fn(move || {
            let slot = (found != 0).then(|| found.trailing_zeros() as usize / 8)?;
            found &= found - 1;
            Some(slot)
        })
    }
}

impl Index {
    pub(super) fn with_capacity(entries: usize) -> Self {
        Index { lines: vec![Line::default(); entries.div_ceil(MOST_PER_LINE)].into() }
    }

    #[inline]
    pub(super) fn capacity(&self) -> usize {
        self.lines.len() * MOST_PER_LINE
    }

    #[inline]
    pub(super) fn prefetch(&self, hash: u64) {
        prefetch_index(&self.lines, self.home(hash));
    }

    /// The position that has this hash and that `is_it` accepts.
    #[inline(always)]
    pub(super) fn find(&self, hash: u64, is_it: impl Fn(usize) -> bool) -> Option<usize> {
        self.locate(hash, is_it).map(|(line, slot)| self.lines[line].positions[slot] as usize)
    }

    /// The caller keeps within the capacity.
    #[inline]
    pub(super) fn insert(&mut self, hash: u64, position: usize) {
        for number in self.path(hash) {
            let line = &mut self.lines[number];
            if let Some(slot) = line.slots_with(0).next() {
                (line.tags[slot], line.positions[slot]) = (tag(hash), position as u32);
                return;
            }
            line.passed += 1;
        }
    }

    #[inline]
    pub(super) fn remove(&mut self, hash: u64, is_it: impl Fn(usize) -> bool) -> Option<usize> {
        let (line, slot) = self.locate(hash, is_it)?;
        for passed in self.path(hash).take_while(|&number| number != line) {
            self.lines[passed].passed -= 1;
        }
        self.lines[line].tags[slot] = 0;
        Some(self.lines[line].positions[slot] as usize)
    }

    #[inline]
    pub(super) fn follow_move(&mut self, hash: u64, from: usize, to: usize) {
        if let Some((line, slot)) = self.locate(hash, |position| position == from) {
            self.lines[line].positions[slot] = to as u32;
        }
    }

    /// The line and the slot.
    #[inline(always)]
    fn locate(&self, hash: u64, is_it: impl Fn(usize) -> bool) -> Option<(usize, usize)> {
        for number in self.path(hash) {
            let line = &self.lines[number];
            if let Some(slot) = line.slots_with(tag(hash)).find(|&slot| is_it(line.positions[slot] as usize)) {
                return Some((number, slot));
            }
            if line.passed == 0 {
                break;
            }
        }
        None
    }

    #[inline]
    fn home(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.lines.len() as u128) >> 64) as usize
    }

    /// Every line once, from the hash's own.
    #[inline]
    fn path(&self, hash: u64) -> impl Iterator<Item = usize> + use<> {
        let (home, count) = (self.home(hash), self.lines.len());
        (home..home + count).map(move |number| if number < count { number } else { number - count })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_of_one_hash_spill_round_the_end_and_leave_no_trace() {
        let mut index = Index::with_capacity(45);
        (0..45).for_each(|position| index.insert(u64::MAX, position));
        for position in 0..45 {
            assert!((position..45).all(|later| index.find(u64::MAX, |found| found == later) == Some(later)));
            assert_eq!(index.remove(u64::MAX, |found| found == position), Some(position));
            assert_eq!(index.find(u64::MAX, |found| found == position), None);
        }
        assert!(index.lines.iter().all(|line| line.passed == 0 && line.tags == [0; SLOTS]));
    }
}
