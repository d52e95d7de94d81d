//! `rdbkit repair` as a call.

use std::path::{Path, PathBuf};

use crate::diagnostics::{Error, Finding, Losses, Result, printable_path};
use crate::repair::{Outcome, Plan, RepairMode, RepairNote};
use crate::source::Source;

/// Plans the repair of `source`, and checks its result. Nothing is written until the plan is told to.
///
/// ```
/// use rdbkit::{RepairMode, RepairOutcome, Source};
///
/// # let directory = tempfile::tempdir().unwrap();
/// # let [damaged, repaired] = ["damaged.aof", "repaired.aof"].map(|name| directory.path().join(name));
/// # std::fs::write(&damaged, "*3\r\n$3\r\nSET\r\n$1\r\na\r\n$1\r\n1\r\n*3\r\n$3\r\nSE").unwrap();
/// let source = Source::open(damaged)?;
/// let plan = rdbkit::repair(&source, RepairMode::Lossless)?;
/// assert_eq!(plan.outcome(), RepairOutcome::Repairable);
/// plan.write_copy(&repaired)?;
/// assert_eq!(rdbkit::check(&repaired)?.verdict(), rdbkit::Verdict::Ok);
/// # Ok::<(), rdbkit::Error>(())
/// ```
pub fn repair(source: &Source, mode: RepairMode) -> Result<RepairPlan<'_>> {
    let options = &source.options;
    if options.selection.is_some() || options.drops_expired || options.rewind.is_requested() {
        return Err(Error::usage("a repair takes the whole source, so it cannot select keys or a point in time"));
    }
    Plan::new(source, mode).map(RepairPlan)
}

/// Whether a source can be repaired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepairOutcome {
    /// The source needs no repair.
    Valid,
    /// The plan gives a result that passes [`check`](crate::check()).
    Repairable,
    /// [`RepairMode::Lossless`] is not enough. The plan shows what [`RepairMode::Salvage`] would do.
    NeedsLoss,
    /// Nothing can be recovered, or no change to the files would make the server start.
    Unrepairable,
}

/// A repair that has been planned and checked, but not written.
pub struct RepairPlan<'s>(Plan<'s>);

impl RepairPlan<'_> {
    /// Returns whether the source can be repaired.
    pub fn outcome(&self) -> RepairOutcome {
        match self.0.outcome {
            _ if !self.0.setup_errors.is_empty() => RepairOutcome::Unrepairable,
            Outcome::Valid => RepairOutcome::Valid,
            Outcome::Repairable => RepairOutcome::Repairable,
            Outcome::NeedsConsent => RepairOutcome::NeedsLoss,
            Outcome::NothingLeft | Outcome::BeyondRepair(_) => RepairOutcome::Unrepairable,
        }
    }

    /// Returns what is wrong with the source.
    pub fn findings(&self) -> &[Finding] {
        &self.0.findings
    }

    /// Returns what the repair does.
    pub fn actions(&self) -> &[RepairNote] {
        &self.0.summary.actions
    }

    /// Returns every range of data that the result lacks, even if it is only a half-written command.
    pub fn lost(&self) -> &[RepairNote] {
        &self.0.summary.lost
    }

    /// Returns the data that the result keeps, but that may differ from what the server wrote.
    pub fn doubtful(&self) -> &[RepairNote] {
        &self.0.summary.doubtful
    }

    /// Returns the number of keys in the repaired dump, or in the base of the repaired AOF.
    pub fn keys(&self) -> u64 {
        self.0.keys
    }

    /// Returns the number of commands in the repaired AOF.
    pub fn commands(&self) -> u64 {
        self.0.commands
    }

    /// Writes the result to a new file, or to a directory for a multi-part AOF. Fails unless the outcome is
    /// [`Valid`](RepairOutcome::Valid) or [`Repairable`](RepairOutcome::Repairable).
    pub fn write_copy(&self, path: impl AsRef<Path>) -> Result<()> {
        self.refuse_unless_loadable()?;
        self.0.write_copy(path.as_ref(), false)
    }

    /// Repairs the source itself. Returns the directory in which it first saved what it removed or replaced. Fails as
    /// [`write_copy`](Self::write_copy) does, and if a server is writing the source.
    pub fn write_in_place(self) -> Result<Option<PathBuf>> {
        self.refuse_unless_loadable()?;
        if self.0.outcome == Outcome::Valid && !self.0.is_compressed() { Ok(None) } else { self.0.write_in_place() }
    }

    fn refuse_unless_loadable(&self) -> Result<()> {
        self.0.source.refuse_if_ambiguous()?;
        match self.outcome() {
            RepairOutcome::Valid | RepairOutcome::Repairable => Ok(()),
            RepairOutcome::NeedsLoss => {
                let mut losses = Losses::default();
                for note in self.lost().iter().chain(self.doubtful()) {
                    losses.add(note.kind, || format!("{} at offset {}", printable_path(&note.file), note.range.start));
                }
                Err(losses.into())
            }
            RepairOutcome::Unrepairable => {
                let cause = self.0.setup_errors.iter().chain(self.findings()).find(|finding| finding.is_error());
                let path = printable_path(self.0.source.path());
                Err(cause.cloned().map_or_else(|| Error::usage(format!("{path} cannot be repaired")), Error::from))
            }
        }
    }
}
