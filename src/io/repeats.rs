//! Finds duplicates among hundreds of millions of keys or members, using 16 bytes for each.
//!
//! A hash table of that size would miss the cache on every insert. So each thread only appends fingerprints, and sorts
//! them into 256 buckets a block at a time. At the end each bucket is searched separately, in a table that fits the
//! cache.
//!
//! A fingerprint has 80 bits and a random seed per process. With a billion keys, one run in two million reports a false
//! duplicate.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use prefetch_index::prefetch_index;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::diagnostics::Result;
use crate::io::pipeline;

const BUCKETS: usize = 256;
const BLOCK_LEN: usize = 1 << 16;
const PER_CACHE_LINE: usize = 64 / size_of::<Occurrence>();
/// The number of occurrences searched at once. With their bitmaps they take half a megabyte.
const PARTITION_LEN: usize = 1 << 14;
const POSITION_BITS: u32 = 48;
/// Searching fewer occurrences than this is faster than starting a thread.
const MIN_PARALLEL_LEN: usize = 1 << 18;

static SEED: LazyLock<u64> = LazyLock::new(|| RandomState::new().hash_one(0));

/// A fingerprint in the high 80 bits, and a position in the low 48.
type Occurrence = u128;

/// Two positions at which the same name occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Repeat {
    pub(crate) again: u64,
    pub(crate) first: u64,
}

pub(crate) struct Fingerprints {
    seed: u64,
    unsorted: Vec<Occurrence>,
    blocks: Vec<SortedBlock>,
}

struct SortedBlock {
    by_bucket: Box<[Occurrence]>,
    starts: Box<[u32; BUCKETS + 1]>,
}

impl SortedBlock {
    #[inline]
    fn bucket(&self, bucket: usize) -> &[Occurrence] {
        &self.by_bucket[self.starts[bucket] as usize..self.starts[bucket + 1] as usize]
    }
}

impl Default for Fingerprints {
    fn default() -> Self {
        Fingerprints { seed: *SEED, unsorted: Vec::new(), blocks: Vec::new() }
    }
}

impl Fingerprints {
    /// Records `name` at `position`, which is an offset or an index. Names in different namespaces never match.
    #[inline(always)]
    pub(crate) fn add(&mut self, namespace: u32, name: &[u8], position: u64) {
        self.unsorted
            .push(hash_name(self.seed, namespace, name) << POSITION_BITS | u128::from(position % (1 << POSITION_BITS)));
        if self.unsorted.len() == BLOCK_LEN {
            self.seal();
        }
    }

    /// Sorts the pending occurrences into a block, so that [`Self::append`] does not have to.
    pub(crate) fn seal(&mut self) {
        if self.unsorted.is_empty() {
            return;
        }
        let mut starts = Box::new([0; BUCKETS + 1]);
        self.unsorted.iter().for_each(|&occurrence| starts[bucket(occurrence) + 1] += 1);
        (0..BUCKETS).for_each(|bucket| starts[bucket + 1] += starts[bucket]);
        let mut next = *starts;
        let mut by_bucket = vec![0; self.unsorted.len()].into_boxed_slice();
        for occurrence in self.unsorted.drain(..) {
            by_bucket[next[bucket(occurrence)] as usize] = occurrence;
            next[bucket(occurrence)] += 1;
        }
        self.blocks.push(SortedBlock { by_bucket, starts });
    }

    /// Moves all occurrences from `other` to `self`.
    pub(crate) fn append(&mut self, other: &mut Fingerprints) {
        other.seal();
        self.blocks.append(&mut other.blocks);
    }

    /// Returns each repeated occurrence paired with the first one, ordered by the repeat's position. Empties `self`.
    pub(crate) fn take_repeats(&mut self) -> Result<Vec<Repeat>> {
        self.seal();
        let blocks = std::mem::take(&mut self.blocks);
        let total: usize = blocks.iter().map(|block| block.by_bucket.len()).sum();
        let tasks = if total < MIN_PARALLEL_LEN { 1 } else { 16 };
        let search = |task: usize| {
            let mut search = RepeatSearch::default();
            (task..BUCKETS).step_by(tasks).for_each(|bucket| search.search_bucket(&blocks, bucket));
            search.repeats
        };
        let mut repeats = pipeline::map(tasks, search)?.concat();
        repeats.sort_unstable();
        Ok(repeats)
    }
}

