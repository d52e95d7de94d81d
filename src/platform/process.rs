//! This process on Unix: its user, its limits and its standard output.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;

pub(crate) fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

/// Returns standard output as an unbuffered file.
pub(crate) fn stdout_file() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

/// Returns the width of the terminal, if standard output is one that knows it.
#[cfg(feature = "cli")]
pub(crate) fn terminal_columns() -> Option<usize> {
    let size = rustix::termios::tcgetwinsize(io::stdout()).ok()?;
    Some(usize::from(size.ws_col)).filter(|&width| width > 0)
}

/// Runs `create` with a umask that leaves new files to their owner alone.
#[cfg(feature = "cli")]
pub(crate) fn with_private_umask<T>(create: impl FnOnce() -> T) -> T {
    let previous = rustix::process::umask(rustix::fs::Mode::from_raw_mode(0o177));
    let created = create();
    rustix::process::umask(previous);
    created
}

/// Raises the limit on open files as far as allowed, and returns it. `None` is no limit.
#[cfg(feature = "cli")]
pub(crate) fn raise_open_file_limit() -> Option<u64> {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    let limit = getrlimit(Resource::Nofile);
    let is_raised = setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit }).is_ok();
    if is_raised { limit.maximum } else { limit.current }
}
