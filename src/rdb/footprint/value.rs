//! Computes a key's size in bytes from the shape of its value.

use super::cost::{Cost, PackedContainer, string_size};
use super::layout::{ENTRY_SIZE, KEY_ONLY_ENTRY_SIZE, KeyNameStorage, OBJECT_SIZE, UsageAccounting};
use super::{Footprint, MemoryModel, ObjectEncoding, Shape};
use crate::model::KeyType;

/// The longest string that shares an allocation with its object.
const MAX_EMBEDDED: u64 = 44;
const CACHE_LINE: u64 = 64;

impl MemoryModel {
    /// Returns a key's footprint. `shape` is that of a whole value, or the sum of all its chunks.
    #[inline]
    pub(crate) fn footprint(&self, key_length: usize, expires: bool, shape: &Shape) -> Footprint {
        let name = key_length as u64;
        let length = shape.elements;
        // A key with a long name reserves space for an expiry, so that setting one does not reallocate it.
        let expiry = if expires || name >= 128 { 8 } else { 0 };
        let object = if self.names == KeyNameStorage::InObject {
            OBJECT_SIZE + expiry + 1 + string_size(name)
        } else {
            OBJECT_SIZE
        };
        let (form, value) = match shape.form {
            ObjectEncoding::Int if shape.is_shared && self.names != KeyNameStorage::InObject => {
                (ObjectEncoding::Int, Cost { usage: OBJECT_SIZE, allocated: 0 })
            }
            ObjectEncoding::Raw => match self.embedded_size(object, name, expires, length) {
                Some(size) if self.accounting == UsageAccounting::RequestedSizes => {
                    (ObjectEncoding::Embedded, Cost { usage: size - 2, ..self.block(size) })
                }
                Some(size) => (ObjectEncoding::Embedded, self.block(size)),
                None => (ObjectEncoding::Raw, self.object(object) + self.string(length)),
            },
            form => (form, self.object(object) + shape.parts + self.structure_overhead(shape)),
        };
        let expiry_entry = || Cost::unreported(if expires { self.allocator.round(ENTRY_SIZE) } else { 0 });
        let Cost { usage, allocated } = match self.names {
            KeyNameStorage::Separate => value + self.structure(ENTRY_SIZE) + self.string(name) + expiry_entry(),
            KeyNameStorage::InEntry => value + self.block(17 + string_size(name)) + expiry_entry(),
            KeyNameStorage::InObject => value,
        };
        Footprint { usage, allocated, form, elements: shape.elements, largest_element: shape.largest }
    }

    /// Returns the size of the object with a string of `length` embedded in it, if a server would embed the string.
    #[inline(always)]
    fn embedded_size(&self, object: u64, name: u64, expires: bool, length: u64) -> Option<u64> {
        let size = object + length + 4;

        if self.has_buckets && self.embeds_zset_members {
            // The string replaces the pointer to it.
            return (size - 8 - 8 * u64::from(expires) <= 2 * CACHE_LINE).then_some(size - 8);
        }
        // A server decides using an estimate, which in later releases omits the expiry.
        let estimate = OBJECT_SIZE + name + 3 + length + 4;
        let expiry = if expires && !self.is_redis_since(8, 6) { 8 } else { 0 };
        (length <= MAX_EMBEDDED && (self.names != KeyNameStorage::InObject || estimate + expiry <= CACHE_LINE))
            .then_some(size)
    }

    #[inline(always)]
    fn object(&self, size: u64) -> Cost {
        if self.names == KeyNameStorage::InObject && !self.is_redis_since(8, 10) {
            self.block(size)
        } else {
            self.structure(size)
        }
    }

    /// Returns the cost of the structures that hold a value's elements.
    #[inline]
    fn structure_overhead(&self, shape: &Shape) -> Cost {
        let has_ziplists = self.container == PackedContainer::Ziplist;
        match shape.form {
            ObjectEncoding::ExpiringListpack => self.structure(32),
            ObjectEncoding::Quicklist => {
                self.structure(40) + self.structure(if has_ziplists { 32 } else { 40 }) * shape.nodes
            }
            ObjectEncoding::Table => {
                let is_key_only =
                    if shape.kind == KeyType::Set { self.packs_sets_and_lists } else { self.embeds_hash_values };
                // The fields that expire are indexed by time.
                let index = match self.accounting {
                    UsageAccounting::AllocatedIndexes => Cost::both(16),
                    UsageAccounting::RunningTotals => Cost { usage: 8, allocated: 14 },
                    _ => Cost { usage: 6, allocated: 12 },
                };
                self.table(shape.elements, is_key_only) + index * shape.expiring
            }
            ObjectEncoding::Skiplist => {
                let head = self.structure(16) + self.structure(32) + self.block(24 + 16 * 32);
                let mut table = self.table(shape.elements, self.embeds_zset_members);
                if self.names == KeyNameStorage::InObject && self.accounting == UsageAccounting::AllocatedContainers {
                    // Redis 8.2 reports these entries as if they had no value.
                    table.usage -= (ENTRY_SIZE - KEY_ONLY_ENTRY_SIZE) * shape.elements;
                }
                head + table + self.skiplist_nodes(shape.elements)
            }
            ObjectEncoding::Stream if has_ziplists => self.structure(40),
            ObjectEncoding::Stream if self.is_redis_since(8, 6) => self.structure(168),
            ObjectEncoding::Stream => self.structure(if self.is_redis_since(8, 2) { 112 } else { 80 }),
            // The array is assumed to be dense: slices of up to 4096 slots, which double as they grow.
            ObjectEncoding::Array => {
                self.block(96)
                    + Cost::both(8 * shape.elements.next_power_of_two().min(shape.elements.next_multiple_of(4096)))
            }
            ObjectEncoding::Int | ObjectEncoding::Embedded | ObjectEncoding::Raw | ObjectEncoding::Opaque => {
                Cost::default()
            }
            ObjectEncoding::Intset
            | ObjectEncoding::Ziplist
            | ObjectEncoding::Listpack
            | ObjectEncoding::TemplateListpack
            | ObjectEncoding::TemplateArray => Cost::default(),
        }
    }
}
