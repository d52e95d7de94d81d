//! Checks whether a source is valid. It verifies all that a server's strictest load does and more, and reports every
//! fault that it can reach.

mod aof;
mod dump;
mod key_stats;
mod line_endings;
mod report;
mod rule_checks;
mod rules;
mod target;

use std::path::Path;

pub(crate) use key_stats::count_keys;
pub use report::{Report, Verdict};
pub(crate) use rules::{Baseline, Rule, Rules};

use crate::diagnostics::Result;
use crate::model::Servers;
use crate::rdb::features::{Features, Storage};
use crate::source::{AfterDump, FileContent, Source};

/// Checks the dump, AOF or directory at `path`.
///
/// Damage is listed in the report. An error means that the check could not run, because a file could not be read.
///
/// ```
/// let report = rdbkit::check("testdata/sample.rdb")?;
/// assert_eq!(report.verdict(), rdbkit::Verdict::Ok);
/// for finding in report.findings() {
///     println!("{finding}");
/// }
/// # Ok::<(), rdbkit::Error>(())
/// ```
pub fn check(path: impl AsRef<Path>) -> Result<Report> {
    let location = path.as_ref().as_os_str().to_owned().into();
    check_with(Source::open_with(&location, crate::source::Options::default()), &Options::default())
}

pub(crate) struct Options {
    /// The maximum number of findings to list. Any more are only counted.
    pub(crate) max_findings: usize,
    pub(crate) rules: Rules,
}

impl Default for Options {
    fn default() -> Self {
        Options { max_findings: 1000, rules: Rules::default() }
    }
}

/// Checks a source. It takes the result of opening the source, since that may already have found damage.
pub(crate) fn check_with(source: Result<Source>, options: &Options) -> Result<Report> {
    let mut report = Report::new(options.max_findings);
    let mut source = match source {
        Ok(source) => source,
        Err(error) => {
            report.add(error.into_finding()?);
            return Ok(report);
        }
    };
    report.passed_over = source.passed_over.clone();
    report.is_aof = source.manifest.is_some();
    report.extend(source.initial_findings());
    let rules = &options.rules;
    let mut features = Vec::new();
    // Even without a target, a configuration or a `nodes.conf` limits the number of databases.
    let has_limits = source.is_cluster_node || source.configured_databases().is_some();
    let servers = rules.target.map(|target| Servers::only(target.server)).or(has_limits.then_some(Servers::NONE));
    for (index, file) in source.files.iter().enumerate() {
        let mut file_features = Features::default();
        let compatibility = servers.map(|servers| (servers, &mut file_features));
        if let Err(error) = check_file(&source, index, compatibility, &mut report) {
            report.add(error.into_finding()?);
        }
        features.push((file.path().to_owned(), file_features));
    }
    if report.verdict() == Verdict::Ok
        && let Err(error) = check_keys(&mut source, rules, &mut report)
    {
        report.add(error.into_finding()?);
    }
    if report.verdict() <= Verdict::Rejected {
        if let Some(target) = rules.target {
            if let Some((_, first)) = features.first_mut() {
                first.add_layout(Storage {
                    dump: report.version,
                    is_aof: report.is_aof,
                    has_manifest: source.manifest.is_some(),
                    is_export: report.is_export,
                });
            }
            let host = target::host(target, rules, &source);
            let findings = target::check_target(&host, source.is_cluster_node, &features, &report);
            report.add_rule_result(Rule::Target, findings);
        } else {
            report.extend(target::check_databases(&source, &features));
        }
        rules.check_file_rules(&source, &mut report);
    }
    Ok(report)
}

/// Reads a valid source a second time, if a replay or a rule needs its keys.
fn check_keys(source: &mut Source, rules: &Rules, report: &mut Report) -> Result<()> {
    // An export has no checks of its own: it is valid if it loads.
    let needs_replay = source.options.replay || source.options.rewind.is_requested() || report.is_export;
    // The first pass has already reported unknown commands.
    source.options.allow_loss = true;
    if !rules.needs_keys() {
        return if needs_replay { aof::replay(source, report) } else { Ok(()) };
    }
    source.options.replay = needs_replay || report.commands > 0;
    let (stats, summary) = key_stats::collect(source, rules, report.remaining_capacity())?;
    let is_partial = !summary.losses.is_empty();
    if source.options.replay {
        aof::report_replay(stats.keys, summary, report);
    }
    rules.check_key_rules(source, stats, is_partial, report);
    Ok(())
}

/// Checks one file. With `compatibility`, also collects the features that may keep those servers from loading it.
fn check_file(
    source: &Source,
    index: usize,
    mut compatibility: Option<(Servers, &mut Features)>,
    report: &mut Report,
) -> Result<()> {
    let file = &source.files[index];
    let mut opened = file.open()?;
    if let Some((_, features)) = compatibility.as_mut().filter(|_| opened.starts_with_framing()) {
        features.add_framing();
    }
    report.extend(opened.findings.drain(..).chain(source.check_file_type(file, opened.content)));
    if opened.content == FileContent::Json {
        report.is_export = true;
        file.put_back(opened);
        return Ok(());
    }
    let has_commands = match opened.content {
        FileContent::Dump(version) => {
            let features = compatibility.as_mut().map(|(_, features)| &mut **features);
            let Some((ending, is_preamble)) =
                dump::check(file, &mut opened, version, source.options.limits, features, report)?
            else {
                return Ok(());
            };
            let after = opened.after_dump(ending, is_preamble || file.role.is_some())?;
            report.extend(opened.findings.drain(..));
            if let AfterDump::Other(finding) = &after {
                report.add(finding.clone());
            }
            matches!(after, AfterDump::Commands)
        }
        FileContent::Commands => true,
        FileContent::Empty => source.may_be_empty(file),
        _ => false,
    };
    let reader = source.options.aof_reader(source.may_be_truncated(index));
    if has_commands { aof::check(&mut opened.input, reader, compatibility, report) } else { Ok(()) }
}
