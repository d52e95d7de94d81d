//! What a reading learnt about the source as a whole.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{AfterDump, Wrapper};
use crate::diagnostics::{Finding, Losses, Result};
use crate::engine::Tally;
use crate::model::Version;
use crate::rdb::Features;
use crate::rdb::read::Checksum;

/// Further ones are only counted.
const WARNINGS_OF_ONE_CODE: usize = 20;

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    /// Of the dump, or of a log's base.
    pub(crate) dump: Option<(Version, Checksum)>,
    /// If the source is a log.
    pub(crate) log: Option<Tally>,
    /// Whether the source is our own JSON.
    pub(crate) is_export: bool,
    pub(crate) wrappers: Vec<Wrapper>,
    pub(crate) warnings: Vec<Finding>,
    pub(crate) unlisted_warnings: u64,
    /// For each file of an AOF that has bytes which the keys do not reflect, such as a cut tail: where those start.
    pub(crate) unused_from: BTreeMap<PathBuf, u64>,
    /// What a rewind did, or that a selection matched nothing.
    pub(crate) notes: Vec<String>,
    /// Of a dump's function libraries; and of all of it if it was loaded, as the engine's records may not show them.
    pub(crate) features: Features,
    /// What the records leave out, as the options allowed.
    pub(crate) losses: Losses,
}

impl Summary {
    /// Keeps the warnings, and stops at the first fatal finding.
    pub(super) fn heed(&mut self, findings: impl IntoIterator<Item = Finding>) -> Result<()> {
        for finding in findings {
            let warning = finding.for_a_reader()?;
            let alike = self.warnings.iter().filter(|earlier| earlier.code == warning.code).count();
            if alike < WARNINGS_OF_ONE_CODE {
                self.warnings.push(warning);
            } else {
                self.unlisted_warnings += 1;
            }
        }
        Ok(())
    }

    /// Returns whether commands follow.
    pub(super) fn after_dump(&mut self, after: AfterDump) -> Result<bool> {
        match after {
            AfterDump::Other(finding) => self.heed([finding]).map(|()| false),
            after => Ok(matches!(after, AfterDump::Commands)),
        }
    }
}
