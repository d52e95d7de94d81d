//! `rdbkit check`

mod junit;
mod rules;

use std::fmt::Write;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use self::junit::Junit;
use self::rules::RuleArgs;
use super::args::{ReadArgs, SOURCES_HELP, output};
use super::passed_over;
use super::status::{Status, report_error};
use super::terminal::{self, BAD, GOOD, LABEL, Progress, WARN};
use crate::check::{self, Report, Rules, Verdict};
use crate::diagnostics::{Error, Finding, Result, count, printable_path, shell_quote};
use crate::files::Inputs;
use crate::rdb::read::Checksum;
use crate::sink::text::to_text;
use crate::source::{Location, Spooling};

/// Verify a dump or AOF, and test it against your rules for backups
///
/// Checks more than a server does on loading: the checksum, every listpack and other encoding, duplicate keys, fields
/// and members, stream counters and pending entries, an AOF's commands and transactions, and the manifest. Each finding
/// has a stable code, an offset, a key and a next step. A warning does not change the verdict.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[arg(required = true, value_name = "SOURCE", help = SOURCES_HELP)]
    pub(super) sources: Vec<Location>,

    /// Print one line of JSON for each source
    #[arg(long)]
    json: bool,

    /// Print nothing unless a source fails
    ///
    /// The report on a source that fails goes to standard error.
    #[arg(short, long, conflicts_with = "json")]
    quiet: bool,

    /// List at most this many findings for each source, and count the rest
    #[arg(long, value_name = "N", default_value_t = check::Options::default().max_findings)]
    #[arg(hide_short_help = true)]
    max_findings: usize,

    /// Also write a JUnit XML report, for a CI system
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// Replace the JUnit report if it exists
    #[arg(long, requires = "junit", hide_short_help = true)]
    force: bool,

    #[command(flatten)]
    rules: RuleArgs,

    #[command(flatten)]
    read: ReadArgs,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit check dump.rdb
  rdbkit check /var/lib/redis/appendonlydir
  rdbkit check --json backups/*.rdb.gz
  rdbkit check dump.rdb --target redis-8.2 --module json
  rdbkit check today.rdb --max-age 26h --baseline yesterday.rdb
  rdbkit check today.rdb --require-key 'user:*' --junit report.xml";

pub(super) fn run(args: &Args) -> Result<Status> {
    let mut inputs = Inputs::default();
    let mut junit = Junit::default();
    let mut worst = Status::Fine;
    if args.quiet {
        terminal::silence_notes();
    }
    super::parse::refuse_downloads(args.rules.baseline.as_slice())?;
    let is_stdin = Location::is_standard_input;
    if args.rules.baseline.as_ref().is_some_and(is_stdin) && args.sources.iter().any(is_stdin) {
        return Err(Error::usage("standard input cannot be both a source and the baseline"));
    }
    if let Some(path) = &args.junit {
        if path == Path::new("-") {
            return Err(Error::usage("--junit needs a file, since the report is printed too"));
        }
        args.sources
            .iter()
            .filter_map(Location::path)
            .filter(|source| source.is_file())
            .for_each(|source| inputs.add_file(source));
        // Find out now, not after a long check, whether we can write it.
        if path.is_file() || !path.exists() {
            output::create(path, args.force, &inputs)?;
        }
    }
    let rules = match read_rules(args, &mut inputs) {
        Ok(rules) => rules,
        Err(error) => {
            report_error(&error, args.rules.baseline.as_ref().map_or(Path::new(""), Location::name));
            return Err(Error::usage("the baseline could not be read, so nothing was checked"));
        }
    };
    let options = check::Options { max_findings: args.max_findings, rules };
    for location in &args.sources {
        let path = location.name();
        let progress = Progress::new(!args.quiet);
        let is_read_twice = options.rules.needs_keys() || args.read.asks_for_a_replay();
        let source =
            args.read.open_spooling(location, &progress, if is_read_twice { Spooling::All } else { Spooling::None });
        let outcome = check::check_with(source.inspect(|source| inputs.add(source)), &options);
        drop(progress);
        if args.junit.is_some() {
            junit.add(path, outcome.as_ref(), &options.rules);
        }
        let (status, printed) = match outcome {
            Ok(found) if args.quiet => {
                if found.verdict() != Verdict::Ok {
                    terminal::print_to_stderr(&as_text(path, &found));
                }
                (status_of(&found), Ok(()))
            }
            Ok(found) if args.json => (status_of(&found), terminal::print_json(&as_json(path, &found))),
            Ok(found) => (status_of(&found), terminal::print(&as_text(path, &found))),
            Err(error) => {
                let line = json!({"path": path.to_string_lossy(), "verdict": "unreadable", "error": error.to_string(), "findings": []});
                (report_error(&error, path), if args.json { terminal::print_json(&line) } else { Ok(()) })
            }
        };
        worst = worst.max(status);
        terminal::ignore_broken_pipe(printed)?;
    }
    if let Some(path) = &args.junit {
        let mut output = output::create(path, args.force, &inputs)?;
        output.out().write(junit.finish().as_bytes())?;
        output.finish()?;
    }
    Ok(worst)
}

fn read_rules(args: &Args, inputs: &mut Inputs) -> Result<Rules> {
    let progress = Progress::new(args.rules.baseline.is_some());
    let baseline = args.rules.baseline.as_ref().map(|path| args.read.open(path, &progress)).transpose()?;
    args.rules.rules(baseline.inspect(|source| inputs.add(source)))
}

fn status_of(report: &Report) -> Status {
    match report.verdict() {
        Verdict::Ok => Status::Fine,
        Verdict::Unreadable => Status::CouldNotRun,
        _ => Status::FoundSomething,
    }
}

fn as_text(path: &Path, report: &Report) -> String {
    let style = if report.verdict() == Verdict::Ok { GOOD } else { BAD };
    let mut text = format!("{}: {style}{}{style:#}", printable_path(path), report.verdict().name());
    if report.verdict() <= Verdict::Rejected {
        let _ = write!(text, " ({})", facts(report).join(", "));
    }
    text.push('\n');
    let mut steps = Vec::new();
    for finding in report.findings() {
        let style = if finding.is_error() { BAD } else { WARN };
        let severity = finding.severity.name();
        let code = finding.code;
        let _ = writeln!(text, "  {style}{severity}[{code}]{style:#} {}\n    {}", finding.location(), finding.message);
        let step = finding.next_step(path);
        if !steps.contains(&step) {
            let _ = writeln!(text, "    {LABEL}next:{LABEL:#} {step}");
            steps.push(step);
        }
    }
    let can_be_inspected =
        |finding: &&Finding| finding.is_error() && finding.code.is_worth_inspecting() && finding.file != Path::new("-");
    if let Some(Finding { file, offset: Some(offset), .. }) =
        report.findings().iter().find(can_be_inspected).filter(|_| !report.is_export)
    {
        let _ = writeln!(
            text,
            "  {LABEL}bytes:{LABEL:#} see them with `rdbkit inspect {} --at {offset}`",
            shell_quote(file)
        );
    }
    if report.unlisted_findings > 0 {
        let _ = writeln!(text, "  and {} more; raise --max-findings to see them", count(report.unlisted_findings, ""));
    }
    text
}

fn facts(report: &Report) -> Vec<String> {
    let mut facts = Vec::new();
    let keys = count(report.keys, "key");
    let commands = count(report.commands, "command");
    // An AOF's commands are not run, so only the keys of its base are known.
    match (report.version, report.is_aof) {
        (Some(version), false) => facts.extend([version.to_string(), keys]),
        (Some(version), true) if report.keys == 0 => {
            facts.push(format!("AOF of {commands} after an empty {version} base"));
        }
        (Some(version), true) => facts.push(format!("AOF of {commands} after a {version} base with {keys}")),
        (None, true) => facts.push(format!("AOF of {commands}")),
        (None, false) => {}
    }
    if report.version.is_some() {
        let checksum = if report.checksum == Some(Checksum::Valid) { "checksum verified" } else { "no checksum" };
        facts.push(if report.is_aof { checksum.replace("checksum", "base checksum") } else { checksum.to_owned() });
    }
    facts.extend(report.replayed_keys.map(|keys| {
        format!("{} {}", if report.is_export { "JSON export of" } else { "replayed to" }, count(keys, "key"))
    }));
    if report.verdict() == Verdict::Ok && !report.rules.is_empty() {
        facts.push(format!("{} met", count(report.rules.len() as u64, "rule")));
    }
    facts
}

fn as_json(path: &Path, report: &Report) -> Value {
    json!({
        "path": path.to_string_lossy(),
        "verdict": report.verdict().name(),
        "kind": if report.is_aof { Some("aof") } else if report.is_export { Some("json") } else { report.version.map(|_| "rdb") },
        "rdb_version": report.version.map(|version| version.0),
        "checksum": report.checksum.map(Checksum::name),
        "keys": report.keys,
        "commands": report.commands,
        "replayed_keys": report.replayed_keys,
        "rules": report.rules.iter()
            .map(|(rule, findings)| (rule.name().to_owned(), (!findings.iter().any(Finding::is_error)).into()))
            .collect::<Map<_, _>>(),
        "findings": report.findings().iter().map(|finding| finding_as_json(finding, path)).collect::<Vec<_>>(),
        "passed_over": passed_over::as_json(&report.passed_over),
        "unlisted_findings": report.unlisted_findings,
    })
}

pub(super) fn finding_as_json(finding: &Finding, source: &Path) -> Value {
    json!({
        "severity": finding.severity.name(),
        "code": finding.code.name(),
        "message": finding.message,
        "file": finding.file.to_string_lossy(),
        "offset": finding.offset,
        "db": finding.db,
        "key": finding.key.as_deref().map(to_text),
        "next_step": finding.next_step(source),
    })
}
