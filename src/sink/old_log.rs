//! The multi-part log that a folder holds when a new one is written to it.
//!
//! No part is touched while the manifest names it, and the manifest is switched atomically. So whenever the writing is
//! cut short, the manifest names a whole log: the old one or the new one.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::PathBuf;

use super::atomic::{Inputs, sync_folder};
use super::folder::Folder;
use super::in_use::{self, Watch};
use super::moves::Moves;
use super::temporary::Hold;
use crate::aof::manifest::Manifest;
use crate::diagnostics::{Error, Result};
use crate::platform;

/// What an old part's name gets while a new part takes that name.
const ASIDE: &[u8] = b".rdbkit-old";

pub(crate) struct OldLog {
    manifest_name: OsString,
    /// Empty if the folder holds no log of this name.
    pub(crate) manifest: Manifest,
}

impl OldLog {
    /// Fails if there is one that may not be replaced.
    pub(crate) fn find(folder: &Folder, manifest_name: &OsStr) -> Result<OldLog> {
        folder.may_replace(manifest_name)?;
        let (manifest, _) = Manifest::parse(&fs::read(folder.path_of(manifest_name)).unwrap_or_default());
        let old = OldLog { manifest_name: manifest_name.to_owned(), manifest };
        old.names().try_for_each(|name| folder.may_replace(name))?;
        old.refuse_if_written(folder).map(|()| old)
    }

    /// Finishes `folder`, to which the parts that `manifest` names have been added.
    pub(crate) fn replace(mut self, mut folder: Folder, manifest: &Manifest, watched: &Watch<'_>) -> Result<()> {
        folder.add_bytes(&self.manifest_name, &manifest.to_bytes())?;
        folder.sync()?;
        self.refuse_if_written(&folder)?;
        let mut aside = self.step_aside(&folder)?;
        let (_hold, mut moves) = (Hold::new(), Moves::new());
        if let Some(aside) = &mut aside {
            aside.move_in(&mut moves, &Watch::default())?;
        }
        folder.move_in(&mut moves, watched)?;
        moves.keep();
        let old_parts: Vec<_> = self.paths(&folder).filter(|path| path.exists()).collect();
        for path in &old_parts {
            fs::remove_file(path).map_err(Error::io("remove the old part", path))?;
        }
        if !old_parts.is_empty() {
            // The new log is safe. At worst, a crash brings back parts that no manifest names.
            let _ = sync_folder(folder.path());
        }
        Ok(())
    }

    /// The same log under names that `new` does not need, if it needs any of the present ones.
    fn step_aside(&mut self, new: &Folder) -> Result<Option<Folder>> {
        if !self.names().any(|name| new.has_added(name)) {
            return Ok(None);
        }
        let mut aside =
            Folder::create(new.path(), true, &Inputs::of_file(&new.path_of(&self.manifest_name)).in_place())?;
        for listed in self.manifest.files.iter_mut().filter(|listed| new.has_added(platform::os_str(&listed.name))) {
            let path = new.path_of(platform::os_str(&listed.name));
            listed.name.extend(ASIDE);
            if path.exists() {
                aside.add_existing(platform::os_str(&listed.name), &path)?;
            }
        }
        aside.add_bytes(&self.manifest_name, &self.manifest.to_bytes())?;
        aside.sync().map(|()| Some(aside))
    }

    fn refuse_if_written(&self, folder: &Folder) -> Result<()> {
        in_use::refuse_if_written(self.paths(folder))
    }

    fn names(&self) -> impl Iterator<Item = &OsStr> {
        self.manifest.files.iter().map(|listed| platform::os_str(&listed.name))
    }

    fn paths(&self, folder: &Folder) -> impl Iterator<Item = PathBuf> {
        self.names().map(|name| folder.path_of(name))
    }
}
