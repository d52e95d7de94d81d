//! Maps a key's hash to its position. Each bucket is one cache line:
//!
//! ```text
//! | 12 tags: a byte of each hash, or 0 | overflowed: u32 | 12 positions: u32 |
//! ```
//!
//! `hashbrown` stores tags and positions separately, so a lookup has two cache misses. It also hides their addresses,
//! so they cannot be prefetched.

use prefetch_index::prefetch_index;

const SLOTS: usize = 12;
/// The maximum average load. With more, too many buckets would overflow into the next.
const MAX_PER_BUCKET: usize = 9;

#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
struct Bucket {
    tags: [u8; SLOTS],
    /// The number of entries that found this bucket full and went to a later one.
    overflowed: u32,
    positions: [u32; SLOTS],
}

#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    buckets: Box<[Bucket]>,
}

#[inline]
fn tag(hash: u64) -> u8 {
    (hash as u8).max(1)
}

impl Bucket {
    /// Returns the slots that have this tag, comparing all tags at once as one number.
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
        Index { buckets: vec![Bucket::default(); entries.div_ceil(MAX_PER_BUCKET)].into() }
    }

    #[inline]
    pub(super) fn capacity(&self) -> usize {
        self.buckets.len() * MAX_PER_BUCKET
    }

    #[inline]
    pub(super) fn prefetch(&self, hash: u64) {
        prefetch_index(&self.buckets, self.home(hash));
    }

    /// Returns the position that has this hash and that `is_match` accepts.
    #[inline(always)]
    pub(super) fn find(&self, hash: u64, is_match: impl Fn(usize) -> bool) -> Option<usize> {
        self.locate(hash, is_match).map(|(bucket, slot)| self.buckets[bucket].positions[slot] as usize)
    }

    /// Adds a position. The caller must stay within the capacity.
    #[inline]
    pub(super) fn insert(&mut self, hash: u64, position: usize) {
        for index in self.probe_sequence(hash) {
            let bucket = &mut self.buckets[index];
            if let Some(slot) = bucket.slots_with(0).next() {
                bucket.tags[slot] = tag(hash);
                bucket.positions[slot] = position as u32;
                return;
            }
            bucket.overflowed += 1;
        }
    }

    #[inline]
    pub(super) fn remove(&mut self, hash: u64, is_match: impl Fn(usize) -> bool) -> Option<usize> {
        let (bucket, slot) = self.locate(hash, is_match)?;
        for full in self.probe_sequence(hash).take_while(|&index| index != bucket) {
            self.buckets[full].overflowed -= 1;
        }
        self.buckets[bucket].tags[slot] = 0;
        Some(self.buckets[bucket].positions[slot] as usize)
    }

    #[inline]
    pub(super) fn update_position(&mut self, hash: u64, from: usize, to: usize) {
        if let Some((bucket, slot)) = self.locate(hash, |position| position == from) {
            self.buckets[bucket].positions[slot] = to as u32;
        }
    }

    /// Returns the bucket and slot of the position that has this hash and that `is_match` accepts.
    #[inline(always)]
    fn locate(&self, hash: u64, is_match: impl Fn(usize) -> bool) -> Option<(usize, usize)> {
        for index in self.probe_sequence(hash) {
            let bucket = &self.buckets[index];
            if let Some(slot) = bucket.slots_with(tag(hash)).find(|&slot| is_match(bucket.positions[slot] as usize)) {
                return Some((index, slot));
            }
            if bucket.overflowed == 0 {
                break;
            }
        }
        None
    }

    #[inline]
    fn home(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.buckets.len() as u128) >> 64) as usize
    }

    /// Returns every bucket index once, starting at the hash's home bucket.
    #[inline]
    fn probe_sequence(&self, hash: u64) -> impl Iterator<Item = usize> + use<> {
        let home = self.home(hash);
        let count = self.buckets.len();
        (home..home + count).map(move |index| if index < count { index } else { index - count })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colliding_entries_wrap_around_and_are_removed_cleanly() {
        let mut index = Index::with_capacity(45);
        (0..45).for_each(|position| index.insert(u64::MAX, position));
        for position in 0..45 {
            assert!((position..45).all(|later| index.find(u64::MAX, |found| found == later) == Some(later)));
            assert_eq!(index.remove(u64::MAX, |found| found == position), Some(position));
            assert_eq!(index.find(u64::MAX, |found| found == position), None);
        }
        assert!(index.buckets.iter().all(|bucket| bucket.overflowed == 0 && bucket.tags == [0; SLOTS]));
    }
}
