//! Checks a valid source against the rules about its age, checksum and keys.

use jiff::{SignedDuration, Timestamp};

use super::key_stats::KeyStats;
use super::report::Report;
use super::rules::{Baseline, Rule, Rules};
use crate::diagnostics::{Code, Finding, count, printable_path, quoted};
use crate::platform;
use crate::rdb::read::Checksum;
use crate::source::Source;

impl Rules {
    pub(super) fn check_file_rules(&self, source: &Source, report: &mut Report) {
        if let Some(limit_ms) = self.max_age_ms {
            report.add_rule_result(Rule::MaxAge, check_age(source, report, limit_ms));
        }
        if self.require_checksum {
            let reason = match report.checksum {
                Some(Checksum::Valid) => None,
                Some(_) => Some("the dump was saved with no checksum"),
                None => Some("only a dump has a checksum, and this source contains no dump"),
            };
            report.add_rule_result(
                Rule::RequireChecksum,
                reason.map(|reason| Finding::new(Code::NoChecksum, source.path(), reason)),
            );
        }
    }

    /// Checks the rules about keys. `is_partial` says that some of the AOF's commands could not be replayed.
    pub(super) fn check_key_rules(&self, source: &Source, stats: KeyStats, is_partial: bool, report: &mut Report) {
        let caveat = if is_partial { ", not counting the commands that rdbkit cannot replay" } else { "" };
        let failed = |code, message: String| Finding::new(code, source.path(), message + caveat);
        let key_count = count(stats.keys, "key");
        if let Some(min_keys) = self.min_keys {
            let message = || format!("it holds {key_count}, and must hold at least {}", count(min_keys, ""));
            report.add_rule_result(Rule::MinKeys, (stats.keys < min_keys).then(|| failed(Code::TooFewKeys, message())));
        }
        if !self.required_keys.is_empty() {
            let absent = self.required_keys.iter().enumerate().filter(|(index, _)| !stats.matched.contains(index));
            let missing =
                |(_, glob): (_, &Vec<u8>)| failed(Code::MissingKey, format!("no key matches {}", quoted(glob)));
            report.add_rule_result(Rule::RequireKey, absent.map(missing));
        }
        if self.max_key_size.is_some() {
            report.add_rule_result(Rule::MaxKeySize, stats.oversized);
            report.unlisted_findings += stats.unlisted;
        }
        if let Some(Baseline { path, keys, max_shrink_percent }) = &self.baseline {
            let percent = keys.saturating_sub(stats.keys) as f64 * 100.0 / (*keys).max(1) as f64;
            let before = count(*keys, "");
            let path = printable_path(path);
            let message = format!(
                "it holds {key_count}, {percent:.1}% fewer than the {before} of {path}; \
                 the limit is {max_shrink_percent}%"
            );
            report.add_rule_result(
                Rule::MaxShrink,
                (percent > *max_shrink_percent).then(|| failed(Code::Shrunk, message)),
            );
        }
    }
}

/// Checks the age by the latest time that the server recorded. Copying a file resets its modification time, so that is
/// the last resort.
fn check_age(source: &Source, report: &Report, limit_ms: u64) -> Vec<Finding> {
    let finding_for = |code, message: String| Finding::new(code, source.path(), message);
    let too_old = |seconds: i64| {
        let age_ms = source.options.now_ms.saturating_sub(seconds.saturating_mul(1000));
        let time = Timestamp::from_second(seconds).map_or(format!("second {seconds}"), |time| time.to_string());
        let age = SignedDuration::from_secs(age_ms / 1000);
        let limit = SignedDuration::from_millis(limit_ms as i64);
        (age_ms > limit_ms as i64).then(|| {
            finding_for(Code::TooOld, format!("it was last written at {time}, {age:#} ago; the limit is {limit:#}"))
        })
    };
    match report.written_at.map(too_old) {
        Some(None) => return Vec::new(),
        Some(Some(finding)) if !report.has_untimed_commands => return vec![finding],
        _ => {}
    }
    let reason = if report.has_untimed_commands { "its commands have no timestamps" } else { "it records no time" };
    match source.files.iter().filter_map(|file| file.metadata.as_ref()).map(platform::modified_seconds).max() {
        Some(modified) => {
            let message =
                format!("{reason}, so its age is from the file's modification time, which a copy may have reset");
            [finding_for(Code::UnknownAge, message).warning()].into_iter().chain(too_old(modified)).collect()
        }
        None => vec![finding_for(Code::UnknownAge, format!("{reason}, and a pipe has no modification time"))],
    }
}
