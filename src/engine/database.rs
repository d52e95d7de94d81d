//! One numbered database: its keys, their values and their metadata.

use std::borrow::Cow;

use prefetch_index::prefetch_index;

use super::Outcome;
use super::types::{Bytes, Dict};
use super::value::{Value, Variant};
use crate::model::Meta;

const PREFETCHED_LINES: usize = 8;

#[derive(Default)]
pub(crate) struct Database {
    values: Dict<Value>,
    expiries: SparseColumn<CompactExpiry>,
    eviction: SparseColumn<EvictionInfo>,
    module_metadata: SparseColumn<Option<Box<[u8]>>>,
    expiring: usize,
}

/// A key's value with the metadata that follows it when the key is moved or copied.
#[derive(Clone)]
pub(crate) struct ValueWithMeta {
    pub(crate) value: Value,
    pub(crate) expires_at_ms: Option<i64>,
    pub(crate) eviction: EvictionInfo,
    pub(crate) module_metadata: Option<Box<[u8]>>,
}

/// A key's eviction metadata, as the dump recorded it. It is kept until the key gets a new value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct EvictionInfo {
    pub(crate) idle_seconds: Option<u32>,
    pub(crate) frequency: Option<u8>,
    pub(crate) no_evict: bool,
}

/// An `Option<i64>` in eight bytes; as in Redis, -1 is "never".
#[derive(Clone, Copy, PartialEq, Eq)]
struct CompactExpiry(i64);

impl Default for CompactExpiry {
    fn default() -> Self {
        CompactExpiry(-1)
    }
}

/// One piece of metadata per key, indexed by the key's position. Trailing defaults need not be stored, so a database in
/// which no key has this metadata pays nothing.
#[derive(Default)]
struct SparseColumn<T>(Vec<T>);

impl<T: Default + PartialEq> SparseColumn<T> {
    #[inline]
    fn replace(&mut self, position: usize, item: T) -> T {
        if position >= self.0.len() {
            if item == T::default() {
                return item;
            }
            self.0.resize_with(position + 1, T::default);
        }
        std::mem::replace(&mut self.0[position], item)
    }

    /// Mirrors the removal of the key at `position`, which left `remaining` keys.
    #[inline]
    fn remove(&mut self, position: usize, remaining: usize) -> T {
        if self.0.len() > remaining { self.0.swap_remove(position) } else { self.replace(position, T::default()) }
    }
}

impl ValueWithMeta {
    pub(crate) fn new(value: Value, meta: Meta<'_>) -> Self {
        let idle_seconds = meta.idle_seconds.map(|seconds| seconds.try_into().unwrap_or(u32::MAX));
        let eviction = EvictionInfo { idle_seconds, frequency: meta.frequency, no_evict: meta.no_evict };
        ValueWithMeta {
            value,
            expires_at_ms: meta.expires_at_ms,
            eviction,
            module_metadata: meta.module_metadata.map(Into::into),
        }
    }
}

impl Database {
    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    /// Returns the number of keys that have an expiry.
    pub(crate) fn expiring(&self) -> usize {
        self.expiring
    }

    /// Returns the keys and values by position. Positions change only when a key is removed.
    #[inline]
    pub(crate) fn entries(&self) -> &[(Bytes, Value)] {
        self.values.entries()
    }

    #[inline]
    pub(crate) fn position(&self, key: &[u8]) -> Option<usize> {
        self.values.position(key)
    }

    #[inline]
    pub(crate) fn get(&self, key: &[u8]) -> Option<&Value> {
        self.values.get(key)
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, key: &[u8]) -> Option<&mut Value> {
        self.position(key).map(|position| self.values.value_at_mut(position))
    }

    #[inline]
    pub(crate) fn value_at_mut(&mut self, position: usize) -> &mut Value {
        self.values.value_at_mut(position)
    }

    /// Returns the value of `key`, and whether the key was created.
    #[inline]
    pub(crate) fn get_or_create(&mut self, key: &[u8], make: impl FnOnce() -> Value) -> (&mut Value, bool) {
        let (position, is_new) = self.values.position_or_add(key, make);
        (self.values.value_at_mut(position), is_new)
    }

