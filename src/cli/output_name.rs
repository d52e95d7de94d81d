//! An output's name never chooses its format, so a name that promises another format gets a warning.

use std::path::Path;

use super::terminal;
use crate::diagnostics::printable_path;

/// Warns if the extension of `path` suggests another format than `content`, whose own are `extensions`.
pub(super) fn warn_if_misleading(path: &Path, content: &str, extensions: &[&str]) {
    let extension = path.extension().or(path.file_name()).unwrap_or_default().to_string_lossy().to_lowercase();
    let has_extension = path.extension().is_some();
    let advice = match &*extension {
        extension if extensions.contains(&extension) => return,
        "appendonlydir" => "`rdbkit convert --to aof-dir` writes an AOF directory",
        _ if !has_extension => return,
        "gz" | "zst" | "lz4" | "xz" | "bz2" => "to compress an output, pipe it through the compressor",
        "rdb" | "aof" => "`rdbkit convert` writes dumps and AOFs",
        "json" | "jsonl" | "csv" | "parquet" | "html" => "--format of `export` and `memory` chooses the format",
        _ => return,
    };
    terminal::warning(format_args!("{} holds {content}, whatever its name says; {advice}", printable_path(path)));
}
