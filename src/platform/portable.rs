//! The functions of `linux`, for other Unix systems. The tests build this on Linux too.

#![cfg_attr(target_os = "linux", allow(dead_code))]

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{FileId, Writer};

/// Outputs get a temporary name instead, which only a kill leaves behind.
pub(crate) fn create_nameless(_: &Path, _: u32) -> Option<File> {
    None
}

pub(crate) fn link_nameless(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// A rename over a mount point then fails with the system's own error, and changes nothing.
pub(crate) fn is_mount_point(_: &Path) -> bool {
    false
}

/// The final sync does all the writing.
pub(crate) fn start_writeback(_: &File, _: u64, _: u64) {}

pub(super) fn ignored_signals() -> Option<u128> {
    None
}

pub(crate) fn resident_bytes() -> Option<u64> {
    memory_stats::memory_stats().map(|usage| usage.physical_mem as u64)
}

/// Returns the machine's whole memory, less ours: what other processes use is not known.
pub(crate) fn available_bytes() -> Option<u64> {
    let total = ["hw.memsize", "hw.physmem"].into_iter().find_map(|name| {
        let output = Command::new("sysctl").args(["-n", name]).output().ok()?;
        str::from_utf8(&output.stdout).ok()?.trim().parse::<u64>().ok()
    })?;
    Some(total.saturating_sub(resident_bytes()?))
}

/// Asks `lsof`, which macOS always has. Without it, a writer is still noticed as soon as it writes.
pub(crate) fn find_writer(files: &[(PathBuf, FileId)]) -> Option<Writer> {
    files.iter().enumerate().find_map(|(file, (path, _))| {
        let listing = Command::new("lsof").args(["-w", "-F", "pca", "--"]).arg(path).output().ok()?.stdout;
        let (process_id, program) = first_writer_in(&listing)?;
        Some(Writer { process_id, program: program.to_vec(), file })
    })
}

/// Reads the output of `lsof -F`: one field a line, named by its first letter.
fn first_writer_in(listing: &[u8]) -> Option<(u32, &[u8])> {
    let mut process_id = None;
    let mut program = &b""[..];
    for line in listing.split(|&byte| byte == b'\n') {
        match line {
            [b'p', id @ ..] => process_id = str::from_utf8(id).ok()?.parse().ok(),
            [b'c', name @ ..] => program = name,
            b"aw" | b"au" if process_id != Some(std::process::id()) => return Some((process_id?, program)),
            _ => {}
        }
    }
    None
}

/// Only Linux has leases.
pub(crate) fn is_open_for_writing(_: &File) -> bool {
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[ignore = "needs lsof"]
    fn lsof_finds_a_writer_and_ignores_a_reader() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let files = [(file.path().to_owned(), FileId::of(&file.path().metadata().unwrap()))];
        let writer_while = |command: &mut Command| {
            let mut child = command.arg("60").spawn().unwrap();
            let found = find_writer(&files);
            child.kill().unwrap();
            child.wait().unwrap();
            found.map(|writer| (writer.process_id == child.id(), writer.program))
        };
        assert_eq!(writer_while(Command::new("sleep").stdin(File::open(file.path()).unwrap())), None);
        let appending = File::options().append(true).open(file.path()).unwrap();
        assert_eq!(writer_while(Command::new("sleep").stdout(appending)), Some((true, b"sleep".to_vec())));
    }

    #[test]
    fn the_resident_size_is_known() {
        assert!(resident_bytes().unwrap() > 1 << 20);
    }
}