    #[inline]
    pub(crate) fn read<T: Variant>(&self, key: &[u8]) -> Outcome<Option<Cow<'_, T>>> {
        self.get(key).map(Value::read).transpose()
    }

    #[inline]
    pub(crate) fn read_string(&self, key: &[u8]) -> Outcome<Option<Cow<'_, [u8]>>> {
        self.get(key).map(Value::read_string).transpose()
    }

    #[inline]
    pub(crate) fn write<T: Variant>(&mut self, key: &[u8]) -> Outcome<Option<&mut T>> {
        self.get_mut(key).map(Value::write).transpose()
    }

    /// Returns the collection at `key`, creating it if needed. The caller must not leave it empty.
    #[inline]
    pub(crate) fn write_or_create<T: Variant>(&mut self, key: &[u8]) -> Outcome<&mut T> {
        self.get_or_create(key, || T::default().into()).0.write()
    }

    /// Gives `key` a new value, as `SET` does: the expiry is replaced, and the other metadata is cleared.
    #[inline]
    pub(crate) fn set(&mut self, key: &[u8], value: Value, expires_at_ms: Option<i64>) {
        self.put(key, ValueWithMeta { value, expires_at_ms, eviction: EvictionInfo::default(), module_metadata: None });
    }

    #[inline]
    pub(crate) fn put(&mut self, key: &[u8], stored: ValueWithMeta) {
        let (position, _) = self.values.position_or_add(key, || Value::String(Bytes::default()));
        *self.values.value_at_mut(position) = stored.value;
        self.set_metadata(position, stored.expires_at_ms, stored.eviction, stored.module_metadata);
    }

    /// Adds a key from a dump, whose hash is already computed. Returns the key as the error if it exists.
    #[inline]
    pub(super) fn add_hashed(&mut self, hash: u64, key: Bytes, stored: ValueWithMeta) -> Result<(), Bytes> {
        let position = self.values.add_hashed(hash, key, stored.value)?;
        self.set_metadata(position, stored.expires_at_ms, stored.eviction, stored.module_metadata);
        Ok(())
    }

    #[inline]
    pub(super) fn prefetch_index(&self, hash: u64) {
        self.values.prefetch_index(hash);
    }

    /// Returns the likely position of the key with this hash, reading only the index.
    #[inline]
    pub(super) fn likely_position(&self, hash: u64) -> Option<usize> {
        self.values.likely_position(hash)
    }

    #[inline]
    pub(super) fn prefetch_entry(&self, position: usize) {
        if position < self.len() {
            // An entry may span two cache lines, and the next entry starts in the second.
            prefetch_index(self.entries(), position);
            prefetch_index(self.entries(), position + 1);
            prefetch_index(&self.expiries.0, position.min(self.expiries.0.len()));
        }
    }

    /// Prefetches several cache lines of each small value, because a command searches such a value from its start.
    #[inline]
    pub(super) fn prefetch_values<const N: usize>(&self, positions: &[usize; N]) {
        let mut values = [&[0][..]; N];
        for (bytes, (key, value)) in values.iter_mut().zip(positions.iter().filter_map(|&at| self.entries().get(at))) {
            prefetch_index(key, 0);
            *bytes = value.small_storage().unwrap_or(key);
        }
        values.iter().for_each(|bytes| prefetch_index(bytes, 0));
        for bytes in values {
            // The count is fixed, because a loop that ends early would cost a mispredicted branch.
            (1..PREFETCHED_LINES).for_each(|line| prefetch_index(bytes, (line * 64).min(bytes.len())));
        }
    }

    pub(super) fn reserve(&mut self, keys: usize) {
        self.values.reserve(keys);
    }

    #[inline]
    fn set_metadata(
        &mut self,
        position: usize,
        expires_at_ms: Option<i64>,
        eviction: EvictionInfo,
        metadata: Option<Box<[u8]>>,
    ) {
        self.set_expiry_at(position, expires_at_ms);
        self.eviction.replace(position, eviction);
        self.module_metadata.replace(position, metadata);
    }

    #[inline]
    pub(crate) fn take(&mut self, key: &[u8]) -> Option<ValueWithMeta> {
        let (position, value) = self.values.remove(key)?;
        let remaining = self.values.len();
        let expires_at_ms = Some(self.expiries.remove(position, remaining).0).filter(|&time| time != -1);
        self.expiring -= usize::from(expires_at_ms.is_some());
        let eviction = self.eviction.remove(position, remaining);
        let module_metadata = self.module_metadata.remove(position, remaining);
        Some(ValueWithMeta { value, expires_at_ms, eviction, module_metadata })
    }

    #[inline]
    pub(crate) fn expiry(&self, key: &[u8]) -> Option<i64> {
        if self.expiring == 0 { None } else { self.expiry_at(self.position(key)?) }
    }

    #[inline]
    pub(crate) fn expiry_at(&self, position: usize) -> Option<i64> {
        self.expiries.0.get(position).map(|expiry| expiry.0).filter(|&time| time != -1)
    }

    #[inline]
    pub(crate) fn set_expiry_at(&mut self, position: usize, expires_at_ms: Option<i64>) {
        let new = expires_at_ms.map_or(CompactExpiry::default(), CompactExpiry);
        let old = self.expiries.replace(position, new);
        self.expiring =
            self.expiring + usize::from(new != CompactExpiry::default()) - usize::from(old != CompactExpiry::default());
    }

    pub(crate) fn set_no_evict_at(&mut self, position: usize, no_evict: bool) {
        let eviction = self.eviction.0.get(position).copied().unwrap_or_default();
        self.eviction.replace(position, EvictionInfo { no_evict, ..eviction });
    }

    #[inline]
    pub(crate) fn meta_at(&self, position: usize) -> Meta<'_> {
        let eviction = self.eviction.0.get(position).copied().unwrap_or_default();
        Meta {
            expires_at_ms: self.expiry_at(position),
            idle_seconds: eviction.idle_seconds.map(Into::into),
            frequency: eviction.frequency,
            no_evict: eviction.no_evict,
            module_metadata: self.module_metadata.0.get(position).and_then(Option::as_deref),
            ..Meta::default()
        }
    }
}
