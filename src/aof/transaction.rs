//! `MULTI` and `EXEC` in a log, which must pair up within each file.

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
}

#[derive(Default)]
pub(crate) struct Transaction {
    opened_at: Option<u64>,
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

    pub(crate) fn step(&mut self, step: Step, at: u64) -> Result<(), Fault> {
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
        Err(fault!(OpenTransaction, at, "the transaction that starts here has no EXEC, so none of it takes effect"))
    }
}
