//! Whether a server is still writing a log. A file that is replaced under it takes all its later writes with it.

use std::fs::{File, Metadata};
use std::path::{Path, PathBuf};

use crate::aof::manifest::Manifest;
use crate::diagnostics::{Error, Result, printable, printable_path};
use crate::platform::{self, FileId, Writer};
use crate::source::{Part, Source};

/// Files that were read and are to be replaced or cut, which must drop nothing that was written to them since.
#[derive(Default)]
pub(crate) struct Watch<'s> {
    parts: &'s [Part],
    manifest: Option<&'s (PathBuf, Manifest)>,
}

impl<'s> Watch<'s> {
    pub(crate) fn of(source: &'s Source) -> Watch<'s> {
        Watch { parts: &source.parts, manifest: source.manifest.as_ref() }
    }

    pub(crate) fn of_part(part: &'s Part) -> Watch<'s> {
        Watch { parts: std::slice::from_ref(part), manifest: None }
    }

    /// A writer that cannot be seen is caught if it has written. That is asked last, to leave it the least time.
    pub(crate) fn look(&self) -> Result<()> {
        refuse_if_written(self.parts.iter().map(Part::path))?;
        if let Some((path, manifest)) = self.manifest
            && Manifest::parse(&std::fs::read(path).unwrap_or_default()).0 != *manifest
        {
            return Err(changed(path));
        }
        self.parts.iter().try_for_each(|part| refuse_if_changed(part, part.path().metadata().ok()))
    }

    /// Looks before `switch`, and after it at the file that a server appends to. If this fails, undo the switch.
    pub(super) fn around(&self, switch: impl FnOnce() -> Result<()>) -> Result<()> {
        let Some(last) = self.parts.last() else { return switch() };
        let file = File::open(last.path()).map_err(|_| changed(last.path()))?;
        self.look()?;
        switch()?;
        refuse_if_changed(last, file.metadata().ok())?;
        refuse_if_open_for_writing(&Vec::from_iter(
            last.metadata.clone().map(|file| (last.path().to_owned(), FileId::of(&file))),
        ))?;
        refuse_if_leased(last.path(), &file)
    }
}

fn refuse_if_changed(part: &Part, now: Option<Metadata>) -> Result<()> {
    let state = |file: &Metadata| (FileId::of(file), file.len(), file.modified().ok());
    if part.metadata.as_ref().map(state) == now.as_ref().map(state) { Ok(()) } else { Err(changed(part.path())) }
}

pub(crate) fn changed(path: &Path) -> Error {
    Error::usage(format!("{} changed while it was read; stop the server that writes it", printable_path(path)))
}

/// On Linux, this sees a writer that is our own user's, or writes to our own user's file; as root, any writer.
pub(crate) fn refuse_if_written(paths: impl Iterator<Item: Into<PathBuf>>) -> Result<()> {
    let with_metadata =
        |path: PathBuf| path.metadata().ok().filter(Metadata::is_file).map(|file| (path, FileId::of(&file)));
    let files: Vec<_> = paths.map(Into::into).filter_map(with_metadata).collect();
    refuse_if_open_for_writing(&files)?;
    files.iter().try_for_each(|(path, _)| File::open(path).map_or(Ok(()), |file| refuse_if_leased(path, &file)))
}

fn refuse_if_leased(path: &Path, file: &File) -> Result<()> {
    if !platform::is_open_for_writing(file) {
        return Ok(());
    }
    Err(Error::usage(format!(
        "a process is writing {}, perhaps in another container; stop it first, or send it BGREWRITEAOF",
        printable_path(path)
    )))
}

fn refuse_if_open_for_writing(files: &[(PathBuf, FileId)]) -> Result<()> {
    let Some(Writer { process_id, program, file }) = platform::find_writer(files) else { return Ok(()) };
    Err(Error::usage(format!(
        "process {process_id} ({}) is writing {}; stop it first, or send it BGREWRITEAOF",
        printable(&program),
        printable_path(&files[file].0)
    )))
}

/// Keeps a second rewrite or repair out. A file system that has no locks goes without.
pub(crate) fn lock(path: &Path) -> Result<Option<File>> {
    let file = File::open(path).map_err(Error::io("open", path))?;
    match file.try_lock() {
        Err(std::fs::TryLockError::WouldBlock) => {
            Err(Error::usage(format!("{} is being rewritten or repaired already", printable_path(path))))
        }
        locked => Ok(locked.ok().map(|()| file)),
    }
}
