//! The few keys that come first by some measure.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::keys::{Facts, Key};

/// The measure, then the size, then the earlier key: no two keys tie, so the order of arrival does not matter.
type Rank = (u64, u64, Reverse<u64>);

pub(crate) struct Ranked {
    rank: Rank,
    pub(crate) name: Vec<u8>,
    pub(crate) facts: Facts,
}

/// The lowest is at the top of the heap, ready to be replaced.
#[derive(Default)]
pub(crate) struct Ranking(BinaryHeap<Ranked>);

impl Ranking {
    #[inline]
    pub(super) fn offer(&mut self, measure: u64, key: &Key<'_>, most: usize) {
        let rank = (measure, key.facts.footprint.allocated, Reverse(key.facts.offset));
        if self.0.len() < most {
            self.0.push(Ranked { rank, name: key.name.to_vec(), facts: key.facts });
        } else if let Some(mut lowest) = self.0.peek_mut().filter(|lowest| lowest.rank < rank) {
            (lowest.rank, lowest.facts) = (rank, key.facts);
            key.name.clone_into(&mut lowest.name);
        }
    }

    pub(super) fn add(&mut self, other: Ranking, most: usize) {
        other.0.iter().for_each(|key| self.offer(key.rank.0, &Key { name: &key.name, facts: key.facts }, most));
    }

    /// From the first to the last.
    pub(crate) fn keys(&self) -> Vec<&Ranked> {
        let mut keys: Vec<_> = self.0.iter().collect();
        keys.sort_unstable();
        keys
    }
}

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank.cmp(&self.rank)
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl Eq for Ranked {}
