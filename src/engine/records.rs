//! Presents the keyspace as the records of a dump, so that every job that reads a dump also works on an AOF.

use std::ops::Range;
use std::path::Path;

use super::Keyspace;
use super::database::Database;
use super::lookahead::PREFETCH_GROUP;
use crate::diagnostics::{Fault, Finding, Result};
use crate::io::{Block, pipeline};
use crate::rdb::read::{Entry, Extra, Record};
use crate::rdb::write::UnitWriter;

/// The records that one worker thread handles at a time.
enum RecordBatch<'a> {
    Extras(Vec<Extra>),
    /// Some keys of one database. A key's number across all databases serves as its offset.
    Keys {
        db: u32,
        database: &'a Database,
        positions: Range<usize>,
        keys_in_earlier_dbs: u64,
    },
}

impl Keyspace {
    /// Passes each entry to `each`, on any thread, with an output to fill. Then passes the outputs to `commit`, in
    /// order. A fault from `each` ends the scan with an error about `file`.
    pub(crate) fn scan<O: Default + Send>(
        &self,
        file: &Path,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        mut commit: impl FnMut(&mut O) -> Result<()> + Send,
    ) -> Result<Vec<O>> {
        let mut batches = self.batches();
        // The fault's offset is left out, because it is not a position in any file.
        let finding = |fault: Fault| Finding::new(fault.code, file, fault.message.as_str());
        let extra = |db, extra, output: &mut O| {
            each(Entry::Extra { offset: 0, db, extra }, output).map_err(|fault| finding(fault).into())
        };
        let slots = pipeline::run(
            |(batch, ..): &mut (Option<RecordBatch<'_>>, UnitWriter, O)| {
                *batch = batches.next();
                Ok(batch.is_some())
            },
            |(batch, units, output)| match batch.take() {
                Some(RecordBatch::Keys { db, database, positions, keys_in_earlier_dbs }) => {
                    if positions.start == 0 {
                        let keys = database.len() as u64;
                        let expiring = database.expiring() as u64;
                        extra(db, Extra::SizeHint { keys, expiring, slot: None }, output)?;
                    }
                    positions.into_iter().try_for_each(|position| {
                        if position.is_multiple_of(PREFETCH_GROUP) {
                            database.prefetch_values::<PREFETCH_GROUP>(&std::array::from_fn(|later| {
                                position + PREFETCH_GROUP + later
                            }));
                        }
                        let (key, value) = &database.entries()[position];
                        let meta = database.meta_at(position);
                        let offset = keys_in_earlier_dbs + position as u64;
                        let record = Record { offset, db, key, meta, value: value.to_stored(units) };
                        each(Entry::Key(&record), output).map_err(|fault| finding(fault).in_key(db, key).into())
                    })
                }
                Some(RecordBatch::Extras(extras)) => extras.into_iter().try_for_each(|one| extra(0, one, output)),
                None => Ok(()),
            },
            |(_, _, output)| commit(output),
        )?;
        Ok(slots.into_iter().map(|(_, _, output)| output).collect())
    }

    fn batches(&self) -> impl Iterator<Item = RecordBatch<'_>> + Send {
        let follows_keys =
            |extra: &Extra| matches!(extra, Extra::ModuleData { before_keys: false, .. } | Extra::Script { .. });
        let (after_keys, mut before_keys): (Vec<_>, Vec<_>) = self.extras.iter().cloned().partition(follows_keys);
        before_keys.extend(self.libraries.values().map(|code| Extra::Function { code: code.clone() }));
        let mut total = 0;
        let keys = self.databases().flat_map(move |(db, database)| {
            let keys_in_earlier_dbs = total;
            total += database.len() as u64;
            let mut end = 0;
            std::iter::from_fn(move || {
                let start = end;
                let mut size = 0;
                for (key, value) in &database.entries()[start..] {
                    size += 32 + key.len() + value.estimated_size();
                    end += 1;
                    if size >= Block::SIZE {
                        break;
                    }
                }
                (end > start).then_some(RecordBatch::Keys { db, database, positions: start..end, keys_in_earlier_dbs })
            })
        });
        [RecordBatch::Extras(before_keys)].into_iter().chain(keys).chain([RecordBatch::Extras(after_keys)])
    }
}
