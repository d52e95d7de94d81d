//! The one place that runs a [`Format`]: it writes encoded batches in order, and decides what their losses mean.

use crate::diagnostics::{Fault, Finding, Losses, Result};
use crate::files::Out;
use crate::rdb::read::{Entry, Extra};
use crate::sink::Format;

/// One batch of entries, encoded on any thread.
pub(crate) struct EncodedBatch<F: Format> {
    pub(crate) buffer: F::Buffer,
    pub(crate) losses: Losses,
}

impl<F: Format> Default for EncodedBatch<F> {
    fn default() -> Self {
        EncodedBatch { buffer: F::Buffer::default(), losses: Losses::default() }
    }
}

impl<F: Format> EncodedBatch<F> {
    #[inline(always)]
    pub(crate) fn add(&mut self, format: &F, entry: Entry<'_>) -> Result<(), Fault> {
        format.encode(entry, &mut self.buffer, &mut self.losses)
    }
}

/// An output that is being written.
pub(crate) struct Driver<F: Format> {
    /// `None` until the first batch, so that a source that cannot be read prints nothing at all.
    state: Option<F::State>,
    pub(crate) losses: Losses,
    allow_loss: bool,
}

impl<F: Format> Driver<F> {
    pub(crate) fn new(allow_loss: bool) -> Self {
        Driver { state: None, losses: Losses::default(), allow_loss }
    }

    /// Writes `batch`, and leaves it ready for reuse.
    pub(crate) fn write(&mut self, format: &F, batch: &mut EncodedBatch<F>, out: &mut Out<'_>) -> Result<()> {
        self.losses.append(&mut batch.losses);
        let state = match &mut self.state {
            Some(state) => state,
            None => self.state.insert(format.start(out)?),
        };
        format.write(&mut batch.buffer, state, out)
    }

    /// Encodes and writes one record that is not a key.
    pub(crate) fn write_extra(&mut self, format: &F, extra: Extra, out: &mut Out<'_>) -> Result<()> {
        let mut batch = EncodedBatch::default();
        batch.add(format, Entry::Extra { offset: 0, db: 0, extra }).map_err(|fault| Finding::of(&fault, out.path))?;
        self.write(format, &mut batch, out)
    }

    /// Writes the trailer and returns the losses. Fails instead if an output for a server lost data without permission.
    pub(crate) fn finish(self, format: &F, out: &mut Out<'_>) -> Result<Losses> {
        if F::IS_FOR_A_SERVER && self.losses.needs_consent() && !self.allow_loss {
            return Err(self.losses.into());
        }
        let state = self.state.map_or_else(|| format.start(out), Ok)?;
        format.finish(state, out).map(|()| self.losses)
    }
}
