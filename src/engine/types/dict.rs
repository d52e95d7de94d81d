//! A hash table of byte strings whose entries also have positions.
//!
//! The entries are stored in a vector, and the index holds only their positions. So the order depends only on the
//! commands and not on the hash seed, a random entry is a random position, and a `SCAN` cursor is a position too.

use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;

use foldhash::fast::RandomState;

use super::Bytes;
use super::index::Index;

/// The number of buckets that are prefetched together while the index is rebuilt.
const PREFETCH_GROUP: usize = 32;

static HASH_STATE: LazyLock<RandomState> = LazyLock::new(RandomState::default);

#[inline]
pub(crate) fn hash(key: &[u8]) -> u64 {
    let mut hasher = HASH_STATE.build_hasher();
    hasher.write(key);
    hasher.finish()
}

#[derive(Clone, Debug)]
pub(crate) struct Dict<V> {
    entries: Vec<(Bytes, V)>,
    index: Index,
}

impl<V> Default for Dict<V> {
    fn default() -> Self {
        Dict { entries: Vec::new(), index: Index::default() }
    }
}

impl<V> Dict<V> {
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Returns the entries by position.
    #[inline]
    pub(crate) fn entries(&self) -> &[(Bytes, V)] {
        &self.entries
    }

    #[inline]
    pub(crate) fn value_at_mut(&mut self, position: usize) -> &mut V {
        &mut self.entries[position].1
    }

    #[inline]
    pub(crate) fn position(&self, key: &[u8]) -> Option<usize> {
        self.find(hash(key), key)
    }

    #[inline]
    pub(crate) fn get(&self, key: &[u8]) -> Option<&V> {
        self.position(key).map(|position| &self.entries[position].1)
    }

    /// Prefetches the bucket that a lookup of this [`hash`] reads first.
    #[inline]
    pub(crate) fn prefetch_index(&self, hash: u64) {
        self.index.prefetch(hash);
    }

    /// Returns the likely position of the key with this [`hash`], reading only the index.
    #[inline]
    pub(crate) fn likely_position(&self, hash: u64) -> Option<usize> {
        self.index.find(hash, |_| true)
    }

    /// Returns the position of `key`, and whether it was just added with the value from `make`.
    #[inline]
    pub(crate) fn position_or_add(&mut self, key: &[u8], make: impl FnOnce() -> V) -> (usize, bool) {
        let hash = hash(key);
        match self.find(hash, key) {
            Some(position) => (position, false),
            None => (self.push(hash, key.into(), make()), true),
        }
    }

    /// Adds an entry whose [`hash`] was computed on another thread. Returns the key as the error if it exists.
    #[inline]
    pub(crate) fn add_hashed(&mut self, hash: u64, key: Bytes, value: V) -> Result<usize, Bytes> {
        if self.find(hash, &key).is_some() { Err(key) } else { Ok(self.push(hash, key, value)) }
    }

    /// Makes room for `additional` entries.
    pub(crate) fn reserve(&mut self, additional: usize) {
        // The number comes from a file and may be wrong. If this fails, the vector grows as entries are added.
        let _ = self.entries.try_reserve(additional);
        if self.index.capacity() - self.len() < additional {
            self.reindex(self.len() + additional);
        }
    }

    /// Removes `key`, and returns its position and value. The last entry moves to that position.
    #[inline]
    pub(crate) fn remove(&mut self, key: &[u8]) -> Option<(usize, V)> {
        let position = self.index.remove(hash(key), |position| *self.entries[position].0 == *key)?;
        let (_, value) = self.entries.swap_remove(position);
        if let Some((moved, _)) = self.entries.get(position) {
            self.index.update_position(hash(moved), self.entries.len(), position);
        }
        Some((position, value))
    }

    #[inline]
    fn find(&self, hash: u64, key: &[u8]) -> Option<usize> {
        self.index.find(hash, |position| *self.entries[position].0 == *key)
    }

    #[inline]
    fn push(&mut self, hash: u64, key: Bytes, value: V) -> usize {
        let position = self.len();
        if position == self.index.capacity() {
            self.reindex(2 * position + 1);
        }
        self.index.insert(hash, position);
        self.entries.push((key, value));
        position
    }

    #[cold]
    fn reindex(&mut self, capacity: usize) {
        // The old index is freed first, so that the two never take memory together.
        self.index = Index::default();
        self.index = Index::with_capacity(capacity);
        let mut hashes = [0; PREFETCH_GROUP];
        for (group, entries) in self.entries.chunks(PREFETCH_GROUP).enumerate() {
            for (key_hash, (key, _)) in hashes.iter_mut().zip(entries) {
                *key_hash = hash(key);
                self.index.prefetch(*key_hash);
            }
            for (position, &hash) in (group * PREFETCH_GROUP..).zip(&hashes[..entries.len()]) {
                self.index.insert(hash, position);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn dict_matches_a_map_through_growth_and_removals() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut dict = Dict::default();
        let mut model = BTreeMap::new();
        for step in 0..20_000 {
            let key = format!("{:0width$}", rng.u32(..900), width = rng.usize(21..24)).into_bytes();
            if rng.u8(..3) == 0 {
                assert_eq!(dict.remove(&key).map(|(_, value)| value), model.remove(&key));
            } else {
                let (position, _) = dict.position_or_add(&key, || step);
                assert_eq!(dict.entries()[position].1, *model.entry(key).or_insert(step));
            }
        }
        assert_eq!(dict.len(), model.len());
    }
}
