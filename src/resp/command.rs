//! A command: an array of bulk strings.
//!
//! ```text
//! *2\r\n $3\r\nDEL\r\n $1\r\nk\r\n
//! ```

use std::hint::select_unpredictable;

use crate::diagnostics::{Fault, fault, quoted};
use crate::encoding::Cursor;

/// Reads one command and passes on each word with its offset. A command that is well-formed as far as it goes fails as
/// truncated, and any other as `bad-command`.
#[inline(always)]
pub(crate) fn read_command<'a>(cursor: &mut Cursor<'a>, mut word: impl FnMut(u64, &'a [u8])) -> Result<(), Fault> {
    let start = cursor.offset();
    let count = read_count(cursor, b'*')?;
    if count == 0 {
        return Err(fault!(BadCommand, start, "a command has no words"));
    }
    for _ in 0..count {
        let length = read_count(cursor, b'$')?;
        word(cursor.offset(), cursor.take(length)?);
        if cursor.rest().starts_with(b"\r\n") {
            cursor.take(2)?;
        } else {
            return Err(no_line_end(*cursor));
        }
    }
    Ok(())
}

#[inline(always)]
fn read_count(cursor: &mut Cursor<'_>, mark: u8) -> Result<u64, Fault> {
    let (count, length) = match cursor.rest().first_chunk().and_then(|bytes| short_count(*bytes, mark)) {
        Some(short) => short,
        None => long_count(*cursor, mark)?,
    };
    cursor.take(length)?;
    Ok(count)
}

/// A count of one or two digits, and the length of its line. Which it is cannot be predicted, so there is no branch on it.
#[inline(always)]
fn short_count(bytes: [u8; 8], mark: u8) -> Option<(u64, u64)> {
    let line = u64::from_le_bytes(bytes);
    let [first, second] = [8, 16].map(|shift| u64::from(((line >> shift) as u8).wrapping_sub(b'0')));
    let has_two = second < 10;
    let end = select_unpredictable(has_two, line >> 24, line >> 16) as u16;
    let is_short = (line as u8 == mark) & (first < 10) & (end == u16::from_le_bytes(*b"\r\n"));
    is_short.then(|| (select_unpredictable(has_two, first * 10 + second, first), 4 + u64::from(has_two)))
}

/// Any count, and the length of its line.
#[inline(never)]
fn long_count(mut cursor: Cursor<'_>, mark: u8) -> Result<(u64, u64), Fault> {
    let start = cursor;
    if cursor.u8()? != mark {
        let what = if mark == b'*' { "a command" } else { "a command's next word" };
        return Err(unexpected(start, &format!("`{}` to start {what}", char::from(mark))));
    }
    let digits = cursor.rest().iter().take(18).take_while(|byte| byte.is_ascii_digit()).count();
    if digits == 0 && !cursor.is_empty() {
        return Err(unexpected(cursor, "a number"));
    }
    let count = cursor.take(digits as u64)?.iter().fold(0, |count, digit| count * 10 + u64::from(digit - b'0'));
    if !cursor.rest().starts_with(b"\r\n") {
        return Err(no_line_end(cursor));
    }
    Ok((count, digits as u64 + 3))
}

#[cold]
fn no_line_end(cursor: Cursor<'_>) -> Fault {
    match cursor.rest() {
        rest @ ([] | [b'\r']) => Fault::truncated(cursor.offset(), 2 - rest.len() as u64),
        _ => unexpected(cursor, "CRLF"),
    }
}

#[cold]
fn unexpected(cursor: Cursor<'_>, expected: &str) -> Fault {
    let found = quoted(&cursor.rest()[..cursor.rest().len().min(16)]);
    fault!(BadCommand, cursor.offset(), "expected {expected}, found {found}")
}

pub(crate) fn push_command(out: &mut Vec<u8>, words: &[impl AsRef<[u8]>]) {
    super::push_header(out, b'*', words.len());
    words.iter().for_each(|word| super::push_bulk(out, word.as_ref()));
}

/// A word in double quotes, as `MONITOR` shows it and `redis-cli` reads it back.
pub(crate) fn push_quoted(out: &mut Vec<u8>, word: &[u8]) {
    out.push(b'"');
    for &byte in word {
        match byte {
            b'\'' => out.push(byte),
            0x07 => out.extend_from_slice(b"\\a"),
            0x08 => out.extend_from_slice(b"\\b"),
            _ => out.extend(byte.escape_ascii()),
        }
    }
    out.push(b'"');
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(bytes: &[u8]) -> Result<Vec<&[u8]>, Fault> {
        let mut words = Vec::new();
        read_command(&mut Cursor::new(bytes, 0), |_, word| words.push(word)).map(|()| words)
    }

    #[test]
    fn every_prefix_of_a_command_asks_for_more() {
        let long = [b'\r'; 123];
        let command = [&b"*2\r\n$3\r\nDEL\r\n$123\r\n"[..], &long, b"\r\n"].concat();
        assert_eq!(words(&command).unwrap(), [&b"DEL"[..], &long]);
        assert!((0..command.len()).all(|length| words(&command[..length]).unwrap_err().is_truncated()));
    }

    #[test]
    fn malformed_bytes_are_placed() {
        for (bytes, offset) in [("SET", 0), ("*0\r\n", 0), ("*-1\r\n", 1), ("*1\n", 2), ("*1\r\n$1\r\nab\r\n", 9)] {
            let fault = words(bytes.as_bytes()).unwrap_err();
            assert_eq!((fault.is_truncated(), fault.offset), (false, offset), "{bytes}");
        }
    }
}
