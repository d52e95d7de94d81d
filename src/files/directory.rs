//! A directory of outputs. Its files appear only when all of them are complete.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::in_use::ChangeGuard;
use super::inputs::Inputs;
use super::moves::Moves;
use super::paths::{follow_links, parent_directory, sync_directory};
use super::temporary::{self, SignalGuard, Temporary};
use crate::diagnostics::{Error, Result, printable_path};

/// A file with no name must stay open, and there may be more files than a process can have open.
const MAX_NAMELESS: usize = 64;

pub(crate) struct OutputDirectory {
    path: PathBuf,
    existed: bool,
    inputs: Inputs,
    force: bool,
    names: Vec<OsString>,
    nameless: Vec<(OsString, File)>,
    /// A temporary directory for all files that have a name. It is created as late as possible, since a kill leaves it
    /// behind.
    staging: Option<Temporary>,
}

impl OutputDirectory {
    /// With `force`, existing files in the directory may be replaced, unless they are inputs.
    pub(crate) fn create(path: &Path, force: bool, inputs: &Inputs) -> Result<OutputDirectory> {
        let existed = path.is_dir();
        let path = &if existed { path.to_owned() } else { follow_links(path) };
        if !existed && path.symlink_metadata().is_ok() {
            return Err(Error::usage(format!("{} is a file; name a directory to write to", printable_path(path))));
        }
        let mut directory = OutputDirectory {
            path: path.to_owned(),
            existed,
            inputs: inputs.clone(),
            force,
            names: Vec::new(),
            nameless: Vec::new(),
            staging: None,
        };
        // Find out now, not after a long job, whether we can write there.
        if crate::platform::create_nameless(directory.staging_parent(), 0o600).is_none() {
            directory.staging()?;
        }
        Ok(directory)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Returns the final path of a file.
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
        self.add_with_permissions_of(name, &self.inputs.clone())
    }

    pub(crate) fn add_bytes(&mut self, name: &OsStr, bytes: &[u8]) -> Result<()> {
        self.add(name)?.write_all(bytes).map_err(Error::io("write", &self.path_of(name)))
    }

    /// Adds a file that takes its owner and mode from `inputs`, not from the directory's inputs.
    pub(crate) fn add_with_permissions_of(&mut self, name: &OsStr, inputs: &Inputs) -> Result<File> {
        self.may_replace(name)?;
        self.names.push(name.to_owned());
        let path = self.path_of(name);
        if self.nameless.len() < MAX_NAMELESS
            && let Some(file) = inputs.create_nameless(self.staging_parent()).map_err(Error::io("create", &path))?
        {
            self.nameless.push((name.to_owned(), file));
            return self.reopen(name);
        }
        let _no_signals = SignalGuard::new();
        inputs.create(&self.staging()?.join(name)).map_err(Error::io("create", &path))
    }

    /// Adds the file at `original` as a hard link, which takes no space, or as a copy if linking fails.
    pub(crate) fn add_existing(&mut self, name: &OsStr, original: &Path) -> Result<()> {
        let no_signals = SignalGuard::new();
        let staged = self.staging()?.join(name);
        if original.canonicalize().and_then(|real| fs::hard_link(real, staged)).is_ok() {
            self.names.push(name.to_owned());
            return Ok(());
        }
        drop(no_signals);
        let mut copy = self.add_with_permissions_of(name, &Inputs::of_file(original).in_place())?;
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
        self.move_into_place(&mut moves, &ChangeGuard::default()).map(|()| moves.keep())
    }

    /// Forces all files to disk. This is the slow step of finishing, and a signal may interrupt it.
    pub(crate) fn sync(&self) -> Result<()> {
        self.names.iter().try_for_each(|name| {
            let synced = self.open(name, File::options().read(true)).and_then(|file| file.sync_all());
            synced.map_err(Error::io("write", &self.path_of(name)))
        })
    }

    /// Gives the files their final names. A new directory appears in one step. Into an existing one, files move in the
    /// order in which they were added; the last moves only once the others are durable, and only if the guarded files
    /// have not changed.
    pub(super) fn move_into_place(&mut self, moves: &mut Moves, guard: &ChangeGuard<'_>) -> Result<()> {
        let staging = self.staging()?;
        // They are closed here, or a later step would mistake us for a server that writes them.
        for (name, file) in std::mem::take(&mut self.nameless) {
            temporary::link(&file, &staging.join(&name)).map_err(Error::io("write", &self.path_of(&name)))?;
        }
        let sync = |directory: &Path| sync_directory(directory).map_err(Error::io("write", &self.path));
        if !self.existed {
            sync(&staging)?;
            moves.rename(&staging, &self.path).map_err(Error::io("write", &self.path))?;
            return sync(self.staging_parent());
        }
        let Some((last, others)) = self.names.split_last() else { return Ok(()) };
        let mut move_one = |name: &OsString| {
            // Another job may have taken the name since it was added.
            self.may_replace(name)?;
            let staged = staging.join(name);
            let path = self.path_of(name);
            let moved = if path.is_symlink() {
                move_to_link_target(&staged, &path, moves)
            } else {
                moves.rename(&staged, &path)
            };
            moved.map_err(Error::io("write", &path))
        };
        others.iter().try_for_each(&mut move_one)?;
        sync(&self.path)?;
        guard.around(|| move_one(last))?;
        sync(&self.path)
    }

    fn open(&self, name: &OsStr, options: &fs::OpenOptions) -> io::Result<File> {
        match (self.nameless.iter().find(|(added, _)| added == name), &self.staging) {
            (Some((_, file)), _) => file.try_clone(),
            (None, Some(staging)) => options.open(staging.path().join(name)),
            (None, None) => Err(io::ErrorKind::NotFound.into()),
        }
    }

    /// Files are staged inside an existing directory, since it may be a mount point, and beside a new one.
    fn staging_parent(&self) -> &Path {
        if self.existed { &self.path } else { parent_directory(&self.path) }
    }

    fn staging(&mut self) -> Result<PathBuf> {
        if let Some(staging) = &self.staging {
            return Ok(staging.path().to_owned());
        }
        let created = Temporary::new(self.staging_parent(), |name| self.inputs.create_directory(name));
        let ((), staging) = created.map_err(Error::io(if self.existed { "write to" } else { "create" }, &self.path))?;
        Ok(self.staging.insert(staging).path().to_owned())
    }
}

/// Puts `staged` where `link` points. That may be on another file system, so it is copied there first.
fn move_to_link_target(staged: &Path, link: &Path, moves: &mut Moves) -> io::Result<()> {
    let target = follow_links(link);
    let like_staged = Inputs::of_file(staged).in_place();
    let (mut copy, temporary) = Temporary::new(parent_directory(&target), |name| like_staged.create(name))?;
    io::copy(&mut File::open(staged)?, &mut copy)?;
    copy.sync_all()?;
    moves.rename(temporary.path(), &target)?;
    sync_directory(parent_directory(&target))
}
