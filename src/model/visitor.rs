//! The visitor that receives a value's elements, whatever the encoding.

use super::{ModuleId, StreamId, StreamState};
use crate::encoding::Element;

/// Receives the elements of a value in their stored order.
///
/// No method has a default, so a new type does not compile until every visitor handles it or lists it in
/// [`ignore_elements!`].
pub(crate) trait Visitor {
    /// If `false`, a compressed string that is not a container is verified without being decompressed, and the call for
    /// it (`string` or `item`) may be skipped.
    const NEEDS_TEXT: bool = true;

    fn string(&mut self, value: Element<'_>);

    /// An item of a list.
    fn item(&mut self, item: Element<'_>);

    /// A member of a set.
    fn member(&mut self, member: Element<'_>, expires_at_ms: Option<i64>);

    /// A member of a sorted set.
    fn scored(&mut self, member: Element<'_>, score: f64);

    /// A field of a hash, or of the most recent path of a path hash.
    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>);

    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]);

    /// A stream's counters and consumer groups, after its last entry.
    fn stream_state(&mut self, state: StreamState);

    /// An element of an array.
    fn slot(&mut self, index: u64, value: Element<'_>);

    /// The index that `ARINSERT` last wrote to, after an array's last element.
    fn last_insert(&mut self, index: u64);

    /// A path of a path hash. Its fields follow.
    fn path(&mut self, path: Element<'_>);

    /// The start of a bitmap, with the length in bytes of the equivalent string. Its ranges follow.
    fn bitmap(&mut self, length: u64);

    /// A maximal range of set bits in a bitmap.
    fn bits(&mut self, first: u64, last: u64);

    /// The theoretical arrival time of a GCRA rate limiter.
    fn arrival_time(&mut self, time: u64);

    /// A serialized value that only its module, or KeyDB, can read.
    fn opaque(&mut self, module: Option<ModuleId>, payload: &[u8]);
}

/// Implements the named methods of [`Visitor`] as no-ops.
macro_rules! ignore_elements {
    ($($method:ident),+ $(,)?) => { $($crate::model::ignore_elements!(@ $method);)+ };
    (@ string) => { fn string(&mut self, _: $crate::encoding::Element<'_>) {} };
    (@ item) => { fn item(&mut self, _: $crate::encoding::Element<'_>) {} };
    (@ member) => { fn member(&mut self, _: $crate::encoding::Element<'_>, _: Option<i64>) {} };
    (@ scored) => { fn scored(&mut self, _: $crate::encoding::Element<'_>, _: f64) {} };
    (@ field) => {
        fn field(&mut self, _: $crate::encoding::Element<'_>, _: $crate::encoding::Element<'_>, _: Option<i64>) {}
    };
    (@ stream_entry) => {
        fn stream_entry(
            &mut self,
            _: $crate::model::StreamId,
            _: &[($crate::encoding::Element<'_>, $crate::encoding::Element<'_>)],
        ) {
        }
    };
    (@ stream_state) => { fn stream_state(&mut self, _: $crate::model::StreamState) {} };
    (@ slot) => { fn slot(&mut self, _: u64, _: $crate::encoding::Element<'_>) {} };
    (@ last_insert) => { fn last_insert(&mut self, _: u64) {} };
    (@ path) => { fn path(&mut self, _: $crate::encoding::Element<'_>) {} };
    (@ bitmap) => { fn bitmap(&mut self, _: u64) {} };
    (@ bits) => { fn bits(&mut self, _: u64, _: u64) {} };
    (@ arrival_time) => { fn arrival_time(&mut self, _: u64) {} };
    (@ opaque) => { fn opaque(&mut self, _: Option<$crate::model::ModuleId>, _: &[u8]) {} };
}
pub(crate) use ignore_elements;

/// Ignores every element, for a walk that only verifies the value.
impl Visitor for () {
    const NEEDS_TEXT: bool = false;

    ignore_elements!(string, item, member, scored, field, stream_entry, stream_state);
    ignore_elements!(slot, last_insert, path, bitmap, bits, arrival_time, opaque);
}
