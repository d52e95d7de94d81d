//! The records that are not keys. The shards of a cluster all have the same ones, so equal ones are no conflict.

use std::collections::HashMap;
use std::path::Path;

use crate::diagnostics::{Code, Finding, Result};
use crate::rdb::read::Extra;

pub(super) struct Extras<'a> {
    winners: &'a HashMap<String, Extra>,
    met: HashMap<String, Extra>,
    /// Those that follow the keys of all sources.
    pub(super) late: Vec<Extra>,
}

impl<'a> Extras<'a> {
    /// `winners` stand in for all of their identities.
    pub(super) fn new(winners: &'a HashMap<String, Extra>) -> Self {
        Extras { winners, met: HashMap::new(), late: Vec::new() }
    }

    /// What to write now for `extra`, which is from `path`.
    pub(super) fn admit(&mut self, mut extra: Extra, path: &Path) -> Result<Option<Extra>> {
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
        if !matches!(extra, Extra::ModuleData { before_keys: false, .. }) {
            return Ok(Some(extra));
        }
        self.late.push(extra);
        Ok(None)
    }
}
