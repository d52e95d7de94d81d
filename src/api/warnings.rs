//! Everything that a command would print on stderr, as the findings that the library returns.

use std::path::Path;

use crate::diagnostics::{Code, Finding, Losses};
use crate::source::{Source, Summary};

pub(super) fn of_source(source: &Source, summary: Summary) -> Vec<Finding> {
    let failures = summary.aof_stats.into_iter().flat_map(|stats| stats.failures);
    let (lost, _) = summary.losses.split();
    let losses = of_losses(Code::Loss, &lost, source.path());
    let notes = summary.notes.into_iter().map(|note| Finding::new(Code::Notice, source.path(), note).warning());
    summary.warnings.into_iter().chain(failures).chain(losses).chain(notes).collect()
}

/// Returns one warning for each reason in `losses`.
pub(super) fn of_losses(code: Code, losses: &Losses, file: &Path) -> Vec<Finding> {
    losses.to_string().lines().map(|line| Finding::new(code, file, line.trim_start()).warning()).collect()
}
