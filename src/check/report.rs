//! What a check found.

use super::Rule;
use crate::diagnostics::Finding;
use crate::model::Version;
use crate::rdb::read::Checksum;
use crate::source::PassedOver;

/// The judgement on a source, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// Sound. There may be warnings.
    Ok,
    /// Sound, but it fails a rule that was asked for.
    Rejected,
    /// Not ours, newer than we know, or over a limit: it may be sound or not.
    Unreadable,
    /// Damaged.
    Damaged,
}

impl Verdict {
    /// The name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Ok => "ok",
            Verdict::Rejected => "rejected",
            Verdict::Unreadable => "unreadable",
            Verdict::Damaged => "damaged",
        }
    }
}

/// The outcome of [`check`](crate::check()).
#[derive(Clone, Debug)]
pub struct Report {
    verdict: Verdict,
    findings: Vec<Finding>,
    max_findings: usize,
    pub(crate) unlisted_findings: u64,
    pub(crate) passed_over: Vec<PassedOver>,
    pub(crate) is_log: bool,
    pub(crate) is_export: bool,
    /// Of the dump, or of a log's base.
    pub(crate) version: Option<Version>,
    pub(crate) checksum: Option<Checksum>,
    /// In the dump or base.
    pub(crate) keys: u64,
    pub(crate) commands: u64,
    /// At the end of a replay.
    pub(crate) replayed_keys: Option<u64>,
    /// The latest time that the server recorded, in Unix seconds.
    pub(super) written_at: Option<i64>,
    /// Whether the last commands are in a file with no `#TS` line.
    pub(super) has_untimed_commands: bool,
    /// Those that were judged, each with what it found.
    pub(crate) rules: Vec<(Rule, Vec<Finding>)>,
}

impl Report {
    pub(super) fn new(max_findings: usize) -> Self {
        Report {
            verdict: Verdict::Ok,
            findings: Vec::new(),
            max_findings,
            unlisted_findings: 0,
            passed_over: Vec::new(),
            is_log: false,
            is_export: false,
            version: None,
            checksum: None,
            keys: 0,
            commands: 0,
            replayed_keys: None,
            written_at: None,
            has_untimed_commands: false,
            rules: Vec::new(),
        }
    }

    /// The judgement.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// What was found, up to a thousand things; the first error is always among them.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    pub(crate) fn add(&mut self, finding: Finding) {
        let verdict = match finding.code {
            _ if !finding.is_error() => Verdict::Ok,
            code if code.is_beyond_us() => Verdict::Unreadable,
            code if code.is_of_a_rule() => Verdict::Rejected,
            _ => Verdict::Damaged,
        };
        if self.room() > 0 || verdict > self.verdict {
            self.findings.push(finding);
        } else {
            self.unlisted_findings += 1;
        }
        self.verdict = self.verdict.max(verdict);
    }

    pub(super) fn extend(&mut self, findings: impl IntoIterator<Item = Finding>) {
        findings.into_iter().for_each(|finding| self.add(finding));
    }

    pub(super) fn judge(&mut self, rule: Rule, findings: impl IntoIterator<Item = Finding>) {
        let findings: Vec<_> = findings.into_iter().collect();
        self.extend(findings.iter().cloned());
        self.rules.push((rule, findings));
    }

    /// How many more findings will be listed.
    pub(super) fn room(&self) -> usize {
        self.max_findings.saturating_sub(self.findings.len())
    }

    /// Puts `cause` before the findings from number `first` on, which follow from it.
    pub(super) fn explain(&mut self, first: usize, cause: Finding) {
        self.findings.insert(first, cause);
    }
}
