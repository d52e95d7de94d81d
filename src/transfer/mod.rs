//! Sources into an output, for every format: selection, edits, conflicts and losses.

mod conflicts;
mod driver;
mod edits;
mod extras;
mod scan;
mod target;
mod write;

pub(crate) use driver::{Driver, EncodedBatch};
pub(crate) use edits::Edits;
pub(crate) use extras::ExtraMerger;
pub(crate) use scan::{OnConflict, Transfer};
pub(crate) use write::Transferred;
