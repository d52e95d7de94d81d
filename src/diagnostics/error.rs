//! The error type that stops an operation.

use std::io;
use std::path::Path;

use super::{Finding, Losses, printable_path};

/// The name that messages use for standard output instead of a path.
pub(crate) const STANDARD_OUTPUT: &str = "standard output";

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The reason an operation failed.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Cause>);

/// The kinds of [`Error`] that a caller may want to treat differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source is damaged.
    Damaged,
    /// The source is in an unknown format, is newer than this release supports, or exceeds a limit.
    Unreadable,
    /// Continuing would lose data, and the caller did not allow that.
    Loss,
    /// Reading or writing failed.
    Io,
    /// The arguments or options are invalid.
    Usage,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("{0}")]
    Finding(Finding),
    #[error("{0}")]
    Loss(Losses),
    #[error("cannot {action} {path}: {error}")]
    Io { action: &'static str, path: String, error: io::Error },
    #[error("{0}")]
    Usage(String),
}

impl Error {
    /// Returns a function for `map_err` whose error reads "cannot `action` `path`: ...".
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |error| Error(Box::new(Cause::Io { action, path: printable_path(path), error }))
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Error(Box::new(Cause::Usage(message.into())))
    }

    /// Returns the error with which a callback stops a read early, since only an error ends one. The caller that
    /// supplied the callback discards it.
    pub(crate) fn stop_reading() -> Self {
        Error::usage("the reading was stopped")
    }

    /// Returns the kind of this error.
    pub fn kind(&self) -> ErrorKind {
        match &*self.0 {
            Cause::Finding(finding) if finding.code.means_unreadable() => ErrorKind::Unreadable,
            Cause::Finding(_) => ErrorKind::Damaged,
            Cause::Loss(_) => ErrorKind::Loss,
            Cause::Io { .. } => ErrorKind::Io,
            Cause::Usage(_) => ErrorKind::Usage,
        }
    }

    /// Returns the problem in the source that caused this error, if there is one.
    pub fn finding(&self) -> Option<&Finding> {
        match &*self.0 {
            Cause::Finding(finding) => Some(finding),
            _ => None,
        }
    }

    /// Returns the finding if the source is at fault, and any other error unchanged.
    pub(crate) fn into_finding(self) -> Result<Finding> {
        match *self.0 {
            Cause::Finding(finding) => Ok(finding),
            _ => Err(self),
        }
    }

    /// Returns the attempted action and the kind of failure, if this is an I/O error.
    pub(crate) fn failed_action(&self) -> Option<(&'static str, io::ErrorKind)> {
        match &*self.0 {
            Cause::Io { action, error, .. } => Some((action, error.kind())),
            _ => None,
        }
    }

    /// Whether standard output was closed early. Other pipes do not count: their readers expect a whole file.
    pub(crate) fn is_broken_pipe(&self) -> bool {
        let Cause::Io { path, error, .. } = &*self.0 else { return false };
        error.kind() == io::ErrorKind::BrokenPipe && [STANDARD_OUTPUT, "/dev/stdout"].contains(&path.as_str())
    }
}

impl From<Finding> for Error {
    fn from(finding: Finding) -> Self {
        Error(Box::new(Cause::Finding(finding)))
    }
}

impl From<Losses> for Error {
    fn from(losses: Losses) -> Self {
        let (lost, _) = losses.split();
        Error(Box::new(Cause::Loss(lost)))
    }
}
