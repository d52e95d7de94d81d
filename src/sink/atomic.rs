//! Outputs that appear whole or not at all: written under a temporary name, synced, then renamed.

use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Out;
use crate::diagnostics::{Error, Result, printable_path};
use crate::source::Source;

/// The temporary names in use, for [`remove_unfinished`].
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a signal from ending the process until this is dropped.
pub(super) fn hold_signals() -> impl Drop {
    unfinished()
}

/// For a signal handler that is about to end the process. No output can be started or finished afterwards.
pub(crate) fn remove_unfinished() {
    let unfinished = unfinished();
    unfinished.iter().for_each(|path| remove(path));
    std::mem::forget(unfinished);
}

fn remove(path: &Path) {
    // Nothing more can be done where this fails.
    let _ = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
}

/// A temporary file or folder, removed unless it was renamed.
pub(crate) struct Temporary(PathBuf);

impl Temporary {
    /// Has `make` create something under a new name beside `path`.
    pub(crate) fn beside<T>(path: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> Result<(T, Temporary)> {
        let mut unfinished = unfinished();
        let made = tempfile::Builder::new()
            .prefix(".rdbkit-")
            .suffix(".tmp")
            .disable_cleanup(true)
            .make_in(folder_of(path), make);
        let (made, name) = made.map_err(|error| Error::io("create", path)(error.kind().into()))?.into_parts();
        unfinished.push(name.to_path_buf());
        Ok((made, Temporary(name.to_path_buf())))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// Renames it, durably.
    pub(crate) fn persist(self, path: &Path) -> Result<()> {
        let no_signal = unfinished();
        let renamed = fs::rename(&self.0, path);
        drop(no_signal);
        renamed.and_then(|()| sync_folder(folder_of(path))).map_err(Error::io("write", path))
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut unfinished = unfinished();
        remove(&self.0);
        unfinished.retain(|path| *path != self.0);
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Some network file systems cannot sync a folder, and a drop folder cannot be opened.
        Err(error) if matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::PermissionDenied) => Ok(()),
        other => other,
    }
}

/// The files that an output is made from. Dumps hold secrets, so it is never more readable than any of them.
#[derive(Clone, Default)]
pub(crate) struct Inputs {
    files: Vec<Metadata>,
    has_pipe: bool,
    /// Whether the output takes their place, and so their owner and mode.
    are_replaced: bool,
}

impl Inputs {
    pub(crate) fn of<'a>(sources: impl IntoIterator<Item = &'a Source>) -> Inputs {
        let mut inputs = Inputs::default();
        sources.into_iter().for_each(|source| inputs.add(source));
        inputs
    }

    pub(crate) fn add(&mut self, source: &Source) {
        self.has_pipe |= source.parts.iter().any(|part| part.metadata.is_none());
        self.files.extend(source.parts.iter().filter_map(|part| part.metadata.clone()));
        source.manifest.iter().for_each(|(path, _)| self.add_file(path));
    }

    pub(crate) fn add_file(&mut self, path: &Path) {
        self.files.extend(path.metadata().ok());
    }

    pub(crate) fn in_place(self) -> Inputs {
        Inputs { are_replaced: true, ..self }
    }

    /// An existing file is replaced only with `force`, and an input only in place.
    pub(super) fn may_replace(&self, path: &Path, existing: &Metadata, force: bool) -> Result<()> {
        let is_input = self.files.iter().any(|input| (input.dev(), input.ino()) == (existing.dev(), existing.ino()));
        let why = match (is_input && !self.are_replaced, force) {
            (true, _) => "is also the input; write to another place",
            (_, false) => "exists; add --force to replace it",
            _ => return Ok(()),
        };
        Err(Error::usage(format!("{} {why}", printable_path(path))))
    }

    /// Creates `path`, which must not exist.
    pub(crate) fn create(&self, path: &Path) -> io::Result<File> {
        use std::os::unix::fs::OpenOptionsExt;
        let shared = if self.has_pipe { 0 } else { self.files.iter().fold(0o066, |mode, input| mode & input.mode()) };
        let file = File::options().read(true).write(true).create_new(true).mode(0o600 | shared).open(path)?;
        let made = file.metadata()?;
        if let Some(own) = self.files.first().filter(|_| self.are_replaced) {
            if (own.uid(), own.gid()) != (made.uid(), made.gid()) {
                std::os::unix::fs::fchown(&file, Some(own.uid()), Some(own.gid())).inspect_err(|_| remove(path))?;
            }
            return file.set_permissions(own.permissions()).map(|()| file);
        }
        // The group's rights were given to another group; ours gets only what everyone had.
        if self.files.iter().any(|input| input.gid() != made.gid()) {
            file.set_permissions(Permissions::from_mode(made.mode() & (0o606 | (shared & 0o006) << 3)))?;
        }
        Ok(file)
    }
}

/// A file being written, or standard output. Dropping it leaves no trace of a file.
pub(crate) struct Output {
    path: PathBuf,
    file: File,
    temporary: Option<Temporary>,
}

impl Output {
    /// Unbuffered: chunks are large already.
    pub(crate) fn stdout() -> Result<Output> {
        let path = PathBuf::from(crate::diagnostics::STANDARD_OUTPUT);
        let file = io::stdout().as_fd().try_clone_to_owned().map_err(Error::io("write", &path))?.into();
        Ok(Output { path, file, temporary: None })
    }

    /// `-` is standard output.
    pub(crate) fn create(path: &Path, force: bool, inputs: &Inputs) -> Result<Output> {
        let refuse = |why: &str| Err(Error::usage(format!("{} {why}", printable_path(path))));
        let path = match path.metadata() {
            _ if path == Path::new("-") => return Output::stdout(),
            Ok(existing) if existing.is_dir() => return refuse("is a folder; name a file to write"),
            Ok(existing) if !existing.is_file() => {
                let device = File::options().write(true).open(path).map_err(Error::io("open", path))?;
                return Ok(Output { path: path.to_owned(), file: device, temporary: None });
            }
            Ok(existing) => {
                inputs.may_replace(path, &existing, force)?;
                // Through a link, so that the link stays.
                if path.is_symlink() { path.canonicalize().map_err(Error::io("open", path))? } else { path.to_owned() }
            }
            Err(_) => path.to_owned(),
        };
        let (file, temporary) = Temporary::beside(&path, |name| inputs.create(name))?;
        Ok(Output { path, file, temporary: Some(temporary) })
    }

    /// Whether what is written cannot be taken back.
    pub(crate) fn is_final(&self) -> bool {
        self.temporary.is_none()
    }

    /// What has been written to a file.
    pub(crate) fn size(&self) -> Option<u64> {
        self.file.metadata().ok().filter(|_| !self.is_final()).map(|file| file.len())
    }

    pub(crate) fn is_terminal(&self) -> bool {
        io::IsTerminal::is_terminal(&self.file)
    }

    pub(crate) fn out(&mut self) -> Out<'_> {
        Out { path: &self.path, writer: &mut self.file }
    }

    /// Gives the file its name.
    pub(crate) fn finish(self) -> Result<()> {
        let Some(temporary) = self.temporary else { return Ok(()) };
        self.file.sync_all().map_err(Error::io("write", &self.path))?;
        temporary.persist(&self.path)
    }
}
