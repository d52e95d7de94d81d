//! The limits on one run of a script, and the accounting that enforces them.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// The number of instructions between two charges by the interpreter, and between two reads of the clock.
pub(super) const TICK_INSTRUCTIONS: u32 = 128;
/// The maximum nesting of a reply, or of a value that a codec reads or writes.
const MAX_DEPTH: usize = 1000;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    /// The bytes in the interpreter, including garbage. A string or reply that is being built may take as much again.
    pub(crate) memory: usize,
    /// The instructions for one run. Functions written in Rust charge for their own work.
    pub(crate) instructions: u64,
    /// The time for one run. It is a fallback, because a single instruction may copy or compare a huge string.
    pub(crate) time: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { memory: 1 << 30, instructions: 2_000_000_000, time: Duration::from_secs(60) }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Limit {
    #[error("the script reached its limit on memory")]
    Memory,
    #[error("the script reached its limit on instructions (--max-script-time)")]
    Instructions,
    #[error("the script reached its limit on time (--max-script-time)")]
    Time,
    #[error("the script reached the limit on nesting, or on the number of values passed at once")]
    Stack,
}

pub(super) struct ScriptBudget {
    limits: Limits,
    started: Cell<Instant>,
    spent: Cell<u64>,
    next_clock_check: Cell<u64>,
    exceeded: Cell<Option<Limit>>,
}

impl ScriptBudget {
    pub(super) fn new(limits: Limits) -> Self {
        let started = Instant::now().into();
        Self { limits, started, spent: 0.into(), next_clock_check: 0.into(), exceeded: None.into() }
    }

    pub(super) fn restart(&self) {
        self.started.set(Instant::now());
        self.spent.set(0);
        self.next_clock_check.set(TICK_INSTRUCTIONS.into());
        self.exceeded.set(None);
    }

    pub(super) fn exceeded(&self) -> Option<Limit> {
        self.exceeded.get()
    }

    /// Records that `limit` was exceeded, so that every later charge in this run fails.
    pub(super) fn exceed(&self, limit: Limit) -> mlua::Error {
        let first = self.exceeded.get().unwrap_or(limit);
        self.exceeded.set(Some(first));
        mlua::Error::external(first)
    }

    pub(super) fn charge(&self, instructions: usize) -> mlua::Result<()> {
        let spent = self.spent.get().saturating_add(instructions as u64);
        self.spent.set(spent);
        if self.exceeded.get().is_some() || spent > self.limits.instructions {
            return Err(self.exceed(Limit::Instructions));
        }
        if spent >= self.next_clock_check.get() {
            self.next_clock_check.set(spent.saturating_add(TICK_INSTRUCTIONS.into()));
            if self.started.get().elapsed() > self.limits.time {
                return Err(self.exceed(Limit::Time));
            }
        }
        Ok(())
    }

    /// Fails unless a buffer outside the interpreter may grow to `bytes`.
    pub(super) fn check_size(&self, bytes: usize) -> mlua::Result<()> {
        if bytes > self.limits.memory { Err(self.exceed(Limit::Memory)) } else { Ok(()) }
    }

    /// Appends to a buffer outside the interpreter, within the limits.
    pub(super) fn append(&self, buffer: &mut Vec<u8>, bytes: &[u8]) -> mlua::Result<()> {
        self.check_size(buffer.len() + bytes.len())?;
        buffer.extend_from_slice(bytes);
        self.charge(1 + bytes.len() / 64)
    }

    /// Runs `inner` at `depth + 1`, unless that exceeds the nesting limit.
    pub(super) fn descend<R>(&self, depth: usize, inner: impl FnOnce(usize) -> mlua::Result<R>) -> mlua::Result<R> {
        if depth < MAX_DEPTH { with_enough_stack(|| inner(depth + 1)) } else { Err(self.exceed(Limit::Stack)) }
    }
}

/// Runs `work`, growing the stack if needed. Nesting is bounded, but may need more stack than the calling thread has.
pub(super) fn with_enough_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
