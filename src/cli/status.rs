//! Exit statuses, and how an error is printed.

use std::path::Path;

use super::{terminal, tips};
use crate::diagnostics::{Code, Error, ErrorKind, shell_quote};

/// The exit status, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Fine = 0,
    FoundSomething = 1,
    CouldNotRun = 2,
}

/// Prints `error` with what to try next, and returns its status. `source` is the path for suggested commands.
pub(super) fn report_error(error: &Error, source: &Path) -> Status {
    // The reader has closed the pipe, so it has all that it wanted.
    if error.is_broken_pipe() {
        return Status::Fine;
    }
    match (error.kind(), error.finding()) {
        (ErrorKind::Loss, _) => {
            terminal::error(format_args!("this would lose data:\n{error}"));
            terminal::next_step("add --allow-loss to continue without it");
        }
        (_, Some(finding)) => {
            terminal::error(finding);
            terminal::next_step(finding.next_step(source));
            if error.kind() == ErrorKind::Damaged
                && finding.offset > Some(0)
                && !matches!(finding.code, Code::Conflict | Code::BadRecord)
            {
                let source = shell_quote(source);
                terminal::note(format_args!("`rdbkit check {source}` lists every fault, and looks for their cause"));
            }
        }
        _ => {
            terminal::error(error);
            tips::after_io_error(error).into_iter().for_each(terminal::next_step);
        }
    }
    match error.kind() {
        ErrorKind::Damaged | ErrorKind::Loss => Status::FoundSomething,
        ErrorKind::Unreadable | ErrorKind::Io | ErrorKind::Usage => Status::CouldNotRun,
    }
}
