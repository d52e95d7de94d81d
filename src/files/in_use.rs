//! Detects a server that is still writing an AOF. If the file were replaced, all its later writes would be lost.

use std::fs::{File, Metadata};
use std::path::{Path, PathBuf};

use crate::aof::manifest::Manifest;
use crate::diagnostics::{Error, Result, printable, printable_path};
use crate::platform::{self, FileId, Writer};
use crate::source::{Source, SourceFile};

/// Guards files that were read and will be replaced or truncated, so that nothing written to them since is lost.
#[derive(Default)]
pub(crate) struct ChangeGuard<'s> {
    files: &'s [SourceFile],
    manifest: Option<&'s (PathBuf, Manifest)>,
}

impl<'s> ChangeGuard<'s> {
    pub(crate) fn of(source: &'s Source) -> ChangeGuard<'s> {
        ChangeGuard { files: &source.files, manifest: source.manifest.as_ref() }
    }

    pub(crate) fn of_file(file: &'s SourceFile) -> ChangeGuard<'s> {
        ChangeGuard { files: std::slice::from_ref(file), manifest: None }
    }

    /// Fails if a file is open for writing or has changed. The second test catches a writer that the first cannot see,
    /// and comes last to keep the window small.
    pub(crate) fn verify(&self) -> Result<()> {
        refuse_if_written(self.files.iter().map(SourceFile::path))?;
        if let Some((path, manifest)) = self.manifest
            && Manifest::parse(&std::fs::read(path).unwrap_or_default()).0 != *manifest
        {
            return Err(changed(path));
        }
        self.files.iter().try_for_each(|file| refuse_if_changed(file, file.path().metadata().ok()))
    }

    /// Verifies before `switch`, and again afterwards for the file that a server appends to. If this fails, the caller
    /// must undo the switch.
    pub(super) fn around(&self, switch: impl FnOnce() -> Result<()>) -> Result<()> {
        let Some(last) = self.files.last() else { return switch() };
        let file = File::open(last.path()).map_err(|_| changed(last.path()))?;
        self.verify()?;
        switch()?;
        refuse_if_changed(last, file.metadata().ok())?;
        refuse_if_open_for_writing(&Vec::from_iter(
            last.metadata.clone().map(|file| (last.path().to_owned(), FileId::of(&file))),
        ))?;
        refuse_if_leased(last.path(), &file)
    }
}

fn refuse_if_changed(input: &SourceFile, now: Option<Metadata>) -> Result<()> {
    let state = |file: &Metadata| (FileId::of(file), file.len(), file.modified().ok());
    if input.metadata.as_ref().map(state) == now.as_ref().map(state) { Ok(()) } else { Err(changed(input.path())) }
}

pub(crate) fn changed(path: &Path) -> Error {
    Error::usage(format!("{} changed while it was read; stop the server that writes it", printable_path(path)))
}

/// Fails if another process has one of `paths` open for writing. On Linux, root sees every writer; other users see
/// their own processes, and the writers of their own files.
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

/// Locks `path` against a second rewrite or repair. Returns `None` if the file system has no locks.
pub(crate) fn lock(path: &Path) -> Result<Option<File>> {
    let file = File::open(path).map_err(Error::io("open", path))?;
    match file.try_lock() {
        Err(std::fs::TryLockError::WouldBlock) => {
            Err(Error::usage(format!("{} is being rewritten or repaired already", printable_path(path))))
        }
        locked => Ok(locked.ok().map(|()| file)),
    }
}
