//! Memory figures from `/proc` and from cgroups.

use std::path::{Path, PathBuf};

/// Returns the resident size of this process.
pub(crate) fn resident_bytes() -> Option<u64> {
    Some(field("/proc/self/status", "VmRSS:")? << 10)
}

/// Returns how much more memory the machine, and each cgroup that we are in, can give.
pub(crate) fn available_bytes() -> Option<u64> {
    let machine = field("/proc/meminfo", "MemAvailable:")? << 10;
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/");
    let directories =
        Path::new(own).ancestors().map(|group| PathBuf::from(format!("/sys/fs/cgroup{}", group.display())));
    let left = directories.filter_map(|directory| available_in(&directory, &CGROUP_V2));
    Some(left.chain(available_in(Path::new("/sys/fs/cgroup/memory"), &CGROUP_V1)).fold(machine, u64::min))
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

/// Returns what the cgroup in `directory` has left, if it has a limit. A server in the same container may be using most
/// of it.
fn available_in(directory: &Path, names: &CgroupNames) -> Option<u64> {
    let limit = field(directory.join(names.limit), "")?;
    let cache: u64 = names.cache.iter().filter_map(|label| field(directory.join("memory.stat"), label)).sum();
    let used = field(directory.join(names.usage), "")
        .map_or_else(resident_bytes, |usage| Some(usage.saturating_sub(cache)))?;
    Some(limit.saturating_sub(used))
}

/// Returns the number after `label` in a file of `/proc` or `/sys`.
fn field(path: impl AsRef<Path>, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reclaimable_cache_counts_as_available_in_a_cgroup() {
        let directory = tempfile::tempdir().unwrap();
        let write = |name, text| std::fs::write(directory.path().join(name), text).unwrap();
        write("memory.max", "max\n");
        write("memory.current", "950\n");
        write("memory.stat", "anon 900\ninactive_file 30\nactive_file 10\n");
        assert_eq!(available_in(directory.path(), &CGROUP_V2), None);
        write("memory.max", "1000\n");
        assert_eq!(available_in(directory.path(), &CGROUP_V2), Some(90));
    }
}
