//! Merges the records that are not keys. The shards of a cluster all have the same ones, so equal ones are no conflict.

use std::collections::HashMap;
use std::path::Path;

use crate::diagnostics::{Code, Finding, Result};
use crate::engine::{LibraryChecker, LibraryVerdict};
use crate::rdb::read::Extra;

pub(crate) struct ExtraMerger {
    chosen: HashMap<String, Extra>,
    seen: HashMap<String, Extra>,
    /// Two libraries may register a function of one name, though each is valid alone.
    libraries: LibraryChecker,
    is_merge: bool,
    /// The records that must follow the keys of all sources.
    pub(crate) after_keys: Vec<Extra>,
}

impl ExtraMerger {
    /// Each of `chosen` replaces all records of its name.
    pub(crate) fn new(chosen: HashMap<String, Extra>, is_merge: bool) -> Self {
        ExtraMerger {
            chosen,
            seen: HashMap::new(),
            libraries: LibraryChecker::default(),
            is_merge,
            after_keys: Vec::new(),
        }
    }

    /// Returns the record to write now for `extra`, which comes from `path`.
    pub(crate) fn admit(&mut self, mut extra: Extra, path: &Path) -> Result<Option<Extra>> {
        // It holds no data, so it does not conflict with another source's.
        if self.is_merge && extra.is_unused_module_data() {
            return Ok(None);
        }
        if let Some(name) = extra.identity() {
            extra = self.chosen.get(&name).cloned().unwrap_or(extra);
            match self.seen.insert(name.clone(), extra.clone()) {
                Some(earlier) if earlier == extra => return Ok(None),
                Some(_) => {
                    let message = format!("the {name} differs from an earlier one");
                    return Err(Finding::new(Code::Conflict, path, message).into());
                }
                None => {}
            }
        }
        if let Extra::Function { code } = &extra
            && let LibraryVerdict::Fails(why) = self.libraries.check_library(code)
        {
            let cure = "leave the libraries out with --drop-functions, and load those that you need afterwards";
            return Err(Finding::new(Code::Conflict, path, why).with_advice(cure).into());
        }
        if !matches!(extra, Extra::ModuleData { before_keys: false, .. }) {
            return Ok(Some(extra));
        }
        self.after_keys.push(extra);
        Ok(None)
    }
}
