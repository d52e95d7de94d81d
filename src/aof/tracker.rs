//! Tracks `MULTI`, `EXEC` and `SELECT`. This gives each command's database and transaction, and the ranges of a file
//! that cannot be kept. A transaction must begin and end within one file.

use std::ops::Range;
use std::path::PathBuf;

use super::{Damage, DamageShape};
use crate::diagnostics::{Code, Finding};

/// Two damaged ranges with more commands than this between them are assumed not to be in the same transaction.
const MAX_TRANSACTION_COMMANDS: u64 = 10_000;
/// A server's clock is frozen during a transaction, so one that spans this many `#TS` lines has lost its `EXEC`.
const LOST_EXEC_TIMESTAMPS: u32 = 2;
const BROKEN_TRANSACTION: &str = "broken-transaction";

/// The database and transaction that a command belongs to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CommandContext {
    pub(crate) db: u32,
    /// The offset of the `MULTI` of its transaction.
    pub(crate) transaction: Option<u64>,
    pub(crate) timing: Timing,
}

/// When a server that is loading the AOF runs a command.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Timing {
    #[default]
    Immediate,
    /// The command is a `MULTI`.
    Begins,
    /// The command runs at the transaction's `EXEC`, if there is one.
    Queued,
    /// The command is that `EXEC`.
    Commits,
    /// The command has no effect, like an `EXEC` without a `MULTI`.
    Ignored,
}

/// A range of a file that a valid AOF cannot keep. It supersedes any earlier ranges inside it.
#[derive(Clone, Debug)]
pub(crate) struct UnusableRange {
    pub(crate) range: Range<u64>,
    /// A stable, kebab-case name.
    pub(crate) kind: &'static str,
    pub(crate) why: &'static str,
    /// Whether it is a tail that a crash explains, and so contains no finished write.
    pub(crate) is_harmless: bool,
    /// The database selected at the start of the range.
    pub(crate) db: u32,
    /// The last `SELECT` in the range, which later commands depend on.
    pub(crate) select: Option<u32>,
}

#[derive(Clone, Copy)]
struct RangeStart {
    offset: u64,
    db: u32,
}

struct OpenTransaction {
    start: RangeStart,
    has_refused_command: bool,
    /// The first command in the transaction that looks like an `EXEC` with a damaged name.
    damaged_exec: Option<DamagedExec>,
    timestamps: u32,
}

struct DamagedExec {
    offset: u64,
    /// The ranges to drop if the transaction ends there: the transaction itself, and the refused commands after it.
    unusable: Vec<UnusableRange>,
}

/// A damaged range that may hide the `MULTI` of a transaction.
#[derive(Clone, Copy)]
struct PossibleMulti {
    from: RangeStart,
    /// The number of commands before the most recent damage.
    commands: u64,
}

pub(crate) struct Tracker {
    file: PathBuf,
    /// Whether a crash can explain a truncated end, which is true only of the file that a server was writing.
    may_be_truncated: bool,
    db: u32,
    selected_at: Option<u64>,
    open: Option<OpenTransaction>,
    possible_multi: Option<PossibleMulti>,
    commands: u64,
    /// The caller drains `findings` and `unusable` after each call.
    pub(crate) findings: Vec<Finding>,
    pub(crate) unusable: Vec<UnusableRange>,
}

impl Tracker {
    pub(crate) fn new(file: PathBuf, may_be_truncated: bool) -> Tracker {
        Tracker {
            file,
            may_be_truncated,
            db: 0,
            selected_at: None,
            open: None,
            possible_multi: None,
            commands: 0,
            findings: Vec::new(),
            unusable: Vec::new(),
        }
    }

    /// Records a command that has no method of its own below.
    #[inline(always)]
    pub(crate) fn ordinary(&mut self) -> CommandContext {
        self.commands += 1;
        self.context(if self.open.is_some() { Timing::Queued } else { Timing::Immediate })
    }

    #[inline(always)]
    pub(crate) fn context(&self, timing: Timing) -> CommandContext {
        CommandContext { db: self.db, transaction: self.open.as_ref().map(|open| open.start.offset), timing }
    }

