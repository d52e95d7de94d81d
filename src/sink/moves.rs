//! Giving finished files their names: all of them, or after an error none.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::temporary::{self, Hold, Temporary};

/// They are taken back, the last first, unless they are kept. No signal comes between them.
pub(super) struct Moves {
    made: Vec<(PathBuf, Before)>,
    _hold: Hold,
}

/// What a name stood for.
enum Before {
    Nothing,
    Kept(Temporary),
    /// The file system has no links, or no room for one.
    Gone,
}

impl Moves {
    pub(super) fn new() -> Moves {
        Moves { made: Vec::new(), _hold: Hold::new() }
    }

    /// A file that is replaced waits beside `from`.
    pub(super) fn rename(&mut self, from: &Path, to: &Path) -> io::Result<()> {
        let keep = || Temporary::new(from.parent().unwrap_or(from), |name| fs::hard_link(to, name));
        let before = match to.symlink_metadata() {
            Ok(_) => keep().map_or(Before::Gone, |((), kept)| Before::Kept(kept)),
            Err(_) => Before::Nothing,
        };
        fs::rename(from, to).map(|()| self.made.push((to.to_owned(), before)))
    }

    /// Fails if `to` exists.
    pub(super) fn link(&mut self, nameless: &File, to: &Path) -> io::Result<()> {
        temporary::link(nameless, to).map(|()| self.made.push((to.to_owned(), Before::Nothing)))
    }

    pub(super) fn keep(mut self) {
        self.made.clear();
    }
}

impl Drop for Moves {
    /// Stops at a move that must stay, since that may depend on those before it, as a manifest does on its parts.
    fn drop(&mut self) {
        while let Some((path, before)) = self.made.pop() {
            let is_undone = match before {
                Before::Nothing => fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path)).is_ok(),
                Before::Kept(kept) => fs::rename(kept.path(), &path).is_ok(),
                Before::Gone => false,
            };
            if !is_undone {
                return;
            }
        }
    }
}
