//! The interface that all value types with elements share.

use crate::model::{KeyType, Visitor};
use crate::rdb::format::Encoding;
use crate::rdb::read;

/// A value type that has elements. It takes at most 16 bytes, so that a `Value` holds it without another pointer.
pub(crate) trait Collection: Clone + Default {
    const TYPE: KeyType;

    /// Builds the collection from stored bytes that were verified.
    fn unpack(stored: &read::Value<'_>) -> Self;

    /// Passes everything that a dump would store of the collection to `visitor`.
    fn visit(&self, visitor: &mut impl Visitor);

    /// Returns an encoding that has no size limit and can store all of the collection.
    fn plain_encoding(&self) -> Encoding;

    /// Returns the `OBJECT ENCODING` reply.
    fn encoding_name(&self) -> &'static str;

    fn len(&self) -> usize;
}

/// Passes the elements of a value that was verified on loading to `visitor`, and returns the visitor.
pub(crate) fn visit_stored<V: Visitor>(stored: &read::Value<'_>, mut visitor: V) -> V {
    let walked = stored.walk(&mut visitor);
    debug_assert!(walked.is_ok());
    visitor
}
