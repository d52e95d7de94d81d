//! The search for the next real command after damage. A value may hold what looks like commands, so the search passes
//! over each value whose bounds it can still see.

use std::ops::Range;

use memchr::memmem;

use super::lines::{annotation_length, looks_like_a_command};
use crate::encoding::Cursor;
use crate::encoding::number::parse_unsigned;
use crate::resp::read_command;

/// The search judges a place by at least this much of what follows it.
const LOOKAHEAD: u64 = 16 << 20;
/// The longest `$length` line, and so the most that the search looks back.
const LONGEST_LENGTH_LINE: u64 = 16;
/// `*1 $1 x`, with its line ends. A shorter argument cannot hide a command.
const SHORTEST_COMMAND: u64 = 11;
/// The end of a value is looked for within so many bytes after the commands that it may hold.
const LONGEST_REST: u64 = 1024;
/// Fewer commands than this, with text after them, may be quoted in a value.
const CONVINCING_RUN: u64 = 3;
/// More wrong bytes than this in one command's line ends mean that its lengths are not to be trusted.
const MOST_WRONG_BYTES: usize = 2;

/// Trials may waste this much to begin with, and some more for each byte of the file that has gone by.
const FREE_WASTE: u64 = 64 << 20;
const WASTE_PER_BYTE: u64 = 32;

/// The answer depends on bytes that have not been read yet.
pub(super) struct NeedsMore;

/// The bytes that failed trials have read. A file can make each trial run to its end, and this keeps the search linear.
#[derive(Default)]
pub(super) struct Waste(u64);

impl Waste {
    fn allows_a_trial_at(&self, offset: u64) -> bool {
        self.0 <= FREE_WASTE + WASTE_PER_BYTE * offset
    }
}

/// The bytes of a file that are in memory.
#[derive(Clone, Copy)]
pub(super) struct Buffer<'a> {
    pub(super) bytes: Cursor<'a>,
    pub(super) reaches_the_end: bool,
}

/// A buffer as it is seen from one place in it.
#[derive(Clone, Copy)]
struct View<'a> {
    buffer: Buffer<'a>,
    /// Whether reading more of the file is no longer a choice.
    is_final: bool,
}

/// Whole lines in a row.
struct Run {
    end: u64,
    commands: u64,
    ending: Ending,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    AtAFault,
    WithTheFile,
    /// The file ends inside the next command.
    Cut,
    BeyondTheLookahead,
}

/// A command that is whole but for bytes of its line ends. A server skips those unread.
pub(super) struct WrongLineEnds {
    pub(super) end: u64,
    /// The offset and the right value of each wrong byte.
    pub(super) corrections: Vec<(u64, u8)>,
}

/// A search that is under way, and what it has passed.
pub(super) struct Search {
    /// The next place to look at.
    at: u64,
    /// Whether the damaged command claims all the rest of the file, so that this may be one cut value.
    may_be_in_a_value: bool,
    pub(super) has_met_a_length: bool,
    /// The last argument whose length and line end agree.
    pub(super) last_argument: Option<Range<u64>>,
    /// Whether it has tried every place.
    pub(super) is_thorough: bool,
}

impl Search {
    /// After the damaged command that starts at `damaged`.
    pub(super) fn after(damaged: u64, may_be_in_a_value: bool) -> Search {
        Search { at: damaged + 1, may_be_in_a_value, has_met_a_length: false, last_argument: None, is_thorough: true }
    }

    /// The first offset that the search may still look at.
    pub(super) fn first_needed(&self) -> u64 {
        self.at.saturating_sub(LONGEST_LENGTH_LINE)
    }

    /// Returns where commands go on, or the end of the file if they do not.
    pub(super) fn go_on(&mut self, buffer: Buffer<'_>, waste: &mut Waste) -> Result<u64, NeedsMore> {
        loop {
            let Some(index) = memchr::memchr3(b'*', b'$', b'#', buffer.from(self.at)) else {
                self.at = buffer.end();
                return if buffer.reaches_the_end { Ok(self.at) } else { Err(NeedsMore) };
            };
            self.at += index as u64;
            let view = buffer.seen_from(self.at);
            let line = view.glance(self.at, LONGEST_LENGTH_LINE)?;
            let mut next = self.at + 1;
            if let Some(argument) = argument_at(line, self.at) {
                next = next.max(self.pass_argument(argument, view, waste)?);
            } else if looks_like_a_command(line) || line.starts_with(b"#TS:") {
                if waste.allows_a_trial_at(self.at) {
                    let run = view.run(self.at, waste)?;
                    let is_quoted =
                        self.may_be_in_a_value && run.commands < CONVINCING_RUN && view.has_text_at(run.end)?;
                    if run.ending == Ending::BeyondTheLookahead
                        || run.commands > 0 && !is_quoted && !view.is_in_a_value(self.at..run.end)?
                    {
                        return Ok(self.at);
                    }
                    next = next.max(run.end);
                } else {
                    self.is_thorough = false;
                }
            }
            self.at = next;
        }
    }

