//! How each release lays out its keys and tables. Sizes are those of a 64-bit build.

use super::Allocator;
use super::cost::{Container, Cost, string_size};
use crate::model::{Dialect, Target};

/// An object's header: type, encoding, clock, reference count and a pointer.
pub(super) const OBJECT: u64 = 16;
/// A chained table's entry: key, value and next.
pub(super) const ENTRY: u64 = 24;
/// One with no value.
pub(super) const BARE_ENTRY: u64 = 16;

/// A server's way with memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Model {
    pub(crate) target: Target,
    pub(crate) allocator: Allocator,
    pub(super) container: Container,
    pub(super) names: Names,
    pub(super) account: Account,
    /// Whether small sets and lists are a single listpack.
    pub(super) packs_sets_and_lists: bool,
    /// Whether tables are buckets of a cache line, not chains.
    pub(super) has_buckets: bool,
    /// Whether a field shares an allocation with its value, if they are short.
    pub(super) joins_fields: bool,
    /// Whether a member lies in its node of the skiplist.
    pub(super) joins_members: bool,
}

/// Where a key's name lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Names {
    Apart,
    InEntry,
    InObject,
}

/// What `MEMORY USAGE` counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Account {
    /// Strings as allocated, and all else as requested.
    Requests,
    /// Containers as allocated too.
    Containers,
    /// Also a stream's index as it is.
    Indexes,
    /// From running totals: containers and short strings as requested, and a stream's index as it is.
    Tracked,
}

impl Model {
    /// With the allocator that the server comes with.
    pub(crate) fn new(target: Target) -> Model {
        let since = |redis, valkey| match target.server.family {
            Dialect::Redis => target.server.release >= redis,
            Dialect::Valkey => target.server.release >= valkey,
        };
        const NEVER: (u8, u8) = (u8::MAX, 0);
        let is_seven = since((7, 0), (7, 2));
        Model {
            target,
            allocator: Allocator::default(),
            container: if is_seven { Container::Listpack } else { Container::Ziplist },
            names: match (since((8, 2), (8, 1)), since(NEVER, (8, 0))) {
                (true, _) => Names::InObject,
                (false, true) => Names::InEntry,
                (false, false) => Names::Apart,
            },
            account: match (since((8, 4), (8, 1)), is_seven) {
                (true, _) if target.server.family == Dialect::Redis => Account::Tracked,
                (true, _) => Account::Indexes,
                (false, true) => Account::Containers,
                (false, false) => Account::Requests,
            },
            packs_sets_and_lists: since((7, 2), (7, 2)),
            has_buckets: since(NEVER, (8, 1)),
            joins_fields: since((8, 6), (8, 1)),
            joins_members: since((8, 6), (9, 1)),
        }
    }

    pub(crate) fn with_allocator(self, allocator: Allocator) -> Model {
        Model { allocator, ..self }
    }

    pub(super) fn is_redis_since(&self, major: u8, minor: u8) -> bool {
        self.target.server.family == Dialect::Redis && self.target.server.release >= (major, minor)
    }

    /// An allocation that `MEMORY USAGE` asks the allocator about.
    #[inline(always)]
    pub(super) fn block(&self, size: u64) -> Cost {
        Cost::both(self.allocator.round(size))
    }

    /// One that it counts as requested.
    #[inline(always)]
    pub(super) fn structure(&self, size: u64) -> Cost {
        Cost { usage: size, allocated: self.allocator.round(size) }
    }

    /// A listpack, ziplist or intset.
    #[inline(always)]
    pub(super) fn packed(&self, size: u64) -> Cost {
        if matches!(self.account, Account::Requests | Account::Tracked) {
            self.structure(size)
        } else {
            self.block(size)
        }
    }

    #[inline(always)]
    pub(super) fn string(&self, length: u64) -> Cost {
        self.text(length, string_size(length))
    }

    /// An allocation of `size` that starts with a string of `length`. One under 32 bytes does not record its room.
    #[inline(always)]
    pub(super) fn text(&self, length: u64, size: u64) -> Cost {
        if self.account == Account::Tracked && length < 32 { self.structure(size) } else { self.block(size) }
    }

    /// A table of a value, without what its entries point to. Those of a bare one hold a single pointer.
    pub(super) fn table(&self, entries: u64, is_bare: bool) -> Cost {
        if self.has_buckets {
            return self.structure(88) + self.buckets(entries);
        }
        let header = self.structure(if self.account == Account::Requests { 96 } else { 56 });
        let reported = if is_bare && self.is_redis_since(8, 10) { BARE_ENTRY } else { ENTRY };
        let chains = if is_bare { self.bare_chains(entries) } else { entries * self.allocator.round(ENTRY) };
        header + self.structure(8 * slots(entries)) + Cost { usage: entries * reported, allocated: chains }
    }

    /// What a database's own tables add to `used_memory`, beyond [`super::Footprint::allocated`] of each key.
    pub(crate) fn key_tables(&self, keys: u64, expiring: u64) -> u64 {
        let table = |entries| match self.names {
            _ if self.has_buckets => self.buckets(entries).allocated,
            Names::InObject => 8 * slots(entries) + self.bare_chains(entries),
            Names::Apart | Names::InEntry => 8 * slots(entries),
        };
        [keys, expiring].into_iter().filter(|&entries| entries > 0).map(table).sum()
    }

    /// What a database still holds of its outgrown tables when loading ends. An idle server then frees it.
    ///
    /// These releases do not make room for their keys at the start, so a table doubles as it fills. Each key after that
    /// moves one chain over, and about 63% of the old slots have one.
    pub(crate) fn outgrown_tables(&self, keys: u64, expiring: u64) -> u64 {
        let old = |entries: u64| Some(slots(entries) / 2).filter(|&old| old >= 4 && (entries - old) * 100 < old * 63);
        let grows = self.is_redis_since(7, 4) && !self.is_redis_since(8, 4);
        [keys, expiring].into_iter().filter(|_| grows).filter_map(old).map(|slots| 8 * slots).sum()
    }

    /// The last of each chain needs no entry, so there is one for each collision.
    fn bare_chains(&self, entries: u64) -> u64 {
        let slots = slots(entries) as f64;
        let taken = slots * (1.0 - (1.0 - 1.0 / slots).powf(entries as f64));
        ((entries as f64 - taken) * self.allocator.round(BARE_ENTRY) as f64) as u64
    }

    /// A bucket holds seven entries, or six and a link to another.
    fn buckets(&self, entries: u64) -> Cost {
        let buckets = (entries * 5).div_ceil(32).next_power_of_two();
        let load = entries as f64 / buckets as f64;
        let (mut chance, mut links) = ((-load).exp(), 0.0);
        for count in 1..=25 {
            chance *= load / f64::from(count);
            links += chance * f64::from((count - 2).max(0) / 6);
        }
        let links = if buckets == 1 { 0 } else { (links * buckets as f64).round() as u64 };
        self.structure(64 * buckets) + self.structure(64) * links
    }
}

/// A loading server is told the number of entries, and makes room for them at once.
fn slots(entries: u64) -> u64 {
    entries.next_power_of_two().max(4)
}
