//! Finding what occurs twice among hundreds of millions of keys or members, in 16 bytes each.
//!
//! A hash table of that size would miss the cache on every insert. So each thread only appends fingerprints, sorting
//! them into 256 buckets a batch at a time; at the end each bucket is searched alone, in a table that fits the cache.
//!
//! A fingerprint has 80 bits and is seeded per run: a billion keys give a false repeat once in two million runs.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use prefetch_index::prefetch_index;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::diagnostics::Result;
use crate::io::pipeline;

const BUCKETS: usize = 256;
const BLOCK: usize = 1 << 16;
const PER_CACHE_LINE: usize = 64 / size_of::<Sighting>();
/// These and their bitmaps take half a megabyte.
const SEARCHED_AT_ONCE: usize = 1 << 14;
const PLACE_BITS: u32 = 48;
/// Fewer sightings than this are searched sooner than a thread is started.
const WORTH_THREADS: usize = 1 << 18;

static SEED: LazyLock<u64> = LazyLock::new(|| RandomState::new().hash_one(0));

/// The fingerprint above the place.
type Sighting = u128;

/// Two places at which the same thing was seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Repeat {
    pub(crate) again: u64,
    pub(crate) first: u64,
}

pub(crate) struct Sightings {
    seed: u64,
    open: Vec<Sighting>,
    blocks: Vec<Block>,
}

struct Block {
    by_bucket: Box<[Sighting]>,
    starts: Box<[u32; BUCKETS + 1]>,
}

impl Block {
    #[inline]
    fn share(&self, bucket: usize) -> &[Sighting] {
        &self.by_bucket[self.starts[bucket] as usize..self.starts[bucket + 1] as usize]
    }
}

impl Default for Sightings {
    fn default() -> Self {
        Sightings { seed: *SEED, open: Vec::new(), blocks: Vec::new() }
    }
}

impl Sightings {
    /// Notes `name` at `place`, an offset or an ordinal. The same name in another `space` is another thing.
    #[inline(always)]
    pub(crate) fn add(&mut self, space: u32, name: &[u8], place: u64) {
        let seed = self.seed ^ u64::from(space).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.open.push(xxh3_128_with_seed(name, seed) << PLACE_BITS | u128::from(place % (1 << PLACE_BITS)));
        if self.open.len() == BLOCK {
            self.seal();
        }
    }

    /// Sorts what is not yet in a block, so that [`Self::append`] need not.
    pub(crate) fn seal(&mut self) {
        if self.open.is_empty() {
            return;
        }
        let mut starts = Box::new([0; BUCKETS + 1]);
        self.open.iter().for_each(|&sighting| starts[bucket(sighting) + 1] += 1);
        (0..BUCKETS).for_each(|bucket| starts[bucket + 1] += starts[bucket]);
        let (mut next, mut by_bucket) = (*starts, vec![0; self.open.len()].into_boxed_slice());
        for sighting in self.open.drain(..) {
            by_bucket[next[bucket(sighting)] as usize] = sighting;
            next[bucket(sighting)] += 1;
        }
        self.blocks.push(Block { by_bucket, starts });
    }

    /// Moves all of `other` here.
    pub(crate) fn append(&mut self, other: &mut Sightings) {
        other.seal();
        self.blocks.append(&mut other.blocks);
    }

    /// Every later sighting of a thing with its first, in the order of the later. Forgets all that was added.
    pub(crate) fn take_repeats(&mut self) -> Result<Vec<Repeat>> {
        self.seal();
        let blocks = std::mem::take(&mut self.blocks);
        let total: usize = blocks.iter().map(|block| block.by_bucket.len()).sum();
        let shares = if total < WORTH_THREADS { 1 } else { 16 };
        let search = |share: usize| {
            let mut search = Search::default();
            (share..BUCKETS).step_by(shares).for_each(|bucket| search.bucket(&blocks, bucket));
            search.repeats
        };
        let mut repeats = pipeline::map(shares, search)?.concat();
        repeats.sort_unstable();
        Ok(repeats)
    }
}

