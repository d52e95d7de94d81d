//! How `repair` shows a plan or its result, and what it advises.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anstyle::Style;
use serde_json::{Value, json};

use super::Args;
use crate::cli::check::finding_as_json;
use crate::cli::options::passed_over_as_json;
use crate::cli::terminal::{self, BAD, DOUBTFUL, GOOD, LABEL};
use crate::diagnostics::{Code, Finding, count, printable_path, quoted, shell_word};
use crate::repair::{Account, Mode, Note, Outcome, Plan};
use crate::sink::text::to_text;

/// The text shows so many findings and actions, and so many keys of one loss. Every loss is shown.
const SHOWN: usize = 10;

pub(super) struct Report<'a> {
    pub(super) args: &'a Args,
    pub(super) plan: &'a Plan<'a>,
    pub(super) is_written: bool,
    pub(super) saved: Option<PathBuf>,
}

impl Report<'_> {
    fn verdict(&self) -> &'static str {
        match self.plan.outcome {
            Outcome::Sound if !self.plan.beyond_its_reach.is_empty() => "unrepairable",
            Outcome::Sound => "sound",
            Outcome::Repairable if self.is_written => "repaired",
            Outcome::Repairable => "repairable",
            Outcome::NeedsConsent => "needs-loss",
            Outcome::NothingLeft | Outcome::BeyondRepair(_) => "unrepairable",
        }
    }

    /// `None` where the plan is not one to follow.
    fn account(&self) -> Option<&Account> {
        matches!(self.plan.outcome, Outcome::Repairable | Outcome::NeedsConsent).then_some(&self.plan.account)
    }

    pub(super) fn as_text(&self) -> String {
        let (mut text, plan) = (String::new(), self.plan);
        section(&mut text, BAD, "Found", plan.findings.iter().map(Finding::to_string), SHOWN);
        if let Some(account) = self.account() {
            let (done, lost) = match plan.outcome {
                _ if self.is_written => ("Done", "Lost"),
                Outcome::NeedsConsent => ("With --salvage, would do", "Would lose"),
                _ => ("Would do", "Would lose"),
            };
            section(&mut text, LABEL, done, account.actions.iter().map(line), SHOWN);
            section(&mut text, BAD, lost, account.lost.iter().map(line), usize::MAX);
            section(&mut text, DOUBTFUL, "In doubt", account.doubtful.iter().map(line), usize::MAX);
        }
        if let Outcome::BeyondRepair(faults) = &plan.outcome {
            section(&mut text, BAD, "Would remain", faults.iter().map(Finding::to_string), SHOWN);
        }
        let (source, output) = (self.args.source.to_string(), self.args.output.as_deref().map(printable_path));
        let holds = match (plan.keys, plan.commands) {
            (keys, 0) => count(keys, "key"),
            (0, commands) => count(commands, "command"),
            (keys, commands) => format!("{} and {}", count(keys, "key"), count(commands, "command")),
        };
        let cost = match plan.account.lost.iter().map(Note::length).sum() {
            _ if !plan.account.needs_consent => "no finished write is lost".to_owned(),
            0 => "data may be missing or wrong, as listed".to_owned(),
            bytes => format!("{} left out", count(bytes, "byte")),
        };
        let _ = match (&plan.outcome, output) {
            (Outcome::Sound, None) if !plan.beyond_its_reach.is_empty() => {
                writeln!(text, "{source}: {BAD}cannot be repaired{BAD:#} by changing its dump or AOF")
            }
            (Outcome::Sound, None) => writeln!(text, "{source}: {GOOD}sound{GOOD:#}, nothing to do"),
            (Outcome::Sound, Some(output)) => writeln!(text, "{source}: {GOOD}sound{GOOD:#}, copied to {output}"),
            (Outcome::Repairable, output) if self.is_written => {
                let result = output.unwrap_or(source);
                writeln!(text, "{result}: {GOOD}repaired{GOOD:#} and checked, {holds}; {cost}")
            }
            (Outcome::Repairable, _) => {
                writeln!(text, "{source}: {DOUBTFUL}can be repaired{DOUBTFUL:#} to {holds}; {cost}")
            }
            (Outcome::NeedsConsent, _) => {
                writeln!(text, "{source}: {BAD}cannot be repaired without loss{BAD:#}; --salvage keeps {holds}")
            }
            (Outcome::NothingLeft, _) => writeln!(text, "{source}: {BAD}nothing can be recovered{BAD:#}"),
            (Outcome::BeyondRepair(_), _) => writeln!(text, "{source}: {BAD}cannot be repaired{BAD:#}"),
        };
        text
    }

    pub(super) fn as_json(&self) -> Value {
        let notes = |pick: fn(&Account) -> &Vec<Note>| {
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
            "passed_over": passed_over_as_json(&self.plan.source.passed_over),
            "actions": notes(|account| &account.actions),
            "lost": notes(|account| &account.lost),
            "doubtful": notes(|account| &account.doubtful),
        })
    }

    pub(super) fn advise(&self) {
        let (args, plan) = (self.args, self.plan);
        let place = match &args.output {
            Some(path) => format!("-o {}{}", shell_word(path), if args.delivering.force { " --force" } else { "" }),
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
            .map(|(old, new)| format!(" --rename-command {}", shell_word(format!("{old}={new}").as_ref())))
            .collect();
        let command = |option: &str| {
            format!("`rdbkit repair {}{written_by}{renames}{option} {place}`", shell_word(args.source.name()))
        };
        if let Some(folder) = &self.saved {
            terminal::note(format_args!("what was removed or replaced is saved in {}", printable_path(folder)));
        }
        let mut steps = Vec::new();
        for finding in plan.findings.iter().filter(|finding| !finding.is_error()).chain(&plan.beyond_its_reach) {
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
            Outcome::Sound if !plan.beyond_its_reach.is_empty() => {}
            Outcome::Sound if plan.is_compressed() => terminal::note("a server reads it only once it is decompressed"),
            Outcome::Sound if args.in_place => {}
            Outcome::Sound => terminal::next_step(format_args!(
                "if a server still refuses it, `rdbkit check {} --target SERVER` says why",
                shell_word(args.source.name())
            )),
            Outcome::Repairable => {
                let option = match args.mode() {
                    Mode::Lossless => "",
                    Mode::Salvage => " --salvage",
                    Mode::Truncate => " --truncate",
                };
                terminal::next_step(format_args!("nothing was changed; run {}", command(option)));
            }
            Outcome::NeedsConsent if plan.account.doubtful.iter().any(|note| note.kind == "commands-in-doubt") => {
                terminal::next_step(format_args!(
                    "nothing was changed; see with `rdbkit inspect` whether the commands in doubt are your server's own \
                     writes. If so, run {}. If they are part of a value that a crash cut, run {}",
                    command(" --salvage"),
                    command(" --truncate")
                ));
            }
            Outcome::NeedsConsent => {
                terminal::next_step(format_args!(
                    "nothing was changed; restore another copy, or run {}",
                    command(" --salvage")
                ));
                if plan.is_log() {
                    terminal::note(
                        "--truncate instead goes back to the state just before the damage, and loses all after it",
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

fn line(note: &Note) -> String {
    let mut line = printable_path(&note.file);
    if note.range.end > 0 {
        line += &format!(", offset {}", note.range.start);
    }
    if note.length() > 0 {
        line += &format!(", {}", count(note.length(), "byte"));
    }
    if let Some(db) = note.db.filter(|_| !note.keys.is_empty()) {
        let keys: Vec<_> = note.keys.iter().take(SHOWN).map(|key| quoted(key)).collect();
        let (plural, more) =
            (if keys.len() > 1 { "s" } else { "" }, if note.keys.len() > SHOWN { ", ..." } else { "" });
        line += &format!(", db {db}, key{plural} {}{more}", keys.join(", "));
    }
    format!("{line}: {}", note.message)
}

fn note_as_json(note: &Note) -> Value {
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
