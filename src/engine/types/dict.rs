//! A hash table of byte strings whose entries also have positions.
//!
//! The entries lie in a vector, and the table holds only their positions. So the order depends on the commands alone,
//! not on the hash's seed; a random entry is a random position; and a `SCAN` cursor is a position too. `indexmap` does
//! the same in 12 more bytes for each key.

use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::Bytes;

static STATE: LazyLock<RandomState> = LazyLock::new(RandomState::default);

#[inline]
pub(crate) fn hash(key: &[u8]) -> u64 {
    let mut hasher = STATE.build_hasher();
    hasher.write(key);
    hasher.finish()
}

#[derive(Clone, Debug)]
pub(crate) struct Dict<V> {
    entries: Vec<(Bytes, V)>,
    positions: HashTable<u32>,
}

impl<V> Default for Dict<V> {
    fn default() -> Self {
        Dict { entries: Vec::new(), positions: HashTable::new() }
    }
}

impl<V> Dict<V> {
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// By position.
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
        self.positions
            .find(hash(key), |&position| *self.entries[position as usize].0 == *key)
            .map(|&position| position as usize)
    }

    #[inline]
    pub(crate) fn get(&self, key: &[u8]) -> Option<&V> {
        self.position(key).map(|position| &self.entries[position].1)
    }

    /// The likely position of the key with this [`hash`], from the table alone.
    #[inline]
    pub(crate) fn guess(&self, hash: u64) -> Option<usize> {
        self.positions.find(hash, |_| true).map(|&position| position as usize)
    }

    /// The position of `key`, and whether it was added just now, with the value that `make` gives.
    #[inline]
    pub(crate) fn position_or_add(&mut self, key: &[u8], make: impl FnOnce() -> V) -> (usize, bool) {
        match self.claim(hash(key), key) {
            Some(position) => (position, false),
            None => {
                self.entries.push((key.into(), make()));
                (self.entries.len() - 1, true)
            }
        }
    }

    /// Adds an entry whose [`hash`] was computed on another thread. Gives the key back if it is there already.
    #[inline]
    pub(crate) fn add_hashed(&mut self, hash: u64, key: Bytes, value: V) -> Result<usize, Bytes> {
        if self.claim(hash, &key).is_some() {
            return Err(key);
        }
        self.entries.push((key, value));
        Ok(self.entries.len() - 1)
    }

    /// The position of `key`; or `None`, and the table points at the entry that the caller must now push.
    #[inline]
    fn claim(&mut self, hash: u64, key: &[u8]) -> Option<usize> {
        if self.positions.len() == self.positions.capacity() {
            self.reserve(self.entries.len().max(4));
        }
        let key_at = |position: &u32| &*self.entries[*position as usize].0;
        match self.positions.entry(hash, |position| key_at(position) == key, |position| self::hash(key_at(position))) {
            Entry::Occupied(found) => Some(*found.get() as usize),
            Entry::Vacant(free) => {
                free.insert(self.entries.len() as u32);
                None
            }
        }
    }

    /// Makes room in the table. It is built again in the entries' order, which reads memory far faster than in its own.
    pub(crate) fn reserve(&mut self, additional: usize) {
        if self.positions.capacity() - self.positions.len() < additional {
            let key_hash = |position: &u32| hash(&self.entries[*position as usize].0);
            self.positions = HashTable::new();
            self.positions.reserve(self.entries.len() + additional, key_hash);
            for position in 0..self.entries.len() as u32 {
                self.positions.insert_unique(key_hash(&position), position, key_hash);
            }
        }
    }

    /// Returns the position that the entry had, which the last entry now takes.
    #[inline]
    pub(crate) fn remove(&mut self, key: &[u8]) -> Option<(usize, V)> {
        let found =
            self.positions.find_entry(hash(key), |&position| *self.entries[position as usize].0 == *key).ok()?;
        let position = found.remove().0 as usize;
        let (_, value) = self.entries.swap_remove(position);
        if let Some((moved, _)) = self.entries.get(position) {
            let was = self.entries.len() as u32;
            self.positions
                .find_mut(hash(moved), |&position| position == was)
                .into_iter()
                .for_each(|slot| *slot = position as u32);
        }
        Some((position, value))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn it_agrees_with_a_map_through_growth_and_removals() {
        let (mut rng, mut dict, mut model) = (fastrand::Rng::with_seed(1), Dict::default(), BTreeMap::new());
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
