//! A memory limit, so that rdbkit stops with a message before the kernel kills it.

use super::{Failure, Outcome};
use crate::platform::{available_bytes, resident_bytes};

/// The size of the process is checked each time that this many bytes have been claimed.
const CHECK_INTERVAL: u64 = 2 << 20;

/// A limit on the memory of the whole process.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    limit: u64,
    unchecked_bytes: u64,
}

impl Budget {
    /// Creates a budget. Without a `limit`, it allows 90% of the memory that the machine or its cgroup has left.
    pub(crate) fn new(limit: Option<u64>) -> Self {
        let default = || Some(resident_bytes()? + available_bytes()? / 10 * 9);
        Budget { limit: limit.or_else(default).unwrap_or(u64::MAX), unchecked_bytes: 0 }
    }

    /// Returns the resident size of the process, in bytes.
    pub(crate) fn used() -> u64 {
        resident_bytes().unwrap_or(0)
    }

    /// Fails if about `bytes` more would exceed the limit. Call this before any allocation that can be far larger than
    /// the command itself.
    #[inline]
    pub(crate) fn claim(&mut self, bytes: usize) -> Outcome {
        self.unchecked_bytes = self.unchecked_bytes.saturating_add(bytes as u64);
        if self.unchecked_bytes < CHECK_INTERVAL { Ok(()) } else { self.check(bytes as u64) }
    }

    /// Returns the number of bytes left below the limit.
    pub(crate) fn remaining(&self) -> u64 {
        self.limit.saturating_sub(resident_bytes().unwrap_or(0))
    }

    #[cold]
    fn check(&mut self, bytes: u64) -> Outcome {
        let needed = resident_bytes().unwrap_or(0).saturating_add(bytes);
        if needed > self.limit {
            let needed = needed.div_ceil(1 << 20);
            let limit = self.limit >> 20;
            return Err(Failure::Limit(
                format!("{needed} MiB of memory are needed, and the limit is {limit} MiB (--max-memory)").into(),
            ));
        }
        self.unchecked_bytes = 0;
        Ok(())
    }
}
