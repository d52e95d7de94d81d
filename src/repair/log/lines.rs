//! A log's commands at any place, and the search for the next real one after damage.

use std::ops::Range;

use memchr::memmem;

use crate::aof::{Step, annotation_length, looks_like_a_command};
use crate::diagnostics::{Code, Fault, Result};
use crate::encoding::number::parse_unsigned;
use crate::engine::{Renames, table};
use crate::repair::window::Window;
use crate::resp::read_command;

/// `*1 $1 x`, with its line ends. A shorter word cannot hide a command.
const SHORTEST_COMMAND: u64 = 11;
/// Of a `$length` line.
const LONGEST_COUNT: u64 = 16;
/// The end of a value is looked for within so many bytes after the commands that it may hold.
const LONGEST_REST: u64 = 1024;
/// A loss names at most this many keys.
const NAMED_KEYS: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Line {
    Annotation,
    Transaction(Step),
    Select(u32),
    /// Unknown, and of the shape of an `EXEC`. With a printable name, it may also be a module's.
    MayBeExec {
        is_printable: bool,
    },
    /// Well-formed, but no server takes it.
    Refused(Code),
    Other,
}

pub(super) struct Lines {
    pub(super) window: Window,
    pub(super) max_string: u64,
    pub(super) renames: Renames,
}

impl Lines {
    /// The line at `at`, and where it ends.
    pub(super) fn read(&mut self, at: u64) -> Result<Result<(Line, u64), Fault>> {
        let (size, mut wanted) = (self.window.size(), 0);
        loop {
            let mut cursor = if wanted == 0 { self.window.at(at)? } else { self.window.at_least(at, wanted)? };
            let held = cursor.rest().len() as u64;
            let (mut words, mut count): ([&[u8]; 2], _) = ([b""; 2], 0);
            let read = match cursor.rest() {
                [b'#', ..] => annotation_length(cursor).map(|length| (Line::Annotation, at + length)),
                _ => read_command(&mut cursor, |_, word| {
                    if let Some(slot) = words.get_mut(count) {
                        *slot = word;
                    }
                    count += 1;
                })
                .map(|()| (classify(self.renames.original(words[0]), words[1], count), cursor.offset())),
            };
            match read {
                Err(fault) if fault.is_truncated() && fault.missing <= self.max_string.min(size - at - held) => {
                    wanted = held + fault.missing.max(held);
                }
                Err(fault) => {
                    self.window.waste(fault.offset - at + wanted);
                    return Ok(Err(fault));
                }
                line => return Ok(line),
            }
        }
    }

    /// Where commands go on after the damaged one at `damaged`; the file's size if they do not.
    pub(super) fn search(&mut self, damaged: u64) -> Result<u64> {
        let mut at = damaged;
        loop {
            at = self.window.find(at + 1, |byte| matches!(byte, b'*' | b'$' | b'#'))?;
            let rest = self.window.at(at)?.rest();
            if rest.is_empty() {
                return Ok(at);
            }
            let starts_a_line = looks_like_a_command(rest) || rest.starts_with(b"#TS:");
            if let Some(word) = word_at(rest, at) {
                at = self.pass_word(word)?.map_or(at, |end| end - 1);
            } else if starts_a_line && self.window.may_try(at) {
                let (end, commands) = self.run(at)?;
                if commands > 0 && !self.is_in_a_value(at..end)? {
                    return Ok(at);
                }
                at = at.max(end - 1);
            }
        }
    }

    /// Where `word`, whose length was read in a damaged stretch, stops hiding what looks like commands.
    fn pass_word(&mut self, word: Range<u64>) -> Result<Option<u64>> {
        if word.end - word.start < SHORTEST_COMMAND {
            return Ok(None);
        }
        if self.ends_a_word(word.end)? {
            return Ok(Some(word.end));
        }
        // The word was cut. Had only its length been changed, its true content would come first.
        if !looks_like_a_command(self.window.at(word.start)?.rest()) || !self.window.may_try(word.start) {
            return Ok(None);
        }
        let (end, _) = self.run(word.start)?;
        self.window.waste(end - word.start);
        Ok(Some(end).filter(|&end| end <= word.end))
    }

