//! Module data. It consists of tagged items, so it can be skipped without the module.
//!
//! ```text
//! value      module id, items          items   { tag, payload } ... 0
//! aux data   module id, 2, when, items         tags 1, 2: a length; 3: 4 bytes; 4: 8 bytes; 5: a string
//! metadata   count, { 4 bytes, items } ...
//! ```

use crate::diagnostics::{Fault, fault};
use crate::encoding::Cursor;
use crate::model::ModuleId;
use crate::rdb::format::module_tag;

const MAX_METADATA_CLASSES: u64 = 7;

/// Skips a module value and returns its module. Here and below, `string` skips or verifies one string.
pub(super) fn value<'a>(
    cursor: &mut Cursor<'a>,
    string: impl FnMut(&mut Cursor<'a>) -> Result<(), Fault>,
) -> Result<ModuleId, Fault> {
    let id = ModuleId(cursor.length()?);
    items(cursor, string).map(|()| id)
}

/// Skips a module's aux data. Returns its module, and whether the data is loaded before the keys.
pub(super) fn aux_data<'a>(
    cursor: &mut Cursor<'a>,
    string: impl FnMut(&mut Cursor<'a>) -> Result<(), Fault>,
) -> Result<(ModuleId, bool), Fault> {
    let id = ModuleId(cursor.length()?);
    let at = cursor.offset();
    let before_keys = match (cursor.length()?, cursor.length()?) {
        (module_tag::UNSIGNED, when @ (1 | 2)) => when == 1,
        _ => {
            return Err(fault!(BadModuleData, at, "a module's aux data does not say when to load it"));
        }
    };
    items(cursor, string).map(|()| (id, before_keys))
}

/// Whether a module's aux data contains nothing but counts of zero.
pub(super) fn is_empty_aux_data(payload: &[u8]) -> bool {
    let mut cursor = Cursor::new(payload, 0);
    let mut items = std::iter::from_fn(|| cursor.length().ok()).skip(3);
    loop {
        match (items.next(), items.next()) {
            (Some(module_tag::END), None) => return true,
            (Some(module_tag::UNSIGNED), Some(0)) => {}
            _ => return false,
        }
    }
}

pub(super) fn key_metadata<'a>(
    cursor: &mut Cursor<'a>,
    mut string: impl FnMut(&mut Cursor<'a>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let at = cursor.offset();
    let classes = cursor.length()?;
    if classes > MAX_METADATA_CLASSES {
        return Err(fault!(BadModuleData, at, "a key has {classes} classes of metadata, which is too many"));
    }
    (0..classes).try_for_each(|_| cursor.take(4).map(drop).and_then(|()| items(cursor, &mut string)))
}

pub(crate) fn is_key_metadata(bytes: &[u8]) -> bool {
    let mut cursor = Cursor::new(bytes, 0);
    key_metadata(&mut cursor, Cursor::verify_string).is_ok() && cursor.is_empty()
}

fn items<'a>(
    cursor: &mut Cursor<'a>,
    mut string: impl FnMut(&mut Cursor<'a>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    loop {
        let at = cursor.offset();
        match cursor.length()? {
            module_tag::END => return Ok(()),
            module_tag::SIGNED | module_tag::UNSIGNED => cursor.length().map(drop)?,
            module_tag::FLOAT => cursor.take(4).map(drop)?,
            module_tag::DOUBLE => cursor.take(8).map(drop)?,
            module_tag::STRING => string(cursor)?,
            tag => return Err(fault!(BadModuleData, at, "an item of a module's data has the unknown tag {tag}")),
        }
    }
}
