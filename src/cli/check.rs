//! `rdbkit check`

use std::fmt::Write;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::options::Reading;
use super::terminal::{self, BAD, DOUBTFUL, GOOD, LABEL, Progress};
use super::{Status, report};
use crate::check::{self, Report, Verdict};
use crate::diagnostics::{Finding, Result, count, printable_path, shell_word};
use crate::rdb::read::Checksum;
use crate::sink::text::to_text;

/// Is it sound? Reports every fault that can be reached
///
/// Goes as deep as a server's strict load, and further: the checksum, every container, repeated keys, fields and
/// members, streams' counters and pending lists, a log's framing and transactions, and the manifest. Each finding has a
/// stable code, an offset, a key and a next step. A warning does not change the verdict.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Dumps, logs, manifests or folders; `-` is standard input
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<PathBuf>,

    /// Print one line of JSON for each source
    #[arg(long)]
    json: bool,

    /// List at most this many findings for each source, and count the rest
    #[arg(long, value_name = "N", default_value_t = check::Options::default().max_findings)]
    max_findings: usize,

    #[command(flatten)]
    reading: Reading,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit check dump.rdb
  rdbkit check /var/lib/redis/appendonlydir
  rdbkit check --json backups/*.rdb.gz";

pub(super) fn run(args: &Args) -> Result<Status> {
    let (options, mut worst) = (check::Options { max_findings: args.max_findings }, Status::Fine);
    for path in &args.sources {
        let progress = Progress::new(true);
        let outcome = check::check_with(args.reading.open(path, &progress), &options);
        drop(progress);
        let (status, printed) = match outcome {
            Ok(found) if args.json => (status_of(&found), terminal::print_json(&as_json(path, &found))),
            Ok(found) => (status_of(&found), terminal::print(&as_text(path, &found))),
            Err(error) => {
                let line = json!({"path": path.to_string_lossy(), "verdict": "unreadable", "error": error.to_string(), "findings": []});
                (report(&error, path), if args.json { terminal::print_json(&line) } else { Ok(()) })
            }
        };
        worst = worst.max(status);
        // The status still speaks for every source when nobody reads the report.
        printed.or_else(|error| if error.is_broken_pipe() { Ok(()) } else { Err(error) })?;
    }
    Ok(worst)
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
    if report.verdict() == Verdict::Ok {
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
        "findings": report.findings().iter().map(|finding| finding_as_json(finding, path)).collect::<Vec<_>>(),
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
