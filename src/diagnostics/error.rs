//! What stops a job.

use std::io;
use std::path::Path;

use super::{Finding, Losses, printable_path};

/// In place of a path.
pub(crate) const STANDARD_OUTPUT: &str = "standard output";

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job stopped.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Cause>);

/// The kinds of [`Error`] that a caller may want to treat differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source is damaged.
    Damaged,
    /// The source is not ours, is newer than we know, or is over a limit.
    Unreadable,
    /// Going on would lose data, and that was not allowed.
    Loss,
    /// Reading or writing failed.
    Io,
    /// The request itself is wrong.
    Usage,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("{0}")]
    Found(Finding),
    #[error("{0}")]
    Loss(Losses),
    #[error("cannot {action} {path}: {error}")]
    Io { action: &'static str, path: String, error: io::Error },
    #[error("{0}")]
    Usage(String),
}

impl Error {
    /// For `map_err`: "cannot `action` `path`: ...".
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |error| Error(Box::new(Cause::Io { action, path: printable_path(path), error }))
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Error(Box::new(Cause::Usage(message.into())))
    }

    /// For a listener that has heard enough, since only an error ends a reading. Whoever gave it drops it again.
    pub(crate) fn enough() -> Self {
        Error::usage("the reading was stopped")
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        match &*self.0 {
            Cause::Found(finding) if finding.code.is_beyond_us() => ErrorKind::Unreadable,
            Cause::Found(_) => ErrorKind::Damaged,
            Cause::Loss(_) => ErrorKind::Loss,
            Cause::Io { .. } => ErrorKind::Io,
            Cause::Usage(_) => ErrorKind::Usage,
        }
    }

    /// What was found in the source, and where, if that is the cause.
    pub fn finding(&self) -> Option<&Finding> {
        match &*self.0 {
            Cause::Found(finding) => Some(finding),
            _ => None,
        }
    }

    /// Splits what is wrong with the source from what is wrong around it.
    pub(crate) fn into_finding(self) -> Result<Finding> {
        match *self.0 {
            Cause::Found(finding) => Ok(finding),
            _ => Err(self),
        }
    }

    /// What was tried and how it failed, if the system refused it.
    pub(crate) fn failed_action(&self) -> Option<(&'static str, io::ErrorKind)> {
        match &*self.0 {
            Cause::Io { action, error, .. } => Some((action, error.kind())),
            _ => None,
        }
    }

    /// Only on standard output: the reader of any other pipe was to get a whole file.
    pub(crate) fn is_broken_pipe(&self) -> bool {
        let Cause::Io { path, error, .. } = &*self.0 else { return false };
        error.kind() == io::ErrorKind::BrokenPipe && [STANDARD_OUTPUT, "/dev/stdout"].contains(&path.as_str())
    }
}

impl From<Finding> for Error {
    fn from(finding: Finding) -> Self {
        Error(Box::new(Cause::Found(finding)))
    }
}

impl From<Losses> for Error {
    fn from(mut losses: Losses) -> Self {
        losses.drop_mentions();
        Error(Box::new(Cause::Loss(losses)))
    }
}
