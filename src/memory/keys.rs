//! Yields each key once with its memory footprint, even if its value is read in several chunks.

use crate::diagnostics::Result;
use crate::rdb::footprint::{KeySize, MemoryModel, PartialKey};
use crate::rdb::read::Entry;
use crate::source::{Prepared, Selection, Summary};

pub(super) struct SizedKey<'a> {
    pub(super) name: &'a [u8],
    pub(super) info: KeySize,
}

/// Scans `source` as [`Prepared::scan`] does, but passes each key to `each` only once, when it is complete.
pub(super) fn scan<O: Default + Send>(
    source: &Prepared<'_>,
    selection: &Selection,
    model: &MemoryModel,
    each: impl Fn(&SizedKey<'_>, &mut O) + Sync,
    mut commit: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<(Summary, Vec<O>)> {
    let mut unfinished: Option<PartialKey> = None;
    let (summary, outputs) = source.scan(
        selection,
        |entry, (output, chunk): &mut (O, Option<PartialKey>)| {
            let Entry::Key(record) = entry else { return Ok(()) };
            if record.value.is_whole() {
                each(&SizedKey { name: record.key, info: KeySize::of(record, model)? }, output);
            } else {
                *chunk = Some(PartialKey::of(record, model)?);
            }
            Ok(())
        },
        |(output, chunk)| {
            if let Some(key) = chunk.take().and_then(|chunk| chunk.add_to(&mut unfinished, model)) {
                each(&SizedKey { name: &key.name, info: key.size }, output);
            }
            commit(output)
        },
    )?;
    Ok((summary, outputs.into_iter().map(|(output, _)| output).collect()))
}
