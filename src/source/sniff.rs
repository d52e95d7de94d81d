//! What a file is, from its first bytes.

use std::path::Path;

use memchr::memmem;

use crate::aof::manifest::Manifest;
use crate::diagnostics::{Code, Finding, quoted};
use crate::encoding::text;
use crate::model::{Dialect, Version};
use crate::rdb::format::{HEADER_LENGTH, opcode, parse_header};

/// Enough for a manifest's comments.
pub(super) const LENGTH: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// Commands may follow it.
    Dump(Version),
    Commands,
    Manifest,
    /// Our own export.
    Json,
    Empty,
    /// A finding says why.
    Unreadable,
}

pub(super) fn is_dump(start: &[u8]) -> bool {
    parse_header(start).is_some() || start.starts_with(b"VCS\x01")
}

pub(super) fn is_from_dragonfly(start: &[u8]) -> bool {
    memmem::find(&start[..start.len().min(256)], b"\xfa\x06df-ver").is_some()
}

pub(super) fn content(start: &[u8], file: &Path) -> Result<Content, Finding> {
    let found = |code, message: &str| Err(Finding::new(code, file, message));
    match (parse_header(start), start) {
        (Some((dialect, version)), _) => dump(dialect, version, start, file),
        (_, []) => Ok(Content::Empty),
        // Its first bytes are a member's name, which may look like anything.
        _ if start.get(257..263).is_some_and(|magic| matches!(magic, b"ustar\0" | b"ustar ")) && start[99] == 0 => {
            found(Code::UnknownFormat, "this is not a dump, an AOF or a manifest: it is a tar archive")
        }
        _ if super::json::is_json(start) => Ok(Content::Json),
        _ if Manifest::is_one(start) => Ok(Content::Manifest),
        (_, [b'*'] | [b'*', b'0'..=b'9', ..]) => Ok(Content::Commands),
        (_, [b'#', ..]) if b"#TS:".starts_with(start) || start.starts_with(b"#TS:") || has_commands(start) => {
            Ok(Content::Commands)
        }
        (
            _,
            [0xff, 0xfe, b'R' | b'V' | b'*' | b'#' | b'f', 0, ..]
            | [0xfe, 0xff, 0, b'R' | b'V' | b'*' | b'#' | b'f', ..],
        ) => found(Code::TextEncoding, "the file was saved as UTF-16: a text editor or a shell's `>` changed it"),
        _ if start.len() < HEADER_LENGTH
            && [b"REDIS00", b"VALKEY0"].iter().any(|magic| shares_start(*magic, start)) =>
        {
            found(Code::Truncated, "the file ends inside a dump's header")
        }
        _ if start.len() < LENGTH && start.iter().all(|&byte| byte == 0) => {
            found(Code::ZeroFilledTail, "the file holds only zero bytes, and nothing can be recovered from it")
        }
        _ if start.starts_with(&[0; 16]) => {
            found(Code::ZeroedRange, "the file starts with zero bytes, not with a header")
        }
        _ if other_format(start).is_none() && has_dump_fields(start) => {
            let header = quoted(&start[..HEADER_LENGTH.min(start.len())]);
            found(Code::BadSignature, &format!("the file looks like a dump, but starts with {header}"))
        }
        // The reader of commands will name the damage at its start.
        _ if other_format(start).is_none() && has_commands(start) => Ok(Content::Commands),
        _ => {
            let shown = || format!("it starts with {}", quoted(&start[..start.len().min(16)]));
            let what = other_format(start).map_or_else(shown, |format| format!("it is {format}"));
            found(Code::UnknownFormat, &format!("this is not a dump, a log or a manifest: {what}"))
        }
    }
}

fn dump(dialect: Dialect, version: Version, start: &[u8], file: &Path) -> Result<Content, Finding> {
    let header = String::from_utf8_lossy(&start[..HEADER_LENGTH]);
    let newest = if dialect == Dialect::Redis { Version::NEWEST_REDIS } else { Version::NEWEST_VALKEY };
    let (code, message) = match &start[HEADER_LENGTH..] {
        _ if version > newest => (
            Code::UnsupportedVersion,
            format!("format {header} is newer than {newest}, the newest that this rdbkit reads"),
        ),
        _ if !version.is_known() || version.dialect() != dialect => {
            (Code::BadSignature, format!("no server writes the header {header}"))
        }
        // The first record always starts with a high byte, which is never valid UTF-8.
        [0xef, 0xbf, 0xbd, ..] => {
            (Code::TextEncoding, "EF BF BD stands where high bytes were: a text editor changed the file".to_owned())
        }
        [0xc3, 0xba | 0xbe | 0xbf, ..] => {
            (Code::TextEncoding, "high bytes were encoded as UTF-8: a text editor changed the file".to_owned())
        }
        _ => return Ok(Content::Dump(version)),
    };
    Err(Finding::new(code, file, message))
}

fn shares_start(a: &[u8], b: &[u8]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

fn has_dump_fields(start: &[u8]) -> bool {
    let near = &start[..start.len().min(256)];
    let starts_with_records = near.get(5..HEADER_LENGTH + 1).is_some_and(|bytes| {
        bytes[1..4].iter().all(u8::is_ascii_digit) && matches!(bytes[4], opcode::AUX | opcode::SELECT_DB | opcode::END)
    });
    let has_a_wrong_version = near.starts_with(b"REDIS") && !near.is_ascii();
    starts_with_records || has_a_wrong_version || memmem::find(near, b"\xfa\x0aredis-bits").is_some()
}

fn has_commands(start: &[u8]) -> bool {
    memmem::find_iter(start, b"\n*").any(|index| matches!(start[index + 2..], [b'1'..=b'9', b'\r', b'\n', b'$', ..]))
}

/// What backups are often left inside, and what may be taken for our JSON.
pub(super) fn other_format(start: &[u8]) -> Option<&'static str> {
    Some(match start {
        [b'P', b'K', 3, 4, ..] => "a zip archive",
        [0xfd, b'7', b'z', b'X', b'Z', ..] => "xz-compressed (use `xz -dc FILE | rdbkit COMMAND -`)",
        [b'B', b'Z', b'h', ..] => "bzip2-compressed (use `bzip2 -dc FILE | rdbkit COMMAND -`)",
        _ if start.starts_with(b"PAR1") => "Parquet (of the exports, only JSON and JSON Lines can be read back)",
        _ if start.starts_with(b"db,key,type,") => "CSV (of the exports, only JSON and JSON Lines can be read back)",
        _ if start.get(257..262) == Some(b"ustar") => "a tar archive",
        _ if start.starts_with(b"Salted__") || start.starts_with(b"age-encryption") => "encrypted",
        _ if start.starts_with(b"version https://git-lfs") => "a Git LFS pointer",
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "text in UTF-32 (save it as UTF-8)",
        _ => match text::decode(start).trim_ascii_start() {
            [b'/', b'/' | b'*', ..] => "text that starts with a comment, which JSON cannot have",
            [b'`', b'`', b'`', ..] => "Markdown (take out the lines of backticks)",
            [b'{', b'\'', ..] => "not JSON either, which has double quotes",
            _ => return None,
        },
    })
}
