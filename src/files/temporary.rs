//! Temporary files and directories, and their removal when a signal ends the process.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, LazyLock, Mutex, MutexGuard, PoisonError};

use crate::platform;
use crate::source::TEMPORARY_PREFIX;

struct Unfinished {
    names: BTreeSet<PathBuf>,
    guards: usize,
}

static UNFINISHED: Mutex<Unfinished> = Mutex::new(Unfinished { names: BTreeSet::new(), guards: 0 });
static GUARD_DROPPED: Condvar = Condvar::new();

/// Set by the signal handler itself, before [`remove_unfinished`] runs. Ctrl-C also ends the command that feeds our
/// pipe, and that early end of input must not be written out as a complete result.
pub(crate) static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

fn unfinished() -> MutexGuard<'static, Unfinished> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all temporary files, just before the process exits. No output can be started or finished afterwards.
pub(crate) fn remove_unfinished() {
    let unfinished =
        GUARD_DROPPED.wait_while(unfinished(), |now| now.guards > 0).unwrap_or_else(PoisonError::into_inner);
    unfinished.names.iter().for_each(|path| remove(path));
    std::mem::forget(unfinished);
}

fn remove(path: &Path) {
    // Nothing more can be done if this fails.
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}

/// Keeps a signal from ending the process until it is dropped. Guards may be nested.
pub(crate) struct SignalGuard(());

impl SignalGuard {
    /// Never returns if a signal has already arrived.
    pub(crate) fn new() -> SignalGuard {
        let is_ending = |now: &mut Unfinished| now.guards == 0 && IS_INTERRUPTED.load(Ordering::SeqCst);
        GUARD_DROPPED.wait_while(unfinished(), is_ending).unwrap_or_else(PoisonError::into_inner).guards += 1;
        SignalGuard(())
    }
}

impl Drop for SignalGuard {
    fn drop(&mut self) {
        unfinished().guards -= 1;
        GUARD_DROPPED.notify_all();
    }
}

/// A temporary name. Whatever still has that name when this is dropped is removed.
pub(super) struct Temporary(PathBuf);

impl Temporary {
    /// Calls `create` to make a file or directory under a new name in `directory`.
    pub(super) fn new<T>(directory: &Path, create: impl Fn(&Path) -> io::Result<T>) -> io::Result<(T, Temporary)> {
        let _no_signals = SignalGuard::new();
        loop {
            let letters: String = std::iter::repeat_with(fastrand::alphanumeric).take(8).collect();
            let path = directory.join(format!("{TEMPORARY_PREFIX}{letters}.tmp"));
            match create(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                created => {
                    let created = created?;
                    unfinished().names.insert(path.clone());
                    return Ok((created, Temporary(path)));
                }
            }
        }
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut unfinished = unfinished();
        remove(&self.0);
        unfinished.names.remove(&self.0);
    }
}

/// Names a nameless file durably. Fails if `path` exists.
pub(super) fn link(nameless: &File, path: &Path) -> io::Result<()> {
    platform::link_nameless(nameless, path)?;
    // The link count belongs to the file, so a sync of the directory may not cover it.
    nameless.sync_all().inspect_err(|_| remove(path))
}
