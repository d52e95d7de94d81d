//! From a value's shape to the bytes of its key.

use super::cost::{Container, Cost, string_size};
use super::layout::{Account, ENTRY, Names, OBJECT};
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
            Form::Raw => match self.embedded_size(object, length) {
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
    fn embedded_size(&self, object: u64, length: u64) -> Option<u64> {
        let size = object + length + 4;
        if self.has_buckets && self.joins_members {
            // The string takes the place of the pointer to it.
            return Some(size - 8).filter(|&size| size <= 2 * CACHE_LINE);
        }
        (length <= MAX_EMBEDDED && size <= CACHE_LINE).then_some(size)
    }

    #[inline(always)]
    fn object(&self, size: u64) -> Cost {
        if self.names == Names::InObject { self.block(size) } else { self.structure(size) }
    }

    /// What holds the parts of a value together.
    #[inline]
    fn frame(&self, shape: &Shape) -> Cost {
        let is_old = self.container == Container::Ziplist;
        match shape.form {
            Form::ExpiringListpack => self.block(32),
            Form::Quicklist => self.structure(40) + self.structure(if is_old { 32 } else { 40 }) * shape.nodes,
            Form::Table => {
                let is_bare = if shape.kind == KeyType::Set { self.packs_sets_and_lists } else { self.joins_fields };
                // The fields that expire are indexed by time.
                let index = if shape.expiring > 0 {
                    Cost::both(32) + Cost::unreported(8 * shape.expiring)
                } else {
                    Cost::default()
                };
                self.table(shape.elements, is_bare) + index
            }
            Form::Skiplist => {
                let head = self.structure(16) + self.structure(32) + self.block(24 + 16 * 32);
                head + self.table(shape.elements, self.joins_members) + self.skiplist_nodes(shape.elements)
            }
            Form::Stream => self.structure(if is_old { 40 } else { 80 }),
            Form::Array => self.block(64) + self.block(32),
            _ => Cost::default(),
        }
    }
}