    /// Whether the whole lines in `run` are the content of a word whose length is lost.
    fn is_in_a_value(&mut self, run: Range<u64>) -> Result<bool> {
        if self.ends_a_word(run.end)? {
            return Ok(true);
        }
        // A real command follows the CRLF of a word, not that of a length. Damage seldom ends or starts right at one.
        let before = self.window.glance(run.start.saturating_sub(LONGEST_COUNT), run.start.min(LONGEST_COUNT))?;
        let line = before.strip_suffix(b"\r\n").and_then(|lines| lines.rsplit(|&byte| byte == b'\n').next());
        if line.is_some_and(|line| !line.starts_with(b"$")) {
            return Ok(false);
        }
        let after = self.window.glance(run.end, LONGEST_REST)?;
        let is_text = !matches!(after[..], [] | [0 | b'*' | b'#', ..] | [_, b'1'..=b'9', b'\r', b'\n', b'$', ..]);
        let ends_as_a_word =
            memmem::find_iter(&after, b"\r\n").any(|at| matches!(after[at + 2..], [] | [b'*' | b'$' | b'#', ..]));
        Ok(is_text && ends_as_a_word)
    }

    fn ends_a_word(&self, at: u64) -> Result<bool> {
        Ok(matches!(self.window.glance(at, 3)?[..], [b'\r', b'\n'] | [b'\r', b'\n', b'*' | b'$' | b'#']))
    }

    /// Where the whole lines from `at` end, and how many are commands.
    fn run(&mut self, mut at: u64) -> Result<(u64, u64)> {
        let mut commands = 0;
        while let Ok((line, end)) = self.read(at)? {
            (at, commands) = (end, commands + u64::from(line != Line::Annotation));
        }
        Ok((at, commands))
    }

    /// How many whole commands `range` holds, and the first keys that they and the broken ones name.
    pub(super) fn contents(&mut self, range: Range<u64>) -> Result<(u64, Vec<Vec<u8>>)> {
        let (mut at, mut commands, mut keys) = (range.start, 0, Vec::<Vec<u8>>::new());
        let mut named = std::collections::HashSet::new();
        while at < range.end {
            let line = self.read(at)?;
            if keys.len() < NAMED_KEYS {
                let mut words = Vec::new();
                let is_whole = read_command(&mut self.window.at(at)?, |_, word| words.push(word)).is_ok();
                if let Some(command) = words.first_mut() {
                    *command = self.renames.original(command);
                }
                let mut name = |key: &[u8]| keys.extend(named.insert(key.to_vec()).then(|| key.to_vec()));
                match words[..] {
                    [_, ..] if is_whole && let Ok(spec) = table::resolve(&words) => spec.keys.for_each(&words, name),
                    [command, key, ..] if !command.eq_ignore_ascii_case(b"select") && !key.contains(&0) => name(key),
                    _ => {}
                }
            }
            commands += u64::from(line.as_ref().is_ok_and(|(line, _)| *line != Line::Annotation));
            at = match line {
                Ok((_, end)) => end,
                Err(_) => self.search(at)?,
            };
        }
        Ok((commands, keys))
    }
}

fn classify(name: &[u8], second: &[u8], count: usize) -> Line {
    // An unknown command may be a module's, but those have printable names.
    let is_printable = || name.iter().all(u8::is_ascii_graphic);
    match table::find(name, || (count > 1).then_some(second), count) {
        Ok(spec) if spec.name == "select" => {
            parse_unsigned(second).and_then(|db| db.try_into().ok()).map_or(Line::Other, Line::Select)
        }
        Ok(spec) => spec.step().map_or(Line::Other, Line::Transaction),
        Err(rejection) if rejection.code() != Code::UnknownCommand => Line::Refused(rejection.code()),
        Err(_) if Step::may_be_a_ruined_exec(name, count) => Line::MayBeExec { is_printable: is_printable() },
        Err(_) if is_printable() => Line::Other,
        Err(rejection) => Line::Refused(rejection.code()),
    }
}

/// The content of the word whose `$length` line `bytes` starts with, at offset `at`.
fn word_at(bytes: &[u8], at: u64) -> Option<Range<u64>> {
    let rest = bytes.strip_prefix(b"$")?;
    let (digits, after) = rest.split_at(rest.iter().take(12).take_while(|byte| byte.is_ascii_digit()).count());
    let start = at + digits.len() as u64 + 3;
    parse_unsigned(digits).filter(|_| after.starts_with(b"\r\n")).map(|length| start..start + length)
}
