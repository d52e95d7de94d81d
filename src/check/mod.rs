//! Is a source sound? As deep as a server's strict load and further, with every fault that can be reached.

mod census;
mod dump;
mod line_ends;
mod log;
mod report;
mod rules;
mod target;

use std::path::Path;

pub(crate) use census::count_keys;
pub use report::{Report, Verdict};
pub(crate) use rules::{Baseline, Rule, Rules};

use crate::diagnostics::Result;
use crate::model::Servers;
use crate::rdb::features::{Features, Storage};
use crate::source::{AfterDump, Content, Source};

/// Checks the dump, log or folder at `path`.
///
/// Damage is in the report. An error means that the check could not be made, because a file could not be read.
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
    /// Further findings are only counted.
    pub(crate) max_findings: usize,
    pub(crate) rules: Rules,
}

impl Default for Options {
    fn default() -> Self {
        Options { max_findings: 1000, rules: Rules::default() }
    }
}

/// `source` is the outcome of opening it, since damage may show that early.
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
    report.is_log = source.manifest.is_some();
    report.extend(source.first_findings());
    let (rules, mut features) = (&options.rules, Vec::new());
    // With no target, a configuration or a `nodes.conf` still limits the databases.
    let has_limits = source.is_cluster_node || source.configured_databases().is_some();
    let servers = rules.target.map(|target| Servers::only(target.server)).or(has_limits.then_some(Servers::NONE));
    for (index, part) in source.parts.iter().enumerate() {
        let mut of_part = Features::default();
        let asked = servers.map(|servers| (servers, &mut of_part));
        if let Err(error) = check_part(&source, index, asked, &mut report) {
            report.add(error.into_finding()?);
        }
        features.push((part.path().to_owned(), of_part));
    }
    if report.verdict() == Verdict::Ok
        && let Err(error) = check_keys(&mut source, rules, &mut report)
    {
        report.add(error.into_finding()?);
    }
    if report.verdict() <= Verdict::Rejected {
        if let Some(target) = rules.target {
            if let Some((_, first)) = features.first_mut() {
                let Report { version: dump, is_log, is_export, .. } = report;
                first.add_layout(Storage { dump, is_log, has_manifest: source.manifest.is_some(), is_export });
            }
            report.judge(
                Rule::Target,
                target::judge(&target::host(target, rules, &source), source.is_cluster_node, &features, &report),
            );
        } else {
            report.extend(target::judge_databases(&source, &features));
        }
        rules.judge_files(&source, &mut report);
    }
    Ok(report)
}

/// The second reading of a sound source, if a replay or a rule asks for one.
fn check_keys(source: &mut Source, rules: &Rules, report: &mut Report) -> Result<()> {
    // An export has no checks of its own: it is sound if it loads.
    let replays = source.options.replay || source.options.rewind.is_wanted() || report.is_export;
    // Unknown commands have been reported.
    source.options.allow_loss = true;
    if !rules.concern_keys() {
        return if replays { log::replay(source, report) } else { Ok(()) };
    }
    source.options.replay = replays || report.commands > 0;
    let (census, summary) = census::take(source, rules, report.room())?;
    let is_partial = !summary.losses.is_empty();
    if source.options.replay {
        log::report_replay(census.keys, summary, report);
    }
    rules.judge_keys(source, census, is_partial, report);
    Ok(())
}

/// With `asked`, also collects what keeps those servers from loading the part.
fn check_part(
    source: &Source,
    index: usize,
    mut asked: Option<(Servers, &mut Features)>,
    report: &mut Report,
) -> Result<()> {
    let part = &source.parts[index];
    let mut opened = part.open()?;
    if let Some((_, features)) = asked.as_mut().filter(|_| opened.starts_with_framing()) {
        features.add_framing();
    }
    report.extend(opened.findings.drain(..).chain(source.misfit(part, opened.content)));
    if opened.content == Content::Json {
        report.is_export = true;
        part.put_back(opened);
        return Ok(());
    }
    let has_commands = match opened.content {
        Content::Dump(version) => {
            let features = asked.as_mut().map(|(_, features)| &mut **features);
            let Some((ending, is_preamble)) =
                dump::check(part, &mut opened, version, source.options.limits, features, report)?
            else {
                return Ok(());
            };
            let after = opened.after_dump(ending, is_preamble || part.role.is_some())?;
            report.extend(opened.findings.drain(..));
            if let AfterDump::Other(finding) = &after {
                report.add(finding.clone());
            }
            matches!(after, AfterDump::Commands)
        }
        Content::Commands => true,
        Content::Empty => source.may_be_empty(part),
        _ => false,
    };
    let reader = source.options.aof_reader(source.may_be_cut(index));
    if has_commands { log::check(&mut opened.input, reader, asked, report) } else { Ok(()) }
}
