//! Guesses at what has happened to the two ends of a dump. Only its checksum can prove one right.

use std::ops::Range;

use super::draft::Original;
use crate::diagnostics::Result;
use crate::model::Version;
use crate::rdb::format::{HEADER_LENGTH, opcode, parse_header};

/// Text is looked for in so many bytes at each end.
const LONGEST_TEXT: u64 = 1 << 20;
/// The end mark and the checksum.
const TRAILER: usize = 9;

/// Where a dump lies, if text stands before it, from `start`, and perhaps after it.
pub(super) fn dump_within_text(original: &Original, start: u64) -> Result<Option<(Range<u64>, Version)>> {
    let head = original.read(start..start + LONGEST_TEXT)?;
    let text = &head[..head.iter().take_while(|&&byte| is_text(byte)).count()];
    let header = memchr::memchr2_iter(b'R', b'V', text).rev().find_map(|at| Some((at, parse_header(&head[at..])?.1)));
    // Commands before a dump are data, not a message.
    let is_a_message = |at: usize| at > 0 && memchr::memmem::find(&head[..at], b"\r\n$").is_none();
    let Some((at, version)) = header.filter(|&(at, version)| is_a_message(at) && version.is_known()) else {
        return Ok(None);
    };
    let dump_start = start + at as u64;
    let tail_start = original.size.saturating_sub(LONGEST_TEXT).max(dump_start);
    let tail = original.read(tail_start..original.size)?;
    // Some bytes of the checksum may pass for text, but the end mark never does.
    let last_binary = tail.iter().rposition(|&byte| !is_text(byte)).unwrap_or(0);
    for mark in (last_binary.saturating_sub(TRAILER)..=last_binary).filter(|&at| tail.get(at) == Some(&opcode::END)) {
        let end = tail_start + (mark + TRAILER) as u64;
        let is_followed_by_commands = tail.get(mark + TRAILER..).is_some_and(super::dump::starts_commands);
        if end < original.size
            && !is_followed_by_commands
            && super::checksum::difference(original, dump_start..end)? == Some(0)
        {
            return Ok(Some((dump_start..end, version)));
        }
    }
    Ok(Some((dump_start..original.size, version)))
}

/// Printable, a line end, a tab, an escape for colours, or part of a character in UTF-8.
fn is_text(byte: u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r' | 0x1b | 0x80..=0xf4)
}

/// The edits that would give the dump at `start` its header again, where the first bytes are missing or overwritten.
pub(super) fn lost_signatures(original: &Original, start: u64) -> Result<Vec<(Range<u64>, Vec<u8>)>> {
    let head = original.read(start..start + HEADER_LENGTH as u64)?;
    let mut edits = Vec::new();
    for header in (1..=Version::NEWEST_VALKEY.0).map(Version).filter(|version| version.is_known()) {
        let header = header.to_string().into_bytes();
        let word = header.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        let missing = (1..=word).filter(|&missing| head.starts_with(&header[missing..]));
        edits.extend(missing.map(|missing| (start..start, header[..missing].to_vec())));
        if head.get(word..) == Some(&header[word..]) {
            edits.push((start..start + word as u64, header[..word].to_vec()));
        }
    }
    Ok(edits)
}
