//! A folder of outputs. Its files appear only when all are whole.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::atomic::{Inputs, behind_links, folder_of, sync_folder};
use super::in_use::Watch;
use super::moves::Moves;
use super::temporary::{self, Hold, Temporary};
use crate::diagnostics::{Error, Result, printable_path};

/// A file with no name must stay open, and there may be more files than a process can have open.
const MAX_NAMELESS: usize = 64;

pub(crate) struct Folder {
    path: PathBuf,
    existed: bool,
    inputs: Inputs,
    force: bool,
    names: Vec<OsString>,
    nameless: Vec<(OsString, File)>,
    /// Holds all other files, and at the end these too. It is made as late as can be, since a kill leaves it behind.
    staging: Option<Temporary>,
}

impl Folder {
    /// With `force`, files that the folder has already may be replaced, unless they are inputs.
    pub(crate) fn create(path: &Path, force: bool, inputs: &Inputs) -> Result<Folder> {
        let existed = path.is_dir();
        let path = &if existed { path.to_owned() } else { behind_links(path) };
        if !existed && path.symlink_metadata().is_ok() {
            return Err(Error::usage(format!("{} is a file; name a folder to write to", printable_path(path))));
        }
        let (path, inputs) = (path.to_owned(), inputs.clone());
        let mut folder =
            Folder { path, existed, inputs, force, names: Vec::new(), nameless: Vec::new(), staging: None };
        // So that a place that cannot be written is known before a long job.
        if crate::platform::create_nameless(folder.workplace(), 0o600).is_none() {
            folder.staging()?;
        }
        Ok(folder)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// The name that a file will have.
    pub(crate) fn path_of(&self, name: &OsStr) -> PathBuf {
        self.path.join(name)
    }

    pub(super) fn has_added(&self, name: &OsStr) -> bool {
        self.names.iter().any(|added| added == name)
    }

    pub(super) fn may_replace(&self, name: &OsStr) -> Result<()> {
        self.inputs.may_replace(&self.path_of(name), self.force)
    }

    pub(crate) fn add(&mut self, name: &OsStr) -> Result<File> {
        self.add_like(name, &self.inputs.clone())
    }

    pub(crate) fn add_bytes(&mut self, name: &OsStr, bytes: &[u8]) -> Result<()> {
        self.add(name)?.write_all(bytes).map_err(Error::io("write", &self.path_of(name)))
    }

    /// For a file that gets its rights from other inputs than the rest do.
    pub(crate) fn add_like(&mut self, name: &OsStr, inputs: &Inputs) -> Result<File> {
        self.may_replace(name)?;
        self.names.push(name.to_owned());
        let path = self.path_of(name);
        if self.nameless.len() < MAX_NAMELESS
            && let Some(file) = inputs.create_nameless(self.workplace()).map_err(Error::io("create", &path))?
        {
            self.nameless.push((name.to_owned(), file));
            return self.reopen(name);
        }
        let _hold = Hold::new();
        inputs.create(&self.staging()?.join(name)).map_err(Error::io("create", &path))
    }

    /// Adds the file at `original`: as a link, which takes no room, or where the file system has none as a copy.
    pub(crate) fn add_existing(&mut self, name: &OsStr, original: &Path) -> Result<()> {
        let hold = Hold::new();
        let staged = self.staging()?.join(name);
        if original.canonicalize().and_then(|real| fs::hard_link(real, staged)).is_ok() {
            self.names.push(name.to_owned());
            return Ok(());
        }
        drop(hold);
        let mut copy = self.add_like(name, &Inputs::of_file(original).in_place())?;
        let copied = File::open(original).and_then(|mut original| io::copy(&mut original, &mut copy));
        copied.map(drop).map_err(Error::io("write", &self.path_of(name)))
    }

    /// Opens a file that was added, to write more to it.
    pub(crate) fn reopen(&self, name: &OsStr) -> Result<File> {
        self.open(name, File::options().append(true)).map_err(Error::io("write", &self.path_of(name)))
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.sync()?;
        let mut moves = Moves::new();
        self.move_in(&mut moves, &Watch::default()).map(|()| moves.keep())
    }

    /// The slow part of finishing, which a signal may cut short.
    pub(crate) fn sync(&self) -> Result<()> {
        self.names.iter().try_for_each(|name| {
            let synced = self.open(name, File::options().read(true)).and_then(|file| file.sync_all());
            synced.map_err(Error::io("write", &self.path_of(name)))
        })
    }

    /// A new folder appears at once. Into one that existed, files move in the order in which they were added; the last
    /// moves only once the others are there for good, and only if nothing has written to the `watched` files.
    pub(super) fn move_in(&mut self, moves: &mut Moves, watched: &Watch<'_>) -> Result<()> {
        let staging = self.staging()?;
        // They are closed here, or a later step would take us for a server that writes them.
        for (name, file) in std::mem::take(&mut self.nameless) {
            temporary::link(&file, &staging.join(&name)).map_err(Error::io("write", &self.path_of(&name)))?;
        }
        let sync = |folder: &Path| sync_folder(folder).map_err(Error::io("write", &self.path));
        if !self.existed {
            sync(&staging)?;
            moves.rename(&staging, &self.path).map_err(Error::io("write", &self.path))?;
            return sync(self.workplace());
        }
        let Some((last, others)) = self.names.split_last() else { return Ok(()) };
        let mut move_one = |name: &OsString| {
            // Another job may have taken the name since it was added.
            self.may_replace(name)?;
            let (staged, path) = (staging.join(name), self.path_of(name));
            let moved =
                if path.is_symlink() { move_behind_link(&staged, &path, moves) } else { moves.rename(&staged, &path) };
            moved.map_err(Error::io("write", &path))
        };
        others.iter().try_for_each(&mut move_one)?;
        sync(&self.path)?;
        watched.around(|| move_one(last))?;
        sync(&self.path)
    }

    fn open(&self, name: &OsStr, options: &fs::OpenOptions) -> io::Result<File> {
        match (self.nameless.iter().find(|(added, _)| added == name), &self.staging) {
            (Some((_, file)), _) => file.try_clone(),
            (None, Some(staging)) => options.open(staging.path().join(name)),
            (None, None) => Err(io::ErrorKind::NotFound.into()),
        }
    }

    /// Inside the folder if that exists, since it may be a mount point; else beside it.
    fn workplace(&self) -> &Path {
        if self.existed { &self.path } else { folder_of(&self.path) }
    }

    fn staging(&mut self) -> Result<PathBuf> {
        if let Some(staging) = &self.staging {
            return Ok(staging.path().to_owned());
        }
        let made = Temporary::new(self.workplace(), |name| self.inputs.create_folder(name));
        let ((), staging) = made.map_err(Error::io(if self.existed { "write to" } else { "create" }, &self.path))?;
        Ok(self.staging.insert(staging).path().to_owned())
    }
}

/// Puts `staged` where `link` points. That may be on another file system, so it is copied there first.
fn move_behind_link(staged: &Path, link: &Path, moves: &mut Moves) -> io::Result<()> {
    let target = behind_links(link);
    let like_staged = Inputs::of_file(staged).in_place();
    let (mut copy, temporary) = Temporary::new(folder_of(&target), |name| like_staged.create(name))?;
    io::copy(&mut File::open(staged)?, &mut copy)?;
    copy.sync_all()?;
    moves.rename(temporary.path(), &target)?;
    sync_folder(folder_of(&target))
}
