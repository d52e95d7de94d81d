//! Detects a file's format from its first bytes.

use std::path::Path;

use memchr::memmem;

use crate::aof::manifest::Manifest;
use crate::diagnostics::{Code, Finding, quoted};
use crate::encoding::text;
use crate::model::{Dialect, Version};
use crate::rdb::format::{HEADER_LENGTH, opcode, parse_header};

/// The number of bytes to look at, which is enough to get past a manifest's comments.
pub(super) const PEEK_LENGTH: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileContent {
    /// A dump, which commands may follow.
    Dump(Version),
    Commands,
    Manifest,
    /// A JSON export from rdbkit.
    Json,
    Empty,
    /// Content that cannot be read. A finding says why.
    Unreadable,
}

pub(super) fn is_dump(start: &[u8]) -> bool {
    parse_header(start).is_some() || start.starts_with(b"VCS\x01")
}

pub(super) fn is_from_dragonfly(start: &[u8]) -> bool {
    memmem::find(&start[..start.len().min(256)], b"\xfa\x06df-ver").is_some()
}

pub(super) fn detect(start: &[u8], file: &Path) -> Result<FileContent, Finding> {
    let fail = |code, message: &str| Err(Finding::new(code, file, message));
    match (parse_header(start), start) {
        (Some((dialect, version)), _) => check_dump_header(dialect, version, start, file),
        (_, []) => Ok(FileContent::Empty),
        // A tar archive starts with a file name, which could look like any other format.
        _ if start.get(257..263).is_some_and(|magic| matches!(magic, b"ustar\0" | b"ustar ")) && start[99] == 0 => {
            fail(Code::UnknownFormat, "this is not a dump, an AOF or a manifest: it is a tar archive")
        }
        _ if super::json::is_json(start) => Ok(FileContent::Json),
        _ if Manifest::is_manifest(start) => Ok(FileContent::Manifest),
        (_, [b'*'] | [b'*', b'0'..=b'9', ..]) => Ok(FileContent::Commands),
        (_, [b'#', ..]) if b"#TS:".starts_with(start) || start.starts_with(b"#TS:") || has_commands(start) => {
            Ok(FileContent::Commands)
        }
        (
            _,
            [0xff, 0xfe, b'R' | b'V' | b'*' | b'#' | b'f', 0, ..]
            | [0xfe, 0xff, 0, b'R' | b'V' | b'*' | b'#' | b'f', ..],
        ) => fail(
            Code::TextEncoding,
            "the file was saved as UTF-16: a text editor or a shell's `>` redirection changed it",
        ),
        _ if start.len() < HEADER_LENGTH
            && [b"REDIS00", b"VALKEY0"].iter().any(|magic| one_is_prefix_of_other(*magic, start)) =>
        {
            fail(Code::Truncated, "the file ends inside a dump's header")
        }
        _ if start.len() < PEEK_LENGTH && start.iter().all(|&byte| byte == 0) => {
            fail(Code::ZeroFilledTail, "the file holds only zero bytes, and nothing can be recovered from it")
        }
        _ if start.starts_with(&[0; 16]) => {
            fail(Code::ZeroedRange, "the file starts with zero bytes, instead of a header")
        }
        _ if other_format(start).is_none() && has_dump_fields(start) => {
            let header = quoted(&start[..HEADER_LENGTH.min(start.len())]);
            fail(Code::BadSignature, &format!("the file looks like a dump, but starts with {header}"))
        }
        // The AOF reader will report the damage at the start.
        _ if other_format(start).is_none() && has_commands(start) => Ok(FileContent::Commands),
        _ => {
            let first_bytes = || format!("it starts with {}", quoted(&start[..start.len().min(16)]));
            let what = other_format(start).map_or_else(first_bytes, |format| format!("it is {format}"));
            fail(Code::UnknownFormat, &format!("this is not a dump, an AOF or a manifest: {what}"))
        }
    }
}

/// Checks the version in a dump's header, and the bytes right after it.
fn check_dump_header(dialect: Dialect, version: Version, start: &[u8], file: &Path) -> Result<FileContent, Finding> {
    let header = String::from_utf8_lossy(&start[..HEADER_LENGTH]);
    let newest = if dialect == Dialect::Redis { Version::NEWEST_REDIS } else { Version::NEWEST_VALKEY };
    let (code, message) = match &start[HEADER_LENGTH..] {
        _ if version > newest => (
            Code::UnsupportedVersion,
            format!("format {header} is newer than {newest}, the newest that this version of rdbkit reads"),
        ),
        _ if !version.is_known() || version.dialect() != dialect => {
            (Code::BadSignature, format!("no server writes the header {header}"))
        }
        // The first record always starts with a byte that is not valid UTF-8, so a text editor changes it.
        [0xef, 0xbf, 0xbd, ..] => (
            Code::TextEncoding,
            "non-ASCII bytes were replaced with EF BF BD: a text editor changed the file".to_owned(),
        ),
        [0xc3, 0xba | 0xbe | 0xbf, ..] => {
            (Code::TextEncoding, "non-ASCII bytes were encoded as UTF-8: a text editor changed the file".to_owned())
        }
        _ => return Ok(FileContent::Dump(version)),
    };
    Err(Finding::new(code, file, message))
}

fn one_is_prefix_of_other(a: &[u8], b: &[u8]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

/// Returns whether `start` looks like a dump with a damaged header.
fn has_dump_fields(start: &[u8]) -> bool {
    let head = &start[..start.len().min(256)];
    let starts_with_records = head.get(5..HEADER_LENGTH + 1).is_some_and(|bytes| {
        bytes[1..4].iter().all(u8::is_ascii_digit) && matches!(bytes[4], opcode::AUX | opcode::SELECT_DB | opcode::END)
    });
    let has_invalid_version = head.starts_with(b"REDIS") && !head.is_ascii();
    starts_with_records || has_invalid_version || memmem::find(head, b"\xfa\x0aredis-bits").is_some()
}

fn has_commands(start: &[u8]) -> bool {
    memmem::find_iter(start, b"\n*").any(|index| matches!(start[index + 2..], [b'1'..=b'9', b'\r', b'\n', b'$', ..]))
}

/// Describes the format, if it is one that backups are often wrapped in or that could be mistaken for a JSON export.
pub(super) fn other_format(start: &[u8]) -> Option<&'static str> {
    Some(match start {
        [b'P', b'K', 3, 4, ..] => "a zip archive",
        [0xfd, b'7', b'z', b'X', b'Z', ..] => "xz-compressed (use `xz -dc FILE | rdbkit COMMAND -`)",
        [b'B', b'Z', b'h', ..] => "bzip2-compressed (use `bzip2 -dc FILE | rdbkit COMMAND -`)",
        _ if start.starts_with(b"PAR1") => "Parquet (only JSON and JSON Lines exports can be read back)",
        _ if start.starts_with(b"db,key,type,") => "CSV (only JSON and JSON Lines exports can be read back)",
        _ if start.get(257..262) == Some(b"ustar") => "a tar archive",
        _ if start.starts_with(b"Salted__") || start.starts_with(b"age-encryption") => "encrypted",
        _ if start.starts_with(b"version https://git-lfs") => "a Git LFS pointer",
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "text in UTF-32 (save it as UTF-8)",
        _ => match text::decode(start).trim_ascii_start() {
            [b'/', b'/' | b'*', ..] => "text that starts with a comment, which JSON cannot have",
            [b'`', b'`', b'`', ..] => "Markdown (remove the lines of backticks)",
            [b'{', b'\'', ..] => "text with single quotes, where JSON needs double quotes",
            _ => return None,
        },
    })
}
