//! The directory in which an in-place job saves what it removes or replaces. No server reads it.

use std::io;
use std::path::{Path, PathBuf};

use super::directory::OutputDirectory;
use super::inputs::Inputs;
use super::paths::parent_directory;
use crate::diagnostics::{Error, Result};
use crate::source::PinnedFile;

/// The directory appears only when it is finished. Each file keeps its owner, mode and extended attributes.
pub(crate) struct SavedOriginals {
    directory: OutputDirectory,
    path: PathBuf,
}

impl SavedOriginals {
    /// Starts the first free one of `prefix-1`, `prefix-2`, ... beside `file`, with the owner of `file`.
    pub(crate) fn beside(file: &Path, prefix: &str) -> Result<SavedOriginals> {
        SavedOriginals::within(parent_directory(file), file, prefix)
    }

    /// Like [`Self::beside`], but in `parent`.
    pub(crate) fn within(parent: &Path, file: &Path, prefix: &str) -> Result<SavedOriginals> {
        let mut names = (1..).map(|number| parent.join(format!("{prefix}-{number}")));
        let path = names.find(|directory| directory.symlink_metadata().is_err()).unwrap_or_default();
        Ok(SavedOriginals {
            directory: OutputDirectory::create(&path, false, &Inputs::of_file(file).in_place())?,
            path,
        })
    }

    /// Saves a file that will be replaced or removed. It must not be modified, since it may be saved as a hard link.
    pub(crate) fn add_whole(&mut self, path: &Path) -> Result<()> {
        self.directory.add_existing(path.file_name().unwrap_or_default(), path)
    }

    /// Saves the bytes of `file`, which is at `path`, from offset `from` to its end.
    pub(crate) fn add_tail(&mut self, path: &Path, file: &PinnedFile, from: u64) -> Result<()> {
        let mut name = path.file_name().unwrap_or_default().to_owned();
        name.push(format!(".from-{from}"));
        let mut copy = self.directory.add_with_permissions_of(&name, &Inputs::of_file(path).in_place())?;
        io::copy(&mut file.reader_at(from), &mut copy)
            .map(drop)
            .map_err(Error::io("write", &self.directory.path_of(&name)))
    }

    /// Forces all files to disk. This is the slow step of finishing, and a signal may interrupt it.
    pub(crate) fn sync(&self) -> Result<()> {
        self.directory.sync()
    }

    pub(crate) fn finish(self) -> Result<PathBuf> {
        self.directory.finish().map(|()| self.path)
    }
}
