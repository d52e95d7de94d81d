//! A sound file can still be a useless backup: the rules that it must also meet.

use std::path::PathBuf;

use jiff::{SignedDuration, Timestamp};

use super::Report;
use super::census::Census;
use crate::diagnostics::{Code, Finding, count, printable_path, quoted};
use crate::model::Target;
use crate::platform;
use crate::rdb::read::Checksum;
use crate::source::Source;

#[derive(Default)]
pub(crate) struct Rules {
    pub(crate) target: Option<Target>,
    /// These two are of the target, and outweigh or add to a configuration.
    pub(crate) databases: Option<u32>,
    pub(crate) modules: Vec<String>,
    pub(crate) max_age_ms: Option<u64>,
    pub(crate) require_checksum: bool,
    pub(crate) min_keys: Option<u64>,
    /// Patterns, each of which some key must match.
    pub(crate) required_keys: Vec<Vec<u8>>,
    pub(crate) max_key_size: Option<u64>,
    pub(crate) baseline: Option<Baseline>,
}

/// An older source, which the checked one may not fall far below.
pub(crate) struct Baseline {
    pub(crate) path: PathBuf,
    pub(crate) keys: u64,
    pub(crate) max_shrink_percent: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Target,
    MaxAge,
    RequireChecksum,
    MinKeys,
    RequireKey,
    MaxKeySize,
    MaxShrink,
}

impl Rule {
    /// That of its option.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Rule::Target => "target",
            Rule::MaxAge => "max-age",
            Rule::RequireChecksum => "require-checksum",
            Rule::MinKeys => "min-keys",
            Rule::RequireKey => "require-key",
            Rule::MaxKeySize => "max-key-size",
            Rule::MaxShrink => "max-shrink",
        }
    }
}

impl Rules {
    pub(crate) fn given(&self) -> impl Iterator<Item = Rule> {
        let all = [
            (Rule::Target, self.target.is_some()),
            (Rule::MaxAge, self.max_age_ms.is_some()),
            (Rule::RequireChecksum, self.require_checksum),
            (Rule::MinKeys, self.min_keys.is_some()),
            (Rule::RequireKey, !self.required_keys.is_empty()),
            (Rule::MaxKeySize, self.max_key_size.is_some()),
            (Rule::MaxShrink, self.baseline.is_some()),
        ];
        all.into_iter().filter_map(|(rule, is_given)| is_given.then_some(rule))
    }

    /// Whether the source must be read a second time, and a log replayed.
    pub(crate) fn concern_keys(&self) -> bool {
        self.given().any(|rule| !matches!(rule, Rule::Target | Rule::MaxAge | Rule::RequireChecksum))
    }

    pub(super) fn judge_files(&self, source: &Source, report: &mut Report) {
        if let Some(limit_ms) = self.max_age_ms {
            report.judge(Rule::MaxAge, judge_age(source, report, limit_ms));
        }
        if self.require_checksum {
            let lack = match report.checksum {
                Some(Checksum::Valid) => None,
                Some(_) => Some("the dump was saved with no checksum"),
                None => Some("only a dump has a checksum, and there is none here"),
            };
            report.judge(Rule::RequireChecksum, lack.map(|lack| Finding::new(Code::NoChecksum, source.path(), lack)));
        }
    }

    /// `is_partial` says that commands of the log could not be replayed.
    pub(super) fn judge_keys(&self, source: &Source, census: Census, is_partial: bool, report: &mut Report) {
        let caveat = if is_partial { ", leaving out the commands that rdbkit cannot replay" } else { "" };
        let failed = |code, message: String| Finding::new(code, source.path(), message + caveat);
        let held = count(census.keys, "key");
        if let Some(least) = self.min_keys {
            let message = || format!("it holds {held}, and must hold at least {}", count(least, ""));
            report.judge(Rule::MinKeys, (census.keys < least).then(|| failed(Code::TooFewKeys, message())));
        }
        if !self.required_keys.is_empty() {
            let absent = self.required_keys.iter().enumerate().filter(|(number, _)| !census.matched.contains(number));
            let missing =
                |(_, glob): (_, &Vec<u8>)| failed(Code::MissingKey, format!("no key matches {}", quoted(glob)));
            report.judge(Rule::RequireKey, absent.map(missing));
        }
        if self.max_key_size.is_some() {
            report.judge(Rule::MaxKeySize, census.oversized);
            report.unlisted_findings += census.unlisted;
        }
        if let Some(Baseline { path, keys, max_shrink_percent }) = &self.baseline {
            let percent = keys.saturating_sub(census.keys) as f64 * 100.0 / (*keys).max(1) as f64;
            let (before, path) = (count(*keys, ""), printable_path(path));
            let message = format!(
                "it holds {held}, {percent:.1}% fewer than the {before} of {path}; the limit is {max_shrink_percent}%"
            );
            report.judge(Rule::MaxShrink, (percent > *max_shrink_percent).then(|| failed(Code::Shrunk, message)));
        }
    }
}

/// Goes by the latest time that the server recorded. A copy resets a file's own time, so that is the last resort.
fn judge_age(source: &Source, report: &Report, limit_ms: u64) -> Vec<Finding> {
    let found = |code, message: String| Finding::new(code, source.path(), message);
    let too_old = |seconds: i64| {
        let age_ms = source.options.now_ms.saturating_sub(seconds.saturating_mul(1000));
        let time = Timestamp::from_second(seconds).map_or(format!("second {seconds}"), |time| time.to_string());
        let (age, limit) = (SignedDuration::from_secs(age_ms / 1000), SignedDuration::from_millis(limit_ms as i64));
        (age_ms > limit_ms as i64)
            .then(|| found(Code::TooOld, format!("it was last written at {time}, {age:#} ago; the limit is {limit:#}")))
    };
    match report.written_at.map(too_old) {
        Some(None) => return Vec::new(),
        Some(Some(finding)) if !report.has_untimed_commands => return vec![finding],
        _ => {}
    }
    let lack = if report.has_untimed_commands { "its commands have no timestamps" } else { "it records no time" };
    match source.parts.iter().filter_map(|part| part.metadata.as_ref()).map(platform::modified_seconds).max() {
        Some(modified) => {
            let message = format!("{lack}, so its age is that of the file, which a copy may have reset");
            [found(Code::UnknownAge, message).warning()].into_iter().chain(too_old(modified)).collect()
        }
        None => vec![found(Code::UnknownAge, format!("{lack}, and a pipe has no age of its own"))],
    }
}
