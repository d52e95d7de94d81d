//! Keeps the top keys by some measure.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::keys::SizedKey;
use crate::rdb::footprint::KeySize;

/// Orders by the measure, then by size, then by earlier offset. No two keys tie, so arrival order does not matter.
type Rank = (u64, u64, Reverse<u64>);

pub(crate) struct RankedKey {
    rank: Rank,
    pub(crate) name: Vec<u8>,
    pub(crate) info: KeySize,
}

/// A heap with the lowest-ranked key on top, ready to be replaced.
#[derive(Default)]
pub(crate) struct Ranking(BinaryHeap<RankedKey>);

impl Ranking {
    #[inline]
    pub(super) fn offer(&mut self, measure: u64, key: &SizedKey<'_>, max_keys: usize) {
        let rank = (measure, key.info.footprint.allocated, Reverse(key.info.offset));
        if self.0.len() < max_keys {
            self.0.push(RankedKey { rank, name: key.name.to_vec(), info: key.info });
        } else if let Some(mut lowest) = self.0.peek_mut().filter(|lowest| lowest.rank < rank) {
            lowest.rank = rank;
            lowest.info = key.info;
            key.name.clone_into(&mut lowest.name);
        }
    }

    pub(super) fn add(&mut self, other: Ranking, max_keys: usize) {
        other.0.iter().for_each(|key| self.offer(key.rank.0, &SizedKey { name: &key.name, info: key.info }, max_keys));
    }

    /// Returns the keys, highest-ranked first.
    pub(crate) fn keys(&self) -> Vec<&RankedKey> {
        let mut keys: Vec<_> = self.0.iter().collect();
        keys.sort_unstable();
        keys
    }
}

impl Ord for RankedKey {
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank.cmp(&self.rank)
    }
}

impl PartialOrd for RankedKey {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for RankedKey {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl Eq for RankedKey {}
