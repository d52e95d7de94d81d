//! Giving finished files their names: all of them, or after an error none.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::temporary::{self, SignalGuard, Temporary};

/// Renames that are undone, last first, unless [`Moves::keep`] is called. No signal interrupts them.
pub(super) struct Moves {
    done: Vec<(PathBuf, Previous)>,
    _no_signals: SignalGuard,
}

/// What was at a path before the move.
enum Previous {
    Nothing,
    Kept(Temporary),
    /// A file that could not be kept, because the file system has no hard links or no space for one.
    Gone,
}

impl Moves {
    pub(super) fn new() -> Moves {
        Moves { done: Vec::new(), _no_signals: SignalGuard::new() }
    }

    /// Renames `from` to `to`. A file that this replaces is kept beside `from` until the moves are final.
    pub(super) fn rename(&mut self, from: &Path, to: &Path) -> io::Result<()> {
        let keep = || Temporary::new(from.parent().unwrap_or(from), |name| fs::hard_link(to, name));
        let previous = match to.symlink_metadata() {
            Ok(_) => keep().map_or(Previous::Gone, |((), kept)| Previous::Kept(kept)),
            Err(_) => Previous::Nothing,
        };
        fs::rename(from, to).map(|()| self.done.push((to.to_owned(), previous)))
    }

    /// Names a nameless file. Fails if `to` exists.
    pub(super) fn link(&mut self, nameless: &File, to: &Path) -> io::Result<()> {
        temporary::link(nameless, to).map(|()| self.done.push((to.to_owned(), Previous::Nothing)))
    }

    pub(super) fn keep(mut self) {
        self.done.clear();
    }
}

impl Drop for Moves {
    /// Stops at a move that cannot be undone, since it may depend on earlier ones, as a manifest does on its files.
    fn drop(&mut self) {
        while let Some((path, previous)) = self.done.pop() {
            let is_undone = match previous {
                Previous::Nothing => fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path)).is_ok(),
                Previous::Kept(kept) => fs::rename(kept.path(), &path).is_ok(),
                Previous::Gone => false,
            };
            if !is_undone {
                return;
            }
        }
    }
}
