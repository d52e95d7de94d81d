//! Each key once, with its footprint, however many runs its value came in.

use crate::diagnostics::Result;
use crate::model::{KeyType, Meta};
use crate::rdb::footprint::{Footprint, Model, Shape};
use crate::rdb::read::{Entry, Record};
use crate::source::{Prepared, Selection, Summary};

pub(super) struct Key<'a> {
    pub(super) name: &'a [u8],
    pub(super) facts: Facts,
}

/// All that a report says of a key beside its name.
#[derive(Clone, Copy)]
pub(crate) struct Facts {
    /// Tells keys apart, and gives their order.
    pub(super) offset: u64,
    pub(crate) db: u32,
    pub(crate) kind: KeyType,
    pub(crate) meta: Meta<'static>,
    pub(crate) footprint: Footprint,
}

/// A run of a huge value, or the sum of its runs so far.
struct Run {
    name: Vec<u8>,
    facts: Facts,
    shape: Shape,
    is_last: bool,
}

/// Like [`Prepared::scan`], but with whole keys.
pub(super) fn scan<O: Default + Send>(
    source: &Prepared<'_>,
    selection: &Selection,
    model: &Model,
    each: impl Fn(&Key<'_>, &mut O) + Sync,
    mut commit: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<(Summary, Vec<O>)> {
    let mut open: Option<Run> = None;
    let (summary, outputs) = source.scan(
        selection,
        |entry, (output, run): &mut (O, Option<Run>)| {
            let Entry::Key(record) = entry else { return Ok(()) };
            if record.value.is_whole() {
                each(&Key { name: record.key, facts: facts(record, model.of_record(record)?) }, output);
                return Ok(());
            }
            let shape = model.measure(&record.value)?;
            let facts = facts(record, model.footprint(record.key.len(), false, &shape));
            *run = Some(Run { name: record.key.to_vec(), facts, shape, is_last: record.value.ends() });
            Ok(())
        },
        // A batch has one run at most, and ends with it.
        |(output, run)| {
            if let Some(mut run) = run.take() {
                if let Some(earlier) = open.take() {
                    run.shape.add(&earlier.shape);
                }
                if run.is_last {
                    let footprint = model.footprint(run.name.len(), run.facts.meta.expires_at_ms.is_some(), &run.shape);
                    each(&Key { name: &run.name, facts: Facts { footprint, ..run.facts } }, output);
                } else {
                    open = Some(run);
                }
            }
            commit(output)
        },
    )?;
    Ok((summary, outputs.into_iter().map(|(output, _)| output).collect()))
}

#[inline(always)]
fn facts(record: &Record<'_>, footprint: Footprint) -> Facts {
    let meta = record.meta.detached();
    Facts { offset: record.offset, db: record.db, kind: record.value.key_type(), meta, footprint }
}
