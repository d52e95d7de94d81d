//! A stretch of an AOF that holds no commands, and what it is: a cut, zeros or garbage.

use std::ops::Range;

use super::search::{Buffer, NeedsMore, Search, Waste, argument_at, is_one_digit_away};
use crate::diagnostics::{Code, Fault, count, fault};
use crate::encoding::Cursor;
use crate::encoding::number::parse_unsigned;
use crate::resp::read_command;

/// Fewer zeros than this in the middle of an AOF are changed bytes, not a lost block.
const ZEROED_BLOCK: u64 = 8;
/// This much is kept of the name and the first argument of a damaged command.
const KEPT_OF_AN_ARGUMENT: usize = 64 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Damage {
    pub(crate) fault: Fault,
    /// From the start of the damaged command to the next whole command, or to the end of the file.
    pub(crate) range: Range<u64>,
    pub(crate) shape: Shape,
    /// Whether it reaches the end of the file.
    pub(crate) is_tail: bool,
    /// Whether it is a tail that shows no sign of a finished write, as a crash leaves one.
    pub(crate) is_unfinished: bool,
    /// Whether it seems to be the rest of the command before it, whose count or length would then be wrong.
    pub(crate) continues_a_command: bool,
    pub(crate) command: BrokenCommand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Well-formed as far as it goes, but longer than the rest of the file.
    Overlong,
    Zeros,
    Garbage,
}

/// What can be read of the command in which damage starts.
#[derive(Clone, Debug, Default)]
pub(crate) struct BrokenCommand {
    /// The number of arguments that it declares, its name included.
    pub(crate) declared: Option<u64>,
    /// Its name and its first argument, as far as they are there.
    pub(crate) first_arguments: Vec<Vec<u8>>,
    /// Its well-formed counts, lengths and arguments.
    pub(crate) whole_lines: u64,
}

impl BrokenCommand {
    fn read(start: Cursor<'_>) -> BrokenCommand {
        let first_line = start.rest().strip_prefix(b"*").unwrap_or_default();
        let (digits, rest) = first_line.split_at(first_line.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let Some(declared @ 1..) = parse_unsigned(digits).filter(|_| rest.starts_with(b"\r\n")) else {
            return BrokenCommand::default();
        };
        let mut command = BrokenCommand { declared: Some(declared), first_arguments: Vec::new(), whole_lines: 1 };
        let mut rest = &rest[2..];
        while let Some(argument) = argument_at(rest, 0).filter(|_| command.whole_lines / 2 < declared) {
            command.whole_lines += 1;
            let Some(bytes) = rest.get(argument.start as usize..argument.end as usize) else { break };
            if command.first_arguments.len() < 2 {
                command.first_arguments.push(bytes[..bytes.len().min(KEPT_OF_AN_ARGUMENT)].to_vec());
            }
            let Some(next) = rest[argument.end as usize..].strip_prefix(b"\r\n") else { break };
            command.whole_lines += 1;
            rest = next;
        }
        command
    }
}

/// Damage whose end has not been found yet.
pub(super) struct Gap {
    fault: Fault,
    start: u64,
    is_overlong: bool,
    continues_a_command: bool,
    has_a_changed_last_length: bool,
    command: BrokenCommand,
    zeros: Range<u64>,
    search: Search,
}

impl Gap {
    /// `command` holds the bytes from the start of the command that raised `fault`.
    pub(super) fn open(fault: Fault, command: Cursor<'_>, is_overlong: bool) -> Gap {
        let (before, from) = command.rest().split_at((fault.offset - command.offset()) as usize);
        let zeros_from = fault.offset + u64::from(from.starts_with(b"\r\0"));
        let zeros_before = before.iter().rev().take_while(|&&byte| byte == 0).count() as u64;
        let zeros = zeros_from - if zeros_from == fault.offset { zeros_before } else { 0 }..zeros_from;
        let text_damage = if is_overlong { None } else { text_damage(command, fault.offset) };
        Gap {
            fault: text_damage.unwrap_or(fault.clone()),
            start: command.offset(),
            is_overlong,
            continues_a_command: argument_at(command.rest(), 0).is_some(),
            has_a_changed_last_length: is_overlong && is_one_digit_short(from, fault.missing),
            command: BrokenCommand::read(command),
            zeros,
            search: Search::after(command.offset(), is_overlong),
        }
    }

    /// `before` ends with the command before the gap. If that ends with a `$length` line, it has swallowed the start of
    /// another, of which the gap is the rest.
    pub(super) fn after(self, before: &[u8]) -> Gap {
        let last_line = memchr::memrchr(b'$', &before[before.len().saturating_sub(16)..])
            .map(|at| at + before.len().saturating_sub(16));
        let ends_with_a_length = last_line.is_some_and(|at| {
            argument_at(&before[at..], 0).is_some_and(|argument| argument.start == (before.len() - at) as u64)
        });
        Gap { continues_a_command: self.continues_a_command || ends_with_a_length, ..self }
    }

    /// The first offset that the next buffer must hold.
    pub(super) fn first_needed(&self) -> u64 {
        self.search.first_needed().max(self.start)
    }

