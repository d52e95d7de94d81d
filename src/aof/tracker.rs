//! The one tracker of `MULTI`, `EXEC` and `SELECT`. It says where each command stands, and which stretches of a file
//! cannot be kept. A transaction must begin and end within one file.

use std::ops::Range;
use std::path::PathBuf;

use super::{Damage, Shape};
use crate::diagnostics::{Code, Finding};

/// Two gaps with more commands than this between them are taken not to lie in one transaction.
const LONGEST_TRANSACTION: u64 = 10_000;
/// A server's clock stands still during a transaction, so one that is open over so many `#TS` lines has lost its `EXEC`.
const TIMESTAMPS_AFTER_A_LOST_EXEC: u32 = 2;
const BROKEN_TRANSACTION: &str = "broken-transaction";

/// Where a command stands.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Context {
    pub(crate) db: u32,
    /// The offset of the `MULTI` of its transaction.
    pub(crate) transaction: Option<u64>,
    pub(crate) timing: Timing,
}

/// When a server that is loading the AOF runs a command.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Timing {
    #[default]
    AtOnce,
    /// It is a `MULTI`.
    Begins,
    /// At the transaction's `EXEC`, if that comes.
    Queued,
    /// It is that `EXEC`.
    Commits,
    /// It changes nothing, like an `EXEC` with no `MULTI`.
    PassedOver,
}

/// A stretch of a file that a valid AOF cannot keep. It takes in any earlier ones that lie within it.
#[derive(Clone, Debug)]
pub(crate) struct Unusable {
    pub(crate) range: Range<u64>,
    /// Stable and kebab-case.
    pub(crate) kind: &'static str,
    pub(crate) why: &'static str,
    /// Whether it is a tail that a crash explains, and so holds no finished write.
    pub(crate) is_harmless: bool,
    /// At its start.
    pub(crate) db: u32,
    /// The last `SELECT` in it, on which the commands after it rely.
    pub(crate) select: Option<u32>,
}

#[derive(Clone, Copy)]
struct Place {
    offset: u64,
    db: u32,
}

struct OpenTransaction {
    start: Place,
    has_a_refused_command: bool,
    /// The first command in it that has the shape of an `EXEC`, but not its name.
    damaged_exec: Option<DamagedExec>,
    timestamps: u32,
}

struct DamagedExec {
    offset: u64,
    /// If the transaction ends there: itself, and the refused commands after it.
    unusable: Vec<Unusable>,
}

/// Where damage may hide the `MULTI` of a transaction.
#[derive(Clone, Copy)]
struct HiddenStart {
    from: Place,
    /// The count of commands at the latest gap.
    commands: u64,
}

pub(crate) struct Tracker {
    file: PathBuf,
    /// Whether a crash explains a broken end. It does only in the file that a server was writing.
    may_be_cut: bool,
    db: u32,
    selected_at: Option<u64>,
    open: Option<OpenTransaction>,
    hidden_start: Option<HiddenStart>,
    commands: u64,
    /// These two are for the reader to take after each call.
    pub(crate) findings: Vec<Finding>,
    pub(crate) unusable: Vec<Unusable>,
}

impl Tracker {
    pub(crate) fn new(file: PathBuf, may_be_cut: bool) -> Tracker {
        Tracker {
            file,
            may_be_cut,
            db: 0,
            selected_at: None,
            open: None,
            hidden_start: None,
            commands: 0,
            findings: Vec::new(),
            unusable: Vec::new(),
        }
    }

    /// For any command that none of the methods below is for.
    #[inline(always)]
    pub(crate) fn ordinary(&mut self) -> Context {
        self.commands += 1;
        self.context(if self.open.is_some() { Timing::Queued } else { Timing::AtOnce })
    }

