//! How `repair` shows a plan or its result, and what it advises.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anstyle::Style;
use serde_json::{Value, json};

use super::Args;
use crate::cli::check::finding_as_json;
use crate::cli::passed_over;
use crate::cli::terminal::{self, BAD, GOOD, LABEL, WARN};
use crate::diagnostics::{Code, Finding, count, printable_path, quoted, shell_quote};
use crate::repair::{Outcome, Plan, RepairMode, RepairNote, RepairSummary};
use crate::sink::text::to_text;

/// The number of findings, actions and keys of one loss that the text lists. Every loss is listed.
const MAX_LISTED: usize = 10;

pub(super) struct Report<'a> {
    pub(super) args: &'a Args,
    pub(super) plan: &'a Plan<'a>,
    pub(super) is_written: bool,
    pub(super) saved: Option<PathBuf>,
}

impl Report<'_> {
    fn verdict(&self) -> &'static str {
        match self.plan.outcome {
            Outcome::Valid if !self.plan.setup_errors.is_empty() => "unrepairable",
            Outcome::Valid => "sound",
            Outcome::Repairable if self.is_written => "repaired",
            Outcome::Repairable => "repairable",
            Outcome::NeedsConsent => "needs-loss",
            Outcome::NothingLeft | Outcome::BeyondRepair(_) => "unrepairable",
        }
    }

    /// Returns what the repair does and loses, or `None` if no repair is possible or needed.
    fn account(&self) -> Option<&RepairSummary> {
        matches!(self.plan.outcome, Outcome::Repairable | Outcome::NeedsConsent).then_some(&self.plan.summary)
    }

    pub(super) fn as_text(&self) -> String {
        let mut text = String::new();
        let plan = self.plan;
        section(&mut text, BAD, "Found", plan.findings.iter().map(Finding::to_string), MAX_LISTED);
        if let Some(account) = self.account() {
            let (done, lost) = match plan.outcome {
                _ if self.is_written => ("Done", "Lost"),
                Outcome::NeedsConsent => ("With --salvage, would do", "Would lose"),
                _ => ("Would do", "Would lose"),
            };
            section(&mut text, LABEL, done, account.actions.iter().map(line), MAX_LISTED);
            section(&mut text, BAD, lost, account.lost.iter().map(line), usize::MAX);
            section(&mut text, WARN, "In doubt", account.doubtful.iter().map(line), usize::MAX);
        }
        if let Outcome::BeyondRepair(faults) = &plan.outcome {
            section(&mut text, BAD, "Would remain", faults.iter().map(Finding::to_string), MAX_LISTED);
        }
        let source = self.args.source.to_string();
        let output = self.args.output.as_deref().map(printable_path);
        let contents = match (plan.keys, plan.commands) {
            (keys, 0) => count(keys, "key"),
            (0, commands) => count(commands, "command"),
            (keys, commands) => format!("a base of {} followed by {}", count(keys, "key"), count(commands, "command")),
        };
        let cost = match plan.summary.lost.iter().map(RepairNote::length).sum() {
            _ if !plan.summary.needs_consent => "no completed write is lost".to_owned(),
            0 => "data may be missing or wrong, as listed".to_owned(),
            bytes if plan.summary.lost.iter().any(|loss| loss.kind == Code::Truncated.name()) => {
                format!("{} left out, and anything after the truncation is missing", count(bytes, "byte"))
            }
            bytes => format!("{} left out", count(bytes, "byte")),
        };
        let _ = match (&plan.outcome, output) {
            (Outcome::Valid, None) if !plan.setup_errors.is_empty() => {
                writeln!(text, "{source}: {BAD}cannot be repaired{BAD:#} by changing its dump or AOF")
            }
            (Outcome::Valid, None) => writeln!(text, "{source}: {GOOD}valid{GOOD:#}, nothing to do"),
            (Outcome::Valid, Some(output)) => writeln!(text, "{source}: {GOOD}valid{GOOD:#}, copied to {output}"),
            (Outcome::Repairable, output) if self.is_written => {
                let result = output.unwrap_or(source);
                writeln!(text, "{result}: {GOOD}repaired{GOOD:#} and checked, {contents}; {cost}")
            }
            (Outcome::Repairable, _) => {
                writeln!(text, "{source}: {WARN}can be repaired{WARN:#}, keeping {contents}; {cost}")
            }
            (Outcome::NeedsConsent, _) => {
                writeln!(text, "{source}: {BAD}cannot be repaired without loss{BAD:#}; --salvage keeps {contents}")
            }
            (Outcome::NothingLeft, _) => writeln!(text, "{source}: {BAD}nothing can be recovered{BAD:#}"),
            (Outcome::BeyondRepair(_), _) => writeln!(text, "{source}: {BAD}cannot be repaired{BAD:#}"),
        };
        text
    }

    pub(super) fn as_json(&self) -> Value {
        let notes = |pick: fn(&RepairSummary) -> &Vec<RepairNote>| {
            self.account().into_iter().flat_map(pick).map(note_as_json).collect::<Value>()
        };
        let path = |path: &Path| path.to_string_lossy().into_owned();
        json!({
            "path": path(self.args.source.name()),
            "verdict": self.verdict(),
            "output": self.args.output.as_deref().filter(|_| self.is_written).map(path),
            "saved": self.saved.as_deref().map(path),
            "keys": self.plan.keys,
            "commands": self.plan.commands,
            "findings": self.plan.findings.iter().map(|finding| finding_as_json(finding, self.args.source.name())).collect::<Value>(),
            "passed_over": passed_over::as_json(&self.plan.source.passed_over),
            "actions": notes(|account| &account.actions),
            "lost": notes(|account| &account.lost),
            "doubtful": notes(|account| &account.doubtful),
        })
    }

    pub(super) fn advise(&self) {
        let Report { args, plan, .. } = *self;
        let place = match &args.output {
            Some(path) => format!("-o {}{}", shell_quote(path), if args.report.force { " --force" } else { "" }),
            None if plan.is_compressed() || args.source.path().is_none() => "-o OUT".to_owned(),
            None => "--in-place".to_owned(),
        };
        let written_by =
            args.writer.server().map(|server| format!(" --written-by {}", server.id())).unwrap_or_default();
        let renames: String = args
            .writer
            .renames()
            .pairs
            .iter()
            .map(|(old, new)| format!(" --rename-command {}", shell_quote(format!("{old}={new}").as_ref())))
            .collect();
        let command = |option: &str| {
            format!("`rdbkit repair {}{written_by}{renames}{option} {place}`", shell_quote(args.source.name()))
        };
        if let Some(directory) = &self.saved {
            terminal::note(format_args!("what was removed or replaced is saved in {}", printable_path(directory)));
        }
        let mut steps = Vec::new();
        for finding in plan.findings.iter().filter(|finding| !finding.is_error()).chain(&plan.setup_errors) {
            let step = finding.next_step(args.source.name());
            if !steps.contains(&finding.code)
                && !step.starts_with("nothing:")
                && finding.code != Code::ReplicationFraming
            {
                steps.push(finding.code);
                terminal::next_step(format_args!("for [{}], {step}", finding.code));
            }
        }
        match plan.outcome {
            _ if self.is_written => {}
            Outcome::Valid if !plan.setup_errors.is_empty() => {}
            Outcome::Valid if plan.is_compressed() => terminal::note("a server reads it only once it is decompressed"),
            Outcome::Valid if args.in_place => {}
            Outcome::Valid => terminal::next_step(format_args!(
                "if a server still refuses it, `rdbkit check {} --target SERVER` says why",
                shell_quote(args.source.name())
            )),
            Outcome::Repairable => {
                let option = match args.mode() {
                    RepairMode::Lossless => "",
                    RepairMode::Salvage => " --salvage",
                    RepairMode::Truncate => " --truncate",
                };
                terminal::next_step(format_args!("nothing was changed; run {}", command(option)));
            }
            Outcome::NeedsConsent if plan.summary.doubtful.iter().any(|note| note.kind == "commands-in-doubt") => {
                terminal::next_step(format_args!(
                    "nothing was changed; see with `rdbkit inspect` whether the commands in doubt are your server's own \
                     writes. If so, run {}. If they are part of a value that a crash truncated, run {}",
                    command(" --salvage"),
                    command(" --truncate")
                ));
            }
            Outcome::NeedsConsent => {
                terminal::next_step(format_args!(
                    "nothing was changed; restore another copy, or run {}",
                    command(" --salvage")
                ));
                if plan.is_aof() {
                    terminal::note(
                        "--truncate instead goes back to the state just before the damage, and loses everything after it",
                    );
                }
            }
            _ if args.truncate => {
                terminal::next_step(format_args!("nothing was changed; try {}", command(" --salvage")))
            }
            _ => terminal::next_step("nothing was changed; restore another copy"),
        }
    }
}

