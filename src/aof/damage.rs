//! A stretch of a log that holds no commands: what it is, and where commands start again.

use std::ops::Range;

use super::lines::looks_like_a_command;
use crate::diagnostics::{Code, Fault, count, fault};
use crate::encoding::Cursor;
use crate::resp::read_command;

/// Fewer zeros than this in the middle of a log are changed bytes, not a lost block.
const ZEROED_BLOCK: u64 = 8;
/// A value can hold what looks like a command, but seldom so many in a row.
const CONVINCING_RUN: usize = 3;
/// How many words the search for the next commands reads from one place, so that it stays linear.
const WORDS_TRIED: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct Damage {
    pub(crate) fault: Fault,
    /// From the start of the damaged command to the next whole command, or to the end of the file.
    pub(crate) range: Range<u64>,
}

/// Damage whose end has not been found yet.
pub(super) struct Gap {
    fault: Fault,
    start: u64,
    zeros: Range<u64>,
}

impl Gap {
    /// `command` holds the bytes from the start of the command that raised `fault`.
    pub(super) fn open(fault: Fault, command: Cursor<'_>) -> Gap {
        let (before, from) = command.rest().split_at((fault.offset - command.offset()) as usize);
        let zeros_from = fault.offset + u64::from(from.starts_with(b"\r\0"));
        let zeros_before = before.iter().rev().take_while(|&&byte| byte == 0).count() as u64;
        let zeros = zeros_from - if zeros_from == fault.offset { zeros_before } else { 0 }..zeros_from;
        Gap { fault: text_damage(command, fault.offset).unwrap_or(fault), start: command.offset(), zeros }
    }

    /// Where in `block`, which lies at or after the fault, commands start again.
    pub(super) fn find_end(&mut self, block: Cursor<'_>) -> Option<u64> {
        let bytes = block.rest();
        if let Some(after) = self.zeros.end.checked_sub(block.offset()).and_then(|skip| bytes.get(skip as usize..)) {
            self.zeros.end += after.iter().take_while(|&&byte| byte == 0).count() as u64;
        }
        memchr::memchr_iter(b'*', bytes)
            .map(|index| Cursor::new(&bytes[index..], block.offset() + index as u64))
            .find(|&from| from.offset() > self.start && starts_a_run(from))
            .map(|from| from.offset())
    }

    pub(super) fn close(self, end: u64, is_tail: bool) -> Damage {
        let Gap { mut fault, start, zeros } = self;
        let zero_count = zeros.end - zeros.start;
        let zero_bytes = count(zero_count, "zero byte");
        if is_tail && zeros.end == end && zero_count > 0 {
            fault = fault!(ZeroFilledTail, zeros.start, "the log ends in {zero_bytes}");
        } else if zero_count >= ZEROED_BLOCK {
            fault = fault!(ZeroedRange, zeros.start, "{zero_bytes} stand in place of commands");
        }
        let after = match (fault.code, is_tail) {
            (Code::ZeroFilledTail, _) if start == zeros.start => String::new(),
            (_, true) => format!("; no whole command follows offset {start}"),
            (_, false) => format!("; commands go on at offset {end}"),
        };
        let fault = Fault::new(fault.code, fault.offset, format_args!("{}{after}", fault.message));
        Damage { fault, range: start..end }
    }
}

impl Damage {
    /// The log ends inside the command that `tail` holds.
    pub(super) fn cut(tail: Cursor<'_>) -> Damage {
        let (start, length) = (tail.offset(), tail.rest().len() as u64);
        let fault = if ends_in_commands(tail.rest()) {
            // Taking this for a cut, as a server does, would drop all that follows one changed digit.
            fault!(BadCommand, start, "a length runs past the end of the log, yet whole commands follow it")
        } else {
            fault!(Truncated, start, "the log ends {} into a command", count(length, "byte"))
        };
        Damage { fault, range: start..start + length }
    }
}

/// Whether whole commands follow each other from `cursor`: a few, or as many as its block has room for.
fn starts_a_run(mut cursor: Cursor<'_>) -> bool {
    if !looks_like_a_command(cursor.rest()) {
        return false;
    }
    for run in 0..CONVINCING_RUN {
        if run > 0 && cursor.rest().starts_with(b"#TS:") {
            return true;
        }
        let words = cursor.rest().iter().skip(1).take_while(|byte| byte.is_ascii_digit()).take(10);
        if words.fold(0, |count, digit| count * 10 + usize::from(digit - b'0')) > WORDS_TRIED {
            return looks_like_a_command(cursor.rest());
        }
        if let Err(fault) = read_command(&mut cursor, |_, _| {}) {
            return run > 0 && fault.is_truncated();
        }
    }
    true
}

fn ends_in_commands(tail: &[u8]) -> bool {
    let mut starts =
        memchr::memrchr_iter(b'*', tail).filter(|&index| index > 0 && looks_like_a_command(&tail[index..]));
    starts.nth(CONVINCING_RUN - 1).is_some_and(|start| {
        let mut cursor = Cursor::new(&tail[start..], 0);
        (0..CONVINCING_RUN).all(|_| read_command(&mut cursor, |_, _| {}).is_ok()) && cursor.is_empty()
    })
}

/// The marks that a text editor or a text-mode transfer leaves on the command that failed at offset `at`.
fn text_damage(command: Cursor<'_>, at: u64) -> Option<Fault> {
    const CAUSE: &str = "a text editor or a text-mode transfer changed the file";
    let bytes = command.rest();
    let first_line = bytes.strip_prefix(b"*")?;
    match &first_line[first_line.iter().take_while(|byte| byte.is_ascii_digit()).count()..] {
        [b'\n', b'$', ..] => return Some(fault!(LineEndsChanged, at, "CRLF has become LF: {CAUSE}")),
        [b'\r', b'\r', b'\n', b'$', ..] => return Some(fault!(LineEndsChanged, at, "LF has become CRLF: {CAUSE}")),
        _ => {}
    }
    let mut last = None;
    let _ = read_command(&mut command.clone(), |offset, word| last = Some((offset, word.len())));
    let (offset, length) = last.filter(|&(offset, length)| offset + length as u64 == at)?;
    let word = &bytes[(offset - command.offset()) as usize..];
    if memchr::memmem::find(word.get(..length + 2)?, "\u{fffd}".as_bytes()).is_some() {
        return Some(fault!(TextEncoding, offset, "a value has EF BF BD where high bytes were: {CAUSE}"));
    }
    let mut rest = word;
    for _ in 0..length {
        rest = rest.strip_prefix(b"\r\n").or(rest.get(1..))?;
    }
    let fits = rest.strip_prefix(b"\r\n").is_some_and(|next| matches!(next, [] | [b'*' | b'$' | b'#', ..]));
    fits.then(|| fault!(LineEndsChanged, offset, "LF has become CRLF inside a value: {CAUSE}"))
}
