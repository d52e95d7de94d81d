//! Is a source sound? As deep as a server's strict load and further, with every fault that can be reached.

mod dump;
mod line_ends;
mod log;
mod report;

use std::path::Path;

pub use report::{Report, Verdict};

use crate::diagnostics::Result;
use crate::source::{AfterDump, Content, Part, Source};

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
    check_with(Source::open_with(path.as_ref(), crate::source::Options::default()), &Options::default())
}

pub(crate) struct Options {
    /// Further findings are only counted.
    pub(crate) max_findings: usize,
}

impl Default for Options {
    fn default() -> Self {
        Options { max_findings: 1000 }
    }
}

/// `source` is the outcome of opening it, since damage may show that early.
pub(crate) fn check_with(source: Result<Source>, options: &Options) -> Result<Report> {
    let mut report = Report::new(options.max_findings);
    let source = match source {
        Ok(source) => source,
        Err(error) => {
            report.add(error.into_finding()?);
            return Ok(report);
        }
    };
    report.is_log = source.manifest.is_some();
    report.extend(source.findings.iter().cloned());
    for part in &source.parts {
        if let Err(error) = check_part(&source, part, &mut report) {
            report.add(error.into_finding()?);
        }
    }
    // An export has no checks of its own: it is sound if it loads.
    if (source.options.replay || source.options.rewind.is_wanted() || report.is_export)
        && report.verdict() == Verdict::Ok
    {
        log::replay(source, &mut report)?;
    }
    Ok(report)
}

fn check_part(source: &Source, part: &Part, report: &mut Report) -> Result<()> {
    let mut opened = part.open()?;
    report.extend(opened.findings.drain(..).chain(source.misfit(part, opened.content)));
    if opened.content == Content::Json {
        report.is_export = true;
        part.put_back(opened);
        return Ok(());
    }
    let has_commands = match opened.content {
        Content::Dump(version) => {
            let Some((ending, is_preamble)) = dump::check(part, &mut opened, version, source.options.limits, report)?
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
    if has_commands { log::check(&mut opened.input, &source.options, report) } else { Ok(()) }
}
