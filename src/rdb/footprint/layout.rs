//! How each release lays out its keys and hash tables in memory. Sizes are for a 64-bit build.

use super::Allocator;
use super::cost::{Cost, PackedContainer, string_size};
use crate::model::{Dialect, Target};

/// An object's header: type, encoding, clock, reference count and a pointer.
pub(super) const OBJECT_SIZE: u64 = 16;
/// An entry of a chained hash table: key, value and next pointer.
pub(super) const ENTRY_SIZE: u64 = 24;
/// An entry without a value.
pub(super) const KEY_ONLY_ENTRY_SIZE: u64 = 16;

/// A model of how one server release uses memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryModel {
    pub(crate) target: Target,
    pub(crate) allocator: Allocator,
    pub(super) container: PackedContainer,
    pub(super) names: KeyNameStorage,
    pub(super) accounting: UsageAccounting,
    /// Whether small sets and lists are a single listpack.
    pub(super) packs_sets_and_lists: bool,
    /// Whether hash tables use cache-line buckets instead of chains.
    pub(super) has_buckets: bool,
    /// Whether a short hash field and its value share an allocation.
    pub(super) embeds_hash_values: bool,
    /// Whether a sorted set's member is stored inside its skiplist node.
    pub(super) embeds_zset_members: bool,
}

/// Where a key's name is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KeyNameStorage {
    Separate,
    InEntry,
    InObject,
}

/// What `MEMORY USAGE` counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum UsageAccounting {
    /// Strings count at their allocated size, and everything else at its requested size.
    RequestedSizes,
    /// Containers count at their allocated size too.
    AllocatedContainers,
    /// A stream's radix trees also count at their real size.
    AllocatedIndexes,
    /// The server keeps running totals: containers and short strings at their requested size, and a stream's radix
    /// trees at their real size.
    RunningTotals,
}

impl MemoryModel {
    /// Returns the model for `target` with its bundled allocator.
    pub(crate) fn new(target: Target) -> MemoryModel {
        let since = |redis, valkey| match target.server.family {
            Dialect::Redis => target.server.release >= redis,
            Dialect::Valkey => target.server.release >= valkey,
        };
        const NEVER: (u8, u8) = (u8::MAX, 0);
        let has_listpacks = since((7, 0), (7, 2));
        MemoryModel {
            target,
            allocator: Allocator::default(),
            container: if has_listpacks { PackedContainer::Listpack } else { PackedContainer::Ziplist },
            names: match (since((8, 2), (8, 1)), since(NEVER, (8, 0))) {
                (true, _) => KeyNameStorage::InObject,
                (false, true) => KeyNameStorage::InEntry,
                (false, false) => KeyNameStorage::Separate,
            },
            accounting: match (since((8, 4), (8, 1)), has_listpacks) {
                (true, _) if target.server.family == Dialect::Redis => UsageAccounting::RunningTotals,
                (true, _) => UsageAccounting::AllocatedIndexes,
                (false, true) => UsageAccounting::AllocatedContainers,
                (false, false) => UsageAccounting::RequestedSizes,
            },
            packs_sets_and_lists: since((7, 2), (7, 2)),
            has_buckets: since(NEVER, (8, 1)),
            embeds_hash_values: since((8, 6), (8, 1)),
            embeds_zset_members: since((8, 6), (9, 1)),
        }
    }

    pub(crate) fn with_allocator(self, allocator: Allocator) -> MemoryModel {
        MemoryModel { allocator, ..self }
    }

    pub(super) fn is_redis_since(&self, major: u8, minor: u8) -> bool {
        self.target.server.family == Dialect::Redis && self.target.server.release >= (major, minor)
    }

    /// Returns the cost of an allocation that `MEMORY USAGE` counts at its allocated size.
    #[inline(always)]
    pub(super) fn block(&self, size: u64) -> Cost {
        Cost::both(self.allocator.round(size))
    }

    /// Returns the cost of an allocation that `MEMORY USAGE` counts at its requested size.
    #[inline(always)]
    pub(super) fn structure(&self, size: u64) -> Cost {
        Cost { usage: size, allocated: self.allocator.round(size) }
    }

