//! Checks a dump in full depth, and looks for the cause of any damage.

use super::{Report, line_endings};
use crate::diagnostics::{Code, Result};
use crate::model::Version;
use crate::rdb::Features;
use crate::rdb::read::{DumpEnd, Entry, ReadLimits};
use crate::source::validate::dump::DumpReader;
use crate::source::{Depth, OpenedFile, SourceFile};

/// Checks the dump. If its end is reached, returns how it ended and whether it is marked as an AOF preamble.
pub(super) fn check(
    file: &SourceFile,
    opened: &mut OpenedFile,
    version: Version,
    limits: ReadLimits,
    mut features: Option<&mut Features>,
    report: &mut Report,
) -> Result<Option<(DumpEnd, bool)>> {
    let listed_before = report.findings().len();
    let wants_features = features.is_some();
    let listed_repeats = report.remaining_capacity() + 1;
    let reader = DumpReader {
        version,
        limits,
        depth: Depth::Duplicates,
        continues_after_fatal: true,
        max_listed_duplicates: listed_repeats,
        source_file: Some(file),
    };
    let (facts, _) = reader.read(
        &mut opened.input,
        #[inline(always)]
        |entry, batch_features: &mut Features| {
            match entry {
                _ if !wants_features => {}
                Entry::Key(record) => batch_features.add_key(record, record.value.verify()?.back_lengths),
                Entry::Extra { offset, db, extra } => batch_features.add_extra(&extra, offset, db),
            }
            Ok(())
        },
        |batch_features| {
            features.iter_mut().for_each(|all| all.add(batch_features));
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
    report.unlisted_findings += facts.unlisted_duplicates;
    report.checksum = facts.ending.map(|ending| ending.checksum).or(report.checksum);

    let first_error = report.findings()[listed_before..].iter().find(|finding| finding.is_error());
    let has_known_cause = |code: Code| code.means_unreadable() || code.is_zeros();
    if let Some(offset) =
        first_error.filter(|finding| !has_known_cause(finding.code)).and_then(|finding| finding.offset)
        && let Some(cause) = line_endings::diagnose(file, version, offset)?
    {
        report.insert_cause(listed_before, cause);
    }
    Ok(facts.ending.map(|ending| (ending, facts.is_preamble)))
}
