//! What to transfer, and one pass over it.

use std::path::Path;

use super::edits::Edits;
use crate::diagnostics::{Fault, Result};
use crate::model::Setup;
use crate::rdb::read::Entry;
use crate::source::{Prepared, Selection, Summary};

/// Which of two keys with the same name to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OnConflict {
    Stop,
    First,
    Last,
}

#[derive(Clone)]
pub(crate) struct Transfer<'a> {
    pub(crate) sources: &'a [Prepared<'a>],
    pub(crate) selection: Selection,
    pub(crate) edits: Edits,
    /// With any value but `Stop`, the sources are read twice.
    pub(crate) on_conflict: OnConflict,
    /// The number of keys to write at most. With a limit, the sources' first keys are read twice.
    pub(crate) limit: Option<u64>,
    pub(crate) allow_loss: bool,
    /// What the user has said about the target's configuration.
    pub(crate) setup: Setup,
}

/// The result of one pass over all sources.
#[derive(Default)]
pub(super) struct Pass {
    /// The position at which each source starts. A key's position is that plus its offset, so positions ascend through
    /// all sources.
    pub(super) starts: Vec<u64>,
    pub(super) summaries: Vec<Summary>,
}

/// What a pass keeps for each batch, beside its caller's output.
#[derive(Default)]
struct EditedBatch<O> {
    output: O,
    /// A buffer for a key's new name.
    name: Vec<u8>,
    last_offset: u64,
}

impl<'a> Transfer<'a> {
    /// Returns a transfer of everything, unedited, which a conflict or a loss stops.
    pub(crate) fn of(sources: &'a [Prepared<'a>]) -> Self {
        Transfer {
            sources,
            selection: Selection::default(),
            edits: Edits::default(),
            on_conflict: OnConflict::Stop,
            limit: None,
            allow_loss: false,
            setup: Setup::default(),
        }
    }

    pub(super) fn can_be_repeated(&self) -> bool {
        self.sources.iter().all(Prepared::can_be_scanned_again)
    }

    /// Passes each selected and edited entry of all sources to `each` with its position, and each batch to `commit`
    /// with its source's path.
    pub(super) fn scan<O: Default + Send>(
        &self,
        each: impl Fn(Entry<'_>, u64, &mut O) -> Result<(), Fault> + Sync,
        mut commit: impl FnMut(&mut O, &Path) -> Result<()> + Send,
    ) -> Result<Pass> {
        let mut pass = Pass::default();
        let mut start = 0;
        let has_edits = !self.edits.is_empty();
        for source in self.sources {
            // An unedited key has its own arm, so that the large `Entry` is not copied for it.
            let edit = |entry: Entry<'_>, batch: &mut EditedBatch<O>| match entry {
                Entry::Key(record) if !has_edits => {
                    batch.last_offset = record.offset.max(batch.last_offset);
                    each(Entry::Key(record), start + record.offset, &mut batch.output)
                }
                entry => {
                    let offset = if let Entry::Key(record) = &entry { record.offset } else { 0 };
                    batch.last_offset = offset.max(batch.last_offset);
                    self.edits.apply(entry, &mut batch.name, |entry| each(entry, start + offset, &mut batch.output))
                }
            };
            let path = source.source.path();
            let (summary, batches) = source.scan(&self.selection, edit, |batch| commit(&mut batch.output, path))?;
            pass.starts.push(start);
            pass.summaries.push(summary);
            start += batches.iter().map(|batch| batch.last_offset).max().unwrap_or(0) + 1;
        }
        Ok(pass)
    }
}
