//! The file name and the time of a command, as `log` prints them.

use std::path::Path;

use crate::diagnostics::printable_path;

pub(super) fn file_name(file: &Path) -> String {
    printable_path(file.file_name().map_or(file, Path::new))
}

/// Formats a time without spaces, so that it can be passed to `--until`.
pub(super) fn timestamp(seconds: Option<i64>) -> String {
    let time = seconds
        .map(|seconds| jiff::Timestamp::from_second(seconds).map_or(seconds.to_string(), |time| time.to_string()));
    time.unwrap_or_else(|| "-".to_owned())
}
