//! The footprint of one key, even if its value is read in several chunks.

use super::Footprint;
use super::layout::MemoryModel;
use super::shape::Shape;
use crate::diagnostics::Fault;
use crate::model::{KeyType, Meta};
use crate::rdb::read::Record;

/// Everything that a memory report says about a key, other than its name.
#[derive(Clone, Copy)]
pub(crate) struct KeySize {
    /// The offset in the source, which identifies and orders the keys.
    pub(crate) offset: u64,
    pub(crate) db: u32,
    pub(crate) kind: KeyType,
    pub(crate) meta: Meta<'static>,
    pub(crate) footprint: Footprint,
}

impl KeySize {
    /// Measures a record with a whole value, and verifies the value.
    #[inline(always)]
    pub(crate) fn of(record: &Record<'_>, model: &MemoryModel) -> Result<KeySize, Fault> {
        Ok(KeySize::with_footprint(record, model.record_footprint(record)?))
    }

    #[inline(always)]
    fn with_footprint(record: &Record<'_>, footprint: Footprint) -> KeySize {
        let meta = record.meta.detached();
        KeySize { offset: record.offset, db: record.db, kind: record.value.key_type(), meta, footprint }
    }
}

/// One chunk of a huge value, or the sum of its chunks so far. A batch has at most one chunk, which comes last.
pub(crate) struct PartialKey {
    pub(crate) name: Vec<u8>,
    pub(crate) size: KeySize,
    /// The size of the stored value, uncompressed.
    pub(crate) value_bytes: u64,
    shape: Shape,
    is_last: bool,
}

impl PartialKey {
    pub(crate) fn of(record: &Record<'_>, model: &MemoryModel) -> Result<PartialKey, Fault> {
        let shape = model.measure(&record.value)?;
        Ok(PartialKey {
            name: record.key.to_vec(),
            size: KeySize::with_footprint(record, model.footprint(record.key.len(), false, &shape)),
            value_bytes: record.value.size(),
            shape,
            is_last: record.value.ends(),
        })
    }

    /// Adds this chunk to the `earlier` ones. Returns the whole key after its last chunk.
    pub(crate) fn add_to(mut self, earlier: &mut Option<PartialKey>, model: &MemoryModel) -> Option<PartialKey> {
        if let Some(earlier) = earlier.take() {
            self.shape.add(&earlier.shape);
            self.value_bytes += earlier.value_bytes;
        }
        if !self.is_last {
            *earlier = Some(self);
            return None;
        }
        self.size.footprint = model.footprint(self.name.len(), self.size.meta.expires_at_ms.is_some(), &self.shape);
        Some(self)
    }
}
