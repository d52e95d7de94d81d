//! A value as its elements, whatever its encoding.

use super::{ModuleId, StreamId, StreamState};
use crate::encoding::Element;

/// Is told the elements of a value in their stored order. Implement what you need; the rest costs nothing.
#[expect(unused_variables, reason = "the names say what each call is told")]
pub(crate) trait Visitor {
    /// With `false`, a compressed string that holds no further structure is verified but not decoded, and the call
    /// for it (`string`, `item`) may be left out.
    const NEEDS_TEXT: bool = true;

    fn string(&mut self, value: Element<'_>) {}

    /// Of a list.
    fn item(&mut self, item: Element<'_>) {}

    /// Of a set.
    fn member(&mut self, member: Element<'_>, expires_at_ms: Option<i64>) {}

    /// Of a sorted set.
    fn scored(&mut self, member: Element<'_>, score: f64) {}

    /// Of a hash, or of the latest path of a path hash.
    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {}

    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {}

    /// After the last entry.
    fn stream_state(&mut self, state: StreamState) {}

    /// Of an array.
    fn slot(&mut self, index: u64, value: Element<'_>) {}

    /// After an array's last slot: the index that `ARINSERT` last wrote to.
    fn last_insert(&mut self, index: u64) {}

    /// Of a path hash; its fields follow.
    fn path(&mut self, path: Element<'_>) {}

    /// Of a bitmap: the length in bytes of the equal string. Its ranges follow.
    fn bitmap(&mut self, length: u64) {}

    /// Of a bitmap: a longest range of set bits.
    fn bits(&mut self, first: u64, last: u64) {}

    /// Of a rate limiter.
    fn arrival_time(&mut self, time: u64) {}

    /// A value that only its module, or KeyDB, can read, as the dump holds it.
    fn opaque(&mut self, module: Option<ModuleId>, payload: &[u8]) {}
}

/// Only verifies.
impl Visitor for () {
    const NEEDS_TEXT: bool = false;
}
