//! Borrowed views of a value.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use super::decoded::Decoded;
use crate::model::{KeyType, ModuleId, StreamId, StreamState};
use crate::rdb::read::Value;

/// A view of everything that a value holds, borrowed from its [`KeyRecord`](crate::KeyRecord).
///
/// Elements are in their stored order. One that is stored as an integer is given as its digits, as a server gives it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ValueRef<'a> {
    /// A string. It may be a bitmap or a HyperLogLog.
    String(&'a [u8]),
    /// A list's items.
    List(Elements<'a, &'a [u8]>),
    /// A set's members.
    Set(Elements<'a, SetMember<'a>>),
    /// A sorted set's members, each with its score.
    SortedSet(Elements<'a, (&'a [u8], f64)>),
    /// A hash's fields.
    Hash(Elements<'a, HashField<'a>>),
    /// A stream.
    #[non_exhaustive]
    Stream {
        /// The entries, in ascending order of ID.
        entries: Elements<'a, StreamEntry<'a>>,
        /// The counters and the consumer groups.
        state: &'a StreamState,
    },
    /// A sparse array.
    #[non_exhaustive]
    Array {
        /// Each index with its value.
        elements: Elements<'a, (u64, &'a [u8])>,
        /// The index that `ARINSERT` last wrote to.
        last_insert_index: Option<u64>,
    },
    /// A module's value.
    #[non_exhaustive]
    Module {
        /// The name of the module's data type, such as `ReJSON-RL`.
        module: String,
        /// The value as the dump holds it.
        payload: &'a [u8],
    },
    /// A Roaring bitmap.
    #[non_exhaustive]
    Bitmap {
        /// The length in bytes of the equivalent string.
        length: u64,
        /// The first and the last bit of each range of set bits.
        ranges: &'a [(u64, u64)],
    },
    /// The theoretical arrival time of a GCRA rate limiter.
    Gcra(u64),
    /// A path hash: each path with its fields and values.
    PathHash(Elements<'a, (&'a [u8], Pairs<'a>)>),
    /// A KeyDB cron job, as the dump holds it.
    KeyDbCron(&'a [u8]),
}

/// A member of a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetMember<'a> {
    /// The member.
    pub name: &'a [u8],
    /// The member's own expiry, in Unix milliseconds.
    pub expires_at_ms: Option<i64>,
}

/// A field of a hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HashField<'a> {
    /// The field's name.
    pub name: &'a [u8],
    /// The field's value.
    pub value: &'a [u8],
    /// The field's own expiry, in Unix milliseconds, as `HPEXPIREAT` sets it.
    pub expires_at_ms: Option<i64>,
}

/// An entry of a stream.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StreamEntry<'a> {
    /// The entry's ID.
    pub id: StreamId,
    /// The fields, each with its value. A field may occur more than once.
    pub fields: Pairs<'a>,
}

/// An iterator over fields, each with its value.
pub type Pairs<'a> = Elements<'a, (&'a [u8], &'a [u8])>;

/// An iterator over the elements of a value. It knows its length, and cloning it or skipping elements costs nothing.
pub struct Elements<'a, T> {
    decoded: &'a Decoded,
    indexes: Range<usize>,
    get: fn(&'a Decoded, usize) -> T,
}

impl<'a, T> Elements<'a, T> {
    fn new(decoded: &'a Decoded, count: usize, get: fn(&'a Decoded, usize) -> T) -> Self {
        Elements { decoded, indexes: 0..count, get }
    }
}

/// Returns the pairs of one stream entry or path.
fn pairs_of(decoded: &Decoded, index: usize) -> Pairs<'_> {
    Elements { decoded, indexes: decoded.pairs_of(index), get: Decoded::pair }
}

impl<'a> ValueRef<'a> {
    pub(super) fn new(stored: &Value<'_>, decoded: &'a Decoded) -> ValueRef<'a> {
        let strings = decoded.string_count();
        let number = decoded.number.unwrap_or(0);
        match stored.key_type() {
            KeyType::String => ValueRef::String(decoded.text(0)),
            KeyType::List => ValueRef::List(Elements::new(decoded, strings, Decoded::text)),
            KeyType::Set => ValueRef::Set(Elements::new(decoded, strings, |set, index| SetMember {
                name: set.text(index),
                expires_at_ms: set.expiry(index),
            })),
            KeyType::SortedSet => {
                ValueRef::SortedSet(Elements::new(decoded, strings, |set, index| (set.text(index), set.scores[index])))
            }
            KeyType::Hash => ValueRef::Hash(Elements::new(decoded, strings / 2, |hash, index| {
                let (name, value) = hash.pair(index);
                HashField { name, value, expires_at_ms: hash.expiry(index) }
            })),
            KeyType::Stream => ValueRef::Stream {
                entries: Elements::new(decoded, decoded.ids.len(), |stream, index| StreamEntry {
                    id: stream.ids[index],
                    fields: pairs_of(stream, index),
                }),
                state: &decoded.stream_state,
            },
            KeyType::Array => ValueRef::Array {
                elements: Elements::new(decoded, strings, |array, index| (array.indexes[index], array.text(index))),
                last_insert_index: decoded.number,
            },
            KeyType::Module => ValueRef::Module {
                module: stored.module().map(ModuleId::name).unwrap_or_default(),
                payload: decoded.text(0),
            },
            KeyType::Bitmap => ValueRef::Bitmap { length: number, ranges: &decoded.ranges },
            KeyType::Gcra => ValueRef::Gcra(number),
            KeyType::PathHash => ValueRef::PathHash(Elements::new(decoded, decoded.paths.len(), |hash, index| {
                (&hash.paths[index][..], pairs_of(hash, index))
            })),
            KeyType::KeyDbCron => ValueRef::KeyDbCron(decoded.text(0)),
        }
    }
}

impl<T> Iterator for Elements<'_, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<T> {
        self.indexes.nth(skipped).map(|index| (self.get)(self.decoded, index))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indexes.size_hint()
    }
}

impl<T> DoubleEndedIterator for Elements<'_, T> {
    fn next_back(&mut self) -> Option<T> {
        self.indexes.next_back().map(|index| (self.get)(self.decoded, index))
    }
}

impl<T> ExactSizeIterator for Elements<'_, T> {}

impl<T> FusedIterator for Elements<'_, T> {}

impl<T> Clone for Elements<'_, T> {
    fn clone(&self) -> Self {
        Elements { decoded: self.decoded, indexes: self.indexes.clone(), get: self.get }
    }
}

impl<T: fmt::Debug> fmt::Debug for Elements<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
