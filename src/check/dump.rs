//! Checking a dump as deeply as can be, and looking for the cause of its damage.

use super::{Report, line_ends};
use crate::diagnostics::{Code, Result};
use crate::model::Version;
use crate::rdb::Features;
use crate::rdb::read::{Ending, Entry, Limits};
use crate::source::validate::dump::{Depth, DumpReader};
use crate::source::{Opened, Part};

/// Returns how the dump ended and whether it calls itself an AOF's preamble, if its end could be reached.
pub(super) fn check(
    part: &Part,
    opened: &mut Opened,
    version: Version,
    limits: Limits,
    mut features: Option<&mut Features>,
    report: &mut Report,
) -> Result<Option<(Ending, bool)>> {
    let listed_before = report.findings().len();
    let wants_features = features.is_some();
    let listed_repeats = report.room() + 1;
    let reader = DumpReader { version, limits, depth: Depth::Repeats, goes_on: true, listed_repeats, part: Some(part) };
    let (facts, _) = reader.read(
        &mut opened.input,
        #[inline(always)]
        |entry, of_batch: &mut Features| {
            match entry {
                _ if !wants_features => {}
                Entry::Key(record) => of_batch.add_key(record, record.value.verify()?.back_lengths),
                Entry::Extra { offset, db, extra } => of_batch.add_extra(&extra, offset, db),
            }
            Ok(())
        },
        |of_batch| {
            features.iter_mut().for_each(|all| all.add(of_batch));
            Ok(())
        },
        |finding| {
            report.add(finding);
            Ok(())
        },
    )?;
    features.iter_mut().for_each(|all| all.add(&facts.features));
    report.version = Some(version);
    report.keys += facts.keys;
    report.written_at = report.written_at.max(facts.written_at);
    report.unlisted_findings += facts.unlisted_repeats;
    report.checksum = facts.ending.map(|ending| ending.checksum).or(report.checksum);

    let first_error = report.findings()[listed_before..].iter().find(|finding| finding.is_error());
    let has_a_cause = |code: Code| code.is_beyond_us() || code.is_zeros();
    if let Some(offset) = first_error.filter(|finding| !has_a_cause(finding.code)).and_then(|finding| finding.offset)
        && let Some(cause) = line_ends::diagnose(part, version, offset)?
    {
        report.explain(listed_before, cause);
    }
    Ok(facts.ending.map(|ending| (ending, facts.is_preamble)))
}
