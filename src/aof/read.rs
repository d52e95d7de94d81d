//! Framing an AOF's commands in order, with the parsing spread over the cores.
//!
//! Each block is cut where a command seems to start, and parsed on that guess. A guess is proved right by the block
//! before it ending with a whole line. Where it is wrong, or a command is longer than a block, the blocks are joined
//! and parsed again.

use std::path::PathBuf;

use super::damage::{BrokenCommand, Damage, Gap, Shape};
use super::lines::{Command, Line, Lines, MAX_BLOCK, Words, looks_like_a_command};
use super::search::{Buffer, NeedsMore, Waste, WrongLineEnds};
use crate::diagnostics::{Code, Fault, Finding, Result, fault, quoted};
use crate::encoding::Cursor;
use crate::encoding::number::parse_int;
use crate::io::{Block, Input, pipeline};

pub(crate) enum Event<'a, T> {
    Command(Command<'a, T>),
    /// A `#TS` line: the commands after it ran in this second or later.
    Time {
        offset: u64,
        seconds: i64,
    },
    /// A `#TS` line that holds no time. A server passes over it.
    BadTime(Fault),
    /// The next command is at `offset`, and has wrong bytes in its line ends. It is given with these corrections.
    WrongLineEnds {
        offset: u64,
        corrections: Vec<(u64, u8)>,
    },
    /// Reading goes on after it, unless the listener returns an error.
    Damage(Box<Damage>),
}

/// The length of the longest argument, and what a longer one is.
#[derive(Clone, Copy)]
pub(crate) enum StringLimit {
    /// Beyond what we may read, if the file is long enough to hold it.
    Refuses(u64),
    /// A changed length.
    MeansDamage(u64),
}

