//! Estimates the memory that a key uses just after a server with default settings has loaded it.
//!
//! [`MemoryModel::measure`] walks a value, or one chunk of a huge value, and returns its [`Shape`]. The shapes of a
//! value's chunks are added together. [`MemoryModel::footprint`] turns the shape of a whole value into bytes.
//!
//! There are two figures, because what a server reports for a key differs from what it allocates: `MEMORY USAGE` omits
//! the expiry and some of the allocator's rounding, and only estimates a stream's radix trees.

mod allocator;
mod cost;
mod key;
mod layout;
mod list;
mod object_encoding;
mod shape;
mod stream;
mod value;

pub(crate) use allocator::Allocator;
pub(crate) use key::{KeySize, PartialKey};
pub(crate) use layout::MemoryModel;
pub(crate) use object_encoding::ObjectEncoding;
pub(crate) use shape::Shape;

use crate::diagnostics::Fault;
use crate::rdb::read::Record;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Footprint {
    /// The reply to `MEMORY USAGE key SAMPLES 0`.
    pub(crate) usage: u64,
    /// The bytes that the key adds to `used_memory`, apart from its share of [`MemoryModel::key_tables`].
    pub(crate) allocated: u64,
    pub(crate) form: ObjectEncoding,
    /// The number of elements, or the length of a string.
    pub(crate) elements: u64,
    /// The length of the longest item, member, field or value.
    pub(crate) largest_element: u64,
}

impl MemoryModel {
    /// Returns the footprint of a record with a whole value, and verifies the value.
    #[inline]
    pub(crate) fn record_footprint(&self, record: &Record<'_>) -> Result<Footprint, Fault> {
        let shape = self.measure(&record.value)?;
        Ok(self.footprint(record.key.len(), record.meta.expires_at_ms.is_some(), &shape))
    }
}