    pub(crate) fn is_in_a_transaction(&self) -> bool {
        self.open.is_some()
    }

    pub(crate) fn select(&mut self, db: u32, at: u64) {
        self.db = db;
        self.selected_at = Some(at);
    }

    pub(crate) fn timestamp(&mut self) {
        if let Some(open) = &mut self.open {
            open.timestamps += 1;
        }
    }

    pub(crate) fn multi(&mut self, at: u64) -> CommandContext {
        let mut timing = Timing::Begins;
        if let Some(outer) = self.open.take()
            && !self.end_at_damaged_exec(&outer)
        {
            let message = format!(
                "a MULTI is nested inside the transaction that starts at offset {}; a server runs the two as one",
                outer.start.offset
            );
            self.findings.push(self.finding(Code::BadTransaction, at, message).tolerated());
            self.mark_unusable(outer.start, at, BROKEN_TRANSACTION, "a transaction that another MULTI interrupts");
            timing = Timing::Ignored;
        }
        let start = RangeStart { offset: at, db: self.db };
        self.open = Some(OpenTransaction { start, has_refused_command: false, damaged_exec: None, timestamps: 0 });
        self.possible_multi = None;
        self.context(timing)
    }

    pub(crate) fn exec(&mut self, command: Range<u64>) -> CommandContext {
        let context = self.context(if self.open.is_some() { Timing::Commits } else { Timing::Ignored });
        match (self.open.take(), self.possible_multi.take()) {
            (Some(open), _) if open.has_refused_command => {
                let why = "a transaction with a command that no server accepts";
                self.mark_unusable(open.start, command.end, BROKEN_TRANSACTION, why);
            }
            (Some(_), _) => {}
            (None, Some(multi)) => {
                let why = "damaged bytes, and the transaction that contains them";
                self.mark_unusable(multi.from, command.end, BROKEN_TRANSACTION, why);
            }
            (None, None) => self.end_without_multi(command.start),
        }
        context
    }

    /// Records an `EXEC` or `DISCARD` without a `MULTI`, which every server ignores. Redis 5 writes such an `EXEC` for
    /// a transaction of read commands that still modified something, as `PFCOUNT` does.
    pub(crate) fn end_without_multi(&mut self, at: u64) {
        let finding = self.finding(Code::BadTransaction, at, "an EXEC or DISCARD has no MULTI");
        self.findings.push(finding.with_advice("nothing: a server ignores it").warning());
    }

    /// Records an unknown four-byte command without arguments. Among the commands that a server writes to an AOF, only
    /// `EXEC` looks like that.
    pub(crate) fn may_be_exec(&mut self, command: Range<u64>) {
        let Some(start) = self.open.as_ref().map(|open| open.start) else { return };
        let transaction =
            self.unusable_range(start, command.end, BROKEN_TRANSACTION, "a transaction whose EXEC is damaged");
        if let Some(open) = &mut self.open {
            open.damaged_exec.get_or_insert(DamagedExec { offset: command.start, unusable: vec![transaction] });
        }
    }

    /// Records a well-formed command that no server loads.
    pub(crate) fn refused(&mut self, command: Range<u64>, code: Code) {
        let start = RangeStart { offset: command.start, db: self.db };
        let range = self.unusable_range(start, command.end, code.name(), "a command that no server accepts");
        let Some(open) = &mut self.open else { return self.unusable.push(range) };
        open.has_refused_command = true;
        if let Some(exec) = open.damaged_exec.as_mut().filter(|exec| exec.offset < command.start) {
            exec.unusable.push(range);
        }
    }