/// Tells `listener` of all that is left of `input`. `tag` runs in parallel, and may also see what proves not to be a
/// command.
pub(crate) fn read<T: Copy + Send>(
    input: &mut Input,
    limit: StringLimit,
    tag: impl Fn(Words<'_>) -> T + Sync,
    listener: impl FnMut(Event<'_, T>) -> Result<()> + Send,
) -> Result<()> {
    let mut reader = Reader {
        listener,
        tag: &tag,
        file: input.path().to_owned(),
        end: input.remaining().map(|remaining| input.offset() + remaining),
        limit,
        rest: Block::default(),
        retry_at: 0,
        gap: None,
        waste: Waste::default(),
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
    // Only reading on shows whether a stream is as long as one of its arguments claims to be.
    if let Some(mut damage) = reader.unproved.take() {
        input.skip_rest()?;
        if input.offset() < damage.range.end {
            damage.range.end = input.offset();
            return (reader.listener)(Event::Damage(damage));
        }
    }
    outcome?;
    reader.retry(&mut Lines::default(), true)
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
    limit: StringLimit,
    /// The start of a command that has not ended yet, or what the search of a gap still needs.
    rest: Block,
    /// The length at which `rest` is worth parsing again.
    retry_at: u64,
    gap: Option<Gap>,
    waste: Waste,
    /// The damage that an argument over the limit is, if the stream ends inside it.
    unproved: Option<Box<Damage>>,
}

impl<T: Copy, L: FnMut(Event<'_, T>) -> Result<()>, F: Fn(Words<'_>) -> T> Reader<'_, L, F> {
    /// `lines` was parsed from the start of `block`.
    fn take(&mut self, block: &Block, lines: &mut Lines<T>) -> Result<()> {
        if self.rest.bytes().is_empty() {
            return self.deliver(Buffer { bytes: block.cursor(), reaches_the_end: false }, lines, true);
        }
        if self.rest.bytes().len() + block.bytes().len() > MAX_BLOCK {
            let finding = Finding::new(Code::LimitExceeded, &self.file, "a command is longer than 4 GiB");
            return Err(finding.at(self.rest.offset()).into());
        }
        self.rest.append(block.bytes());
        if self.rest.bytes().len() as u64 >= self.retry_at { self.retry(lines, false) } else { Ok(()) }
    }

    fn retry(&mut self, lines: &mut Lines<T>, reaches_the_end: bool) -> Result<()> {
        let joined = std::mem::take(&mut self.rest);
        self.deliver(Buffer { bytes: joined.cursor(), reaches_the_end }, lines, false)
    }

    fn deliver(&mut self, mut buffer: Buffer<'_>, lines: &mut Lines<T>, mut is_parsed: bool) -> Result<()> {
        loop {
            if let Some(mut gap) = self.gap.take() {
                let Ok(end) = gap.find_end(buffer, &mut self.waste) else {
                    self.keep(buffer, gap.first_needed(), 1);
                    self.gap = Some(gap);
                    return Ok(());
                };
                (self.listener)(Event::Damage(Box::new(gap.close(end, buffer))))?;
                buffer = skip_to(buffer, end);
            }
            if !std::mem::take(&mut is_parsed) {
                lines.parse(buffer.bytes, self.tag);
            }
            self.tell(lines, buffer.bytes)?;
            let before = &buffer.bytes.rest()[..lines.parsed()];
            buffer = skip_to(buffer, buffer.bytes.offset() + before.len() as u64);
            let Some(fault) = lines.stop.take() else { return Ok(()) };
            match self.pass_fault(fault, before, buffer)? {
                Some(next) => buffer = skip_to(buffer, next),
                None => return Ok(()),
            }
        }
    }

    fn tell(&mut self, lines: &Lines<T>, parsed: Cursor<'_>) -> Result<()> {
        for line in lines.iter(parsed) {
            match line {
                Line::Command(command) => (self.listener)(Event::Command(command))?,
                Line::Annotation { offset, text } => self.annotation(offset, text)?,
            }
        }
        Ok(())
    }

    /// `buffer` follows `before`, with the command that raised `fault`. Returns where to go on, unless that needs more bytes.
    #[cold]
    fn pass_fault(&mut self, fault: Fault, before: &[u8], buffer: Buffer<'_>) -> Result<Option<u64>> {
        let start = buffer.bytes.offset();
        let (StringLimit::Refuses(longest) | StringLimit::MeansDamage(longest)) = self.limit;
        self.gap = Some(if !fault.is_truncated() {
            match buffer.wrong_line_ends(start, &mut self.waste) {
                Ok(None) => Gap::open(fault, buffer.bytes, false).after(before),
                Ok(Some(command)) => return self.correct(command, buffer).map(Some),
                Err(NeedsMore) => {
                    self.keep(buffer, start, 1);
                    return Ok(None);
                }
            }
        } else if fault.missing > longest {
            self.too_long(&fault, buffer)?
        } else if buffer.reaches_the_end {
            Gap::open(fault, buffer.bytes, true)
        } else {
            self.keep(buffer, start, fault.missing);
            return Ok(None);
        });
        Ok(Some(start))
    }

    /// Gives the listener the command that `buffer` starts with, and returns its end.
    fn correct(&mut self, WrongLineEnds { end, corrections }: WrongLineEnds, buffer: Buffer<'_>) -> Result<u64> {
        let offset = buffer.bytes.offset();
        let mut bytes = buffer.bytes.rest()[..(end - offset) as usize].to_vec();
        for &(at, byte) in &corrections {
            bytes[(at - offset) as usize] = byte;
        }
        (self.listener)(Event::WrongLineEnds { offset, corrections })?;
        let mut lines = Lines::default();
        lines.parse(Cursor::new(&bytes, offset), self.tag);
        self.tell(&lines, Cursor::new(&bytes, offset)).map(|()| end)
    }

    /// Holds on to the bytes of `buffer` from `start`, until `missing` more have come.
    fn keep(&mut self, buffer: Buffer<'_>, start: u64, missing: u64) {
        let kept = skip_to(buffer, start.max(buffer.bytes.offset())).bytes;
        let length = kept.rest().len() as u64;
        self.rest.restart_at(kept.offset());
        self.rest.append(kept.rest());
        // At least doubling keeps the retries over a command of many small arguments linear.
        self.retry_at = length + missing.max(length);
    }

    /// A length that the file cannot bear out is damage; one that it may is over our limit.
    fn too_long(&mut self, fault: &Fault, buffer: Buffer<'_>) -> Result<Gap> {
        let claimed_end = buffer.end() + fault.missing;
        let end = self.end.or(buffer.reaches_the_end.then(|| buffer.end()));
        let damage = fault!(BadCommand, fault.offset, "an argument's length runs far past the end of the AOF");
        let limit = match (self.limit, end) {
            (_, Some(end)) if end < claimed_end => return Ok(Gap::open(damage, buffer.bytes, true)),
            (StringLimit::MeansDamage(limit), _) => {
                let damage = fault!(BadCommand, fault.offset, "an argument's length is over {limit} bytes");
                return Ok(Gap::open(damage, buffer.bytes, true));
            }
            (StringLimit::Refuses(limit), _) => limit,
        };
        if end.is_none() {
            self.unproved = Some(Box::new(Damage {
                fault: damage,
                range: buffer.bytes.offset()..claimed_end,
                shape: Shape::Overlong,
                is_tail: true,
                is_unfinished: false,
                continues_a_command: false,
                command: BrokenCommand::default(),
            }));
        }
        let message = format!("an argument is longer than the limit of {limit} bytes (--max-string-size)");
        Err(Finding::new(Code::LimitExceeded, &self.file, message).at(fault.offset).into())
    }

    fn annotation(&mut self, offset: u64, text: &[u8]) -> Result<()> {
        let Some(time) = text.strip_prefix(b"#TS:") else { return Ok(()) };
        (self.listener)(match parse_int(time.trim_ascii_end()) {
            Some(seconds @ 0..) => Event::Time { offset, seconds },
            _ => Event::BadTime(fault!(BadAnnotation, offset, "{} is not a time", quoted(time.trim_ascii_end()))),
        })
    }
}

fn skip_to(buffer: Buffer<'_>, offset: u64) -> Buffer<'_> {
    Buffer { bytes: Cursor::new(buffer.from(offset), offset), ..buffer }
}
