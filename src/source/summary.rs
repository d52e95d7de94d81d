//! What reading a source revealed about it as a whole.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::dump::AfterDump;
use super::file::Wrapper;
use crate::diagnostics::{Finding, Losses, Result};
use crate::engine::ReplayStats;
use crate::model::Version;
use crate::rdb::Features;
use crate::rdb::read::Checksum;

/// The maximum number of warnings that are kept for each code. Further ones are only counted.
const MAX_WARNINGS_PER_CODE: usize = 20;

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    /// The version and checksum of the dump, or of an AOF's base.
    pub(crate) dump: Option<(Version, Checksum)>,
    /// The replay's stats, if the source is an AOF.
    pub(crate) aof_stats: Option<ReplayStats>,
    /// Whether the source is a JSON export from rdbkit.
    pub(crate) is_export: bool,
    pub(crate) wrappers: Vec<Wrapper>,
    pub(crate) warnings: Vec<Finding>,
    pub(crate) unlisted_warnings: u64,
    /// The offset of the first bytes that were not replayed, such as a truncated tail, in each AOF file that has any.
    pub(crate) unused_from: BTreeMap<PathBuf, u64>,
    /// Notes for the user, such as where a rewind stopped or that no key matched.
    pub(crate) notes: Vec<String>,
    /// The features that a dump's function libraries use. If the dump was loaded into the engine, also the features of
    /// its other records, since the engine's records may no longer show them.
    pub(crate) features: Features,
    /// The losses that the options allowed.
    pub(crate) losses: Losses,
}

impl Summary {
    /// Fails on the first fatal finding, and keeps the findings before it as warnings.
    pub(super) fn fail_on_error(&mut self, findings: impl IntoIterator<Item = Finding>) -> Result<()> {
        for finding in findings {
            let warning = finding.into_warning_or_error()?;
            let same_code = self.warnings.iter().filter(|earlier| earlier.code == warning.code).count();
            if same_code < MAX_WARNINGS_PER_CODE {
                self.warnings.push(warning);
            } else {
                self.unlisted_warnings += 1;
            }
        }
        Ok(())
    }

    /// Records any finding about the bytes after a dump. Returns whether commands follow the dump.
    pub(super) fn record_after_dump(&mut self, after: AfterDump) -> Result<bool> {
        match after {
            AfterDump::Other(finding) => self.fail_on_error([finding]).map(|()| false),
            after => Ok(matches!(after, AfterDump::Commands)),
        }
    }
}
