//! `rdbkit check`

mod junit;
mod rules;

use std::fmt::Write;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use self::junit::Junit;
use self::rules::RuleArgs;
use super::options::{Reading, passed_over_as_json};
use super::terminal::{self, BAD, DOUBTFUL, GOOD, LABEL, Progress};
use super::{Status, output, report};
use crate::check::{self, Report, Rules, Verdict};
use crate::diagnostics::{Error, Finding, Result, count, printable_path, shell_word};
use crate::rdb::read::Checksum;
use crate::sink::atomic::Inputs;
use crate::sink::text::to_text;
use crate::source::{Location, Spooling};

/// Is it sound, and does it meet my rules? Reports every fault that can be reached
///
/// Goes as deep as a server's strict load, and further: the checksum, every container, repeated keys, fields and
/// members, streams' counters and pending lists, a log's framing and transactions, and the manifest. Each finding has a
/// stable code, an offset, a key and a next step. A warning does not change the verdict.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Dumps, logs, manifests, folders, JSON exports or servers' URLs; `-` is standard input
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<Location>,

    /// Print one line of JSON for each source
    #[arg(long)]
    json: bool,

    /// List at most this many findings for each source, and count the rest
    #[arg(long, value_name = "N", default_value_t = check::Options::default().max_findings)]
    max_findings: usize,

    /// Also write a JUnit XML report, for a CI system
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// Replace the JUnit report if it exists
    #[arg(long, requires = "junit")]
    force: bool,

    #[command(flatten)]
    rules: RuleArgs,

    #[command(flatten)]
    reading: Reading,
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
    let (mut inputs, mut junit, mut worst) = (Inputs::default(), Junit::default(), Status::Fine);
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
        // So that a file that cannot be written is known before a long check.
        if path.is_file() || !path.exists() {
            output::create(path, args.force, &inputs)?;
        }
    }
    let rules = match read_rules(args, &mut inputs) {
        Ok(rules) => rules,
        Err(error) => {
            report(&error, args.rules.baseline.as_ref().map_or(Path::new(""), Location::name));
            return Err(Error::usage("the baseline could not be read, so nothing was checked"));
        }
    };
    let options = check::Options { max_findings: args.max_findings, rules };
    for location in &args.sources {
        let path = location.name();
        let progress = Progress::new(true);
        let is_read_twice = options.rules.concern_keys() || args.reading.asks_for_a_replay();
        let source =
            args.reading.open_spooling(location, &progress, if is_read_twice { Spooling::All } else { Spooling::None });
        let outcome = check::check_with(source.inspect(|source| inputs.add(source)), &options);
        drop(progress);
        if args.junit.is_some() {
            junit.add(path, outcome.as_ref(), &options.rules);
        }
        let (status, printed) = match outcome {
            Ok(found) if args.json => (status_of(&found), terminal::print_json(&as_json(path, &found))),
            Ok(found) => (status_of(&found), terminal::print(&as_text(path, &found))),
            Err(error) => {
                let line = json!({"path": path.to_string_lossy(), "verdict": "unreadable", "error": error.to_string(), "findings": []});
                (report(&error, path), if args.json { terminal::print_json(&line) } else { Ok(()) })
            }
        };
        worst = worst.max(status);

        terminal::even_if_unread(printed)?;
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
    let baseline = args.rules.baseline.as_ref().map(|path| args.reading.open(path, &progress)).transpose()?;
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
        let style = if finding.is_error() { BAD } else { DOUBTFUL };
        let (severity, code) = (finding.severity.name(), finding.code);
        let _ = writeln!(text, "  {style}{severity}[{code}]{style:#} {}\n    {}", finding.place(), finding.message);
        let step = finding.next_step(path);
        if !steps.contains(&step) {
            let _ = writeln!(text, "    {LABEL}next:{LABEL:#} {step}");
            steps.push(step);
        }
    }
    let can_be_inspected =
        |finding: &&Finding| finding.is_error() && finding.code.is_about_bytes() && finding.file != Path::new("-");
    if let Some(Finding { file, offset: Some(offset), .. }) =
        report.findings().iter().find(can_be_inspected).filter(|_| !report.is_export)
    {
        let _ = writeln!(
            text,
            "  {LABEL}bytes:{LABEL:#} see them with `rdbkit inspect {} --at {offset}`",
            shell_word(file)
        );
    }
    if report.unlisted_findings > 0 {
        let _ = writeln!(text, "  and {} more; raise --max-findings to see them", count(report.unlisted_findings, ""));
    }
    text
}

fn facts(report: &Report) -> Vec<String> {
    let mut facts = Vec::new();
    if let Some(version) = report.version {
        facts.push(if report.is_log { format!("log with a {version} base") } else { version.to_string() });
        facts.push(count(report.keys, "key"));
        facts.push(
            if report.checksum == Some(Checksum::Valid) { "checksum verified" } else { "no checksum" }.to_owned(),
        );
    }
    if report.is_log {
        let commands = count(report.commands, "command");
        facts.push(if facts.is_empty() { format!("log of {commands}") } else { format!("then {commands}") });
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
        "kind": if report.is_log { Some("aof") } else if report.is_export { Some("json") } else { report.version.map(|_| "rdb") },
        "rdb_version": report.version.map(|version| version.0),
        "checksum": report.checksum.map(Checksum::name),
        "keys": report.keys,
        "commands": report.commands,
        "replayed_keys": report.replayed_keys,
        "rules": report.rules.iter()
            .map(|(rule, findings)| (rule.name().to_owned(), (!findings.iter().any(Finding::is_error)).into()))
            .collect::<Map<_, _>>(),
        "findings": report.findings().iter().map(|finding| finding_as_json(finding, path)).collect::<Vec<_>>(),
        "passed_over": passed_over_as_json(&report.passed_over),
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
