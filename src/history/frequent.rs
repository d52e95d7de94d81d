//! Finds the most frequent names in bounded memory.
//!
//! When the table is full, its rarer half is evicted. A name that comes back later may have been seen as often as the
//! most frequent evicted name, so its count can be too low by that much.

use std::collections::HashMap;

const CAPACITY: usize = 100_000;
/// Longer names are truncated to this length.
const MAX_NAME_LEN: usize = 200;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct NameCount {
    pub(crate) count: u64,
    pub(crate) bytes: u64,
    /// The true count is at most this much higher; 0 where it is exact.
    pub(crate) uncertainty: u64,
}

#[derive(Default)]
pub(crate) struct FrequencyCounter {
    counts: HashMap<Box<[u8]>, NameCount, foldhash::fast::RandomState>,
    /// The highest count that an evicted name may have had.
    max_evicted: u64,
}

impl FrequencyCounter {
    pub(super) fn add(&mut self, name: &[u8], bytes: usize) {
        let name = &name[..name.len().min(MAX_NAME_LEN)];
        if let Some(entry) = self.counts.get_mut(name) {
            entry.count += 1;
            entry.bytes += bytes as u64;
            return;
        }
        if self.counts.len() == CAPACITY {
            let mut upper_bounds: Vec<_> = self.counts.values().map(|entry| entry.count + entry.uncertainty).collect();
            self.max_evicted = *upper_bounds.select_nth_unstable(CAPACITY / 2).1;
            self.counts.retain(|_, entry| entry.count + entry.uncertainty > self.max_evicted);
        }
        self.counts.insert(name.into(), NameCount { count: 1, bytes: bytes as u64, uncertainty: self.max_evicted });
    }

    /// Returns the `count` most frequent names, in descending order.
    pub(crate) fn top(&self, count: usize) -> Vec<(&[u8], NameCount)> {
        let mut all: Vec<_> = self.counts.iter().map(|(name, entry)| (&**name, *entry)).collect();
        all.sort_unstable_by_key(|&(name, entry)| (std::cmp::Reverse(entry.count), name));
        all.truncate(count);
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frequent_name_survives_eviction_and_a_returning_name_reports_its_uncertainty() {
        let mut counter = FrequencyCounter::default();
        counter.add(b"late", 1);
        for number in 0..3 * CAPACITY {
            counter.add(&number.to_le_bytes(), 1);
            counter.add(b"hot", 1);
        }
        (0..50).for_each(|_| counter.add(b"late", 1));
        let [(hot, exact), (late, estimate)] = counter.top(2)[..] else { panic!() };
        assert_eq!((hot, exact.count, exact.uncertainty), (&b"hot"[..], 3 * CAPACITY as u64, 0));
        assert!(late == b"late" && estimate.count == 50 && estimate.uncertainty >= 1);
        assert!(counter.counts.len() <= CAPACITY);
    }
}
