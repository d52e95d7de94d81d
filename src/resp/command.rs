//! A command: an array of bulk strings.
//!
//! ```text
//! *2\r\n $3\r\nDEL\r\n $1\r\nk\r\n
//! ```

use std::hint::select_unpredictable;

use crate::diagnostics::{Fault, fault, quoted};
use crate::encoding::Cursor;

/// Reads one command and calls `on_arg` with the offset and bytes of each argument. A command that is well-formed but
/// incomplete fails as `truncated`, and any other as `bad-command`.
#[inline(always)]
pub(crate) fn read_command<'a>(cursor: &mut Cursor<'a>, mut on_arg: impl FnMut(u64, &'a [u8])) -> Result<(), Fault> {
    let start = cursor.offset();
    let count = read_count(cursor, b'*')?;
    if count == 0 {
        return Err(fault!(BadCommand, start, "a command is an empty array"));
    }
    for _ in 0..count {
        let length = read_count(cursor, b'$')?;
        on_arg(cursor.offset(), cursor.take(length)?);
        if cursor.rest().starts_with(b"\r\n") {
            cursor.take(2)?;
        } else {
            return Err(missing_crlf(*cursor));
        }
    }
    Ok(())
}

#[inline(always)]
fn read_count(cursor: &mut Cursor<'_>, prefix: u8) -> Result<u64, Fault> {
    let (count, length) = match cursor.rest().first_chunk().and_then(|bytes| short_count(*bytes, prefix)) {
        Some(short) => short,
        None => long_count(*cursor, prefix)?,
    };
    cursor.take(length)?;
    Ok(count)
}

/// Parses a count of one or two digits, and returns it with the length of its line. The number of digits is
/// unpredictable, so there is no branch on it.
#[inline(always)]
fn short_count(bytes: [u8; 8], prefix: u8) -> Option<(u64, u64)> {
    let line = u64::from_le_bytes(bytes);
    let [first, second] = [8, 16].map(|shift| u64::from(((line >> shift) as u8).wrapping_sub(b'0')));
    let has_two = second < 10;
    let end = select_unpredictable(has_two, line >> 24, line >> 16) as u16;
    let is_short = (line as u8 == prefix) & (first < 10) & (end == u16::from_le_bytes(*b"\r\n"));
    is_short.then(|| (select_unpredictable(has_two, first * 10 + second, first), 4 + u64::from(has_two)))
}

/// Parses any count, and returns it with the length of its line.
#[inline(never)]
fn long_count(mut cursor: Cursor<'_>, prefix: u8) -> Result<(u64, u64), Fault> {
    let start = cursor;
    if cursor.u8()? != prefix {
        let what = if prefix == b'*' { "a command" } else { "a command's next argument" };
        return Err(unexpected(start, &format!("`{}` to start {what}", char::from(prefix))));
    }
    let digits = cursor.rest().iter().take(18).take_while(|byte| byte.is_ascii_digit()).count();
    if digits == 0 && !cursor.is_empty() {
        return Err(unexpected(cursor, "a number"));
    }
    let count = cursor.take(digits as u64)?.iter().fold(0, |count, digit| count * 10 + u64::from(digit - b'0'));
    if !cursor.rest().starts_with(b"\r\n") {
        return Err(missing_crlf(cursor));
    }
    Ok((count, digits as u64 + 3))
}

#[cold]
fn missing_crlf(cursor: Cursor<'_>) -> Fault {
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

pub(crate) fn push_command(out: &mut Vec<u8>, args: &[impl AsRef<[u8]>]) {
    super::push_header(out, b'*', args.len());
    args.iter().for_each(|arg| super::push_bulk(out, arg.as_ref()));
}

/// Appends an argument in double quotes, as `MONITOR` shows it and `redis-cli` reads it.
pub(crate) fn push_quoted(out: &mut Vec<u8>, arg: &[u8]) {
    out.push(b'"');
    for &byte in arg {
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

    fn args(bytes: &[u8]) -> Result<Vec<&[u8]>, Fault> {
        let mut args = Vec::new();
        read_command(&mut Cursor::new(bytes, 0), |_, arg| args.push(arg)).map(|()| args)
    }

    #[test]
    fn every_prefix_of_a_command_is_reported_as_truncated() {
        let long = [b'\r'; 123];
        let command = [&b"*2\r\n$3\r\nDEL\r\n$123\r\n"[..], &long, b"\r\n"].concat();
        assert_eq!(args(&command).unwrap(), [&b"DEL"[..], &long]);
        assert!((0..command.len()).all(|length| args(&command[..length]).unwrap_err().is_truncated()));
    }

    #[test]
    fn malformed_bytes_are_reported_at_their_offset() {
        for (bytes, offset) in [("SET", 0), ("*0\r\n", 0), ("*-1\r\n", 1), ("*1\n", 2), ("*1\r\n$1\r\nab\r\n", 9)] {
            let fault = args(bytes.as_bytes()).unwrap_err();
            assert_eq!((fault.is_truncated(), fault.offset), (false, offset), "{bytes}");
        }
    }
}
