//! The result of a check.

use super::rules::Rule;
use crate::diagnostics::Finding;
use crate::model::Version;
use crate::rdb::read::Checksum;
use crate::source::PassedOver;

/// The overall result of a check, ordered from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// The source is valid. There may be warnings.
    Ok,
    /// The source is valid, but fails a requested rule.
    Rejected,
    /// The source is in an unknown or newer format, or exceeds a limit. It may or may not be valid.
    Unreadable,
    /// The source is damaged.
    Damaged,
}

impl Verdict {
    /// Returns the name that reports use.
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
    pub(crate) is_aof: bool,
    pub(crate) is_export: bool,
    /// The RDB version of the dump, or of the AOF's base file.
    pub(crate) version: Option<Version>,
    pub(crate) checksum: Option<Checksum>,
    /// The number of keys in the dump or base file.
    pub(crate) keys: u64,
    pub(crate) commands: u64,
    /// The number of keys after a replay.
    pub(crate) replayed_keys: Option<u64>,
    /// The latest time that the server recorded, in Unix seconds.
    pub(super) written_at: Option<i64>,
    /// Whether the last commands are in a file with no `#TS` line.
    pub(super) has_untimed_commands: bool,
    /// The rules that were checked, each with its findings.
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
            is_aof: false,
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

    /// Returns the overall result.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Returns up to a thousand findings. The first error is always among them.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    pub(crate) fn add(&mut self, finding: Finding) {
        let verdict = match finding.code {
            _ if !finding.is_error() => Verdict::Ok,
            code if code.means_unreadable() => Verdict::Unreadable,
            code if code.is_rule_failure() => Verdict::Rejected,
            _ => Verdict::Damaged,
        };
        if self.remaining_capacity() > 0 || verdict > self.verdict {
            self.findings.push(finding);
        } else {
            self.unlisted_findings += 1;
        }
        self.verdict = self.verdict.max(verdict);
    }

    pub(super) fn extend(&mut self, findings: impl IntoIterator<Item = Finding>) {
        findings.into_iter().for_each(|finding| self.add(finding));
    }

    pub(super) fn add_rule_result(&mut self, rule: Rule, findings: impl IntoIterator<Item = Finding>) {
        let findings: Vec<_> = findings.into_iter().collect();
        self.extend(findings.iter().cloned());
        self.rules.push((rule, findings));
    }

    /// Returns how many more findings can be listed.
    pub(super) fn remaining_capacity(&self) -> usize {
        self.max_findings.saturating_sub(self.findings.len())
    }

    /// Inserts `cause` at index `first`, before the findings that it explains.
    pub(super) fn insert_cause(&mut self, first: usize, cause: Finding) {
        self.findings.insert(first, cause);
    }
}