    /// Returns where `argument` stops hiding what looks like commands, or 0 if it hides none.
    fn pass_argument(&mut self, argument: Range<u64>, view: View<'_>, waste: &mut Waste) -> Result<u64, NeedsMore> {
        self.has_met_a_length = true;
        let can_hide = argument.end - argument.start >= SHORTEST_COMMAND;
        if view.ends_an_argument(argument.end)? {
            self.last_argument = Some(argument.clone());
            return Ok(if can_hide { argument.end } else { 0 });
        }
        // The argument was cut. Had only its length been changed, its true content would come first.
        let starts_with_commands = can_hide && looks_like_a_command(view.glance(argument.start, LONGEST_LENGTH_LINE)?);
        if !starts_with_commands || !waste.allows_a_trial_at(argument.start) {
            return Ok(0);
        }
        let run = view.run(argument.start, waste)?;
        waste.0 += run.end - argument.start;
        Ok(match run.ending {
            _ if run.end > argument.end => 0,
            Ending::WithTheFile if run.end < argument.end && view.may_hold_the_true_end(&argument) => 0,
            Ending::Cut if view.buffer.end() <= argument.end => view.buffer.end(),
            _ => run.end,
        })
    }
}

impl<'a> Buffer<'a> {
    pub(super) fn end(self) -> u64 {
        self.bytes.offset() + self.bytes.rest().len() as u64
    }

    /// All that it holds from `offset` on.
    pub(super) fn from(self, offset: u64) -> &'a [u8] {
        self.bytes.rest().get(offset.saturating_sub(self.bytes.offset()) as usize..).unwrap_or_default()
    }

    fn seen_from(self, offset: u64) -> View<'a> {
        View { buffer: self, is_final: self.reaches_the_end || self.end() - offset >= LOOKAHEAD }
    }

    /// Reads the command at `start` as a server does, if the next one starts right after it.
    pub(super) fn wrong_line_ends(self, start: u64, waste: &mut Waste) -> Result<Option<WrongLineEnds>, NeedsMore> {
        if !waste.allows_a_trial_at(start) {
            return Ok(None);
        }
        if !self.from(start).starts_with(b"*") {
            return Ok(None);
        }
        let view = self.seen_from(start);
        let mut command = WrongLineEnds { end: start, corrections: Vec::new() };
        let is_whole = command.read(view);
        waste.0 += command.end.min(self.end()) - start;
        if !is_whole? || command.corrections.is_empty() {
            return Ok(None);
        }
        let next = view.glance(command.end, LONGEST_LENGTH_LINE)?;
        let is_last = next.is_empty() && self.reaches_the_end;
        Ok((is_last || looks_like_a_command(next) || next.starts_with(b"#TS:")).then_some(command))
    }
}

