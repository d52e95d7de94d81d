//! Asking the kernel whether any process has a file open for writing. Unlike `/proc`, this sees into other containers.

use std::fs::File;

/// `file` must be open for reading only. Only its owner and root may ask, and for anyone else this says no.
#[cfg(target_os = "linux")]
pub(super) fn is_open_for_writing(file: &File) -> bool {
    use std::os::fd::AsRawFd;

    /// The `fcntl` that chooses the signal of a broken lease. The `libc` crate has no name for it.
    const F_SETSIG: libc::c_int = 10;
    /// NFS, CIFS and SMB2 refuse a lease whenever their server has not granted them one.
    const NETWORK_FILE_SYSTEMS: [u32; 3] = [0x6969, 0xff53_4d42, 0xfe53_4d42];

    #[expect(unsafe_code, reason = "no maintained crate offers leases")]
    let control = |command: libc::c_int, argument: libc::c_int| {
        // SAFETY: the descriptor is open while `file` is borrowed, and both commands take an integer and touch no memory.
        let status = unsafe { libc::fcntl(file.as_raw_fd(), command, argument) };
        if status == 0 { Ok(()) } else { Err(std::io::Error::last_os_error()) }
    };
    let is_local = rustix::fs::fstatfs(file).is_ok_and(|disk| !NETWORK_FILE_SYSTEMS.contains(&(disk.f_type as u32)));
    // A writer that comes while we hold the lease would end us with SIGIO. SIGURG is ignored.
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

#[cfg(not(target_os = "linux"))]
pub(super) fn is_open_for_writing(_: &File) -> bool {
    false
}