#[inline]
fn bucket(sighting: Sighting) -> usize {
    (sighting >> 120) as usize
}

#[derive(Default)]
struct Search {
    parts: Vec<Vec<Sighting>>,
    marks: Vec<u64>,
    suspects: Vec<Sighting>,
    repeats: Vec<Repeat>,
}

impl Search {
    /// A bucket that would not fit the cache is divided again, by the next bits of the fingerprint.
    fn bucket(&mut self, blocks: &[Block], bucket: usize) {
        let shares: Vec<_> = blocks.iter().map(|block| block.share(bucket)).collect();
        let total: usize = shares.iter().map(|share| share.len()).sum();
        let mut parts = std::mem::take(&mut self.parts);
        parts.resize_with(total.div_ceil(SEARCHED_AT_ONCE).next_power_of_two().min(BUCKETS), Vec::new);
        let mask = parts.len() - 1;
        for (index, share) in shares.iter().enumerate() {
            if let Some(later) = shares.get(index + 3) {
                (0..later.len()).step_by(PER_CACHE_LINE).for_each(|at| prefetch_index(later, at));
            }
            match &mut parts[..] {
                [only] => only.extend_from_slice(share),
                parts => share.iter().for_each(|&sighting| parts[(sighting >> 112) as usize & mask].push(sighting)),
            }
        }
        for part in &mut parts {
            self.part(part);
            part.clear();
        }
        self.parts = parts;
    }

    /// Two bitmaps, "seen" and "seen twice", clear all but a few sightings with no branch to miss. Those are sorted.
    fn part(&mut self, sightings: &[Sighting]) {
        let words = sightings.len().next_power_of_two();
        self.marks.clear();
        self.marks.resize(2 * words, 0);
        let spot = |sighting: Sighting| {
            let hash = (sighting >> 64) as usize;
            (2 * ((hash >> 6) & (words - 1)), 1 << (hash % 64))
        };
        for &sighting in sightings {
            let (word, bit) = spot(sighting);
            self.marks[word + 1] |= self.marks[word] & bit;
            self.marks[word] |= bit;
        }
        self.suspects.clear();
        self.suspects.extend(sightings.iter().filter(|&&sighting| {
            let (word, bit) = spot(sighting);
            self.marks[word + 1] & bit != 0
        }));
        self.suspects.sort_unstable();
        let place = |sighting: Sighting| sighting as u64 % (1 << PLACE_BITS);
        for same in self.suspects.chunk_by(|a, b| a >> PLACE_BITS == b >> PLACE_BITS) {
            self.repeats.extend(same[1..].iter().map(|&again| Repeat { again: place(again), first: place(same[0]) }));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bucket_that_is_divided_keeps_its_repeats() {
        let (mut rng, mut sightings) = (fastrand::Rng::with_seed(1), Sightings::default());
        let prints: Vec<_> = (0..60_000).map(|_| rng.u128(..1 << 72) << PLACE_BITS).collect();
        sightings.open.extend(prints.iter().chain(&prints[..50]).zip(0..).map(|(print, place)| print | place));
        let expected: Vec<_> = (0..50).map(|first| Repeat { first, again: 60_000 + first }).collect();
        assert_eq!(sightings.take_repeats().unwrap(), expected);
    }

    #[test]
    fn a_repeat_is_found_across_blocks_and_threads_but_not_across_spaces() {
        let (mut ours, mut theirs) = (Sightings::default(), Sightings::default());
        (0..100_000u64).for_each(|number| ours.add(0, &number.to_le_bytes(), number));
        theirs.add(1, &7u64.to_le_bytes(), 100_000);
        theirs.add(0, &7u64.to_le_bytes(), 100_001);
        ours.append(&mut theirs);
        assert_eq!(ours.take_repeats().unwrap(), [Repeat { first: 7, again: 100_001 }]);
    }
}
