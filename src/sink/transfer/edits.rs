//! Changes to records on their way to an output.

use crate::diagnostics::Fault;
use crate::model::{Meta, ModuleId};
use crate::rdb::read::{Entry, Extra, Record, Retime};

#[derive(Clone, Debug, Default)]
pub(crate) struct Edits {
    /// All apply at once, so two databases can be swapped.
    pub(crate) databases: Vec<(u32, u32)>,
    /// The first that matches applies.
    pub(crate) prefixes: Vec<(Vec<u8>, Vec<u8>)>,
    pub(crate) retime: Option<Retime>,
    /// The names of modules' data types.
    pub(crate) dropped_modules: Vec<String>,
    pub(crate) drops_functions: bool,
}

impl Edits {
    /// Whether two keys can come to have one name.
    pub(super) fn moves_keys(&self) -> bool {
        !self.databases.is_empty() || !self.prefixes.is_empty()
    }

    /// Passes `entry` on to `each` as it is to be written, unless it is dropped. `name` is room for a new name.
    #[inline]
    pub(super) fn apply(
        &self,
        entry: Entry<'_>,
        name: &mut Vec<u8>,
        each: impl FnOnce(Entry<'_>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let is_dropped =
            |module: ModuleId| self.dropped_modules.iter().any(|dropped| dropped.eq_ignore_ascii_case(&module.name()));
        match entry {
            Entry::Extra { extra: Extra::Function { .. }, .. } if self.drops_functions => Ok(()),
            Entry::Extra { extra: Extra::ModuleData { module, .. }, .. } if is_dropped(module) => Ok(()),
            Entry::Extra { offset, db, extra } => each(Entry::Extra { offset, db: self.database(db), extra }),
            Entry::Key(record) if record.value.module().is_some_and(is_dropped) => entry.verify(),
            Entry::Key(_) if !self.moves_keys() && self.retime.is_none() => each(entry),
            Entry::Key(record) => {
                let renamed =
                    self.prefixes.iter().find_map(|(old, new)| Some([&new[..], record.key.strip_prefix(&old[..])?]));
                name.clear();
                renamed.unwrap_or([record.key, b""]).iter().for_each(|part| name.extend_from_slice(part));
                let expiry = record.meta.expires_at_ms;
                let meta =
                    Meta { expires_at_ms: self.retime.map_or(expiry, |retime| retime.apply(expiry)), ..record.meta };
                let value = record.value.retimed(self.retime.as_ref());
                each(Entry::Key(&Record {
                    offset: record.offset,
                    db: self.database(record.db),
                    key: name,
                    meta,
                    value,
                }))
            }
        }
    }

    fn database(&self, db: u32) -> u32 {
        self.databases.iter().find(|(from, _)| *from == db).map_or(db, |(_, to)| *to)
    }
}