    #[inline(always)]
    pub(crate) fn context(&self, timing: Timing) -> Context {
        Context { db: self.db, transaction: self.open.as_ref().map(|open| open.start.offset), timing }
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

    pub(crate) fn multi(&mut self, at: u64) -> Context {
        let mut timing = Timing::Begins;
        if let Some(outer) = self.open.take()
            && !self.end_at_damaged_exec(&outer)
        {
            let message = format!(
                "a MULTI stands inside the transaction that starts at offset {}; a server runs the two as one",
                outer.start.offset
            );
            self.findings.push(self.finding(Code::BadTransaction, at, message).tolerated());
            self.give_up(outer.start, at, BROKEN_TRANSACTION, "a transaction that another MULTI interrupts");
            timing = Timing::PassedOver;
        }
        let start = Place { offset: at, db: self.db };
        self.open = Some(OpenTransaction { start, has_a_refused_command: false, damaged_exec: None, timestamps: 0 });
        self.hidden_start = None;
        self.context(timing)
    }

    pub(crate) fn exec(&mut self, command: Range<u64>) -> Context {
        let context = self.context(if self.open.is_some() { Timing::Commits } else { Timing::PassedOver });
        match (self.open.take(), self.hidden_start.take()) {
            (Some(open), _) if open.has_a_refused_command => {
                let why = "a transaction with a command that no server takes";
                self.give_up(open.start, command.end, BROKEN_TRANSACTION, why);
            }
            (Some(_), _) => {}
            (None, Some(hidden)) => {
                let why = "damaged bytes, and the transaction that they lie in";
                self.give_up(hidden.from, command.end, BROKEN_TRANSACTION, why);
            }
            (None, None) => self.stray_end(command.start),
        }
        context
    }

    /// Every server passes over an `EXEC` or `DISCARD` with no `MULTI`. Redis 5 logs such an `EXEC` for a transaction
    /// of reads that changed something all the same, as `PFCOUNT` does.
    pub(crate) fn stray_end(&mut self, at: u64) {
        let finding = self.finding(Code::BadTransaction, at, "a transaction ends that never began");
        self.findings.push(finding.with_cure("nothing: a server passes over it").warning());
    }

    /// For an unknown command of one word of four bytes. No other that a server logs has the shape of an `EXEC`.
    pub(crate) fn may_be_exec(&mut self, command: Range<u64>) {
        let Some(start) = self.open.as_ref().map(|open| open.start) else { return };
        let transaction = self.stretch(start, command.end, BROKEN_TRANSACTION, "a transaction whose EXEC is damaged");
        if let Some(open) = &mut self.open {
            open.damaged_exec.get_or_insert(DamagedExec { offset: command.start, unusable: vec![transaction] });
        }
    }

    /// For a well-formed command that no server loads.
    pub(crate) fn refused(&mut self, command: Range<u64>, code: Code) {
        let start = Place { offset: command.start, db: self.db };
        let alone = self.stretch(start, command.end, code.name(), "a command that no server takes");
        let Some(open) = &mut self.open else { return self.unusable.push(alone) };
        open.has_a_refused_command = true;
        if let Some(exec) = open.damaged_exec.as_mut().filter(|exec| exec.offset < command.start) {
            exec.unusable.push(alone);
        }
    }

    /// Returns the finding for `damage`.
    pub(crate) fn damage(&mut self, damage: &Damage) -> Finding {
        let mut open = self.open.take().filter(|open| !self.end_at_damaged_exec(open));
        let (code, why) = match (&open, damage.is_tail, damage.shape) {
            (Some(_), true, _) => (Code::OpenTransaction, "a transaction with no EXEC"),
            (Some(_), false, _) => (Code::BadCommand, "damaged bytes, and the transaction that they lie in"),
            (None, true, Shape::Zeros) => (Code::ZeroFilledTail, "a zero-filled tail"),
            (None, true, Shape::Overlong) if damage.is_unfinished => (Code::Truncated, "a half-written command"),
            (None, true, _) if damage.is_unfinished => (Code::BadCommand, "a tail with no whole command in it"),
            (None, true, _) => (Code::BadCommand, "a damaged tail that may hold a finished write"),
            (None, false, Shape::Zeros) => (Code::ZeroedRange, "zero bytes in place of commands"),
            (None, false, _) => (Code::BadCommand, "damaged bytes in place of commands"),
        };
        let from = open.as_ref().map_or(Place { offset: damage.range.start, db: self.db }, |open| open.start);
        let is_whole_so_far = open.take_if(|_| damage.is_tail).is_none_or(|open| self.report_open(&open));
        let is_harmless = damage.is_unfinished && is_whole_so_far && self.may_be_cut;
        self.unusable.push(Unusable { is_harmless, ..self.stretch(from, damage.range.end, code.name(), why) });

        let earlier = self.hidden_start.filter(|hidden| self.commands - hidden.commands <= LONGEST_TRANSACTION);
        let from = earlier.map_or(from, |hidden| hidden.from);
        self.hidden_start = Some(HiddenStart { from, commands: self.commands });
        let finding = Finding::of(&damage.fault, &self.file);
        if self.may_be_cut && finding.code == Code::Truncated { finding.tolerated() } else { finding }
    }

    /// At the `end` of the file.
    pub(crate) fn finish(&mut self, end: u64) {
        if let Some(open) = self.open.take()
            && !self.end_at_damaged_exec(&open)
        {
            let is_harmless = self.report_open(&open) && self.may_be_cut;
            let stretch = self.stretch(open.start, end, Code::OpenTransaction.name(), "a transaction with no EXEC");
            self.unusable.push(Unusable { is_harmless, ..stretch });
        }
    }

    /// For a transaction in which the file ends. Returns whether a crash can have left it so.
    fn report_open(&mut self, open: &OpenTransaction) -> bool {
        let at = open.start.offset;
        if open.timestamps >= TIMESTAMPS_AFTER_A_LOST_EXEC {
            let message = "the transaction that starts here has lost its EXEC: writes of later seconds follow it";
            self.findings.push(self.finding(Code::BadTransaction, at, message));
            return false;
        }
        let message = "the transaction that starts here has no EXEC, so none of it takes effect";
        let finding = self.finding(Code::OpenTransaction, at, message);
        self.findings.push(if self.may_be_cut { finding.tolerated() } else { finding });
        !open.has_a_refused_command
    }

    /// For a transaction that meets no `EXEC`. Returns whether it has a damaged one. Left open, it would take all later
    /// writes with it, as if none of them had finished.
    fn end_at_damaged_exec(&mut self, open: &OpenTransaction) -> bool {
        let Some(exec) = &open.damaged_exec else { return false };
        let message = format!("this seems to be the damaged EXEC of the MULTI at offset {}", open.start.offset);
        self.findings.push(self.finding(Code::BadTransaction, exec.offset, message));
        self.unusable.extend_from_slice(&exec.unusable);
        true
    }

    fn give_up(&mut self, from: Place, end: u64, kind: &'static str, why: &'static str) {
        self.unusable.push(self.stretch(from, end, kind, why));
    }

    fn stretch(&self, from: Place, end: u64, kind: &'static str, why: &'static str) -> Unusable {
        let select = self.selected_at.filter(|&at| at >= from.offset).map(|_| self.db);
        Unusable { range: from.offset..end, kind, why, is_harmless: false, db: from.db, select }
    }

    fn finding(&self, code: Code, at: u64, message: impl Into<String>) -> Finding {
        Finding::new(code, &self.file, message).at(at)
    }
}
