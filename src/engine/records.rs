//! The keyspace as the records that a dump of it would give, so that every job works on a log too.

use std::ops::Range;
use std::path::Path;

use super::Keyspace;
use super::database::Database;
use super::lookahead::GROUP;
use crate::diagnostics::{Fault, Finding, Result};
use crate::io::{Block, pipeline};
use crate::rdb::read::{Entry, Extra, Record};
use crate::rdb::write::Units;

/// A batch's worth.
enum Share<'a> {
    Extras(Vec<Extra>),
    /// With the number of keys in earlier databases: a key's ordinal stands for its offset.
    Keys(u32, &'a Database, Range<usize>, u64),
}

impl Keyspace {
    /// Gives each entry to `each`, on any thread, with an `O` to fill; then gives that to `commit`, in order. A fault
    /// of `each` ends it all, with an error about `file`.
    pub(crate) fn scan<O: Default + Send>(
        &self,
        file: &Path,
        each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
        mut commit: impl FnMut(&mut O) -> Result<()> + Send,
    ) -> Result<Vec<O>> {
        let mut shares = self.shares();
        // A fault's offset is in no file.
        let finding = |fault: Fault| Finding::new(fault.code, file, fault.message.as_str());
        let extra = |db, extra, output: &mut O| {
            each(Entry::Extra { offset: 0, db, extra }, output).map_err(|fault| finding(fault).into())
        };
        let slots = pipeline::run(
            |(share, ..): &mut (Option<Share<'_>>, Units, O)| {
                *share = shares.next();
                Ok(share.is_some())
            },
            |(share, units, output)| match share.take() {
                Some(Share::Keys(db, database, positions, before)) => {
                    if positions.start == 0 {
                        let (keys, expiring) = (database.len() as u64, database.expiring() as u64);
                        extra(db, Extra::SizeHint { keys, expiring, slot: None }, output)?;
                    }
                    positions.into_iter().try_for_each(|position| {
                        if position.is_multiple_of(GROUP) {
                            database.prefetch_values::<GROUP>(&std::array::from_fn(|later| position + GROUP + later));
                        }
                        let ((key, value), meta) = (&database.entries()[position], database.meta_at(position));
                        let record =
                            Record { offset: before + position as u64, db, key, meta, value: value.to_stored(units) };
                        each(Entry::Key(&record), output).map_err(|fault| finding(fault).in_key(db, key).into())
                    })
                }
                Some(Share::Extras(extras)) => extras.into_iter().try_for_each(|one| extra(0, one, output)),
                None => Ok(()),
            },
            |(_, _, output)| commit(output),
        )?;
        Ok(slots.into_iter().map(|(_, _, output)| output).collect())
    }

    fn shares(&self) -> impl Iterator<Item = Share<'_>> + Send {
        let is_late =
            |extra: &Extra| matches!(extra, Extra::ModuleData { before_keys: false, .. } | Extra::Script { .. });
        let (late, mut early): (Vec<_>, Vec<_>) = self.extras.iter().cloned().partition(is_late);
        early.extend(self.libraries.values().map(|code| Extra::Function { code: code.clone() }));
        let mut total = 0;
        let keys = self.databases().flat_map(move |(db, database)| {
            let (mut start, before) = (0, total);
            total += database.len() as u64;
            std::iter::from_fn(move || {
                let (mut weight, from) = (0, start);
                for (key, value) in &database.entries()[from..] {
                    (weight, start) = (weight + 32 + key.len() + value.weight(), start + 1);
                    if weight >= Block::SIZE {
                        break;
                    }
                }
                (start > from).then_some(Share::Keys(db, database, from..start, before))
            })
        });
        [Share::Extras(early)].into_iter().chain(keys).chain([Share::Extras(late)])
    }
}
