//! Finds the next real command after damage. A value may contain what looks like commands, so the search skips every
//! value whose bounds it can still determine.

use std::ops::Range;

use memchr::memmem;

use super::lines::{annotation_length, looks_like_a_command};
use crate::encoding::Cursor;
use crate::encoding::number::parse_unsigned;
use crate::resp::read_command;

/// The minimum number of bytes after a position that the search reads before it decides about that position.
const LOOKAHEAD: u64 = 16 << 20;
/// The maximum length of a `$length` line, which is also how far the search looks back.
const MAX_LENGTH_LINE: u64 = 16;
/// The length of `*1 $1 x` with its line endings. A shorter argument cannot contain a command.
const MIN_COMMAND_LEN: u64 = 11;
/// How far the search looks for the end of a value, after the commands that the value may contain.
const MAX_VALUE_TAIL: u64 = 1024;
/// Fewer commands than this, followed by text, may be quoted inside a value.
const MIN_TRUSTED_COMMANDS: u64 = 3;
/// With more wrong bytes than this in a command's line endings, its lengths cannot be trusted.
const MAX_WRONG_BYTES: usize = 2;

/// The number of bytes that failed trial parses may read at first. The budget grows with the offset in the file.
const INITIAL_WASTE_BUDGET: u64 = 64 << 20;
const WASTE_BUDGET_PER_BYTE: u64 = 32;

/// The answer depends on bytes that have not been read yet.
pub(super) struct NeedMoreInput;

/// The number of bytes read by failed trial parses. A crafted file can make every trial read to its end, so a budget
/// keeps the search linear.
#[derive(Default)]
pub(super) struct WastedWork(u64);

impl WastedWork {
    fn allows_trial_at(&self, offset: u64) -> bool {
        self.0 <= INITIAL_WASTE_BUDGET + WASTE_BUDGET_PER_BYTE * offset
    }
}

/// The bytes of a file that are in memory.
#[derive(Clone, Copy)]
pub(super) struct FileWindow<'a> {
    pub(super) bytes: Cursor<'a>,
    pub(super) at_eof: bool,
}

/// A [`FileWindow`] as seen from one position in it.
#[derive(Clone, Copy)]
struct SearchView<'a> {
    buffer: FileWindow<'a>,
    /// Whether the search must decide without reading more of the file.
    is_final: bool,
}

/// The consecutive complete lines that parse from some position.
struct TrialParse {
    end: u64,
    commands: u64,
    ending: TrialEnd,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum TrialEnd {
    Fault,
    EndOfFile,
    /// The file ends inside the next command.
    Truncated,
    EndOfLookahead,
}

/// A command that is valid except for bytes of its line endings, which a server skips without checking.
pub(super) struct WrongLineEnds {
    pub(super) end: u64,
    /// The offset and the correct value of each wrong byte.
    pub(super) corrections: Vec<(u64, u8)>,
}

/// A search in progress, and what it has seen so far.
pub(super) struct ResyncSearch {
    /// The next offset to examine.
    at: u64,
    /// Whether the damaged command declares a length past the end of the file, so that all the rest may be one
    /// truncated value.
    may_be_inside_value: bool,
    pub(super) saw_length_line: bool,
    /// The last argument whose length matches its line ending.
    pub(super) last_argument: Option<Range<u64>>,
    /// Whether every position was tried, with none skipped for lack of budget.
    pub(super) is_exhaustive: bool,
}

impl ResyncSearch {
    /// Starts a search after the damaged command at offset `damaged`.
    pub(super) fn after(damaged: u64, may_be_inside_value: bool) -> ResyncSearch {
        ResyncSearch {
            at: damaged + 1,
            may_be_inside_value,
            saw_length_line: false,
            last_argument: None,
            is_exhaustive: true,
        }
    }

    /// Returns the first offset that the search may still read.
    pub(super) fn first_needed(&self) -> u64 {
        self.at.saturating_sub(MAX_LENGTH_LINE)
    }

    /// Returns the offset at which commands resume, or the end of the file if they do not.
    pub(super) fn resume(&mut self, buffer: FileWindow<'_>, wasted: &mut WastedWork) -> Result<u64, NeedMoreInput> {
        loop {
            let Some(index) = memchr::memchr3(b'*', b'$', b'#', buffer.from(self.at)) else {
                self.at = buffer.end();
                return if buffer.at_eof { Ok(self.at) } else { Err(NeedMoreInput) };
            };
            self.at += index as u64;
            let view = buffer.view_from(self.at);
            let line = view.peek(self.at, MAX_LENGTH_LINE)?;
            let mut next = self.at + 1;
            if let Some(argument) = argument_at(line, self.at) {
                next = next.max(self.skip_argument(argument, view, wasted)?);
            } else if looks_like_a_command(line) || line.starts_with(b"#TS:") {
                if wasted.allows_trial_at(self.at) {
                    let trial = view.trial_parse(self.at, wasted)?;
                    let is_quoted = self.may_be_inside_value
                        && trial.commands < MIN_TRUSTED_COMMANDS
                        && view.has_text_at(trial.end)?;
                    if trial.ending == TrialEnd::EndOfLookahead
                        || trial.commands > 0 && !is_quoted && !view.is_inside_value(self.at..trial.end)?
                    {
                        return Ok(self.at);
                    }
                    next = next.max(trial.end);
                } else {
                    self.is_exhaustive = false;
                }
            }
            self.at = next;
        }
    }

