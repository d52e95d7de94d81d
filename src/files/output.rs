//! Outputs that appear whole or not at all: written with no name or a temporary one, synced, and only then named.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::in_use::ChangeGuard;
use super::inputs::Inputs;
use super::moves::Moves;
use super::paths::{follow_links, parent_directory, sync_directory};
use super::temporary::{self, Temporary};
use super::write_behind::WriteBehind;
use crate::diagnostics::{Error, Result, printable_path, shell_quote};
use crate::platform;

/// A writer whose errors name the file.
pub(crate) struct Out<'a> {
    pub(crate) path: &'a Path,
    pub(crate) writer: &'a mut (dyn io::Write + Send),
}

impl Out<'_> {
    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(Error::io("write", self.path))
    }

    /// Writes `bytes`, then empties it for reuse.
    pub(crate) fn drain(&mut self, bytes: &mut Vec<u8>) -> Result<()> {
        self.write(bytes).map(|()| recycle(bytes))
    }
}

/// Empties a buffer for reuse, and frees the extra capacity that one huge value may have given it.
pub(crate) fn recycle(bytes: &mut Vec<u8>) {
    bytes.clear();
    bytes.shrink_to(4 << 20);
}

/// A container may be given a single file as a mount, which no rename can replace.
fn refuse_mount_point(path: &Path) -> Result<()> {
    if !platform::is_mount_point(path) {
        return Ok(());
    }
    let file = shell_quote(path);
    Err(Error::usage(format!(
        "{} is a mount point, which cannot be replaced in one step; write a copy with -o OUT, keep the original with \
         `cp {file} KEPT`, and then run `cat OUT > {file}`",
        printable_path(path)
    )))
}

/// A file being written, or standard output. Dropping it leaves no trace of a file.
pub(crate) struct Output {
    path: PathBuf,
    writer: WriteBehind,
    /// `None` for a device or a pipe.
    pending: Option<Pending>,
}

/// What is needed to give a file its final name.
struct Pending {
    /// `None` for a file with no name.
    temporary: Option<Temporary>,
    /// The path as the user gave it, which may be a link.
    given_path: PathBuf,
    force: bool,
    inputs: Inputs,
}

impl Output {
    /// Returns standard output. It is unbuffered, since callers write large blocks.
    pub(crate) fn stdout() -> Result<Output> {
        let path = PathBuf::from(crate::diagnostics::STANDARD_OUTPUT);
        let file = platform::stdout_file().map_err(Error::io("write", &path))?;
        Ok(Output { path, writer: WriteBehind::new(file, false), pending: None })
    }

    /// Starts a file at `path`. `-` is standard output.
    pub(crate) fn create(path: &Path, force: bool, inputs: &Inputs) -> Result<Output> {
        let given_path = path.to_owned();
        let path = match path.metadata() {
            _ if path == Path::new("-") => return Output::stdout(),
            Ok(existing) if !existing.is_file() && !existing.is_dir() => {
                let device = File::options().write(true).open(path).map_err(Error::io("open", path))?;
                return Ok(Output { path: path.to_owned(), writer: WriteBehind::new(device, false), pending: None });
            }
            Ok(_) => {
                inputs.may_replace(path, force)?;
                refuse_mount_point(path)?;
                follow_links(path)
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(Error::io("create", path)(error)),
            Err(_) => follow_links(path),
        };
        let create = || match inputs.create_nameless(parent_directory(&path))? {
            Some(file) => Ok((file, None)),
            None => Temporary::new(parent_directory(&path), |name| inputs.create(name))
                .map(|(file, name)| (file, Some(name))),
        };
        let (file, temporary) = create().map_err(Error::io("create", &path))?;
        Ok(Output {
            path,
            writer: WriteBehind::new(file, true),
            pending: Some(Pending { temporary, given_path, force, inputs: inputs.clone() }),
        })
    }

    /// Returns whether this is a pipe or a device, where a write cannot be undone.
    pub(crate) fn is_stream(&self) -> bool {
        self.pending.is_none()
    }

    /// Returns the number of bytes written so far, if this is a file.
    pub(crate) fn size(&self) -> Option<u64> {
        self.writer.file.metadata().ok().filter(|_| !self.is_stream()).map(|file| file.len())
    }

    pub(crate) fn is_terminal(&self) -> bool {
        io::IsTerminal::is_terminal(&self.writer.file)
    }

    pub(crate) fn out(&mut self) -> Out<'_> {
        Out { path: &self.path, writer: &mut self.writer }
    }

    /// Forces the file to disk. Some file systems report a full disk only now.
    pub(crate) fn sync(&self) -> Result<()> {
        if self.is_stream() { Ok(()) } else { self.writer.file.sync_all().map_err(Error::io("write", &self.path)) }
    }

    /// Gives the file its name.
    pub(crate) fn finish(self) -> Result<()> {
        self.finish_guarded(&ChangeGuard::default())
    }

    /// Gives the file its name, unless the guarded files that it replaces have changed.
    pub(crate) fn finish_guarded(self, guard: &ChangeGuard<'_>) -> Result<()> {
        let Some(Pending { temporary, given_path, force, inputs }) = &self.pending else { return Ok(()) };
        self.sync()?;
        let mut moves = Moves::new();
        let path = &self.path;
        let directory = parent_directory(path);
        // Another job may have taken the name since the start.
        inputs.may_replace(given_path, *force)?;
        let linked = match temporary {
            None if path.symlink_metadata().is_ok() => Some(
                Temporary::new(directory, |name| temporary::link(&self.writer.file, name))
                    .map_err(Error::io("write", path))?
                    .1,
            ),
            _ => None,
        };
        guard.around(|| {
            let moved = match temporary.as_ref().or(linked.as_ref()) {
                Some(temporary) => moves.rename(temporary.path(), path),
                None => moves.link(&self.writer.file, path),
            };
            moved.map_err(Error::io("write", path))
        })?;
        sync_directory(directory).map_err(Error::io("write", path)).map(|()| moves.keep())
    }
}
