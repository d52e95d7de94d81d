//! A byte count as reported and as allocated, and the sizes of strings and container entries.

use std::ops::{Add, AddAssign, Mul};

use crate::encoding::Element;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cost {
    pub(super) usage: u64,
    pub(super) allocated: u64,
}

impl Cost {
    #[inline(always)]
    pub(super) fn both(bytes: u64) -> Cost {
        Cost { usage: bytes, allocated: bytes }
    }

    /// Returns the cost of bytes that `MEMORY USAGE` does not count.
    #[inline(always)]
    pub(super) fn unreported(bytes: u64) -> Cost {
        Cost { usage: 0, allocated: bytes }
    }
}

impl Add for Cost {
    type Output = Cost;

    #[inline(always)]
    fn add(self, other: Cost) -> Cost {
        Cost { usage: self.usage + other.usage, allocated: self.allocated + other.allocated }
    }
}

impl AddAssign for Cost {
    #[inline(always)]
    fn add_assign(&mut self, other: Cost) {
        *self = *self + other;
    }
}

impl Mul<u64> for Cost {
    type Output = Cost;

    #[inline(always)]
    fn mul(self, times: u64) -> Cost {
        Cost { usage: self.usage * times, allocated: self.allocated * times }
    }
}

/// Returns the size of an SDS string, with its header and its terminating zero.
#[inline(always)]
pub(super) fn string_size(length: u64) -> u64 {
    length
        + match length {
            1..32 => 2,
            0 | 32..256 => 4,
            256..65_536 => 6,
            _ => 10,
        }
}

/// The container in which a server packs small values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PackedContainer {
    Ziplist,
    Listpack,
}

impl PackedContainer {
    pub(super) fn empty_size(self) -> u64 {
        if self == PackedContainer::Ziplist { 11 } else { 7 }
    }

    #[inline]
    pub(super) fn entry_size(self, element: Element<'_>) -> u64 {
        let number = match element.canonical() {
            Element::Int(number) => number,
            Element::Bytes(text) => return self.text_size(text.len() as u64),
        };
        let bits = 65 - (number ^ number >> 63).leading_zeros();
        match (self, number, bits) {
            (PackedContainer::Listpack, 0..=127, _) | (PackedContainer::Ziplist, 0..=12, _) => 2,
            (PackedContainer::Listpack, _, ..=13) | (PackedContainer::Ziplist, _, ..=8) => 3,
            (_, _, ..=32) => 2 + u64::from(bits.div_ceil(8)),
            _ => 10,
        }
    }

    #[inline]
    pub(super) fn text_size(self, length: u64) -> u64 {
        length
            + match (self, length) {
                (_, ..64) => 2,
                (PackedContainer::Listpack, ..126) | (PackedContainer::Ziplist, ..251) => 3,
                (PackedContainer::Listpack, ..4096) => 4,
                (_, ..16_378) => 7,
                _ => 9,
            }
    }
}