    /// Returns the offset up to which apparent commands belong to `argument`, or 0 if it contains none.
    fn skip_argument(
        &mut self,
        argument: Range<u64>,
        view: SearchView<'_>,
        wasted: &mut WastedWork,
    ) -> Result<u64, NeedMoreInput> {
        self.saw_length_line = true;
        let can_hide = argument.end - argument.start >= MIN_COMMAND_LEN;
        if view.ends_an_argument(argument.end)? {
            self.last_argument = Some(argument.clone());
            return Ok(if can_hide { argument.end } else { 0 });
        }
        // The argument may be truncated. If only its length were corrupt, its real content would come before any
        // commands.
        let starts_with_commands = can_hide && looks_like_a_command(view.peek(argument.start, MAX_LENGTH_LINE)?);
        if !starts_with_commands || !wasted.allows_trial_at(argument.start) {
            return Ok(0);
        }
        let trial = view.trial_parse(argument.start, wasted)?;
        wasted.0 += trial.end - argument.start;
        Ok(match trial.ending {
            _ if trial.end > argument.end => 0,
            TrialEnd::EndOfFile if trial.end < argument.end && view.may_have_corrupt_length(&argument) => 0,
            TrialEnd::Truncated if view.buffer.end() <= argument.end => view.buffer.end(),
            _ => trial.end,
        })
    }
}

impl<'a> FileWindow<'a> {
    pub(super) fn end(self) -> u64 {
        self.bytes.offset() + self.bytes.rest().len() as u64
    }

    /// Returns the bytes from `offset` on.
    pub(super) fn from(self, offset: u64) -> &'a [u8] {
        self.bytes.rest().get(offset.saturating_sub(self.bytes.offset()) as usize..).unwrap_or_default()
    }

    fn view_from(self, offset: u64) -> SearchView<'a> {
        SearchView { buffer: self, is_final: self.at_eof || self.end() - offset >= LOOKAHEAD }
    }

    /// Parses the command at `start` as leniently as a server does. Returns it if it has wrong line endings and is
    /// directly followed by another command or the end of the file.
    pub(super) fn wrong_line_ends(
        self,
        start: u64,
        wasted: &mut WastedWork,
    ) -> Result<Option<WrongLineEnds>, NeedMoreInput> {
        if !wasted.allows_trial_at(start) {
            return Ok(None);
        }
        if !self.from(start).starts_with(b"*") {
            return Ok(None);
        }
        let view = self.view_from(start);
        let mut command = WrongLineEnds { end: start, corrections: Vec::new() };
        let is_complete = command.read(view);
        wasted.0 += command.end.min(self.end()) - start;
        if !is_complete? || command.corrections.is_empty() {
            return Ok(None);
        }
        let next = view.peek(command.end, MAX_LENGTH_LINE)?;
        let is_last = next.is_empty() && self.at_eof;
        Ok((is_last || looks_like_a_command(next) || next.starts_with(b"#TS:")).then_some(command))
    }
}