#[inline]
fn bucket(occurrence: Occurrence) -> usize {
    (occurrence >> 120) as usize
}

#[derive(Default)]
struct RepeatSearch {
    partitions: Vec<Vec<Occurrence>>,
    bitmaps: Vec<u64>,
    candidates: Vec<Occurrence>,
    repeats: Vec<Repeat>,
}

impl RepeatSearch {
    /// Searches one bucket. If it would not fit the cache, it is partitioned by the next bits of the fingerprint.
    fn search_bucket(&mut self, blocks: &[SortedBlock], bucket: usize) {
        let slices: Vec<_> = blocks.iter().map(|block| block.bucket(bucket)).collect();
        let total: usize = slices.iter().map(|slice| slice.len()).sum();
        let mut partitions = std::mem::take(&mut self.partitions);
        partitions.resize_with(total.div_ceil(PARTITION_LEN).next_power_of_two().min(BUCKETS), Vec::new);
        let mask = partitions.len() - 1;
        for (index, slice) in slices.iter().enumerate() {
            if let Some(later) = slices.get(index + 3) {
                (0..later.len()).step_by(PER_CACHE_LINE).for_each(|at| prefetch_index(later, at));
            }
            match &mut partitions[..] {
                [only] => only.extend_from_slice(slice),
                partitions => slice
                    .iter()
                    .for_each(|&occurrence| partitions[(occurrence >> 112) as usize & mask].push(occurrence)),
            }
        }
        for partition in &mut partitions {
            self.search_partition(partition);
            partition.clear();
        }
        self.partitions = partitions;
    }

    /// Two bitmaps, "seen" and "seen twice", rule out almost all occurrences without unpredictable branches. The
    /// remaining candidates are sorted and compared.
    fn search_partition(&mut self, occurrences: &[Occurrence]) {
        let words = occurrences.len().next_power_of_two();
        self.bitmaps.clear();
        self.bitmaps.resize(2 * words, 0);
        let locate = |occurrence: Occurrence| {
            let hash = (occurrence >> 64) as usize;
            (2 * ((hash >> 6) & (words - 1)), 1 << (hash % 64))
        };
        for &occurrence in occurrences {
            let (word, bit) = locate(occurrence);
            self.bitmaps[word + 1] |= self.bitmaps[word] & bit;
            self.bitmaps[word] |= bit;
        }
        self.candidates.clear();
        self.candidates.extend(occurrences.iter().filter(|&&occurrence| {
            let (word, bit) = locate(occurrence);
            self.bitmaps[word + 1] & bit != 0
        }));
        self.candidates.sort_unstable();
        let position = |occurrence: Occurrence| occurrence as u64 % (1 << POSITION_BITS);
        for same in self.candidates.chunk_by(|a, b| a >> POSITION_BITS == b >> POSITION_BITS) {
            self.repeats
                .extend(same[1..].iter().map(|&again| Repeat { again: position(again), first: position(same[0]) }));
        }
    }
}

/// Returns the hash of a name within a namespace, such as a key within its database.
#[inline(always)]
pub(crate) fn hash_name(seed: u64, namespace: u32, name: &[u8]) -> u128 {
    xxh3_128_with_seed(name, seed ^ u64::from(namespace).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_found_in_a_partitioned_bucket() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut occurrences = Fingerprints::default();
        let hashes: Vec<_> = (0..60_000).map(|_| rng.u128(..1 << 72) << POSITION_BITS).collect();
        occurrences
            .unsorted
            .extend(hashes.iter().chain(&hashes[..50]).zip(0..).map(|(hash, position)| hash | position));
        let expected: Vec<_> = (0..50).map(|first| Repeat { first, again: 60_000 + first }).collect();
        assert_eq!(occurrences.take_repeats().unwrap(), expected);
    }

    #[test]
    fn a_repeat_is_found_across_blocks_and_threads_but_not_across_namespaces() {
        let mut first_thread = Fingerprints::default();
        let mut second_thread = Fingerprints::default();
        (0..100_000u64).for_each(|number| first_thread.add(0, &number.to_le_bytes(), number));
        second_thread.add(1, &7u64.to_le_bytes(), 100_000);
        second_thread.add(0, &7u64.to_le_bytes(), 100_001);
        first_thread.append(&mut second_thread);
        assert_eq!(first_thread.take_repeats().unwrap(), [Repeat { first: 7, again: 100_001 }]);
    }
}
