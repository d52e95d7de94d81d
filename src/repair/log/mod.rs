//! Repairing a log's commands: cutting its tail, or leaving out what is damaged and the transactions that it touches.

mod lines;

use std::ops::Range;

use self::lines::{Line, Lines};
use super::Mode;
use super::account::{Account, Note};
use super::draft::Draft;
use super::window::Window;
use crate::aof::Step;
use crate::diagnostics::{Code, Result, count};
use crate::resp::push_command;
use crate::source;

/// Two gaps with more commands than this between them are taken not to lie in one transaction.
const LONGEST_TRANSACTION: u64 = 10_000;

pub(super) struct Rules<'o> {
    pub(super) mode: Mode,
    pub(super) options: &'o source::Options,
    /// Whether a crash explains a broken end. It does only where the server was still writing.
    pub(super) may_end_abruptly: bool,
}

struct Cut {
    range: Range<u64>,
    kind: &'static str,
    why: String,
    /// Whether it holds no finished write, if nothing follows it.
    is_unfinished: bool,
    db: u32,
    /// The last `SELECT` in it, on which the commands after it rely.
    select: Option<u32>,
}

#[derive(Clone, Copy)]
struct Place {
    offset: u64,
    db: u32,
}

/// Where a transaction may have begun unseen.
#[derive(Clone, Copy)]
struct Unseen {
    from: Place,
    /// The count of commands at the latest gap.
    commands: u64,
}

struct Survey {
    lines: Lines,
    cuts: Vec<Cut>,
    /// The last `SELECT`, with the database that it selects.
    selected: Option<Place>,
    /// The open `MULTI`.
    open: Option<Place>,
    /// Whether a command of that transaction is refused.
    is_spoiled: bool,

    unseen: Option<Unseen>,
    /// The end of a gap that no `SELECT` has followed yet.
    adrift_from: Option<u64>,
    adrift: Vec<(Range<u64>, u32)>,
    /// The first command after a length that runs past the end of the file.
    may_be_content_from: Option<u64>,
    commands: u64,
}

/// Repairs the commands from `start`. Returns whether it cut the log short, so that later parts must go too.
pub(super) fn repair(draft: &mut Draft, start: u64, rules: &Rules<'_>, account: &mut Account) -> Result<bool> {
    let mut survey = Survey {
        lines: Lines {
            window: Window::new(&draft.original),
            max_string: rules.options.limits.max_string,
            renames: rules.options.renames.clone(),
        },
        cuts: Vec::new(),
        selected: None,
        open: None,
        is_spoiled: false,

        unseen: None,
        adrift_from: None,
        adrift: Vec::new(),
        may_be_content_from: None,
        commands: 0,
    };
    survey.run(start)?;
    let (size, file) = (draft.original.size, draft.path().to_owned());
    let is_harmless = |cut: &Cut| cut.is_unfinished && cut.range.end == size && rules.may_end_abruptly;
    let truncates = rules.mode == Mode::Truncate && survey.cuts.first().is_some_and(|cut| !is_harmless(cut));
    if truncates {
        survey.cuts.truncate(1);
        survey.adrift.clear();
        let cut = &mut survey.cuts[0];
        (cut.range.end, cut.is_unfinished, cut.why) = (size, false, format!("{}, and all after it", cut.why));
    }
    for cut in &survey.cuts {
        let (commands, keys) = survey.lines.contents(cut.range.clone())?;
        let whole = if commands > 0 { format!(" ({})", count(commands, "whole command")) } else { String::new() };
        let loss = Note::new(cut.kind, &file, cut.range.clone(), format!("{}{whole}", cut.why));
        account.lost.push(loss.about(cut.db, keys));
        account.needs_consent |= !is_harmless(cut);
        let mut select = Vec::new();
        if cut.range.end == size {
            let message = format!("cut the log to {}", count(cut.range.start, "byte"));
            account.actions.push(Note::new("cut-tail", &file, cut.range.clone(), message));
        } else {
            if let Some(db) = cut.select {
                push_command(&mut select, &["SELECT", &db.to_string()]);
            }
            let message = format!("leave this out, and go on at offset {}", cut.range.end);
            account.actions.push(Note::new("skip-commands", &file, cut.range.clone(), message));
        }
        draft.replace(cut.range.clone(), select);
    }
    for (range, db) in survey.adrift {
        let message = format!("these commands now run in db {db}; if a SELECT was lost before them, that is wrong");
        account.doubtful.push(Note::new("database-in-doubt", &file, range, message).about(db, None));
    }
    if let Some(from) = survey.may_be_content_from.filter(|_| !truncates) {
        let message =
            "a length before these commands runs past the end; if it is right, they are part of a half-written value";
        account.doubtful.push(Note::new("commands-in-doubt", &file, from..size, message));
    }
    Ok(truncates)
}

