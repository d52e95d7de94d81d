//! The report for CI systems: a test suite for each source, with a case for its validity and one for each rule.

use std::fmt::Write;
use std::path::Path;

use crate::check::{Report, Rules, Verdict};
use crate::diagnostics::{Error, Finding, printable_path};

#[derive(Default)]
pub(super) struct Junit {
    suites: String,
    counts: TestCounts,
}

#[derive(Clone, Copy, Default)]
struct TestCounts {
    tests: usize,
    failures: usize,
    errors: usize,
    skipped: usize,
}

enum TestCase<'a> {
    Judged(Vec<&'a Finding>),
    Unopened(&'a Error),
    Skipped,
}

impl Junit {
    pub(super) fn add(&mut self, path: &Path, outcome: Result<&Report, &Error>, rules: &Rules) {
        let validity = outcome.map_or_else(TestCase::Unopened, |report| {
            TestCase::Judged(report.findings().iter().filter(|finding| !finding.code.is_rule_failure()).collect())
        });
        let rule_cases = rules.given().map(|rule| {
            let judged = outcome.ok().and_then(|report| report.rules.iter().find(|(judged, _)| *judged == rule));
            (rule.name(), judged.map_or(TestCase::Skipped, |(_, findings)| TestCase::Judged(findings.iter().collect())))
        });
        let is_unreadable = outcome.is_ok_and(|report| report.verdict() == Verdict::Unreadable);
        let source = escaped(&printable_path(path));
        let mut cases = String::new();
        let mut counts = TestCounts::default();
        for (name, case) in [("sound", validity)].into_iter().chain(rule_cases) {
            let body = case.body(path, is_unreadable, &mut counts);
            let _ = writeln!(cases, "    <testcase classname=\"{source}\" name=\"{name}\">{body}</testcase>");
        }
        let _ = write!(self.suites, "  <testsuite name=\"{source}\" {}>\n{cases}  </testsuite>\n", counts.attributes());
        self.counts.tests += counts.tests;
        self.counts.failures += counts.failures;
        self.counts.errors += counts.errors;
        self.counts.skipped += counts.skipped;
    }

    pub(super) fn finish(self) -> String {
        let counts = self.counts.attributes();
        let suites = self.suites;
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"rdbkit check\" {counts}>\n{suites}</testsuites>\n"
        )
    }
}

impl TestCase<'_> {
    fn body(&self, source: &Path, is_unreadable: bool, counts: &mut TestCounts) -> String {
        counts.tests += 1;
        let findings = match self {
            TestCase::Judged(findings) => findings,
            TestCase::Unopened(error) => {
                counts.errors += 1;
                return format!("<error type=\"unreadable\" message=\"{}\"/>", escaped(&error.to_string()));
            }
            TestCase::Skipped => {
                counts.skipped += 1;
                return "<skipped message=\"the source is damaged or could not be read\"/>".to_owned();
            }
        };
        let line = |finding: &&Finding| {
            format!("{}: {finding}\nnext: {}\n", finding.severity.name(), finding.next_step(source))
        };
        let text = escaped(&findings.iter().map(line).collect::<String>());
        match findings.iter().find(|finding| finding.is_error()) {
            None if findings.is_empty() => text,
            None => format!("<system-out>{text}</system-out>"),
            Some(Finding { code, message, .. }) => {
                let is_error = is_unreadable && code.means_unreadable();
                let (tag, count) =
                    if is_error { ("error", &mut counts.errors) } else { ("failure", &mut counts.failures) };
                *count += 1;
                format!("<{tag} type=\"{code}\" message=\"{}\">{text}</{tag}>", escaped(message))
            }
        }
    }
}

impl TestCounts {
    fn attributes(self) -> String {
        let TestCounts { tests, failures, errors, skipped } = self;
        format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\" skipped=\"{skipped}\"")
    }
}

fn escaped(text: &str) -> String {
    let mut xml = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => xml.push_str("&amp;"),
            '<' => xml.push_str("&lt;"),
            '>' => xml.push_str("&gt;"),
            '"' => xml.push_str("&quot;"),
            // XML has no way to hold these.
            '\0'..='\t' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}' => xml.extend(character.escape_unicode()),
            _ => xml.push(character),
        }
    }
    xml
}
