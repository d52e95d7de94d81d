//! Changes to records on their way to an output.

use crate::diagnostics::Fault;
use crate::model::{Meta, ModuleId};
use crate::rdb::read::{Entry, ExpiryChange, Extra, Record};

#[derive(Clone, Debug, Default)]
pub(crate) struct Edits {
    /// Old and new database numbers. All apply at once, so two databases can be swapped.
    pub(crate) databases: Vec<(u32, u32)>,
    /// Old and new key prefixes. The first that matches applies.
    pub(crate) prefixes: Vec<(Vec<u8>, Vec<u8>)>,
    pub(crate) retime: Option<ExpiryChange>,
    /// The names of modules' data types.
    pub(crate) dropped_modules: Vec<String>,
    pub(crate) drops_functions: bool,
}

impl Edits {
    /// Returns whether two keys could end up with the same name.
    pub(super) fn moves_keys(&self) -> bool {
        !self.databases.is_empty() || !self.prefixes.is_empty()
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.moves_keys() && self.retime.is_none() && self.dropped_modules.is_empty() && !self.drops_functions
    }

    pub(super) fn drops(&self, extra: &Extra) -> bool {
        self.drops_functions && matches!(extra, Extra::Function { .. })
            || matches!(extra, Extra::ModuleData { module, .. } if self.drops_module(*module))
    }

    /// Passes `entry` to `each` as it is to be written, unless it is dropped. `name` is a buffer for a key's new name.
    #[inline(never)]
    pub(super) fn apply(
        &self,
        entry: Entry<'_>,
        name: &mut Vec<u8>,
        each: impl FnOnce(Entry<'_>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let record = match entry {
            Entry::Key(record) => record,
            Entry::Extra { extra, .. } if self.drops(&extra) => return Ok(()),
            Entry::Extra { offset, db, extra } => return each(Entry::Extra { offset, db: self.database(db), extra }),
        };
        if record.value.module().is_some_and(|module| self.drops_module(module)) {
            return entry.verify();
        }
        let renamed = self.prefixes.iter().find_map(|(old, new)| Some([&new[..], record.key.strip_prefix(&old[..])?]));
        name.clear();
        renamed.unwrap_or([record.key, b""]).iter().for_each(|piece| name.extend_from_slice(piece));
        let expiry = record.meta.expires_at_ms;
        each(Entry::Key(&Record {
            offset: record.offset,
            db: self.database(record.db),
            key: name,
            meta: Meta { expires_at_ms: self.retime.map_or(expiry, |retime| retime.apply(expiry)), ..record.meta },
            value: record.value.retimed(self.retime.as_ref()),
        }))
    }

    fn drops_module(&self, module: ModuleId) -> bool {
        self.dropped_modules.iter().any(|dropped| dropped.eq_ignore_ascii_case(&module.name()))
    }

    fn database(&self, db: u32) -> u32 {
        self.databases.iter().find(|(from, _)| *from == db).map_or(db, |(_, to)| *to)
    }
}
