//! A folder of outputs. Its files are written in a temporary folder, and appear only when all are whole.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::atomic::{Inputs, Temporary, sync_folder};
use crate::diagnostics::{Error, Result, printable_path};

pub(crate) struct Folder {
    path: PathBuf,
    /// Inside the folder if that exists, since it may be a mount point; else beside it.
    staging: Temporary,
    existed: bool,
    inputs: Inputs,
    names: Vec<OsString>,
}

impl Folder {
    pub(crate) fn create(path: &Path, inputs: &Inputs) -> Result<Folder> {
        let existed = path.is_dir();
        if !existed && path.symlink_metadata().is_ok() {
            return Err(Error::usage(format!("{} is a file; name a folder to write to", printable_path(path))));
        }
        let beside = if existed { path.join("new") } else { path.to_owned() };
        let ((), staging) = Temporary::beside(&beside, |name| fs::create_dir(name))?;
        Ok(Folder { path: path.to_owned(), staging, existed, inputs: inputs.clone(), names: Vec::new() })
    }

    /// The name that a file will have.
    pub(crate) fn path_of(&self, name: &OsStr) -> PathBuf {
        self.path.join(name)
    }

    /// Fails where the folder has such a file already, unless `force` is given and it is not an input.
    pub(crate) fn may_replace(&self, name: &OsStr, force: bool) -> Result<()> {
        let path = self.path_of(name);
        path.metadata().map_or(Ok(()), |existing| self.inputs.may_replace(&path, &existing, force))
    }

    pub(crate) fn add(&mut self, name: &OsStr) -> Result<File> {
        self.names.push(name.to_owned());
        self.inputs.create(&self.staging.path().join(name)).map_err(Error::io("create", &self.path_of(name)))
    }

    /// Opens a file that was added, to write more to it.
    pub(crate) fn reopen(&self, name: &OsStr) -> Result<File> {
        File::options()
            .append(true)
            .open(self.staging.path().join(name))
            .map_err(Error::io("write", &self.path_of(name)))
    }

    /// Into a folder that existed, files move in the order in which they were added, and the last only once the others
    /// are there for good.
    pub(crate) fn finish(self) -> Result<()> {
        let failed = || Error::io("write", &self.path);
        let staged = |name: &OsString| self.staging.path().join(name);
        self.names.iter().try_for_each(|name| File::open(staged(name))?.sync_all()).map_err(failed())?;
        if !self.existed {
            sync_folder(self.staging.path()).map_err(failed())?;
            return self.staging.persist(&self.path);
        }
        let _no_signal = super::atomic::hold_signals();
        let (others, last) = self.names.split_at(self.names.len().saturating_sub(1));
        for names in [others, last] {
            names.iter().try_for_each(|name| fs::rename(staged(name), self.path_of(name))).map_err(failed())?;
            sync_folder(&self.path).map_err(failed())?;
        }
        Ok(())
    }
}
