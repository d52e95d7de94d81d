//! Stopping with a message before the kernel runs out of memory.

use super::{Failure, Outcome};
use crate::platform::{available_bytes, resident_bytes};

/// The process's size is looked up after this many bytes have been claimed.
const STEP: u64 = 2 << 20;

/// A limit on the memory of the whole process.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    limit: u64,
    unchecked: u64,
}

impl Budget {
    /// With no `limit`, nine tenths of what the machine or its cgroup has left.
    pub(crate) fn new(limit: Option<u64>) -> Self {
        let default = || Some(resident_bytes()? + available_bytes()? / 10 * 9);
        Budget { limit: limit.or_else(default).unwrap_or(u64::MAX), unchecked: 0 }
    }

    /// The bytes that the process takes.
    pub(crate) fn used() -> u64 {
        resident_bytes().unwrap_or(0)
    }

    /// Call this before taking about `bytes` more, wherever that can be far more than the command's own length.
    #[inline]
    pub(crate) fn claim(&mut self, bytes: usize) -> Outcome {
        self.unchecked = self.unchecked.saturating_add(bytes as u64);
        if self.unchecked < STEP { Ok(()) } else { self.check(bytes as u64) }
    }

    /// The bytes that may still be taken.
    pub(crate) fn room(&self) -> u64 {
        self.limit.saturating_sub(resident_bytes().unwrap_or(0))
    }

    #[cold]
    fn check(&mut self, bytes: u64) -> Outcome {
        let (needed, limit) = (resident_bytes().unwrap_or(0).saturating_add(bytes), self.limit);
        if needed > limit {
            let (needed, limit) = (needed.div_ceil(1 << 20), limit >> 20);
            return Err(Failure::Limit(
                format!("{needed} MiB of memory are needed, and the limit is {limit} MiB (--max-memory)").into(),
            ));
        }
        self.unchecked = 0;
        Ok(())
    }
}