impl WrongLineEnds {
    fn read(&mut self, view: View<'_>) -> Result<bool, NeedsMore> {
        let Some(arguments @ 1..) = self.read_count(view, b'*')? else { return Ok(false) };
        for _ in 0..arguments {
            let Some(length) = self.read_count(view, b'$')? else { return Ok(false) };
            self.end += length;
            let &[before, first, second] = view.glance(self.end - 1, 3)? else { return Ok(false) };
            self.expect(first, b'\r');
            self.expect(second, b'\n');
            // Zeros that reach into the argument have replaced its content too.
            if (before, first) == (0, 0) || self.corrections.len() > MOST_WRONG_BYTES {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A server reads up to the line feed, and takes the digits that the line starts with.
    fn read_count(&mut self, view: View<'_>, mark: u8) -> Result<Option<u64>, NeedsMore> {
        let Some(line) = view.glance(self.end, LONGEST_LENGTH_LINE)?.strip_prefix(&[mark]) else { return Ok(None) };
        let (digits, rest) = line.split_at(line.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let (Some(count), &[first, b'\n', ..]) = (parse_unsigned(digits), rest) else { return Ok(None) };
        self.end += 1 + digits.len() as u64;
        self.expect(first, b'\r');
        self.end += 1;
        Ok((first != b'\n').then_some(count))
    }

    fn expect(&mut self, found: u8, wanted: u8) {
        if found != wanted {
            self.corrections.push((self.end, wanted));
        }
        self.end += 1;
    }
}

impl<'a> View<'a> {
    /// The `length` bytes at `offset`, or as many as there are to be had.
    fn glance(self, offset: u64, length: u64) -> Result<&'a [u8], NeedsMore> {
        let held = self.buffer.from(offset);
        held.get(..length as usize).or(self.is_final.then_some(held)).ok_or(NeedsMore)
    }

    fn ends_an_argument(self, offset: u64) -> Result<bool, NeedsMore> {
        Ok(matches!(self.glance(offset, 3)?, [b'\r', b'\n'] | [b'\r', b'\n', b'*' | b'$' | b'#']))
    }

    fn run(self, start: u64, waste: &mut Waste) -> Result<Run, NeedsMore> {
        let mut cursor = Cursor::new(self.buffer.from(start), start);
        let mut run = Run { end: start, commands: 0, ending: Ending::AtAFault };
        let fault = loop {
            let is_annotation = cursor.rest().starts_with(b"#");
            let read = match is_annotation {
                true => annotation_length(cursor).and_then(|length| cursor.take(length).map(drop)),
                false => read_command(&mut cursor, |_, _| {}),
            };
            if let Err(fault) = read {
                break fault;
            }
            run.end = cursor.offset();
            run.commands += u64::from(!is_annotation);
        };
        waste.0 += fault.offset.saturating_sub(run.end);
        if fault.is_truncated() && !self.is_final {
            return Err(NeedsMore);
        }
        run.ending = match fault.is_truncated() {
            false => Ending::AtAFault,
            true if !self.buffer.reaches_the_end => Ending::BeyondTheLookahead,
            true if run.end == self.buffer.end() => Ending::WithTheFile,
            true => Ending::Cut,
        };
        Ok(run)
    }

    /// For an `argument` that is all commands up to the end of the file: whether it would end before one of them, if
    /// one digit of its length were different. Otherwise a crash has cut it between two of the commands that it holds.
    fn may_hold_the_true_end(self, argument: &Range<u64>) -> bool {
        let content = self.buffer.from(argument.start);
        let mut line_ends = memmem::find_iter(content, b"\r\n");
        line_ends.any(|length| {
            matches!(content.get(length + 2), Some(b'*' | b'#'))
                && is_one_digit_away(argument.end - argument.start, length as u64)
        })
    }

    /// Whether the whole lines in `run` are the content of an argument whose length is lost.
    fn is_in_a_value(self, run: Range<u64>) -> Result<bool, NeedsMore> {
        if self.ends_an_argument(run.end)? {
            return Ok(true);
        }
        // A real command follows the CRLF of an argument, not that of a length. Damage seldom ends right at one.
        let first = run.start.saturating_sub(LONGEST_LENGTH_LINE).max(self.buffer.bytes.offset());
        let before = self.glance(first, run.start - first)?;
        let line = before.strip_suffix(b"\r\n").and_then(|lines| lines.rsplit(|&byte| byte == b'\n').next());
        if line.is_some_and(|line| !line.starts_with(b"$")) {
            return Ok(false);
        }
        let after = self.glance(run.end, LONGEST_REST)?;
        let ends_as_an_argument =
            memmem::find_iter(after, b"\r\n").any(|at| matches!(after[at + 2..], [] | [b'*' | b'$' | b'#', ..]));
        Ok(self.has_text_at(run.end)? && ends_as_an_argument)
    }

    /// Whether what stands at `offset` is neither the end, zeros, nor a command that is cut or damaged.
    fn has_text_at(self, offset: u64) -> Result<bool, NeedsMore> {
        let bytes = self.glance(offset, LONGEST_LENGTH_LINE)?;
        Ok(!matches!(bytes, [] | [0 | b'*' | b'#', ..] | [_, b'1'..=b'9', b'\r', b'\n', b'$', ..]))
    }
}

/// The content of the argument whose `$length` line `bytes` starts with, at offset `at`.
pub(super) fn argument_at(bytes: &[u8], at: u64) -> Option<Range<u64>> {
    let rest = bytes.strip_prefix(b"$")?;
    let (digits, after) = rest.split_at(rest.iter().take(12).take_while(|byte| byte.is_ascii_digit()).count());
    let start = at + digits.len() as u64 + 3;
    parse_unsigned(digits).filter(|_| after.starts_with(b"\r\n")).map(|length| start..start + length)
}

/// Whether changing or adding one digit turns `original` into `declared`.
pub(super) fn is_one_digit_away(declared: u64, original: u64) -> bool {
    let (mut declared_digits, mut original_digits) = (itoa::Buffer::new(), itoa::Buffer::new());
    let (declared, original) =
        (declared_digits.format(declared).as_bytes(), original_digits.format(original).as_bytes());
    let same_start = declared.iter().zip(original).take_while(|(a, b)| a == b).count();
    let after_it = declared.get(same_start + 1..);
    after_it == original.get(same_start + 1..) || after_it == original.get(same_start..)
}
