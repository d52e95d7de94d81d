//! Loads function libraries only to find out which servers would accept them.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{Error, Limits, LuaDialect, Scripts};
use crate::engine::Outcome;
use crate::model::{Server, Servers};

/// `FUNCTION LOAD` allows a library half a second, so a real one needs far less than this.
const LIMITS: Limits = Limits { memory: 256 << 20, instructions: 200_000_000, time: Duration::from_secs(5) };

/// An interpreter for checking libraries, which is created on first use.
#[derive(Default)]
pub(crate) struct LibraryProbe(Option<Scripts>);

impl LibraryProbe {
    /// The reason to report when [`Self::load`] fails with a limit.
    pub(crate) const UNKNOWN_REASON: &str = "it did not finish loading within rdbkit's limits; a server may hang on it";

    /// Loads `code`, and returns the servers that have every name that it used. The library sees the version of
    /// `server`, if one is given.
    pub(crate) fn load(&mut self, code: &[u8], server: Option<Server>) -> Outcome<Servers> {
        let scripts = match &mut self.0 {
            Some(scripts) => scripts,
            None => self.0.insert(Scripts::new(LuaDialect::Current, LIMITS)?),
        };
        if let Some(server) = server {
            scripts.sandbox.report_version_of(server).map_err(Error::from)?;
        }
        Ok(scripts.load_library(code)?.servers)
    }

    /// Unloads all libraries.
    pub(crate) fn clear(&mut self) {
        // With no library to load, this cannot fail.
        self.0.iter_mut().for_each(|scripts| drop(scripts.sync_libraries(&BTreeMap::new())));
    }
}
