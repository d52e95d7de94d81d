//! What a key takes in a server's memory, just after the server has loaded it with its default settings.
//!
//! [`Model::measure`] walks a value, or one run of a huge one, and gives its [`Shape`]. The shapes of a value's runs
//! add up. [`Model::footprint`] turns a whole value's shape into bytes.
//!
//! There are two figures, since a server's own account of a key is not what it allocates: `MEMORY USAGE` leaves out
//! the expiry and some of the allocator's rounding, and guesses at the index of a stream.

mod allocator;
mod cost;
mod form;
mod layout;
mod list;
mod shape;
mod stream;
mod value;

pub(crate) use allocator::Allocator;
pub(crate) use form::Form;
pub(crate) use layout::Model;
pub(crate) use shape::Shape;

use crate::diagnostics::Fault;
use crate::rdb::read::Record;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Footprint {
    /// What `MEMORY USAGE key SAMPLES 0` answers.
    pub(crate) usage: u64,
    /// What the key adds to `used_memory`, beside its share of [`Model::key_tables`].
    pub(crate) allocated: u64,
    pub(crate) form: Form,
    /// Of a string, its length.
    pub(crate) elements: u64,
    /// The length of the longest item, member, field or value.
    pub(crate) largest_element: u64,
}

impl Model {
    /// Of a record with a whole value, which this verifies.
    #[inline]
    pub(crate) fn of_record(&self, record: &Record<'_>) -> Result<Footprint, Fault> {
        let shape = self.measure(&record.value)?;
        Ok(self.footprint(record.key.len(), record.meta.expires_at_ms.is_some(), &shape))
    }
}
