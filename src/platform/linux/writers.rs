//! Finding the processes that have a file open for writing.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use crate::platform::{FileId, Writer, mode};

/// Searches `/proc`, which shows only this container's processes, and only our own user's unless we are root.
pub(crate) fn find_writer(files: &[(PathBuf, FileId)]) -> Option<Writer> {
    let entries = |directory: &Path| directory.read_dir().into_iter().flatten().flatten();
    for process in entries(Path::new("/proc")).filter(|_| !files.is_empty()) {
        let Some(process_id) = process.file_name().to_str().and_then(|name| name.parse().ok()) else { continue };
        for descriptor in entries(&process.path().join("fd")).filter(|_| process_id != std::process::id()) {
            // The link's own mode shows how the file was opened.
            let is_for_writing = descriptor.metadata().is_ok_and(|link| mode(&link) & 0o200 != 0);
            let Some(open) = is_for_writing.then(|| descriptor.path().metadata().ok()).flatten() else { continue };
            if let Some(file) = files.iter().position(|(_, id)| *id == FileId::of(&open)) {
                let program = std::fs::read(process.path().join("comm")).unwrap_or_default().trim_ascii().to_vec();
                return Some(Writer { process_id, program, file });
            }
        }
    }
    None
}

/// Asks for a read lease, which the kernel refuses while any process, in any container, has the file open for writing.
///
/// `file` must be open for reading only. Only its owner and root may ask; for anyone else this returns false.
pub(crate) fn is_open_for_writing(file: &File) -> bool {
    /// The `fcntl` that chooses the signal of a broken lease. The `libc` crate has no name for it.
    const F_SETSIG: libc::c_int = 10;
    /// NFS, CIFS and SMB2 refuse a lease whenever their server has not granted them one.
    const NETWORK_FILE_SYSTEMS: [u32; 3] = [0x6969, 0xff53_4d42, 0xfe53_4d42];

    #[expect(unsafe_code, reason = "no maintained crate offers leases")]
    let control = |command: libc::c_int, argument: libc::c_int| {
        // SAFETY: the descriptor is open while `file` is borrowed, and both commands take an integer and touch no
        // memory.
        let status = unsafe { libc::fcntl(file.as_raw_fd(), command, argument) };
        if status == 0 { Ok(()) } else { Err(std::io::Error::last_os_error()) }
    };
    let is_local = rustix::fs::fstatfs(file).is_ok_and(|disk| !NETWORK_FILE_SYSTEMS.contains(&(disk.f_type as u32)));
    // A writer that arrives while we hold the lease would kill us with SIGIO. SIGURG is ignored.
    if !is_local || control(F_SETSIG, libc::SIGURG).is_err() {
        return false;
    }
    match control(libc::F_SETLEASE, libc::F_RDLCK) {
        Ok(()) => {
            // Closing the file would end the lease too.
            let _ = control(libc::F_SETLEASE, libc::F_UNLCK);
            false
        }
        Err(error) => error.kind() == std::io::ErrorKind::WouldBlock,
    }
}