impl WrongLineEnds {
    fn read(&mut self, view: SearchView<'_>) -> Result<bool, NeedMoreInput> {
        let Some(arguments @ 1..) = self.read_count(view, b'*')? else { return Ok(false) };
        for _ in 0..arguments {
            let Some(length) = self.read_count(view, b'$')? else { return Ok(false) };
            self.end += length;
            let &[before, first, second] = view.peek(self.end - 1, 3)? else { return Ok(false) };
            self.expect(first, b'\r');
            self.expect(second, b'\n');
            // Zeros that extend into the argument have overwritten its content too.
            if (before, first) == (0, 0) || self.corrections.len() > MAX_WRONG_BYTES {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Reads a count as a server does: up to the line feed, using the leading digits.
    fn read_count(&mut self, view: SearchView<'_>, prefix: u8) -> Result<Option<u64>, NeedMoreInput> {
        let Some(line) = view.peek(self.end, MAX_LENGTH_LINE)?.strip_prefix(&[prefix]) else { return Ok(None) };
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

impl<'a> SearchView<'a> {
    /// Returns the `length` bytes at `offset`, or fewer if no more can be read.
    fn peek(self, offset: u64, length: u64) -> Result<&'a [u8], NeedMoreInput> {
        let available = self.buffer.from(offset);
        available.get(..length as usize).or(self.is_final.then_some(available)).ok_or(NeedMoreInput)
    }

    fn ends_an_argument(self, offset: u64) -> Result<bool, NeedMoreInput> {
        Ok(matches!(self.peek(offset, 3)?, [b'\r', b'\n'] | [b'\r', b'\n', b'*' | b'$' | b'#']))
    }

    fn trial_parse(self, start: u64, wasted: &mut WastedWork) -> Result<TrialParse, NeedMoreInput> {
        let mut cursor = Cursor::new(self.buffer.from(start), start);
        let mut trial = TrialParse { end: start, commands: 0, ending: TrialEnd::Fault };
        let fault = loop {
            let is_annotation = cursor.rest().starts_with(b"#");
            let read = if is_annotation {
                annotation_length(cursor).and_then(|length| cursor.take(length).map(drop))
            } else {
                read_command(&mut cursor, |_, _| {})
            };
            if let Err(fault) = read {
                break fault;
            }
            trial.end = cursor.offset();
            trial.commands += u64::from(!is_annotation);
        };
        wasted.0 += fault.offset.saturating_sub(trial.end);
        if fault.is_truncated() && !self.is_final {
            return Err(NeedMoreInput);
        }
        trial.ending = if !fault.is_truncated() {
            TrialEnd::Fault
        } else if !self.buffer.at_eof {
            TrialEnd::EndOfLookahead
        } else if trial.end == self.buffer.end() {
            TrialEnd::EndOfFile
        } else {
            TrialEnd::Truncated
        };
        Ok(trial)
    }

    /// Whether `argument`, which consists of commands up to the end of the file, would end before one of them if one
    /// digit of its length were different. If not, a crash truncated it between two of the commands that it contains.
    fn may_have_corrupt_length(self, argument: &Range<u64>) -> bool {
        let content = self.buffer.from(argument.start);
        let mut line_ends = memmem::find_iter(content, b"\r\n");
        line_ends.any(|length| {
            matches!(content.get(length + 2), Some(b'*' | b'#'))
                && is_one_digit_away(argument.end - argument.start, length as u64)
        })
    }

    /// Whether the complete lines in `lines` are the content of an argument whose length was lost.
    fn is_inside_value(self, lines: Range<u64>) -> Result<bool, NeedMoreInput> {
        if self.ends_an_argument(lines.end)? {
            return Ok(true);
        }
        // A real command follows the CRLF of an argument, not that of a length. Damage rarely ends exactly at a CRLF.
        let first = lines.start.saturating_sub(MAX_LENGTH_LINE).max(self.buffer.bytes.offset());
        let before = self.peek(first, lines.start - first)?;
        let line = before.strip_suffix(b"\r\n").and_then(|text| text.rsplit(|&byte| byte == b'\n').next());
        if line.is_some_and(|line| !line.starts_with(b"$")) {
            return Ok(false);
        }
        let after = self.peek(lines.end, MAX_VALUE_TAIL)?;
        let ends_like_argument =
            memmem::find_iter(after, b"\r\n").any(|at| matches!(after[at + 2..], [] | [b'*' | b'$' | b'#', ..]));
        Ok(self.has_text_at(lines.end)? && ends_like_argument)
    }

    /// Whether the bytes at `offset` are something other than the end, zeros, or a truncated or damaged command.
    fn has_text_at(self, offset: u64) -> Result<bool, NeedMoreInput> {
        let bytes = self.peek(offset, MAX_LENGTH_LINE)?;
        Ok(!matches!(bytes, [] | [0 | b'*' | b'#', ..] | [_, b'1'..=b'9', b'\r', b'\n', b'$', ..]))
    }
}

/// Returns the range of an argument's content, if `bytes`, at offset `at`, starts with a `$length` line.
pub(super) fn argument_at(bytes: &[u8], at: u64) -> Option<Range<u64>> {
    let rest = bytes.strip_prefix(b"$")?;
    let (digits, after) = rest.split_at(rest.iter().take(12).take_while(|byte| byte.is_ascii_digit()).count());
    let start = at + digits.len() as u64 + 3;
    parse_unsigned(digits).filter(|_| after.starts_with(b"\r\n")).map(|length| start..start + length)
}

/// Whether changing or adding one digit turns `original` into `declared`.
pub(super) fn is_one_digit_away(declared: u64, original: u64) -> bool {
    let mut declared_digits = itoa::Buffer::new();
    let mut original_digits = itoa::Buffer::new();
    let declared = declared_digits.format(declared).as_bytes();
    let original = original_digits.format(original).as_bytes();
    let common_prefix = declared.iter().zip(original).take_while(|(a, b)| a == b).count();
    let declared_rest = declared.get(common_prefix + 1..);
    declared_rest == original.get(common_prefix + 1..) || declared_rest == original.get(common_prefix..)
}
