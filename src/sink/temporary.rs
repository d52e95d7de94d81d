//! What is not finished yet: files with no name, which even a kill takes along, and names that a signal must remove.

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
    holds: usize,
}

static UNFINISHED: Mutex<Unfinished> = Mutex::new(Unfinished { names: BTreeSet::new(), holds: 0 });
static HOLD_ENDED: Condvar = Condvar::new();

/// To be set by the signal itself, and followed by [`remove_unfinished`]. Ctrl-C also ends the command that feeds our
/// pipe, and the early end of input must not be written out as a whole result.
pub(crate) static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

fn unfinished() -> MutexGuard<'static, Unfinished> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a thread that is about to end the process. No output can be started or finished afterwards.
pub(crate) fn remove_unfinished() {
    let unfinished = HOLD_ENDED.wait_while(unfinished(), |now| now.holds > 0).unwrap_or_else(PoisonError::into_inner);
    unfinished.names.iter().for_each(|path| remove(path));
    std::mem::forget(unfinished);
}

fn remove(path: &Path) {
    // Nothing more can be done where this fails.
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}

/// Keeps a signal from ending the process until it is dropped. Holds may be nested.
pub(crate) struct Hold(());

impl Hold {
    /// Does not return if a signal has come already.
    pub(crate) fn new() -> Hold {
        let is_ending = |now: &mut Unfinished| now.holds == 0 && IS_INTERRUPTED.load(Ordering::SeqCst);
        HOLD_ENDED.wait_while(unfinished(), is_ending).unwrap_or_else(PoisonError::into_inner).holds += 1;
        Hold(())
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        unfinished().holds -= 1;
        HOLD_ENDED.notify_all();
    }
}

/// A temporary name. What still bears it when this is dropped is removed.
pub(super) struct Temporary(PathBuf);

impl Temporary {
    /// Has `make` create a file or folder under a new name in `folder`.
    pub(super) fn new<T>(folder: &Path, make: impl Fn(&Path) -> io::Result<T>) -> io::Result<(T, Temporary)> {
        let _hold = Hold::new();
        loop {
            let letters: String = std::iter::repeat_with(fastrand::alphanumeric).take(8).collect();
            let path = folder.join(format!("{TEMPORARY_PREFIX}{letters}.tmp"));
            match make(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                made => {
                    let made = made?;
                    unfinished().names.insert(path.clone());
                    return Ok((made, Temporary(path)));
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

/// Fails if `path` exists.
pub(super) fn link(nameless: &File, path: &Path) -> io::Result<()> {
    platform::link_nameless(nameless, path)?;
    // The count of links belongs to the file, so a sync of the folder need not cover it.
    nameless.sync_all().inspect_err(|_| remove(path))
}
