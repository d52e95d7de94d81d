//! A range of an AOF that has no valid commands, and its classification as truncation, zero bytes or garbage.

use std::ops::Range;

use super::search::{FileWindow, NeedMoreInput, ResyncSearch, WastedWork, argument_at, is_one_digit_away};
use crate::diagnostics::{Code, Fault, count, fault};
use crate::encoding::Cursor;
use crate::encoding::number::parse_unsigned;
use crate::resp::read_command;

/// Fewer zero bytes than this in the middle of an AOF count as corrupted bytes, not as a lost disk block.
const MIN_ZEROED_RANGE: u64 = 8;
/// The number of bytes kept of a damaged command's name and of its first argument.
const MAX_KEPT_ARG_LEN: usize = 64 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Damage {
    pub(crate) fault: Fault,
    /// The range from the start of the damaged command to the next complete command, or to the end of the file.
    pub(crate) range: Range<u64>,
    pub(crate) shape: DamageShape,
    /// Whether it reaches the end of the file.
    pub(crate) is_tail: bool,
    /// Whether it is a tail with no sign of a finished write, which is what a crash leaves.
    pub(crate) is_unfinished: bool,
    /// Whether it seems to be the rest of the previous command, whose count or length would then be wrong.
    pub(crate) continues_a_command: bool,
    pub(crate) command: BrokenCommand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DamageShape {
    /// The command is well-formed so far, but longer than the rest of the file.
    Overlong,
    Zeros,
    Garbage,
}

/// The readable part of the command in which the damage starts.
#[derive(Clone, Debug, Default)]
pub(crate) struct BrokenCommand {
    /// The number of arguments that it declares, its name included.
    pub(crate) declared: Option<u64>,
    /// Its name and its first argument, if they are present.
    pub(crate) first_arguments: Vec<Vec<u8>>,
    /// The number of its well-formed lines: the count, the lengths and the arguments.
    pub(crate) valid_lines: u64,
}

impl BrokenCommand {
    fn read(start: Cursor<'_>) -> BrokenCommand {
        let first_line = start.rest().strip_prefix(b"*").unwrap_or_default();
        let (digits, rest) = first_line.split_at(first_line.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let Some(declared @ 1..) = parse_unsigned(digits).filter(|_| rest.starts_with(b"\r\n")) else {
            return BrokenCommand::default();
        };
        let mut command = BrokenCommand { declared: Some(declared), first_arguments: Vec::new(), valid_lines: 1 };
        let mut rest = &rest[2..];
        while let Some(argument) = argument_at(rest, 0).filter(|_| command.valid_lines / 2 < declared) {
            command.valid_lines += 1;
            let Some(bytes) = rest.get(argument.start as usize..argument.end as usize) else { break };
            if command.first_arguments.len() < 2 {
                command.first_arguments.push(bytes[..bytes.len().min(MAX_KEPT_ARG_LEN)].to_vec());
            }
            let Some(next) = rest[argument.end as usize..].strip_prefix(b"\r\n") else { break };
            command.valid_lines += 1;
            rest = next;
        }
        command
    }
}

/// Damage whose end has not been found yet.
pub(super) struct OpenDamage {
    fault: Fault,
    start: u64,
    is_overlong: bool,
    continues_a_command: bool,
    last_length_is_corrupt: bool,
    command: BrokenCommand,
    zeros: Range<u64>,
    search: ResyncSearch,
}

impl OpenDamage {
    /// `command` holds the bytes from the start of the command that caused `fault`.
    pub(super) fn open(fault: Fault, command: Cursor<'_>, is_overlong: bool) -> OpenDamage {
        let (before, from) = command.rest().split_at((fault.offset - command.offset()) as usize);
        let zeros_from = fault.offset + u64::from(from.starts_with(b"\r\0"));
        let zeros_before = before.iter().rev().take_while(|&&byte| byte == 0).count() as u64;
        let zeros = zeros_from - if zeros_from == fault.offset { zeros_before } else { 0 }..zeros_from;
        let text_damage = if is_overlong { None } else { text_damage(command, fault.offset) };
        OpenDamage {
            fault: text_damage.unwrap_or(fault.clone()),
            start: command.offset(),
            is_overlong,
            continues_a_command: argument_at(command.rest(), 0).is_some(),
            last_length_is_corrupt: is_overlong && is_length_off_by_one_digit(from, fault.missing),
            command: BrokenCommand::read(command),
            zeros,
            search: ResyncSearch::after(command.offset(), is_overlong),
        }
    }

    /// Takes the preceding bytes into account. If the previous command ends with a `$length` line, it has absorbed the
    /// start of another command, and the damage is the rest of that one.
    pub(super) fn after(self, before: &[u8]) -> OpenDamage {
        let last_line = memchr::memrchr(b'$', &before[before.len().saturating_sub(16)..])
            .map(|at| at + before.len().saturating_sub(16));
        let ends_with_length_line = last_line.is_some_and(|at| {
            argument_at(&before[at..], 0).is_some_and(|argument| argument.start == (before.len() - at) as u64)
        });
        OpenDamage { continues_a_command: self.continues_a_command || ends_with_length_line, ..self }
    }

    /// Returns the first offset that the next buffer must contain.
    pub(super) fn first_needed(&self) -> u64 {
        self.search.first_needed().max(self.start)
    }

    /// Returns the offset at which commands resume, or the end of the file.
    pub(super) fn find_end(&mut self, buffer: FileWindow<'_>, wasted: &mut WastedWork) -> Result<u64, NeedMoreInput> {
        if self.zeros.end >= buffer.bytes.offset() {
            self.zeros.end += buffer.from(self.zeros.end).iter().take_while(|&&byte| byte == 0).count() as u64;
        }
        self.search.resume(buffer, wasted)
    }

    /// Completes the damage, whose `end` was found in `buffer`.
    pub(super) fn close(self, end: u64, buffer: FileWindow<'_>) -> Damage {
        let is_tail = buffer.at_eof && end == buffer.end();
        let is_unfinished = is_tail && self.search.is_exhaustive && !self.has_finished_write(buffer);
        let shape = if self.zeros.start == self.start && self.zeros.end >= end {
            DamageShape::Zeros
        } else if self.is_overlong {
            DamageShape::Overlong
        } else {
            DamageShape::Garbage
        };
        let fault = if self.fault.is_truncated() {
            self.describe_overlong(end, is_tail, is_unfinished)
        } else {
            self.describe(end, is_tail)
        };
        Damage {
            fault,
            range: self.start..end,
            shape,
            is_tail,
            is_unfinished,
            continues_a_command: self.continues_a_command && shape == DamageShape::Garbage,
            command: self.command,
        }
    }

    /// Whether a tail contains the end of a command. A server that crashes leaves only the start of one.
    fn has_finished_write(&self, buffer: FileWindow<'_>) -> bool {
        let arg_after_fault = self.search.last_argument.as_ref().filter(|last| last.start > self.fault.offset);
        if self.is_overlong {
            return self.last_length_is_corrupt || arg_after_fault.is_some_and(|last| last.end + 2 == buffer.end());
        }
        let looks_like_resp = self.continues_a_command || self.search.saw_length_line || !self.zeros.is_empty();
        arg_after_fault.is_some() || looks_like_resp && buffer.bytes.rest().ends_with(b"\r\n")
    }

    /// Distinguishes truncation from a corrupt length. A server treats both as truncation, and so drops everything
    /// after one changed digit.
    fn describe_overlong(&self, end: u64, is_tail: bool, is_unfinished: bool) -> Fault {
        const OVERLONG: &str = "a length runs past the end of the AOF";
        match (is_tail, is_unfinished) {
            (_, true) => {
                fault!(Truncated, self.start, "the AOF ends {} into a command", count(end - self.start, "byte"))
            }
            (true, _) => fault!(BadCommand, self.start, "{OVERLONG}, but the file ends like a complete command"),
            _ => fault!(BadCommand, self.start, "{OVERLONG}, but complete commands follow from offset {end}"),
        }
    }

    fn describe(&self, end: u64, is_tail: bool) -> Fault {
        let OpenDamage { start, zeros, .. } = self;
        let zero_count = zeros.end - zeros.start;
        let zero_bytes = count(zero_count, "zero byte");
        let fault = if is_tail && zeros.end == end && zero_count > 0 {
            fault!(ZeroFilledTail, zeros.start, "the AOF ends in {zero_bytes}")
        } else if zero_count >= MIN_ZEROED_RANGE {
            fault!(ZeroedRange, zeros.start, "{zero_bytes} appear where commands should be")
        } else {
            self.fault.clone()
        };
        let after = match (fault.code, is_tail) {
            (Code::ZeroFilledTail, _) if *start == zeros.start => String::new(),
            (_, true) => format!("; no complete command follows offset {start}"),
            (_, false) => format!("; commands resume at offset {end}"),
        };
        Fault::new(fault.code, fault.offset, format_args!("{}{after}", fault.message))
    }
}

/// Whether `rest` is a single line that would be a complete argument if one digit of its length, which is `missing`
/// bytes too large, were different. Multi-line text and RESP do not count: they are too often truncated just after a
/// line ending.
fn is_length_off_by_one_digit(rest: &[u8], missing: u64) -> bool {
    let is_one_line = |line: &&[u8]| !line.contains(&b'\n') && !matches!(line, [] | [b'*' | b'$', ..]);
    let line = rest.strip_suffix(b"\r\n").filter(is_one_line);
    line.is_some_and(|line| is_one_digit_away(rest.len() as u64 + missing, line.len() as u64))
}

/// Whether `stored`, which should be one argument, ends like a later command. If so, bytes are missing from the file,
/// and its line endings make up the difference only by chance.
pub(crate) fn is_spliced(stored: &[u8]) -> bool {
    memchr::memmem::find_iter(stored, b"\r\n").any(|at| {
        let after = &stored[at + 2..];
        let last_digit = stored[..at].last().filter(|byte| byte.is_ascii_digit());
        argument_at(after, 0).is_some() || last_digit.is_some_and(|digit| usize::from(digit - b'0') == after.len() % 10)
    })
}

/// Returns a fault if a text editor or a text-mode transfer explains why the command failed at offset `at`.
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
    let _ = read_command(&mut command.clone(), |offset, arg| last = Some((offset, arg.len())));
    let (offset, length) = last.filter(|&(offset, length)| offset + length as u64 == at)?;
    let arg = &bytes[(offset - command.offset()) as usize..];
    if memchr::memmem::find(arg.get(..length + 2)?, "\u{fffd}".as_bytes()).is_some() {
        return Some(fault!(TextEncoding, offset, "a value has EF BF BD instead of its non-ASCII bytes: {CAUSE}"));
    }
    let mut rest = arg;
    for _ in 0..length {
        rest = rest.strip_prefix(b"\r\n").or(rest.get(1..))?;
    }
    let fits = rest.strip_prefix(b"\r\n").is_some_and(|next| matches!(next, [] | [b'*' | b'$' | b'#', ..]));
    (fits && !is_spliced(&arg[..arg.len() - rest.len()]))
        .then(|| fault!(LineEndsChanged, offset, "LF has become CRLF inside a value: {CAUSE}"))
}
