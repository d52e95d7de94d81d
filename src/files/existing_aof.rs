//! Replacing the multi-part AOF that an output directory already holds.
//!
//! No file is touched while the manifest lists it, and the manifest is switched atomically. So wherever the job is
//! interrupted, the manifest lists a complete AOF: the old one or the new one.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::PathBuf;

use super::directory::OutputDirectory;
use super::in_use::{self, ChangeGuard};
use super::inputs::Inputs;
use super::moves::Moves;
use super::paths::sync_directory;
use super::temporary::SignalGuard;
use crate::aof::manifest::Manifest;
use crate::diagnostics::{Error, Result};
use crate::platform;

/// The suffix that an old file gets while a new file takes its name.
const OLD_SUFFIX: &[u8] = b".rdbkit-old";

pub(crate) struct ExistingAof {
    manifest_name: OsString,
    /// Empty if the directory holds no AOF of this name.
    pub(crate) manifest: Manifest,
}

impl ExistingAof {
    /// Reads the manifest of this name in `directory`. Fails if its AOF must not be replaced.
    pub(crate) fn find(directory: &OutputDirectory, manifest_name: &OsStr) -> Result<ExistingAof> {
        directory.may_replace(manifest_name)?;
        let (manifest, _) = Manifest::parse(&fs::read(directory.path_of(manifest_name)).unwrap_or_default());
        let old = ExistingAof { manifest_name: manifest_name.to_owned(), manifest };
        old.names().try_for_each(|name| directory.may_replace(name))?;
        old.refuse_if_written(directory).map(|()| old)
    }

    /// Finishes `directory`, to which the files that `manifest` lists have been added, and removes the old files.
    pub(crate) fn replace(
        mut self,
        mut directory: OutputDirectory,
        manifest: &Manifest,
        guard: &ChangeGuard<'_>,
    ) -> Result<()> {
        directory.add_bytes(&self.manifest_name, &manifest.to_bytes())?;
        directory.sync()?;
        self.refuse_if_written(&directory)?;
        let mut renamed = self.stage_renamed(&directory)?;
        let _no_signals = SignalGuard::new();
        let mut moves = Moves::new();
        if let Some(renamed) = &mut renamed {
            renamed.move_into_place(&mut moves, &ChangeGuard::default())?;
        }
        directory.move_into_place(&mut moves, guard)?;
        moves.keep();
        let old_files: Vec<_> = self.paths(&directory).filter(|path| path.exists()).collect();
        for path in &old_files {
            fs::remove_file(path).map_err(Error::io("remove the old AOF file", path))?;
        }
        if !old_files.is_empty() {
            // The new AOF is durable. At worst, a crash brings back files that no manifest lists.
            let _ = sync_directory(directory.path());
        }
        Ok(())
    }

    /// Stages the old AOF under other file names, if `new` needs any of its present names.
    fn stage_renamed(&mut self, new: &OutputDirectory) -> Result<Option<OutputDirectory>> {
        if !self.names().any(|name| new.has_added(name)) {
            return Ok(None);
        }
        let mut renamed =
            OutputDirectory::create(new.path(), true, &Inputs::of_file(&new.path_of(&self.manifest_name)).in_place())?;
        for listed in self.manifest.files.iter_mut().filter(|listed| new.has_added(platform::os_str(&listed.name))) {
            let path = new.path_of(platform::os_str(&listed.name));
            listed.name.extend(OLD_SUFFIX);
            if path.exists() {
                renamed.add_existing(platform::os_str(&listed.name), &path)?;
            }
        }
        renamed.add_bytes(&self.manifest_name, &self.manifest.to_bytes())?;
        renamed.sync().map(|()| Some(renamed))
    }

    fn refuse_if_written(&self, directory: &OutputDirectory) -> Result<()> {
        in_use::refuse_if_written(self.paths(directory))
    }

    fn names(&self) -> impl Iterator<Item = &OsStr> {
        self.manifest.files.iter().map(|listed| platform::os_str(&listed.name))
    }

    fn paths(&self, directory: &OutputDirectory) -> impl Iterator<Item = PathBuf> {
        self.names().map(|name| directory.path_of(name))
    }
}
