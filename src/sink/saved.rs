//! The folder in which a job that works in place saves what it drops. No server looks into it.

use std::io;
use std::path::{Path, PathBuf};

use super::atomic::{Inputs, folder_of};
use super::folder::Folder;
use crate::diagnostics::{Error, Result};
use crate::source::HeldFile;

/// It appears only when it is finished. Each file keeps its owner, mode and extended attributes.
pub(crate) struct Saved {
    folder: Folder,
    path: PathBuf,
}

impl Saved {
    /// The first of `prefix-1`, `prefix-2`, ... that is free in the folder of `file`, with the owner of `file`.
    pub(crate) fn beside(file: &Path, prefix: &str) -> Result<Saved> {
        Saved::within(folder_of(file), file, prefix)
    }

    /// As [`Self::beside`], in another folder than that of `file`.
    pub(crate) fn within(parent: &Path, file: &Path, prefix: &str) -> Result<Saved> {
        let mut names = (1..).map(|number| parent.join(format!("{prefix}-{number}")));
        let path = names.find(|folder| folder.symlink_metadata().is_err()).unwrap_or_default();
        Ok(Saved { folder: Folder::create(&path, false, &Inputs::of_file(file).in_place())?, path })
    }

    /// For a file that is to be replaced or removed, not changed.
    pub(crate) fn add_whole(&mut self, path: &Path) -> Result<()> {
        self.folder.add_existing(path.file_name().unwrap_or_default(), path)
    }

    /// The bytes of `file`, which is at `path`, from offset `from`.
    pub(crate) fn add_tail(&mut self, path: &Path, file: &HeldFile, from: u64) -> Result<()> {
        let mut name = path.file_name().unwrap_or_default().to_owned();
        name.push(format!(".from-{from}"));
        let mut copy = self.folder.add_like(&name, &Inputs::of_file(path).in_place())?;
        io::copy(&mut file.from(from), &mut copy).map(drop).map_err(Error::io("write", &self.folder.path_of(&name)))
    }

    /// The slow part of finishing, which a signal may cut short.
    pub(crate) fn sync(&self) -> Result<()> {
        self.folder.sync()
    }

    pub(crate) fn finish(self) -> Result<PathBuf> {
        self.folder.finish().map(|()| self.path)
    }
}