    /// Returns the cost of a listpack, ziplist or intset.
    #[inline(always)]
    pub(super) fn packed(&self, size: u64) -> Cost {
        if matches!(self.accounting, UsageAccounting::RequestedSizes | UsageAccounting::RunningTotals) {
            self.structure(size)
        } else {
            self.block(size)
        }
    }

    #[inline(always)]
    pub(super) fn string(&self, length: u64) -> Cost {
        self.text(length, string_size(length))
    }

    /// Returns the cost of an allocation of `size` that starts with a string of `length`. A string under 32 bytes does
    /// not record its capacity.
    #[inline(always)]
    pub(super) fn text(&self, length: u64, size: u64) -> Cost {
        if self.accounting == UsageAccounting::RunningTotals && length < 32 {
            self.structure(size)
        } else {
            self.block(size)
        }
    }

    /// Returns the cost of a value's hash table, without what its entries point to. A key-only entry holds a single
    /// pointer.
    pub(super) fn table(&self, entries: u64, is_key_only: bool) -> Cost {
        if self.has_buckets {
            return self.structure(88) + self.buckets(entries);
        }
        let header = self.structure(if self.accounting == UsageAccounting::RequestedSizes { 96 } else { 56 });
        let reported = if is_key_only && self.is_redis_since(8, 10) { KEY_ONLY_ENTRY_SIZE } else { ENTRY_SIZE };
        let chains =
            if is_key_only { self.key_only_entries(entries) } else { entries * self.allocator.round(ENTRY_SIZE) };
        header + self.structure(8 * slots(entries)) + Cost { usage: entries * reported, allocated: chains }
    }

    /// Returns what a database's hash tables add to `used_memory`, beyond the [`super::Footprint::allocated`] of each
    /// key.
    pub(crate) fn key_tables(&self, keys: u64, expiring: u64) -> u64 {
        let table = |entries| match self.names {
            _ if self.has_buckets => self.buckets(entries).allocated,
            KeyNameStorage::InObject => 8 * slots(entries) + self.key_only_entries(entries),
            KeyNameStorage::Separate | KeyNameStorage::InEntry => 8 * slots(entries),
        };
        [keys, expiring].into_iter().filter(|&entries| entries > 0).map(table).sum()
    }

    /// Returns the size of the old tables that a database is still rehashing when loading ends. An idle server then
    /// frees them.
    ///
    /// These releases do not preallocate for their keys, so a table doubles as it fills. Each later key moves one chain
    /// to the new table, and about 63% of the old slots have a chain.
    pub(crate) fn old_rehash_tables(&self, keys: u64, expiring: u64) -> u64 {
        let old = |entries: u64| Some(slots(entries) / 2).filter(|&old| old >= 4 && (entries - old) * 100 < old * 63);
        let grows = self.is_redis_since(7, 4) && !self.is_redis_since(8, 4);
        [keys, expiring].into_iter().filter(|_| grows).filter_map(old).map(|slots| 8 * slots).sum()
    }

    /// Returns the size of a key-only table's entries. The last key of each chain needs none, so there is one per
    /// collision.
    fn key_only_entries(&self, entries: u64) -> u64 {
        let slots = slots(entries) as f64;
        let taken = slots * (1.0 - (1.0 - 1.0 / slots).powf(entries as f64));
        ((entries as f64 - taken) * self.allocator.round(KEY_ONLY_ENTRY_SIZE) as f64) as u64
    }

    /// Returns the cost of a bucketed table. A bucket holds seven entries, or six and a link to another bucket.
    fn buckets(&self, entries: u64) -> Cost {
        let buckets = (entries * 5).div_ceil(32).next_power_of_two();
        let load = entries as f64 / buckets as f64;
        let mut chance = (-load).exp();
        let mut links = 0.0;
        for count in 1..=25 {
            chance *= load / f64::from(count);
            links += chance * f64::from((count - 2).max(0) / 6);
        }
        let links = if buckets == 1 { 0 } else { (links * buckets as f64).round() as u64 };
        self.structure(64 * buckets) + self.structure(64) * links
    }
}

/// Returns the number of slots in a table. A loading server knows the number of entries, and allocates for all of them
/// at once.
fn slots(entries: u64) -> u64 {
    entries.next_power_of_two().max(4)
}
