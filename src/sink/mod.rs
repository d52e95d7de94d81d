//! Records in, a file out.

pub(crate) mod atomic;
pub(crate) mod commands;
mod csv;
pub(crate) mod dump;
pub(crate) mod folder;
pub(crate) mod in_use;
mod json;
mod json_value;
mod keys;
mod moves;
pub(crate) mod old_log;
mod parquet;
mod rebuild;
pub(crate) mod rights;
pub(crate) mod saved;
pub(crate) mod spool;
pub(crate) mod temporary;
pub(crate) mod text;
pub(crate) mod transfer;
pub(crate) mod write_behind;
mod writing;

use std::io;
use std::path::Path;

pub(crate) use self::parquet::{ParquetElements, ParquetSizes};
pub(crate) use commands::Commands;
pub(crate) use csv::Csv;
pub(crate) use dump::Dump;
pub(crate) use json::{Json, Layout};
pub(crate) use keys::Keys;
pub(crate) use writing::Writing;

use crate::diagnostics::{Error, Fault, Losses, Result};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Entry, Extra};
use crate::source::{Prepared, Selection, Source, Summary};

/// An output format. Entries are encoded into chunks on any thread; the chunks are then joined in order.
pub(crate) trait Format: Sync {
    /// What the entries of one batch become.
    type Chunk: Default + Send;
    /// What joining must remember from one chunk to the next.
    type State: Send;

    /// Which values it must be given whole, however large.
    fn keeps_whole(&self) -> fn(Encoding) -> bool {
        |_| false
    }

    fn start(&self, out: &mut Out<'_>) -> Result<Self::State>;

    fn encode(&self, entry: Entry<'_>, chunk: &mut Self::Chunk, losses: &mut Losses) -> Result<(), Fault>;

    /// Writes `chunk`, and leaves it ready for another batch.
    fn join(&self, chunk: &mut Self::Chunk, state: &mut Self::State, out: &mut Out<'_>) -> Result<()>;

    fn finish(&self, _state: Self::State, _out: &mut Out<'_>) -> Result<()> {
        Ok(())
    }
}

/// A writer whose errors name the file.
pub(crate) struct Out<'a> {
    pub(crate) path: &'a Path,
    pub(crate) writer: &'a mut (dyn io::Write + Send),
}

impl Out<'_> {
    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(Error::io("write", self.path))
    }

    /// Writes `bytes` and empties it, giving back what one huge value made it take.
    pub(crate) fn drain(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        self.write(bytes).map(|()| recycle(bytes))
    }
}

fn recycle(bytes: &mut Vec<u8>) {
    bytes.clear();
    bytes.shrink_to(4 << 20);
}

fn note_left_out(extra: &Extra, losses: &mut Losses) {
    if let Some((kind, which)) = extra.describe() {
        losses.add(kind, || which);
    }
}

/// Writes the selected entries of `source`. Also returns what the format has no place for.
pub(crate) fn export<F: Format>(
    source: &Source,
    selection: &Selection,
    format: &F,
    out: &mut Out<'_>,
) -> Result<(Summary, Losses)> {
    export_prepared(&source.prepare()?, selection, format, out)
}

pub(crate) fn export_prepared<F: Format>(
    source: &Prepared<'_>,
    selection: &Selection,
    format: &F,
    out: &mut Out<'_>,
) -> Result<(Summary, Losses)> {
    let (mut state, mut losses, picks_keys) = (None, Losses::default(), selection.picks_keys());
    let mut has_match = false;
    let (mut summary, _) = source.scan(
        selection,
        |entry, (chunk, losses, has_entry): &mut (F::Chunk, Losses, bool)| match entry {
            Entry::Extra { .. } if picks_keys => Ok(()),
            entry => {
                *has_entry = true;
                format.encode(entry, chunk, losses)
            }
        },
        |(chunk, more, has_entry)| {
            has_match |= *has_entry;
            losses.append(more);
            // Started this late so that a source that cannot be read prints nothing at all.
            let state = match &mut state {
                Some(state) => state,
                None => state.insert(format.start(out)?),
            };
            format.join(chunk, state, out)
        },
    )?;
    format.finish(state.map_or_else(|| format.start(out), Ok)?, out)?;
    summary.notes.extend((picks_keys && !has_match).then(|| "no key matches".to_owned()));
    Ok((summary, losses))
}
