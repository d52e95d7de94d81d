//! The location of a source: a path, standard input or a server's URL.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

use super::remote::ServerUrl;
use crate::diagnostics::printable_path;

#[derive(Clone)]
pub(crate) enum Location {
    /// A file or a directory.
    Path(PathBuf),
    StandardInput,
    Server(ServerUrl),
}

impl Location {
    /// Returns the name to use in messages and reports. It contains no user or password.
    pub(crate) fn name(&self) -> &Path {
        match self {
            Location::Path(path) => path,
            Location::StandardInput => Path::new("-"),
            Location::Server(url) => url.redacted(),
        }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Location::Path(path) = self { Some(path) } else { None }
    }

    pub(crate) fn is_standard_input(&self) -> bool {
        matches!(self, Location::StandardInput)
    }
}

/// Parses a command-line argument: `-`, a URL or a path.
impl From<OsString> for Location {
    fn from(arg: OsString) -> Self {
        match ServerUrl::of(&arg) {
            Some(url) => Location::Server(url),
            None if arg == "-" => Location::StandardInput,
            None => Location::Path(arg.into()),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable_path(self.name()))
    }
}
