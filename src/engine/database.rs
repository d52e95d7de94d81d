//! One numbered database: keys, values, and what is recorded beside them.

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
    expiries: Column<Expiry>,
    usage: Column<Usage>,
    module_metadata: Column<Option<Box<[u8]>>>,
    expiring: usize,
}

/// A key's value with all that goes with it when it is moved or copied.
#[derive(Clone)]
pub(crate) struct Held {
    pub(crate) value: Value,
    pub(crate) expires_at_ms: Option<i64>,
    pub(crate) usage: Usage,
    pub(crate) module_metadata: Option<Box<[u8]>>,
}

/// As the dump recorded it. It lasts until the key gets a new value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Usage {
    pub(crate) idle_seconds: Option<u32>,
    pub(crate) frequency: Option<u8>,
    pub(crate) no_evict: bool,
}

/// An `Option<i64>` in eight bytes; as in Redis, -1 is "never".
#[derive(Clone, Copy, PartialEq, Eq)]
struct Expiry(i64);

impl Default for Expiry {
    fn default() -> Self {
        Expiry(-1)
    }
}

/// Something for each position among the keys. It ends after the last that is not the default, so a database in which
/// no key has one pays nothing.
#[derive(Default)]
struct Column<T>(Vec<T>);

impl<T: Default + PartialEq> Column<T> {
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

    /// Follows the removal of the key at `position`, after which `last` keys are left.
    #[inline]
    fn remove(&mut self, position: usize, last: usize) -> T {
        match self.0.len() > last {
            true => self.0.swap_remove(position),
            false => self.replace(position, T::default()),
        }
    }
}

impl Held {
    pub(crate) fn new(value: Value, meta: Meta<'_>) -> Self {
        let idle_seconds = meta.idle_seconds.map(|seconds| seconds.try_into().unwrap_or(u32::MAX));
        let usage = Usage { idle_seconds, frequency: meta.frequency, no_evict: meta.no_evict };
        Held { value, expires_at_ms: meta.expires_at_ms, usage, module_metadata: meta.module_metadata.map(Into::into) }
    }
}

impl Database {
    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    /// The number of keys that have an expiry.
    pub(crate) fn expiring(&self) -> usize {
        self.expiring
    }

    /// By position, which changes only when a key is removed.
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

    /// Also returns whether the key was created.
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

    /// The caller must not leave a collection empty.
    #[inline]
    pub(crate) fn write_or_create<T: Variant>(&mut self, key: &[u8]) -> Outcome<&mut T> {
        self.get_or_create(key, || T::default().into()).0.write()
    }

    /// Gives `key` a new value, as `SET` does: the expiry is replaced, and what else was recorded is forgotten.
    #[inline]
    pub(crate) fn set(&mut self, key: &[u8], value: Value, expires_at_ms: Option<i64>) {
        self.put(key, Held { value, expires_at_ms, usage: Usage::default(), module_metadata: None });
    }

    #[inline]
    pub(crate) fn put(&mut self, key: &[u8], held: Held) {
        let (position, _) = self.values.position_or_add(key, || Value::String(Bytes::default()));
        *self.values.value_at_mut(position) = held.value;
        self.annotate(position, held.expires_at_ms, held.usage, held.module_metadata);
    }

    /// For loading. Gives the key back if it is there already.
    #[inline]
    pub(super) fn add_hashed(&mut self, hash: u64, key: Bytes, held: Held) -> Result<(), Bytes> {
        let position = self.values.add_hashed(hash, key, held.value)?;
        self.annotate(position, held.expires_at_ms, held.usage, held.module_metadata);
        Ok(())
    }

    #[inline]
    pub(super) fn prefetch_index(&self, hash: u64) {
        self.values.prefetch_index(hash);
    }

    /// The likely position of the key with this hash, from the index alone.
    #[inline]
    pub(super) fn guess(&self, hash: u64) -> Option<usize> {
        self.values.guess(hash)
    }

    #[inline]
    pub(super) fn prefetch_entry(&self, position: usize) {
        if position < self.len() {
            // An entry may lie across two lines, the second of which is where the next one starts.
            prefetch_index(self.entries(), position);
            prefetch_index(self.entries(), position + 1);
            prefetch_index(&self.expiries.0, position.min(self.expiries.0.len()));
        }
    }

    /// A small value is searched from its start, and the search goes far.
    #[inline]
    pub(super) fn prefetch_values<const N: usize>(&self, positions: &[usize; N]) {
        let mut values = [&[0][..]; N];
        for (bytes, (key, value)) in values.iter_mut().zip(positions.iter().filter_map(|&at| self.entries().get(at))) {
            prefetch_index(key, 0);
            *bytes = value.small_storage().unwrap_or(key);
        }
        values.iter().for_each(|bytes| prefetch_index(bytes, 0));
        for bytes in values {
            // Always as many, since a loop that ends early would cost a missed branch.
            (1..PREFETCHED_LINES).for_each(|line| prefetch_index(bytes, (line * 64).min(bytes.len())));
        }
    }

    pub(super) fn reserve(&mut self, keys: usize) {
        self.values.reserve(keys);
    }

    #[inline]
    fn annotate(&mut self, position: usize, expires_at_ms: Option<i64>, usage: Usage, metadata: Option<Box<[u8]>>) {
        self.set_expiry_at(position, expires_at_ms);
        self.usage.replace(position, usage);
        self.module_metadata.replace(position, metadata);
    }

    #[inline]
    pub(crate) fn take(&mut self, key: &[u8]) -> Option<Held> {
        let (position, value) = self.values.remove(key)?;
        let last = self.values.len();
        let expires_at_ms = Some(self.expiries.remove(position, last).0).filter(|&time| time != -1);
        self.expiring -= usize::from(expires_at_ms.is_some());
        let (usage, module_metadata) = (self.usage.remove(position, last), self.module_metadata.remove(position, last));
        Some(Held { value, expires_at_ms, usage, module_metadata })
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
        let new = expires_at_ms.map_or(Expiry::default(), Expiry);
        let old = self.expiries.replace(position, new);
        self.expiring = self.expiring + usize::from(new != Expiry::default()) - usize::from(old != Expiry::default());
    }

    pub(crate) fn set_no_evict_at(&mut self, position: usize, no_evict: bool) {
        let usage = self.usage.0.get(position).copied().unwrap_or_default();
        self.usage.replace(position, Usage { no_evict, ..usage });
    }

    #[inline]
    pub(crate) fn meta_at(&self, position: usize) -> Meta<'_> {
        let usage = self.usage.0.get(position).copied().unwrap_or_default();
        Meta {
            expires_at_ms: self.expiry_at(position),
            idle_seconds: usage.idle_seconds.map(Into::into),
            frequency: usage.frequency,
            no_evict: usage.no_evict,
            module_metadata: self.module_metadata.0.get(position).and_then(Option::as_deref),
            ..Meta::default()
        }
    }
}
