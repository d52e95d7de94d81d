//! Hash templates: field names that many hashes share, so that each stores only its values.
//!
//! A dump defines them in separate records and refers to them by number. A `DUMP` payload includes its template inline.

use std::collections::HashMap;
use std::sync::Arc;

use super::string::Scratch;
use crate::diagnostics::{Fault, fault};
use crate::encoding::listpack::Listpack;
use crate::encoding::{Cursor, Elements};

pub(super) type FieldNames = Arc<[Vec<u8>]>;

/// The templates defined so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Templates(HashMap<u64, FieldNames>);

impl Templates {
    pub(super) fn get(&self, id: u64, at: u64) -> Result<&FieldNames, Fault> {
        self.0.get(&id).ok_or_else(|| fault!(BadTemplate, at, "a hash uses template {id}, which is not defined"))
    }

    /// Reads a definition: `id, count, names`. Nothing changes if that fails.
    pub(super) fn define(this: &mut Arc<Self>, cursor: &mut Cursor<'_>) -> Result<(), Fault> {
        let at = cursor.offset();
        let id = cursor.length()?;
        let names = verified(counted_names(cursor)?, at)?;
        if this.0.contains_key(&id) {
            return Err(fault!(BadTemplate, at, "hash template {id} is defined twice"));
        }
        Arc::make_mut(this).0.insert(id, names);
        Ok(())
    }
}

/// Reads an inline template: `0, listpack` or `1, count, names`.
pub(super) fn inline(cursor: &mut Cursor<'_>) -> Result<FieldNames, Fault> {
    let at = cursor.offset();
    let names = match cursor.length()? {
        0 => cursor.container(&mut Scratch::default(), |bytes| {
            Listpack::open(bytes)?.rest().map(|name| Ok(name?.to_vec())).collect()
        })?,
        1 => counted_names(cursor)?,
        form => return Err(fault!(BadTemplate, at, "a hash template has the unknown form {form}")),
    };
    verified(names, at)
}

fn counted_names(cursor: &mut Cursor<'_>) -> Result<Vec<Vec<u8>>, Fault> {
    (0..cursor.length()?).map(|_| cursor.owned_string()).collect()
}

fn verified(names: Vec<Vec<u8>>, at: u64) -> Result<FieldNames, Fault> {
    if names.is_empty() || !names.is_sorted_by(|a, b| (a.len(), a) < (b.len(), b)) {
        return Err(fault!(BadTemplate, at, "a hash template's names are missing, repeated or out of order"));
    }
    Ok(names.into())
}
