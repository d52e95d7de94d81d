//! Stopping with a message before the kernel runs out of memory.

use std::path::{Path, PathBuf};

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
    let folders = Path::new(own).ancestors().map(|group| PathBuf::from(format!("/sys/fs/cgroup{}", group.display())));
    let left = folders.filter_map(|folder| left_in(&folder, &CGROUP_V2));
    Some(left.chain(left_in(Path::new("/sys/fs/cgroup/memory"), &CGROUP_V1)).fold(machine, u64::min))
}

/// The names of a cgroup's files, and of the lines in its `memory.stat` for the cache that the kernel can drop.
struct CgroupNames {
    limit: &'static str,
    usage: &'static str,
    cache: [&'static str; 2],
}

const CGROUP_V2: CgroupNames =
    CgroupNames { limit: "memory.max", usage: "memory.current", cache: ["active_file ", "inactive_file "] };
const CGROUP_V1: CgroupNames = CgroupNames {
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    cache: ["total_active_file ", "total_inactive_file "],
};

/// What the cgroup in `folder` has left, if it has a limit. A server in the same container may be using most of it.
fn left_in(folder: &Path, names: &CgroupNames) -> Option<u64> {
    let limit = field(folder.join(names.limit), "")?;
    let cache: u64 = names.cache.iter().filter_map(|label| field(folder.join("memory.stat"), label)).sum();
    let used = field(folder.join(names.usage), "").map_or_else(resident, |usage| Some(usage.saturating_sub(cache)))?;
    Some(limit.saturating_sub(used))
}

/// The number after `label` in a file of the kernel's.
fn field(path: impl AsRef<Path>, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cgroup_has_left_its_limit_less_what_is_used_and_cannot_be_dropped() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name, text| std::fs::write(folder.path().join(name), text).unwrap();
        write("memory.max", "max\n");
        write("memory.current", "950\n");
        write("memory.stat", "anon 900\ninactive_file 30\nactive_file 10\n");
        assert_eq!(left_in(folder.path(), &CGROUP_V2), None);
        write("memory.max", "1000\n");
        assert_eq!(left_in(folder.path(), &CGROUP_V2), Some(90));
    }
}