    /// Returns where commands start again, or the end of the file.
    pub(super) fn find_end(&mut self, buffer: Buffer<'_>, waste: &mut Waste) -> Result<u64, NeedsMore> {
        if self.zeros.end >= buffer.bytes.offset() {
            self.zeros.end += buffer.from(self.zeros.end).iter().take_while(|&&byte| byte == 0).count() as u64;
        }
        self.search.go_on(buffer, waste)
    }

    /// `end` was found in `buffer`.
    pub(super) fn close(self, end: u64, buffer: Buffer<'_>) -> Damage {
        let is_tail = buffer.reaches_the_end && end == buffer.end();
        let is_unfinished = is_tail && self.search.is_thorough && !self.holds_a_finished_write(buffer);
        let shape = match self.zeros.start == self.start && self.zeros.end >= end {
            true => Shape::Zeros,
            false if self.is_overlong => Shape::Overlong,
            false => Shape::Garbage,
        };
        let fault = match self.fault.is_truncated() {
            true => self.describe_overlong(end, is_tail, is_unfinished),
            false => self.describe(end, is_tail),
        };
        Damage {
            fault,
            range: self.start..end,
            shape,
            is_tail,
            is_unfinished,
            continues_a_command: self.continues_a_command && shape == Shape::Garbage,
            command: self.command,
        }
    }

    /// Whether a tail shows the end of a command. A server that is cut off leaves only the start of one.
    fn holds_a_finished_write(&self, buffer: Buffer<'_>) -> bool {
        let beyond_the_fault = self.search.last_argument.as_ref().filter(|last| last.start > self.fault.offset);
        if self.is_overlong {
            return self.has_a_changed_last_length || beyond_the_fault.is_some_and(|last| last.end + 2 == buffer.end());
        }
        let is_more_than_text = self.continues_a_command || self.search.has_met_a_length || !self.zeros.is_empty();
        beyond_the_fault.is_some() || is_more_than_text && buffer.bytes.rest().ends_with(b"\r\n")
    }

    /// A server takes each of these for a cut. That drops all that follows one changed digit.
    fn describe_overlong(&self, end: u64, is_tail: bool, is_unfinished: bool) -> Fault {
        const OVERLONG: &str = "a length runs past the end of the AOF";
        match (is_tail, is_unfinished) {
            (_, true) => {
                fault!(Truncated, self.start, "the AOF ends {} into a command", count(end - self.start, "byte"))
            }
            (true, _) => fault!(BadCommand, self.start, "{OVERLONG}, yet the file ends as a finished command does"),
            _ => fault!(BadCommand, self.start, "{OVERLONG}, yet whole commands follow it, from offset {end}"),
        }
    }

    fn describe(&self, end: u64, is_tail: bool) -> Fault {
        let Gap { start, zeros, .. } = self;
        let zero_count = zeros.end - zeros.start;
        let zero_bytes = count(zero_count, "zero byte");
        let fault = if is_tail && zeros.end == end && zero_count > 0 {
            fault!(ZeroFilledTail, zeros.start, "the AOF ends in {zero_bytes}")
        } else if zero_count >= ZEROED_BLOCK {
            fault!(ZeroedRange, zeros.start, "{zero_bytes} stand in place of commands")
        } else {
            self.fault.clone()
        };
        let after = match (fault.code, is_tail) {
            (Code::ZeroFilledTail, _) if *start == zeros.start => String::new(),
            (_, true) => format!("; no whole command follows offset {start}"),
            (_, false) => format!("; commands go on at offset {end}"),
        };
        Fault::new(fault.code, fault.offset, format_args!("{}{after}", fault.message))
    }
}

/// Whether `rest` is one line that would be a whole argument but for one digit of its length, which is `missing` bytes
/// too long. Text of several lines, and RESP, are too often cut after a line end for that to tell anything.
fn is_one_digit_short(rest: &[u8], missing: u64) -> bool {
    let is_one_line = |line: &&[u8]| !line.contains(&b'\n') && !matches!(line, [] | [b'*' | b'$', ..]);
    let line = rest.strip_suffix(b"\r\n").filter(is_one_line);
    line.is_some_and(|line| is_one_digit_away(rest.len() as u64 + missing, line.len() as u64))
}

/// Whether `stored`, which stands where one argument should, ends as a later command does. Then bytes are missing from
/// the file, and it is chance that its line ends make up the difference.
pub(crate) fn is_spliced(stored: &[u8]) -> bool {
    memchr::memmem::find_iter(stored, b"\r\n").any(|at| {
        let after = &stored[at + 2..];
        let last_digit = stored[..at].last().filter(|byte| byte.is_ascii_digit());
        argument_at(after, 0).is_some() || last_digit.is_some_and(|digit| usize::from(digit - b'0') == after.len() % 10)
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
    (fits && !is_spliced(&word[..word.len() - rest.len()]))
        .then(|| fault!(LineEndsChanged, offset, "LF has become CRLF inside a value: {CAUSE}"))
}
