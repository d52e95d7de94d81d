//! Where a source is.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

use super::remote::ServerUrl;
use crate::diagnostics::printable_path;

#[derive(Clone)]
pub(crate) enum Location {
    /// A file or a folder.
    Path(PathBuf),
    StandardInput,
    Server(ServerUrl),
}

impl Location {
    /// What messages and reports call it. This holds no user or password.
    pub(crate) fn name(&self) -> &Path {
        match self {
            Location::Path(path) => path,
            Location::StandardInput => Path::new("-"),
            Location::Server(url) => url.shown(),
        }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Location::Path(path) = self { Some(path) } else { None }
    }

    pub(crate) fn is_standard_input(&self) -> bool {
        matches!(self, Location::StandardInput)
    }
}

/// As a user types it: `-`, a URL, or a path.
impl From<OsString> for Location {
    fn from(word: OsString) -> Self {
        match ServerUrl::of(&word) {
            Some(url) => Location::Server(url),
            None if word == "-" => Location::StandardInput,
            None => Location::Path(word.into()),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable_path(self.name()))
    }
}
