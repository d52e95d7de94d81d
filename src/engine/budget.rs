//! Stopping with a message before the kernel runs out of memory.

use super::{Failure, Outcome};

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
        let default = || Some(resident()? + available()? / 10 * 9);
        Budget { limit: limit.or_else(default).unwrap_or(u64::MAX), unchecked: 0 }
    }

    /// The bytes that the process takes.
    pub(crate) fn used() -> u64 {
        resident().unwrap_or(0)
    }

    /// Call this before taking about `bytes` more, wherever that can be far more than the command's own length.
    #[inline]
    pub(crate) fn claim(&mut self, bytes: usize) -> Outcome {
        self.unchecked = self.unchecked.saturating_add(bytes as u64);
        if self.unchecked < STEP { Ok(()) } else { self.check(bytes as u64) }
    }

    /// The bytes that may still be taken.
    pub(crate) fn room(&self) -> u64 {
        self.limit.saturating_sub(resident().unwrap_or(0))
    }

    #[cold]
    fn check(&mut self, bytes: u64) -> Outcome {
        let (needed, limit) = (resident().unwrap_or(0).saturating_add(bytes), self.limit);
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

fn resident() -> Option<u64> {
    Some(field("/proc/self/status", "VmRSS:")? << 10)
}

fn available() -> Option<u64> {
    let machine = field("/proc/meminfo", "MemAvailable:")? << 10;
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/");
    let limits =
        std::path::Path::new(own).ancestors().map(|group| format!("/sys/fs/cgroup{}/memory.max", group.display()));
    let limits = limits.chain(["/sys/fs/cgroup/memory/memory.limit_in_bytes".to_owned()]);
    let ours = resident()?;
    Some(limits.filter_map(|path| field(&path, "")).fold(machine, |least, limit| least.min(limit.saturating_sub(ours))))
}

/// The number after `label` in a file of the kernel's.
fn field(path: &str, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}
