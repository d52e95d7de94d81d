//! An output's name never chooses its format, so a name that promises another format gets a warning.

use std::path::Path;

use super::terminal;
use crate::diagnostics::printable_path;

/// `holds` is what was written, in words; `fitting` are the endings of names that suit it.
pub(super) fn warn_if_misleading(path: &Path, holds: &str, fitting: &[&str]) {
    let ending = path.extension().or(path.file_name()).unwrap_or_default().to_string_lossy().to_lowercase();
    let has_extension = path.extension().is_some();
    let advice = match &*ending {
        ending if fitting.contains(&ending) => return,
        "appendonlydir" => "`rdbkit convert --to aof-dir` writes a log's folder",
        _ if !has_extension => return,
        "gz" | "zst" | "lz4" | "xz" | "bz2" => "to compress an output, pipe it through the compressor",
        "rdb" | "aof" => "`rdbkit convert` writes dumps and logs",
        "json" | "jsonl" | "csv" | "parquet" | "html" => "--format of `export` and `memory` chooses the format",
        _ => return,
    };
    terminal::warning(format_args!("{} holds {holds}, whatever its name says; {advice}", printable_path(path)));
}