    /// Records `damage`, and returns its finding.
    pub(crate) fn damage(&mut self, damage: &Damage) -> Finding {
        let mut open = self.open.take().filter(|open| !self.end_at_damaged_exec(open));
        let (code, why) = match (&open, damage.is_tail, damage.shape) {
            (Some(_), true, _) => (Code::OpenTransaction, "a transaction with no EXEC"),
            (Some(_), false, _) => (Code::BadCommand, "damaged bytes, and the transaction that contains them"),
            (None, true, DamageShape::Zeros) => (Code::ZeroFilledTail, "a zero-filled tail"),
            (None, true, DamageShape::Overlong) if damage.is_unfinished => (Code::Truncated, "a half-written command"),
            (None, true, _) if damage.is_unfinished => (Code::BadCommand, "a tail with no complete command in it"),
            (None, true, _) => (Code::BadCommand, "a damaged tail that may contain a finished write"),
            (None, false, DamageShape::Zeros) => (Code::ZeroedRange, "zero bytes in place of commands"),
            (None, false, _) => (Code::BadCommand, "damaged bytes in place of commands"),
        };
        let from = open.as_ref().map_or(RangeStart { offset: damage.range.start, db: self.db }, |open| open.start);
        let is_valid_so_far = open.take_if(|_| damage.is_tail).is_none_or(|open| self.report_open(&open));
        let is_harmless = damage.is_unfinished && is_valid_so_far && self.may_be_truncated;
        self.unusable
            .push(UnusableRange { is_harmless, ..self.unusable_range(from, damage.range.end, code.name(), why) });

        let earlier = self.possible_multi.filter(|multi| self.commands - multi.commands <= MAX_TRANSACTION_COMMANDS);
        let from = earlier.map_or(from, |multi| multi.from);
        self.possible_multi = Some(PossibleMulti { from, commands: self.commands });
        let finding = Finding::of(&damage.fault, &self.file);
        if self.may_be_truncated && finding.code == Code::Truncated { finding.tolerated() } else { finding }
    }

    /// Records the end of the file, at offset `end`.
    pub(crate) fn finish(&mut self, end: u64) {
        if let Some(open) = self.open.take()
            && !self.end_at_damaged_exec(&open)
        {
            let is_harmless = self.report_open(&open) && self.may_be_truncated;
            let range =
                self.unusable_range(open.start, end, Code::OpenTransaction.name(), "a transaction with no EXEC");
            self.unusable.push(UnusableRange { is_harmless, ..range });
        }
    }

    /// Reports a transaction that is open at the end of the file. Returns whether a crash can explain it.
    fn report_open(&mut self, open: &OpenTransaction) -> bool {
        let at = open.start.offset;
        if open.timestamps >= LOST_EXEC_TIMESTAMPS {
            let message = "the transaction that starts here has lost its EXEC: writes with later timestamps follow it";
            self.findings.push(self.finding(Code::BadTransaction, at, message));
            return false;
        }
        let message = "the transaction that starts here has no EXEC, so none of it takes effect";
        let finding = self.finding(Code::OpenTransaction, at, message);
        self.findings.push(if self.may_be_truncated { finding.tolerated() } else { finding });
        !open.has_refused_command
    }

    /// Ends a transaction that has no `EXEC` at its damaged `EXEC`, and returns whether it has one. If it stayed open,
    /// all later writes would be dropped as unfinished.
    fn end_at_damaged_exec(&mut self, open: &OpenTransaction) -> bool {
        let Some(exec) = &open.damaged_exec else { return false };
        let message = format!("this seems to be the damaged EXEC of the MULTI at offset {}", open.start.offset);
        self.findings.push(self.finding(Code::BadTransaction, exec.offset, message));
        self.unusable.extend_from_slice(&exec.unusable);
        true
    }

    fn mark_unusable(&mut self, from: RangeStart, end: u64, kind: &'static str, why: &'static str) {
        self.unusable.push(self.unusable_range(from, end, kind, why));
    }

    fn unusable_range(&self, from: RangeStart, end: u64, kind: &'static str, why: &'static str) -> UnusableRange {
        let select = self.selected_at.filter(|&at| at >= from.offset).map(|_| self.db);
        UnusableRange { range: from.offset..end, kind, why, is_harmless: false, db: from.db, select }
    }

    fn finding(&self, code: Code, at: u64, message: impl Into<String>) -> Finding {
        Finding::new(code, &self.file, message).at(at)
    }
}
