//! Hints for common mistakes: a command or option from another tool, or a path that the system refuses.

use std::io;

use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::diagnostics::{Error, shell_quote};

/// Returns what to try after an I/O error.
pub(super) fn after_io_error(error: &Error) -> Option<&'static str> {
    use io::ErrorKind::{
        AddrInUse, NotFound, PermissionDenied, QuotaExceeded, ReadOnlyFilesystem, ResourceBusy, StorageFull,
    };
    Some(match error.failed_action()? {
        ("open", NotFound) => "check the path; a server keeps its files in the `dir` of its configuration",
        ("open" | "list", PermissionDenied) => {
            "run this as the file's owner, who is often the user `redis` or `valkey`"
        }
        ("create", NotFound) => "create its parent directory first",
        ("create" | "write" | "write to", PermissionDenied | ReadOnlyFilesystem) => {
            "write to another place with -o, or run this as a user who may write there"
        }
        (_, StorageFull | QuotaExceeded) => {
            "free some space, or use another disk: -o sets where output goes, and TMPDIR where temporary files go"
        }
        ("write", ResourceBusy) => "it may be a mount point; write a copy with -o OUT, and `cat` that over the file",
        ("listen on", AddrInUse) => "choose another address; `--port 0` takes a free port",
        _ => return None,
    })
}

/// Replaces clap's spelling suggestion with a better tip, if there is one. `command` is the first argument.
pub(super) fn with_tip(mut error: clap::Error, command: &str) -> clap::Error {
    let wrong_word = error.get(match error.kind() {
        ErrorKind::InvalidSubcommand => ContextKind::InvalidSubcommand,
        ErrorKind::InvalidValue => ContextKind::InvalidValue,
        _ => ContextKind::InvalidArg,
    });
    let word = wrong_word.map(ToString::to_string).unwrap_or_default();
    let tip = if word == command { for_command(&word.to_lowercase()) } else { for_argument(command, &word) };
    if let Some(tip) = tip {
        error.remove(ContextKind::SuggestedSubcommand);
        error.remove(ContextKind::SuggestedArg);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

/// Returns the shell command that writes the file at `url` to standard output, if `url` is of a known kind.
pub(super) fn download_command(url: &str) -> Option<String> {
    let (scheme, _) = url.trim().split_once("://")?;
    // A login or a signed query is a secret, so such a URL is not repeated.
    let url = if url.contains(['@', '?', '#']) { "URL".to_owned() } else { shell_quote(url.trim().as_ref()) };
    Some(match &*scheme.to_ascii_lowercase() {
        "s3" => format!("aws s3 cp {url} -"),
        "gs" => format!("gcloud storage cat {url}"),
        "http" | "https" => format!("curl -fsSL {url}"),
        _ => return None,
    })
}

fn for_command(word: &str) -> Option<&'static str> {
    Some(match word {
        "verify" | "validate" => "`rdbkit check SOURCE` says whether a source is valid",
        "fix" | "--fix" | "recover" | "salvage" => "`rdbkit repair SOURCE` prints a plan, and changes nothing",
        "merge" | "import" => "`rdbkit convert SOURCE... -o OUT` makes one dump of dumps, AOFs and JSON exports",
        "dump" | "json" | "keys" | "cat" => "`rdbkit export SOURCE` prints the keys",
        "compare" => "`rdbkit diff A B` compares two sources",
        "compact" => "`rdbkit rewrite AOF -o OUT` compacts an AOF",
        "completion" | "completions" => "`rdbkit generate completions SHELL` prints them",
        "man" => "`rdbkit generate man DIR` writes the man pages",
        "version" => "`rdbkit --version` prints it",
        path if path.contains(['.', '/']) || path == "appendonlydir" => {
            "a command comes first, as in `rdbkit info SOURCE` or `rdbkit check SOURCE`"
        }
        _ => return None,
    })
}

fn for_argument(command: &str, word: &str) -> Option<&'static str> {
    Some(match (command, word) {
        ("check" | "repair", "--fix") => "`rdbkit repair SOURCE` prints a plan, and with --in-place carries it out",
        ("repair", "--dry-run") => "without -o and --in-place, it only prints the plan",
        ("export", "--json") => "JSON Lines is the default, and `--format json` gives one array",
        ("export", "rdb" | "aof" | "aof-dir") => "`rdbkit convert` writes dumps and AOFs",
        ("convert", "json" | "jsonl" | "csv" | "resp" | "parquet" | "--format") => {
            "--to takes the formats that a server loads; `rdbkit export --format` has JSON, CSV, RESP and Parquet"
        }
        _ => return None,
    })
}
