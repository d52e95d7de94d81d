//! Parent directories and symbolic links.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

/// Returns the directory that holds `path`, which is `.` for a bare name.
pub(crate) fn parent_directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn sync_directory(path: &Path) -> io::Result<()> {
    match File::open(path).and_then(|directory| directory.sync_all()) {
        // Some network file systems cannot sync a directory, and a write-only directory cannot be opened.
        Err(error) if matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::PermissionDenied) => Ok(()),
        other => other,
    }
}

/// Returns the file that `path` points to, whether or not it exists. Writing there keeps a link a link.
pub(super) fn follow_links(path: &Path) -> PathBuf {
    /// The kernel's own limit.
    const MAX_LINKS: usize = 40;
    let follow = |link: &PathBuf| link.read_link().ok().map(|target| link.with_file_name(target));
    std::iter::successors(Some(path.to_owned()), follow).take(MAX_LINKS + 1).last().unwrap_or_default()
}