fn section(text: &mut String, style: Style, title: &str, lines: impl ExactSizeIterator<Item = String>, shown: usize) {
    let total = lines.len();
    if total > 0 {
        let _ = writeln!(text, "{style}{title}:{style:#}");
    }
    for line in lines.take(shown) {
        let _ = writeln!(text, "  {line}");
    }
    if total > shown {
        let _ = writeln!(text, "  and {} more, which --json lists", count((total - shown) as u64, ""));
    }
}

fn line(note: &RepairNote) -> String {
    let mut line = printable_path(&note.file);
    if note.range.end > 0 {
        line += &format!(", offset {}", note.range.start);
    }
    if note.length() > 0 {
        line += &format!(", {}", count(note.length(), "byte"));
    }
    if let Some(db) = note.db.filter(|_| !note.keys.is_empty()) {
        let keys: Vec<_> = note.keys.iter().take(MAX_LISTED).map(|key| quoted(key)).collect();
        let plural = if keys.len() > 1 { "s" } else { "" };
        let more = if note.keys.len() > MAX_LISTED { ", ..." } else { "" };
        line += &format!(", db {db}, key{plural} {}{more}", keys.join(", "));
    }
    format!("{line}: {}", note.message)
}

fn note_as_json(note: &RepairNote) -> Value {
    json!({
        "kind": note.kind,
        "file": note.file.to_string_lossy(),
        "offset": note.range.start,
        "length": note.length(),
        "db": note.db,
        "key": note.keys.first().map(|key| to_text(key)),
        "keys": note.keys.iter().map(|key| to_text(key)).collect::<Value>(),
        "message": note.message,
    })
}
