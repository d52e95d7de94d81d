//! What one run of a script may spend.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// The interpreter reports its work, and the clock is read, once in this many instructions.
pub(super) const TICK: u32 = 128;
/// The deepest nesting of a reply, or of what a codec reads or writes.
const MAX_DEPTH: usize = 1000;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    /// Bytes in the interpreter, garbage included. A text or reply that is being built may take as much again.
    pub(crate) memory: usize,
    /// For one run. Library functions count their own steps.
    pub(crate) instructions: u64,
    /// For one run. A backstop, since one instruction may copy or compare a huge string.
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
    #[error("the script reached the limit on nesting, or on values passed at once")]
    Stack,
}

pub(super) struct Budget {
    limits: Limits,
    started: Cell<Instant>,
    spent: Cell<u64>,
    next_clock_check: Cell<u64>,
    exceeded: Cell<Option<Limit>>,
}

impl Budget {
    pub(super) fn new(limits: Limits) -> Self {
        let started = Instant::now().into();
        Self { limits, started, spent: 0.into(), next_clock_check: 0.into(), exceeded: None.into() }
    }

    pub(super) fn restart(&self) {
        self.started.set(Instant::now());
        self.spent.set(0);
        self.next_clock_check.set(TICK.into());
        self.exceeded.set(None);
    }

    pub(super) fn exceeded(&self) -> Option<Limit> {
        self.exceeded.get()
    }

    /// Ends the run: from now on every charge fails.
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
            self.next_clock_check.set(spent.saturating_add(TICK.into()));
            if self.started.get().elapsed() > self.limits.time {
                return Err(self.exceed(Limit::Time));
            }
        }
        Ok(())
    }

    /// Fails unless a buffer outside the interpreter may grow to `bytes`.
    pub(super) fn allow(&self, bytes: usize) -> mlua::Result<()> {
        if bytes > self.limits.memory { Err(self.exceed(Limit::Memory)) } else { Ok(()) }
    }

    /// Appends to a buffer outside the interpreter.
    pub(super) fn append(&self, buffer: &mut Vec<u8>, bytes: &[u8]) -> mlua::Result<()> {
        self.allow(buffer.len() + bytes.len())?;
        buffer.extend_from_slice(bytes);
        self.charge(1 + bytes.len() / 64)
    }

    /// Runs `inner` one level below `depth`.
    pub(super) fn descend<R>(&self, depth: usize, inner: impl FnOnce(usize) -> mlua::Result<R>) -> mlua::Result<R> {
        if depth < MAX_DEPTH { with_stack_room(|| inner(depth + 1)) } else { Err(self.exceed(Limit::Stack)) }
    }
}

/// Nesting is bounded, but may still need more stack than the caller's thread has.
pub(super) fn with_stack_room<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
