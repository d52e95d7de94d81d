//! What only Linux offers. Each function still works, with less to say, where `/proc` is not mounted.

mod memory;
mod writers;

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

pub(crate) use memory::{available_bytes, resident_bytes};
use rustix::fs::{self, AtFlags, CWD, Mode, OFlags, StatxAttributes, StatxFlags};
pub(crate) use writers::{find_writer, is_open_for_writing};

/// Creates a file in `directory` that has no name until [`link_nameless`] gives it one, if the file system can.
pub(crate) fn create_nameless(directory: &Path, mode: u32) -> Option<File> {
    let file = fs::open(directory, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::from_raw_mode(mode));
    file.ok().map(File::from).filter(|file| path_in_proc(file).exists())
}

/// Names a file from [`create_nameless`]. Fails if `path` exists.
pub(crate) fn link_nameless(file: &File, path: &Path) -> io::Result<()> {
    Ok(fs::linkat(CWD, path_in_proc(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

fn path_in_proc(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

/// Returns whether `path` is a mount point, as a single file given to a container is.
pub(crate) fn is_mount_point(path: &Path) -> bool {
    fs::statx(CWD, path, AtFlags::empty(), StatxFlags::empty())
        .is_ok_and(|status| status.stx_attributes.contains(StatxAttributes::MOUNT_ROOT))
}

/// Starts writing a range of `file` to disk, without waiting. Any failure shows up in the later sync.
pub(crate) fn start_writeback(file: &File, offset: u64, length: u64) {
    // Linux starts to write dirty pages when it is told that they are not needed.
    let _ = fs::fadvise(file, offset, std::num::NonZero::new(length), fs::Advice::DontNeed);
}

/// Returns the ignored signals as a mask whose lowest bit is signal 1.
#[cfg(feature = "cli")]
pub(super) fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok())
}
