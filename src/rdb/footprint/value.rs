//! From a value's shape to the bytes of its key.

use super::cost::{Container, Cost, string_size};
use super::layout::{Account, BARE_ENTRY, ENTRY, Names, OBJECT};
use super::{Footprint, Form, Model, Shape};
use crate::model::KeyType;

/// The longest string that shares an allocation with its object.
const MAX_EMBEDDED: u64 = 44;
const CACHE_LINE: u64 = 64;

impl Model {
    /// `shape` is that of a whole value, or the sum of all its runs.
    #[inline]
    pub(crate) fn footprint(&self, key_length: usize, expires: bool, shape: &Shape) -> Footprint {
        let (name, length) = (key_length as u64, shape.elements);
        // A long name comes with room for an expiry, so that setting one need not move it.
        let expiry = if expires || name >= 128 { 8 } else { 0 };
        let object = if self.names == Names::InObject { OBJECT + expiry + 1 + string_size(name) } else { OBJECT };
        let (form, value) = match shape.form {
            Form::Int if shape.is_shared && self.names != Names::InObject => {
                (Form::Int, Cost { usage: OBJECT, allocated: 0 })
            }
            Form::Raw => match self.embedded_size(object, name, expires, length) {
                Some(size) if self.account == Account::Requests => {
                    (Form::Embedded, Cost { usage: size - 2, ..self.block(size) })
                }
                Some(size) => (Form::Embedded, self.block(size)),
                None => (Form::Raw, self.object(object) + self.string(length)),
            },
            form => (form, self.object(object) + shape.parts + self.frame(shape)),
        };
        let expiry_entry = || Cost::unreported(if expires { self.allocator.round(ENTRY) } else { 0 });
        let Cost { usage, allocated } = match self.names {
            Names::Apart => value + self.structure(ENTRY) + self.string(name) + expiry_entry(),
            Names::InEntry => value + self.block(17 + string_size(name)) + expiry_entry(),
            Names::InObject => value,
        };
        Footprint { usage, allocated, form, elements: shape.elements, largest_element: shape.largest }
    }

    /// Of an object with a string of `length` inside it, where a server makes one.
    #[inline(always)]
    fn embedded_size(&self, object: u64, name: u64, expires: bool, length: u64) -> Option<u64> {
        let size = object + length + 4;

        if self.has_buckets && self.joins_members {
            // The string takes the place of the pointer to it.
            return (size - 8 - 8 * u64::from(expires) <= 2 * CACHE_LINE).then_some(size - 8);
        }
        // A server decides by a rough sum, in which later releases leave out the expiry.
        let rough = OBJECT + name + 3 + length + 4;
        let expiry = if expires && !self.is_redis_since(8, 6) { 8 } else { 0 };
        (length <= MAX_EMBEDDED && (self.names != Names::InObject || rough + expiry <= CACHE_LINE)).then_some(size)
    }

    #[inline(always)]
    fn object(&self, size: u64) -> Cost {
        if self.names == Names::InObject && !self.is_redis_since(8, 10) {
            self.block(size)
        } else {
            self.structure(size)
        }
    }

    /// What holds the parts of a value together.
    #[inline]
    fn frame(&self, shape: &Shape) -> Cost {
        let is_old = self.container == Container::Ziplist;
        match shape.form {
            Form::ExpiringListpack => self.structure(32),
            Form::Quicklist => self.structure(40) + self.structure(if is_old { 32 } else { 40 }) * shape.nodes,
            Form::Table => {
                let is_bare = if shape.kind == KeyType::Set { self.packs_sets_and_lists } else { self.joins_fields };
                // The fields that expire are indexed by time.
                let index = match self.account {
                    Account::Indexes => Cost::both(16),
                    Account::Tracked => Cost { usage: 8, allocated: 14 },
                    _ => Cost { usage: 6, allocated: 12 },
                };
                self.table(shape.elements, is_bare) + index * shape.expiring
            }
            Form::Skiplist => {
                let head = self.structure(16) + self.structure(32) + self.block(24 + 16 * 32);
                let mut table = self.table(shape.elements, self.joins_members);
                if self.names == Names::InObject && self.account == Account::Containers {
                    // Redis 8.2 reports these entries as if they had no value.
                    table.usage -= (ENTRY - BARE_ENTRY) * shape.elements;
                }
                head + table + self.skiplist_nodes(shape.elements)
            }
            Form::Stream if is_old => self.structure(40),
            Form::Stream if self.is_redis_since(8, 6) => self.structure(168),
            Form::Stream => self.structure(if self.is_redis_since(8, 2) { 112 } else { 80 }),
            // Taken as dense: slices of up to 4096 slots, which double as they grow.
            Form::Array => {
                self.block(96)
                    + Cost::both(8 * shape.elements.next_power_of_two().min(shape.elements.next_multiple_of(4096)))
            }
            _ => Cost::default(),
        }
    }
}
