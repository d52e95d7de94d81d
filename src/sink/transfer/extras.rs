//! The records that are not keys. The shards of a cluster all have the same ones, so equal ones are no conflict.

use std::collections::HashMap;
use std::path::Path;

use crate::diagnostics::{Code, Finding, Result};
use crate::engine::{LibraryJudge, LibraryVerdict};
use crate::rdb::read::Extra;

pub(super) struct Extras<'a> {
    winners: &'a HashMap<String, Extra>,
    met: HashMap<String, Extra>,
    /// Two libraries may register a function of one name, though each one's source is valid.
    libraries: LibraryJudge,
    is_a_merge: bool,
    /// Those that follow the keys of all sources.
    pub(super) late: Vec<Extra>,
}

impl<'a> Extras<'a> {
    /// `winners` stand in for all of their identities.
    pub(super) fn new(winners: &'a HashMap<String, Extra>, is_a_merge: bool) -> Self {
        Extras { winners, met: HashMap::new(), libraries: LibraryJudge::default(), is_a_merge, late: Vec::new() }
    }

    /// What to write now for `extra`, which is from `path`.
    pub(super) fn admit(&mut self, mut extra: Extra, path: &Path) -> Result<Option<Extra>> {
        // It says nothing, so it is in no conflict with what another source says.
        if self.is_a_merge && extra.is_of_an_unused_module() {
            return Ok(None);
        }
        if let Some(name) = extra.identity() {
            extra = self.winners.get(&name).cloned().unwrap_or(extra);
            match self.met.insert(name.clone(), extra.clone()) {
                Some(earlier) if earlier == extra => return Ok(None),
                Some(_) => {
                    let message = format!("the {name} differs from an earlier one");
                    return Err(Finding::new(Code::Conflict, path, message).into());
                }
                None => {}
            }
        }
        if let Extra::Function { code } = &extra
            && let LibraryVerdict::Fails(why) = self.libraries.admit(code)
        {
            let cure = "leave the libraries out with --drop-functions, and load those that you need afterwards";
            return Err(Finding::new(Code::Conflict, path, why).with_cure(cure).into());
        }
        if !matches!(extra, Extra::ModuleData { before_keys: false, .. }) {
            return Ok(Some(extra));
        }
        self.late.push(extra);
        Ok(None)
    }
}
