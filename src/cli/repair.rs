//! `rdbkit repair`

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anstyle::Style;
use serde_json::{Value, json};

use super::check::finding_as_json;
use super::options::clean_up_on_signals;
use super::terminal::{self, BAD, DOUBTFUL, GOOD, LABEL, Progress};
use super::urls::{self, Connecting};
use super::{Status, values};
use crate::diagnostics::{Error, Finding, Result, count, printable_path, quoted, shell_word};
use crate::rdb::read::Limits;
use crate::repair::{Account, Mode, Note, Outcome, Plan};
use crate::sink::text::to_text;
use crate::source::{self, Source};

/// Make a damaged dump or log loadable, and account for all that is lost
///
/// Alone, it prints the plan and changes nothing. By default it does only what loses no finished write; --salvage and
/// --truncate go further. It never prompts. Status 0 means that the source is sound, or that the result was written
/// and passes the deep check.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A dump, a log, a manifest or its folder, or a server's data folder; `-` is standard input
    #[arg(value_name = "SOURCE")]
    pub(super) source: PathBuf,

    /// Write a repaired copy: a file, or a folder for a multi-part log
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Repair the source itself, after saving what is removed or replaced to a folder before-repair-N beside it
    #[arg(long, conflicts_with = "output")]
    in_place: bool,

    /// Leave out what is damaged, and keep all that is sound before and after it
    #[arg(long)]
    salvage: bool,

    /// Cut at the first damage, and give up all after it, later parts included
    #[arg(long, conflicts_with = "salvage")]
    truncate: bool,

    /// Replace the output if it exists
    #[arg(long)]
    force: bool,

    /// Report as one JSON object
    #[arg(long)]
    json: bool,

    /// Take a longer string than this for damage
    #[arg(long, value_name = "SIZE", value_parser = values::size, default_value = "1GiB")]
    max_string_size: u64,

    #[command(flatten)]
    connecting: Connecting,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit repair /var/lib/redis
  rdbkit repair /var/lib/redis --in-place
  rdbkit repair dump.rdb --salvage -o saved.rdb";

/// The text shows so many findings and actions, and so many keys of one loss. Every loss is shown.
const SHOWN: usize = 10;

pub(super) fn run(args: &Args) -> Result<Status> {
    if args.output.as_deref() == Some(Path::new("-")) {
        return Err(Error::usage("name a file or folder to write: the report goes to standard output"));
    }
    if args.in_place {
        urls::refuse(&args.source, "a server cannot be repaired in place; use -o")?;
    }
    let progress = Progress::new(true);
    let limits = Limits { max_string: args.max_string_size, ..Limits::default() };
    let remote = args.connecting.options();
    let options = source::Options { limits, remote, progress: progress.counter(), ..source::Options::default() };
    let source = match args.in_place && is_unused_folder(&args.source) {
        true => Source::of_parts(&args.source, Vec::new(), options),
        false => Source::open_with(&args.source, options)?,
    };
    source.choice.iter().for_each(terminal::note);
    progress.set_total(source.size());
    let mode = match (args.salvage, args.truncate) {
        (true, _) => Mode::Salvage,
        (_, true) => Mode::Truncate,
        _ => Mode::Lossless,
    };
    let plan = Plan::new(&source, mode)?;
    clean_up_on_signals();
    let (is_written, saved) = match (&plan.outcome, &args.output) {
        (Outcome::Sound | Outcome::Repairable, Some(path)) => {
            plan.write_copy(path, args.force).map(|()| (true, None))?
        }
        (Outcome::Repairable, None) if args.in_place => (true, plan.write_in_place()?),
        _ => (false, None),
    };
    drop(progress);
    let report = Report { args, plan: &plan, is_written, saved };
    let printed = if args.json { terminal::print_json(&report.as_json()) } else { terminal::print(&report.as_text()) };
    // The status still counts when nobody reads the report.
    printed.or_else(|error| if error.is_broken_pipe() { Ok(()) } else { Err(error) })?;
    report.advise();
    Ok(if is_written || plan.outcome == Outcome::Sound { Status::Fine } else { Status::FoundSomething })
}

/// A data folder before its server's first start.
fn is_unused_folder(path: &Path) -> bool {
    path.read_dir()
        .is_ok_and(|mut entries| entries.all(|entry| entry.is_ok_and(|entry| entry.file_name() == "lost+found")))
}

struct Report<'a> {
    args: &'a Args,
    plan: &'a Plan<'a>,
    is_written: bool,
    saved: Option<PathBuf>,
}

impl Report<'_> {
    fn verdict(&self) -> &'static str {
        match self.plan.outcome {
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

    fn as_text(&self) -> String {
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
        let (source, output) = (printable_path(&self.args.source), self.args.output.as_deref().map(printable_path));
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

    fn as_json(&self) -> Value {
        let notes = |pick: fn(&Account) -> &Vec<Note>| {
            self.account().into_iter().flat_map(pick).map(note_as_json).collect::<Value>()
        };
        let path = |path: &Path| path.to_string_lossy().into_owned();
        json!({
            "path": path(&self.args.source),
            "verdict": self.verdict(),
            "output": self.args.output.as_deref().filter(|_| self.is_written).map(path),
            "saved": self.saved.as_deref().map(path),
            "keys": self.plan.keys,
            "commands": self.plan.commands,
            "findings": self.plan.findings.iter().map(|finding| finding_as_json(finding, &self.args.source)).collect::<Value>(),
            "actions": notes(|account| &account.actions),
            "lost": notes(|account| &account.lost),
            "doubtful": notes(|account| &account.doubtful),
        })
    }

    fn advise(&self) {
        let (args, plan) = (self.args, self.plan);
        let place = match &args.output {
            Some(path) => format!("-o {}{}", shell_word(path), if args.force { " --force" } else { "" }),
            None if plan.is_compressed() || args.source == Path::new("-") || source::remote::is_url(&args.source) => {
                "-o OUT".to_owned()
            }
            None => "--in-place".to_owned(),
        };
        let command = |option: &str| format!("`rdbkit repair {}{option} {place}`", shell_word(&args.source));
        if let Some(folder) = &self.saved {
            terminal::note(format_args!("what was removed or replaced is saved in {}", printable_path(folder)));
        }
        match plan.outcome {
            _ if self.is_written => {}
            Outcome::Sound if plan.is_compressed() => terminal::note("a server reads it only once it is decompressed"),
            Outcome::Sound => {}
            Outcome::Repairable => {
                let option = [(args.salvage, " --salvage"), (args.truncate, " --truncate")]
                    .into_iter()
                    .find(|(is_given, _)| *is_given);
                terminal::next_step(format_args!("nothing was changed; run {}", command(option.unwrap_or_default().1)));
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
    lines.take(shown).for_each(|line| *text += &format!("  {line}\n"));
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
