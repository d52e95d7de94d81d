//! Guesses what happened to the start and the end of a dump. Only its checksum can confirm a guess.

use std::ops::Range;

use super::draft::DamagedFile;
use super::dump::TRAILER_LEN;
use crate::diagnostics::Result;
use crate::model::Version;
use crate::rdb::format::{HEADER_LENGTH, opcode, parse_header};

/// The number of bytes at each end that are searched for text.
const MAX_TEXT_LEN: u64 = 1 << 20;

/// Returns the range and version of a dump that is preceded by text from `start` on, and possibly followed by text.
pub(super) fn dump_within_text(original: &DamagedFile, start: u64) -> Result<Option<(Range<u64>, Version)>> {
    let head = original.read(start..start + MAX_TEXT_LEN)?;
    let text = &head[..head.iter().take_while(|&&byte| is_text(byte)).count()];
    let header = memchr::memchr2_iter(b'R', b'V', text).rev().find_map(|at| Some((at, parse_header(&head[at..])?.1)));
    // Commands before a dump are data, so they must not be stripped as text.
    let follows_text = |at: usize| at > 0 && memchr::memmem::find(&head[..at], b"\r\n$").is_none();
    let Some((at, version)) = header.filter(|&(at, version)| follows_text(at) && version.is_known()) else {
        return Ok(None);
    };
    let dump_start = start + at as u64;
    let tail_start = original.size.saturating_sub(MAX_TEXT_LEN).max(dump_start);
    let tail = original.read(tail_start..original.size)?;
    let trailer_len = TRAILER_LEN as usize;
    // Bytes of the checksum may look like text, but the EOF opcode never does.
    let last_binary = tail.iter().rposition(|&byte| !is_text(byte)).unwrap_or(0);
    for eof_at in
        (last_binary.saturating_sub(trailer_len)..=last_binary).filter(|&at| tail.get(at) == Some(&opcode::END))
    {
        let end = tail_start + (eof_at + trailer_len) as u64;
        let is_followed_by_commands = tail.get(eof_at + trailer_len..).is_some_and(super::dump::starts_commands);
        if end < original.size
            && !is_followed_by_commands
            && super::checksum::difference(original, dump_start..end)? == Some(0)
        {
            return Ok(Some((dump_start..end, version)));
        }
    }
    Ok(Some((dump_start..original.size, version)))
}

/// Whether `byte` is printable, a line ending, a tab, the start of a colour escape, or part of a UTF-8 character.
fn is_text(byte: u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r' | 0x1b | 0x80..=0xf4)
}

/// Returns the candidate edits that restore the signature of the dump at `start`, if it is missing or overwritten.
pub(super) fn signature_candidates(original: &DamagedFile, start: u64) -> Result<Vec<(Range<u64>, Vec<u8>)>> {
    let head = original.read(start..start + HEADER_LENGTH as u64)?;
    let mut edits = Vec::new();
    for header in (1..=Version::NEWEST_VALKEY.0).map(Version).filter(|version| version.is_known()) {
        let header = header.to_string().into_bytes();
        let signature_len = header.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        let missing = (1..=signature_len).filter(|&missing| head.starts_with(&header[missing..]));
        edits.extend(missing.map(|missing| (start..start, header[..missing].to_vec())));
        if head.get(signature_len..) == Some(&header[signature_len..]) {
            edits.push((start..start + signature_len as u64, header[..signature_len].to_vec()));
        }
    }
    Ok(edits)
}
