//! A sparse array: values at arbitrary indexes, and a cursor for appending.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::Bytes;
use super::collection::{Collection, visit_stored};
use crate::encoding::Element;
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read;

#[derive(Clone, Debug, Default)]
pub(crate) struct Array {
    #[allow(clippy::box_collection, reason = "a value has room for a pointer, not for a map")]
    slots: Box<BTreeMap<u64, Bytes>>,
    /// The index at which `ARINSERT` writes next. It cannot write past [`Self::MAX_INDEX`].
    pub(crate) cursor: u64,
}

impl Array {
    pub(crate) const MAX_INDEX: u64 = u64::MAX - 1;

    pub(crate) fn get(&self, index: u64) -> Option<&Bytes> {
        self.slots.get(&index)
    }

    /// Sets a value, and returns whether the slot was empty.
    pub(crate) fn set(&mut self, index: u64, value: &[u8]) -> bool {
        self.slots.insert(index, value.into()).is_none()
    }

    /// Removes the values at `indexes`, and returns how many there were.
    pub(crate) fn clear(&mut self, indexes: RangeInclusive<u64>) -> usize {
        self.slots.extract_if(indexes, |_, _| true).count()
    }

    /// Returns the index after the highest one that has a value.
    pub(crate) fn end(&self) -> u64 {
        self.slots.last_key_value().map_or(0, |(index, _)| index.saturating_add(1))
    }

    /// Returns the values from `from` to `to` inclusive, in descending order if `from` is greater.
    pub(crate) fn between(&self, from: u64, to: u64) -> impl Iterator<Item = (u64, &Bytes)> {
        let mut slots = self.slots.range(from.min(to)..=from.max(to)).map(|(index, value)| (*index, value));
        std::iter::from_fn(move || if from <= to { slots.next() } else { slots.next_back() })
    }
}

impl Visitor for Array {
    fn slot(&mut self, index: u64, value: Element<'_>) {
        self.slots.insert(index, value.into());
    }

    fn last_insert(&mut self, index: u64) {
        self.cursor = index.wrapping_add(1);
    }

    ignore_elements!(string, item, member, scored, field, stream_entry, stream_state);
    ignore_elements!(path, bitmap, bits, arrival_time, opaque);
}

impl Collection for Array {
    const TYPE: KeyType = KeyType::Array;

    fn unpack(stored: &read::Value<'_>) -> Self {
        visit_stored(stored, Array::default())
    }

    fn visit(&self, visitor: &mut impl Visitor) {
        self.slots.iter().for_each(|(index, value)| visitor.slot(*index, Element::Bytes(value)));
        if let Some(index) = self.cursor.checked_sub(1) {
            visitor.last_insert(index);
        }
    }

    fn plain_encoding(&self) -> Encoding {
        Encoding::Array
    }

    fn encoding_name(&self) -> &'static str {
        "sliced-array"
    }

    fn len(&self) -> usize {
        self.slots.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extreme_indexes_need_no_storage_between_them() {
        let mut array = Array::default();
        assert_eq!([0, 7, Array::MAX_INDEX, 7].map(|index| array.set(index, b"v")), [true, true, true, false]);
        assert!(array.between(Array::MAX_INDEX, 1).map(|(index, _)| index).eq([Array::MAX_INDEX, 7]));
        assert_eq!((array.end(), array.clear(1..=Array::MAX_INDEX), array.end()), (u64::MAX, 2, 1));
    }
}
