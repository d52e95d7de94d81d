//! Makes a damaged source loadable with as little loss as possible, and reports what is lost.
//!
//! Nothing is written until a [`Plan`] has been made and its result has been checked.

mod aof;
mod checksum;
mod draft;
pub(crate) mod drop_in;
mod dump;
mod dump_edges;
mod file;
mod manifest;
mod summary;
mod text;
mod window;
mod write;

pub use summary::RepairNote;
pub(crate) use summary::RepairSummary;
pub(crate) use write::BACKUP_DIR_PREFIX;

use self::file::FileRepair;
use self::manifest::PlannedManifest;
use crate::check;
use crate::diagnostics::{Code, Finding, Result};
use crate::source::{Source, SourceFile};

/// How much data a repair may drop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepairMode {
    /// Drops no completed write. If that is not enough, the plan shows a salvage and is refused.
    Lossless,
    /// Drops everything from the first damage on.
    Truncate,
    /// Drops only the damaged data.
    Salvage,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The source needs no repair.
    Valid,
    /// The result passes the deep check.
    Repairable,
    /// The result passes the deep check, but loses more than the mode allows.
    NeedsConsent,
    /// The result would be an empty dataset.
    NothingLeft,
    /// The result would still have these faults.
    BeyondRepair(Vec<Finding>),
}

/// A complete repair that has been checked but not yet written.
pub(crate) struct Plan<'s> {
    pub(crate) outcome: Outcome,
    /// The problems found in the source.
    pub(crate) findings: Vec<Finding>,
    pub(crate) summary: RepairSummary,
    /// Errors in the server's setup that keep it from starting with its keys. No change to a dump or AOF fixes them.
    pub(crate) setup_errors: Vec<Finding>,
    /// The number of keys in the repaired dump or base file.
    pub(crate) keys: u64,
    /// The number of commands in the repaired AOF.
    pub(crate) commands: u64,
    pub(crate) source: &'s Source,
    /// The files that a rebuilt manifest lists. They are used instead of the source's files.
    rebuilt_source: Option<Source>,
    planned_manifest: Option<PlannedManifest>,
    repairs: Vec<FileRepair<'s>>,
}

impl<'s> Plan<'s> {
    pub(crate) fn new(source: &'s Source, mode: RepairMode) -> Result<Plan<'s>> {
        let mut summary = RepairSummary::default();
        let mut findings = source.initial_findings().collect::<Vec<_>>();
        let options = &source.options;
        let mut planned_manifest = PlannedManifest::of(source, mode, &mut summary)?;
        let rebuilt_source = planned_manifest.as_ref().filter(|planned| planned.is_rebuilt).map(|planned| {
            let files = planned
                .manifest
                .live()
                .map(|listed| SourceFile::new(&planned.path_of(listed), Some(listed.role), options));
            Result::<_>::Ok(Source::from_files(source.path(), files.collect::<Result<_>>()?, options.clone()))
        });
        let rebuilt_source = rebuilt_source.transpose()?;
        let effective = rebuilt_source.as_ref().unwrap_or(source);

        let mut repairs = Vec::new();
        let mut faults = Vec::new();
        let mut is_truncated = false;
        let mut keys = 0;
        let mut commands = 0;
        let mut is_changed = rebuilt_source.is_some();
        for (index, file) in effective.files.iter().enumerate() {
            let mut repair = FileRepair::open(file, options)?;
            if is_truncated {
                repair.discard();
            } else {
                repair.plan(mode, effective.may_be_truncated(index))?;
            }
            let report = repair.check()?;
            faults.extend(report.findings().iter().filter(|finding| is_damage(finding)).cloned());
            keys += report.keys;
            commands += report.commands;
            is_truncated |= repair.truncates;
            is_changed |= repair.is_changed();
            findings.append(&mut repair.findings);
            summary.append(repair.summary.clone());
            repairs.push(repair);
        }
        if let Some(planned) = planned_manifest.as_mut().filter(|_| summary.needs_consent) {
            planned.drop_replication_offsets(&mut summary);
        }
        // After a crash during a server's first write, an empty AOF is the correct result.
        let is_crash_tail =
            |loss: &RepairNote| [Code::Truncated, Code::OpenTransaction].iter().any(|code| code.name() == loss.kind);
        let loses_only_crash_tails =
            !summary.lost.is_empty() && summary.lost.iter().all(is_crash_tail) && faults.is_empty();
        let is_empty = repairs.iter().all(|repair| repair.draft.size() == 0) && !loses_only_crash_tails;
        let outcome = if !is_changed && faults.is_empty() {
            Outcome::Valid
        } else if is_empty || summary.needs_consent && keys + commands == 0 {
            Outcome::NothingLeft
        } else if !faults.is_empty() {
            Outcome::BeyondRepair(faults)
        } else if summary.needs_consent && mode == RepairMode::Lossless {
            Outcome::NeedsConsent
        } else {
            Outcome::Repairable
        };
        let mut setup_errors: Vec<_> =
            source.setup_findings.iter().filter(|finding| finding.is_error()).cloned().collect();
        if source.configured_databases().is_some() {
            let result = source.with_files(repairs.iter().map(|repair| repair.draft.as_source_file(options)).collect());
            let report = check::check_with(Ok(result), &check::Options::default())?;
            let mismatches = report.findings().iter().filter(|finding| finding.is_error() && !is_damage(finding));
            setup_errors.extend(mismatches.clone().cloned());
            findings.retain(|finding| finding.code != Code::RenamedCommand);
            findings.extend(mismatches.cloned());
        }
        Ok(Plan {
            outcome,
            setup_errors,
            findings,
            summary,
            keys,
            commands,
            source,
            rebuilt_source,
            planned_manifest,
            repairs,
        })
    }

    /// Whether a file must be decompressed before a server can load it. Repaired copies are never compressed.
    pub(crate) fn is_compressed(&self) -> bool {
        self.repairs.iter().any(|repair| repair.is_compressed)
    }

    pub(crate) fn is_aof_directory(&self) -> bool {
        self.planned_manifest.is_some()
    }

    /// Whether the source is an AOF, for which truncating is also an option.
    pub(crate) fn is_aof(&self) -> bool {
        self.is_aof_directory() || self.commands > 0
    }
}

/// Whether `finding` is an error that changing the file can fix, as opposed to changing the server's configuration.
fn is_damage(finding: &Finding) -> bool {
    finding.is_error() && !matches!(finding.code, Code::RenamedCommand | Code::TargetDatabases)
}
