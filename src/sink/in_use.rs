//! Whether a server is still writing a log. A file that is replaced under it takes all its later writes with it.

use std::fs::{File, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::diagnostics::{Error, Result, printable, printable_path};
use crate::source::Source;

/// This sees the processes of this machine whose open files we may list: our own user's, or all as root, on Linux.
pub(crate) fn refuse_if_written<'a>(paths: impl Iterator<Item = &'a Path>) -> Result<()> {
    let files: Vec<_> =
        paths.filter_map(|path| Some((path, path.metadata().ok().filter(Metadata::is_file)?))).collect();
    let entries = |folder: &Path| folder.read_dir().into_iter().flatten().flatten();
    for process in entries(Path::new("/proc")).filter(|_| !files.is_empty()) {
        let Some(id) = process.file_name().to_str().and_then(|name| name.parse::<u32>().ok()) else { continue };
        for descriptor in entries(&process.path().join("fd")).filter(|_| id != std::process::id()) {
            // The link's own mode shows how the file was opened.
            let is_for_writing = descriptor.metadata().is_ok_and(|link| link.mode() & 0o200 != 0);
            let Some(open) = is_for_writing.then(|| descriptor.path().metadata().ok()).flatten() else { continue };
            if let Some((path, _)) = files.iter().find(|(_, file)| (file.dev(), file.ino()) == (open.dev(), open.ino()))
            {
                let name = printable(std::fs::read(process.path().join("comm")).unwrap_or_default().trim_ascii());
                return Err(Error::usage(format!(
                    "process {id} ({name}) is writing {}; stop it first, or send it BGREWRITEAOF",
                    printable_path(path)
                )));
            }
        }
    }
    Ok(())
}

/// Catches a writer that cannot be seen, if it has written since `source` was opened.
pub(crate) fn refuse_if_changed(source: &Source) -> Result<()> {
    let state = |file: &Metadata| (file.ino(), file.len(), file.modified().ok());
    let mut parts = source.parts.iter();
    let changed =
        parts.find(|part| part.metadata.as_ref().map(state) != part.path().metadata().ok().as_ref().map(state));
    let manifest = source.manifest.as_ref().filter(|(path, manifest)| {
        crate::aof::manifest::Manifest::parse(&std::fs::read(path).unwrap_or_default()).0 != *manifest
    });
    match changed.map(|part| part.path()).or(manifest.map(|(path, _)| &**path)) {
        Some(path) => Err(Error::usage(format!(
            "{} changed while it was read; stop the server that writes it",
            printable_path(path)
        ))),
        None => Ok(()),
    }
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