impl Survey {
    fn run(&mut self, mut at: u64) -> Result<()> {
        let size = self.lines.window.size();
        while at < size {
            at = match self.lines.read(at)? {
                Ok((line, end)) => {
                    self.line(line, at..end);
                    end
                }
                Err(fault) => self.gap(at, fault.is_truncated())?,
            };
        }
        if let Some(open) = self.open {
            self.cut(open, size, Code::OpenTransaction.name(), "a transaction with no EXEC", true);
        }
        self.end_drift(size);
        Ok(())
    }

    fn db(&self) -> u32 {
        self.selected.map_or(0, |select| select.db)
    }

    fn line(&mut self, line: Line, Range { start, end }: Range<u64>) {
        const BROKEN: &str = "broken-transaction";
        let here = Place { offset: start, db: self.db() };
        self.commands += 1;
        match line {
            Line::Annotation | Line::Other => {}

            Line::Select(db) => {
                self.end_drift(start);
                self.selected = Some(Place { offset: start, db });
            }
            // Left open, the transaction would take all later writes with it, as if none of them had finished.
            Line::MayBeExec { is_printable } => match self.open.take() {
                Some(from) => {
                    self.cut(from, end, BROKEN, "a transaction whose EXEC is damaged", false);
                    self.unseen = Some(Unseen { from, commands: self.commands });
                }
                None if is_printable => {}
                None => self.line(Line::Refused(Code::UnknownCommand), start..end),
            },
            Line::Refused(_) if self.open.is_some() => self.is_spoiled = true,
            Line::Refused(code) => self.cut(here, end, code.name(), "a command that no server takes", false),
            Line::Transaction(Step::Multi) => {
                if let Some(open) = self.open.replace(here) {
                    self.cut(open, start, BROKEN, "a transaction that another MULTI interrupts", false);
                }
                (self.unseen, self.is_spoiled) = (None, false);
            }
            Line::Transaction(step) => match (self.open.take(), self.unseen.take()) {
                (Some(open), _) if self.is_spoiled => {
                    self.cut(open, end, BROKEN, "a transaction with a command that no server takes", false);
                }
                (Some(_), _) => {}
                (None, Some(Unseen { from, .. })) => {
                    self.cut(from, end, BROKEN, "damaged bytes, and the transaction that they lie in", false);
                }
                // Redis 5 logs such an EXEC, and every server passes over it.
                (None, None) if step == Step::Exec => {}
                (None, None) => self.cut(here, end, BROKEN, "the end of a transaction that never began", false),
            },
        }
    }

    /// Leaves out the damage at `at`, and returns where commands go on.
    fn gap(&mut self, at: u64, is_truncated: bool) -> Result<u64> {
        let (end, size) = (self.lines.search(at)?, self.lines.window.size());
        let is_zeros = self.lines.window.find(at, |byte| byte != 0)? >= end;
        let (code, why) = match (self.open, end == size) {
            (Some(_), true) => (Code::OpenTransaction, "a transaction with no EXEC"),
            (Some(_), false) => (Code::BadCommand, "damaged bytes, and the transaction that they lie in"),
            (None, true) if is_zeros => (Code::ZeroFilledTail, "a zero-filled tail"),
            (None, true) if is_truncated => (Code::Truncated, "a half-written command"),
            (None, true) => (Code::BadCommand, "a tail with no whole command in it"),
            (None, false) if is_zeros => (Code::ZeroedRange, "zero bytes in place of commands"),
            (None, false) => (Code::BadCommand, "damaged bytes in place of commands"),
        };
        if is_truncated && end < size {
            self.may_be_content_from.get_or_insert(end);
        }
        // A search that had to pass places over cannot say that no command follows.
        let is_unfinished = self.lines.window.may_try(at);
        let from = self.open.take().unwrap_or(Place { offset: at, db: self.db() });
        self.cut(from, end, code.name(), why, is_unfinished);
        let earlier = self.unseen.filter(|unseen| self.commands - unseen.commands <= LONGEST_TRANSACTION);
        self.unseen = Some(Unseen { from: earlier.map_or(from, |unseen| unseen.from), commands: self.commands });
        self.adrift_from.get_or_insert(end);
        Ok(end)
    }

    /// Takes in the earlier cuts that lie within this one.
    fn cut(
        &mut self,
        Place { offset: start, db }: Place,
        end: u64,
        kind: &'static str,
        why: &str,
        is_unfinished: bool,
    ) {
        while self.cuts.pop_if(|cut| cut.range.start >= start).is_some() {}
        let select = self.selected.filter(|select| select.offset >= start).map(|select| select.db);
        self.cuts.push(Cut { range: start..end, kind, why: why.to_owned(), is_unfinished, db, select });
    }

    fn end_drift(&mut self, end: u64) {
        let db = self.db();
        self.adrift.extend(self.adrift_from.take().filter(|&from| from < end).map(|from| (from..end, db)));
    }
}
