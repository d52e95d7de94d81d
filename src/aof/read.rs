//! Reading a log's commands in order, with the parsing spread over the cores.
//!
//! Each block is cut where a command seems to start, and parsed on that guess. A guess is proved right by the block
//! before it ending with a whole line. Where it is wrong, or a command is longer than a block, the blocks are joined
//! and parsed again.

use std::path::PathBuf;

use super::damage::{Damage, Gap};
use super::lines::{Command, Line, Lines, MAX_BLOCK, Words, looks_like_a_command};
use crate::diagnostics::{Code, Fault, Finding, Result, fault, quoted};
use crate::encoding::Cursor;
use crate::encoding::number::parse_int;
use crate::io::{Block, Input, pipeline};

pub(crate) enum Event<'a, T> {
    Command(Command<'a, T>),
    /// A `#TS` line: the commands after it ran in this second or later.
    Time {
        seconds: i64,
    },
    /// A `#TS` line that holds no time. A server passes over it.
    BadTime(Fault),
    /// Reading goes on after it, unless the listener returns an error.
    Damage(Damage),
}

/// Tells `listener` of all that is left of `input`. `tag` runs in parallel, and may also see what proves not to be a
/// command. A word longer than `max_string` is refused.
pub(crate) fn read<T: Copy + Send>(
    input: &mut Input,
    max_string: u64,
    tag: impl Fn(Words<'_>) -> T + Sync,
    listener: impl FnMut(Event<'_, T>) -> Result<()> + Send,
) -> Result<()> {
    let mut reader = Reader {
        listener,
        tag: &tag,
        file: input.path().to_owned(),
        end: input.remaining().map(|remaining| input.offset() + remaining),
        max_string,
        rest: Block::default(),
        retry_at: 0,
        gap: None,
        unproved: None,
    };
    let outcome = pipeline::run(
        |(block, _): &mut (Block, Lines<T>)| {
            let filled = input.fill(block)?;
            input.take_back(block, likely_boundary(block.bytes()));
            Ok(filled)
        },
        |(block, lines)| {
            lines.parse(block.cursor(), &tag);
            Ok(())
        },
        |(block, lines)| reader.take(block, lines),
    );
    // Only reading on shows whether a stream is as long as one of its words claims to be.
    if let Some(Damage { fault, range }) = reader.unproved.take() {
        input.skip_rest()?;
        if input.offset() < range.end {
            return (reader.listener)(Event::Damage(Damage { fault, range: range.start..input.offset() }));
        }
    }
    outcome?;
    reader.finish(input.offset())
}

fn likely_boundary(block: &[u8]) -> usize {
    let is_start = |&index: &usize| block[..index].ends_with(b"\r\n") && looks_like_a_command(&block[index..]);
    let found = (block.len() == Block::SIZE).then(|| memchr::memrchr_iter(b'*', block).find(is_start)).flatten();
    found.unwrap_or(block.len())
}

struct Reader<'t, L, F> {
    listener: L,
    tag: &'t F,
    file: PathBuf,
    end: Option<u64>,
    max_string: u64,
    /// The start of a command that has not ended yet.
    rest: Block,
    /// The length at which `rest` is worth parsing again.
    retry_at: u64,
    gap: Option<Gap>,
    /// The damage that a word over the limit is, if the stream ends inside it.
    unproved: Option<Damage>,
}

impl<T: Copy, L: FnMut(Event<'_, T>) -> Result<()>, F: Fn(Words<'_>) -> T> Reader<'_, L, F> {
    /// `lines` was parsed from the start of `block`.
    fn take(&mut self, block: &Block, lines: &mut Lines<T>) -> Result<()> {
        if self.rest.bytes().is_empty() {
            return self.deliver(block.cursor(), lines, true);
        }
        if self.rest.bytes().len() + block.bytes().len() > MAX_BLOCK {
            let finding = Finding::new(Code::LimitExceeded, &self.file, "a command is longer than 4 GiB");
            return Err(finding.at(self.rest.offset()).into());
        }
        self.rest.append(block.bytes());
        if self.rest.bytes().len() as u64 >= self.retry_at { self.retry(lines) } else { Ok(()) }
    }

    fn retry(&mut self, lines: &mut Lines<T>) -> Result<()> {
        let joined = std::mem::take(&mut self.rest);
        self.deliver(joined.cursor(), lines, false)
    }

    fn deliver(&mut self, mut bytes: Cursor<'_>, lines: &mut Lines<T>, mut is_parsed: bool) -> Result<()> {
        loop {
            if let Some(mut gap) = self.gap.take() {
                let Some(end) = gap.find_end(bytes) else {
                    self.gap = Some(gap);
                    return Ok(());
                };
                (self.listener)(Event::Damage(gap.close(end, false)))?;
                (bytes, is_parsed) = (after(bytes, (end - bytes.offset()) as usize), false);
            }
            if !is_parsed {
                lines.parse(bytes, self.tag);
            }
            for line in lines.iter(bytes) {
                match line {
                    Line::Command(command) => (self.listener)(Event::Command(command))?,
                    Line::Annotation { offset, text } => self.annotation(offset, text)?,
                }
            }
            bytes = after(bytes, lines.parsed());
            match lines.stop.take() {
                None => return Ok(()),
                Some(fault) if !fault.is_truncated() => self.gap = Some(Gap::open(fault, bytes)),
                Some(fault) if fault.missing > self.max_string => self.gap = Some(self.too_long(&fault, bytes)?),
                Some(fault) => {
                    self.keep(bytes, fault.missing);
                    return Ok(());
                }
            }
        }
    }

    fn keep(&mut self, unfinished: Cursor<'_>, missing: u64) {
        let length = unfinished.rest().len() as u64;
        self.rest.restart_at(unfinished.offset());
        self.rest.append(unfinished.rest());
        // At least doubling keeps the retries over a command of many small words linear.
        self.retry_at = length + missing.max(length);
    }

    /// A length that the file cannot bear out is damage; one that it may is over our limit.
    fn too_long(&mut self, fault: &Fault, command: Cursor<'_>) -> Result<Gap> {
        let (at, limit) = (fault.offset, self.max_string);
        let damage = fault!(BadCommand, at, "a word's length runs far past the end of the log");
        let claimed_end = command.offset() + command.rest().len() as u64 + fault.missing;
        match self.end {
            Some(end) if end < claimed_end => return Ok(Gap::open(damage, command)),
            Some(_) => {}
            None => self.unproved = Some(Damage { fault: damage, range: command.offset()..claimed_end }),
        }
        let message = format!("a word is longer than the limit of {limit} bytes (--max-string-size)");
        Err(Finding::new(Code::LimitExceeded, &self.file, message).at(at).into())
    }

    fn annotation(&mut self, offset: u64, text: &[u8]) -> Result<()> {
        let Some(time) = text.strip_prefix(b"#TS:") else { return Ok(()) };
        (self.listener)(match parse_int(time.trim_ascii_end()) {
            Some(seconds @ 0..) => Event::Time { seconds },
            _ => Event::BadTime(fault!(BadAnnotation, offset, "{} is not a time", quoted(time.trim_ascii_end()))),
        })
    }

    fn finish(mut self, end: u64) -> Result<()> {
        if !self.rest.bytes().is_empty() {
            self.retry(&mut Lines::default())?;
        }
        match self.gap {
            Some(gap) => (self.listener)(Event::Damage(gap.close(end, true))),
            None if self.rest.bytes().is_empty() => Ok(()),
            None => (self.listener)(Event::Damage(Damage::cut(self.rest.cursor()))),
        }
    }
}

fn after(cursor: Cursor<'_>, length: usize) -> Cursor<'_> {
    Cursor::new(&cursor.rest()[length..], cursor.offset() + length as u64)
}
