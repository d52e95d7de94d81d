//! The most frequent of any number of names, in bounded memory.
//!
//! When the table is full, its rarer half is forgotten. A name that comes back afterwards may have been seen as often as
//! the most frequent that was forgotten, so that is how far its count can be short.

use std::collections::HashMap;

const CAPACITY: usize = 100_000;
/// A longer name counts under this much of its start.
const LONGEST_NAME: usize = 200;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counted {
    pub(crate) count: u64,
    pub(crate) bytes: u64,
    /// The true count is at most this much higher; 0 where it is exact.
    pub(crate) uncertainty: u64,
}

#[derive(Default)]
pub(crate) struct Frequent {
    counts: HashMap<Box<[u8]>, Counted, foldhash::fast::RandomState>,
    forgotten: u64,
}

impl Frequent {
    pub(super) fn add(&mut self, name: &[u8], bytes: usize) {
        let name = &name[..name.len().min(LONGEST_NAME)];
        if let Some(counted) = self.counts.get_mut(name) {
            (counted.count, counted.bytes) = (counted.count + 1, counted.bytes + bytes as u64);
            return;
        }
        if self.counts.len() == CAPACITY {
            let mut highest: Vec<_> = self.counts.values().map(|counted| counted.count + counted.uncertainty).collect();
            self.forgotten = *highest.select_nth_unstable(CAPACITY / 2).1;
            self.counts.retain(|_, counted| counted.count + counted.uncertainty > self.forgotten);
        }
        self.counts.insert(name.into(), Counted { count: 1, bytes: bytes as u64, uncertainty: self.forgotten });
    }

    /// The most frequent first.
    pub(crate) fn top(&self, count: usize) -> Vec<(&[u8], Counted)> {
        let mut all: Vec<_> = self.counts.iter().map(|(name, counted)| (&**name, *counted)).collect();
        all.sort_unstable_by_key(|&(name, counted)| (std::cmp::Reverse(counted.count), name));
        all.truncate(count);
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hot_name_outlives_many_rare_ones_and_a_late_one_says_how_short_it_may_be() {
        let mut frequent = Frequent::default();
        frequent.add(b"late", 1);
        for number in 0..3 * CAPACITY {
            frequent.add(&number.to_le_bytes(), 1);
            frequent.add(b"hot", 1);
        }
        (0..50).for_each(|_| frequent.add(b"late", 1));
        let [(hot, exact), (late, estimate)] = frequent.top(2)[..] else { panic!() };
        assert_eq!((hot, exact.count, exact.uncertainty), (&b"hot"[..], 3 * CAPACITY as u64, 0));
        assert!(late == b"late" && estimate.count == 50 && estimate.uncertainty >= 1);
        assert!(frequent.counts.len() <= CAPACITY);
    }
}
