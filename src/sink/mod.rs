//! The output formats. A format only encodes: `transfer` drives it, and `files` makes the output safe.

pub(crate) mod commands;
mod csv;
pub(crate) mod dump;
mod json;
mod json_value;
mod keys;
mod memory_csv;
#[cfg(feature = "cli")]
mod parquet;
mod rebuild;
mod rows;
mod target;
pub(crate) mod text;

#[cfg(feature = "cli")]
pub(crate) use self::parquet::{ParquetElements, ParquetSizes};
pub(crate) use commands::Commands;
pub(crate) use csv::Csv;
pub(crate) use dump::Dump;
pub(crate) use json::{Json, JsonStyle};
pub(crate) use keys::KeyNames;
pub(crate) use memory_csv::MemoryCsv;
pub(crate) use target::TargetSettings;

use crate::diagnostics::{Fault, Losses, Result};
use crate::files::Out;
use crate::rdb::format::Encoding;
use crate::rdb::read::{Entry, Extra};

/// An output format. Batches of entries are encoded into buffers on any thread; the buffers are then written in order.
pub(crate) trait Format: Sync {
    /// What the entries of one batch are encoded into.
    type Buffer: Default + Send;
    /// What writing must remember from one buffer to the next.
    type State: Send;

    /// Whether a server loads or runs the output. If so, no key or member may be in it twice, and whatever it cannot
    /// hold needs `--allow-loss`. Other formats show a source as it is, and only list what they leave out.
    const IS_FOR_A_SERVER: bool;

    /// Returns a test for the values that the format needs whole, however large. Other huge values come in chunks.
    fn keeps_whole(&self) -> fn(Encoding) -> bool {
        |_| false
    }

    /// Writes the header.
    fn start(&self, out: &mut Out<'_>) -> Result<Self::State>;

    /// Encodes one entry. It must walk or verify a key's value, since that is what validates it.
    fn encode(&self, entry: Entry<'_>, buffer: &mut Self::Buffer, losses: &mut Losses) -> Result<(), Fault>;

    /// Writes `buffer`, and leaves it ready for another batch.
    fn write(&self, buffer: &mut Self::Buffer, state: &mut Self::State, out: &mut Out<'_>) -> Result<()>;

    /// Writes the trailer.
    fn finish(&self, _state: Self::State, _out: &mut Out<'_>) -> Result<()> {
        Ok(())
    }
}

/// Records that a format cannot store `extra`, if that holds data.
fn leave_out(extra: &Extra, losses: &mut Losses) {
    if let Some((kind, which)) = extra.describe() {
        losses.add(kind, || which);
    }
}
