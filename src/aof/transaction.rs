//! `MULTI` and `EXEC` in a log, which must pair up within each file.

use super::Words;
use crate::diagnostics::{Fault, fault};

/// What a command does to a transaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Multi,
    Exec,
    Discard,
}

impl Step {
    #[inline]
    pub(crate) fn of(name: &[u8]) -> Option<Step> {
        match name.len() {
            4 if name.eq_ignore_ascii_case(b"exec") => Some(Step::Exec),
            5 if name.eq_ignore_ascii_case(b"multi") => Some(Step::Multi),
            7 if name.eq_ignore_ascii_case(b"discard") => Some(Step::Discard),
            _ => None,
        }
    }

    /// Whether a command of so many `words` has the shape of an `EXEC`, as no other that a server logs has.
    #[inline]
    pub(crate) fn may_be_a_ruined_exec(name: &[u8], words: usize) -> bool {
        words == 1 && name.len() == b"exec".len() && Step::of(name).is_none()
    }
}

#[derive(Default)]
pub(crate) struct Transaction {
    opened_at: Option<u64>,
    /// Of the first command in it that may be its ruined `EXEC`.
    may_end_at: Option<u64>,
}

impl Transaction {
    #[inline]
    pub(crate) fn is_open(&self) -> bool {
        self.opened_at.is_some()
    }

    /// An `EXEC` with no `MULTI`, which every server passes over. Redis 5 logs one for a transaction of reads that
    /// changed something all the same, as `PFCOUNT` does.
    pub(crate) fn is_stray(&self, step: Step) -> bool {
        step == Step::Exec && !self.is_open()
    }

    /// For each command, after any [`Self::step`] that it takes.
    #[inline]
    pub(crate) fn watch(&mut self, words: Words<'_>, at: u64) {
        if self.opened_at.is_some_and(|opened_at| opened_at < at)
            && Step::may_be_a_ruined_exec(words.name(), words.len())
        {
            self.may_end_at.get_or_insert(at);
        }
    }

    pub(crate) fn step(&mut self, step: Step, at: u64) -> Result<(), Fault> {
        self.may_end_at = None;
        match (std::mem::replace(&mut self.opened_at, (step == Step::Multi).then_some(at)), step) {
            (Some(first), Step::Multi) => {
                Err(fault!(BadTransaction, at, "a MULTI stands inside the transaction that starts at offset {first}"))
            }
            (None, Step::Exec | Step::Discard) => {
                Err(fault!(BadTransaction, at, "a transaction ends that never began"))
            }
            _ => Ok(()),
        }
    }

    /// At the end of a file.
    pub(crate) fn finish(self) -> Result<(), Fault> {
        let Some(at) = self.opened_at else { return Ok(()) };
        // Taking this for a cut would drop all later writes, as if none of them had finished.
        if let Some(end) = self.may_end_at {
            return Err(fault!(BadTransaction, end, "this seems to be the damaged EXEC of the MULTI at offset {at}"));
        }
        Err(fault!(OpenTransaction, at, "the transaction that starts here has no EXEC, so none of it takes effect"))
    }
}
