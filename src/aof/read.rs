//! Reads an AOF's commands in order, parsing blocks in parallel.
//!
//! Each block is split where a command seems to start, and is parsed speculatively. The guess is confirmed when the
//! previous block ends with a complete line. If it is wrong, or a command is longer than a block, the blocks are joined
//! and parsed again.

use std::path::PathBuf;

use super::damage::{BrokenCommand, Damage, DamageShape, OpenDamage};
use super::lines::{Command, CommandArgs, Lines, MAX_BLOCK_LEN, ParsedLine, looks_like_a_command};
use super::search::{FileWindow, NeedMoreInput, WastedWork, WrongLineEnds};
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
    /// A `#TS` line without a valid timestamp. A server skips it.
    BadTime(Fault),
    /// The next command, at `offset`, has wrong bytes in its line endings. It is reported with these corrections
    /// applied.
    WrongLineEnds {
        offset: u64,
        corrections: Vec<(u64, u8)>,
    },
    /// Reading continues after the damage, unless the listener returns an error.
    Damage(Box<Damage>),
}

/// The maximum length of an argument, and how to treat a longer one.
#[derive(Clone, Copy)]
pub(crate) enum StringLimit {
    /// A longer argument exceeds the limit, provided that the file is long enough to contain it.
    Enforced(u64),
    /// A longer argument has a corrupt length.
    MeansDamage(u64),
}

/// Reads the rest of `input` and passes each event to `listener`. `tag` runs in parallel, and may also be called for
/// bytes that turn out not to be a command.
pub(crate) fn read<T: Copy + Send>(
    input: &mut Input,
    limit: StringLimit,
    tag: impl Fn(CommandArgs<'_>) -> T + Sync,
    listener: impl FnMut(Event<'_, T>) -> Result<()> + Send,
) -> Result<()> {
    let mut reader = BlockReader {
        listener,
        tag: &tag,
        file: input.path().to_owned(),
        end: input.remaining().map(|remaining| input.offset() + remaining),
        limit,
        rest: Block::default(),
        retry_at: 0,
        open_damage: None,
        wasted: WastedWork::default(),
        damage_if_truncated: None,
    };
    let outcome = pipeline::run(
        |(block, _): &mut (Block, Lines<T>)| {
            let filled = input.fill(block)?;
            input.unread_after(block, likely_boundary(block.bytes()));
            Ok(filled)
        },
        |(block, lines)| {
            lines.parse(block.cursor(), &tag);
            Ok(())
        },
        |(block, lines)| reader.commit(block, lines),
    );
    // The size of a pipe is unknown, so only reading to its end shows whether it contains the whole argument.
    if let Some(mut damage) = reader.damage_if_truncated.take() {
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

struct BlockReader<'t, L, F> {
    listener: L,
    tag: &'t F,
    file: PathBuf,
    end: Option<u64>,
    limit: StringLimit,
    /// The start of an incomplete command, or the bytes that the search after damage still needs.
    rest: Block,
    /// The length at which `rest` is worth parsing again.
    retry_at: u64,
    open_damage: Option<OpenDamage>,
    wasted: WastedWork,
    /// The damage to report for an argument over the limit, if the input turns out to end inside it.
    damage_if_truncated: Option<Box<Damage>>,
}

impl<T: Copy, L: FnMut(Event<'_, T>) -> Result<()>, F: Fn(CommandArgs<'_>) -> T> BlockReader<'_, L, F> {
    /// Processes the next block. `lines` was parsed from the start of `block`.
    fn commit(&mut self, block: &Block, lines: &mut Lines<T>) -> Result<()> {
        if self.rest.bytes().is_empty() {
            return self.deliver(FileWindow { bytes: block.cursor(), at_eof: false }, lines, true);
        }
        if self.rest.bytes().len() + block.bytes().len() > MAX_BLOCK_LEN {
            let finding = Finding::new(Code::LimitExceeded, &self.file, "a command is longer than 4 GiB");
            return Err(finding.at(self.rest.offset()).into());
        }
        self.rest.append(block.bytes());
        if self.rest.bytes().len() as u64 >= self.retry_at { self.retry(lines, false) } else { Ok(()) }
    }

    fn retry(&mut self, lines: &mut Lines<T>, at_eof: bool) -> Result<()> {
        let joined = std::mem::take(&mut self.rest);
        self.deliver(FileWindow { bytes: joined.cursor(), at_eof }, lines, false)
    }

    fn deliver(&mut self, mut buffer: FileWindow<'_>, lines: &mut Lines<T>, mut is_parsed: bool) -> Result<()> {
        loop {
            if let Some(mut open_damage) = self.open_damage.take() {
                let Ok(end) = open_damage.find_end(buffer, &mut self.wasted) else {
                    self.keep_for_retry(buffer, open_damage.first_needed(), 1);
                    self.open_damage = Some(open_damage);
                    return Ok(());
                };
                (self.listener)(Event::Damage(Box::new(open_damage.close(end, buffer))))?;
                buffer = skip_to(buffer, end);
            }
            if !std::mem::take(&mut is_parsed) {
                lines.parse(buffer.bytes, self.tag);
            }
            self.report_lines(lines, buffer.bytes)?;
            let before = &buffer.bytes.rest()[..lines.parsed()];
            buffer = skip_to(buffer, buffer.bytes.offset() + before.len() as u64);
            let Some(fault) = lines.stop.take() else { return Ok(()) };
            match self.handle_fault(fault, before, buffer)? {
                Some(next) => buffer = skip_to(buffer, next),
                None => return Ok(()),
            }
        }
    }

    fn report_lines(&mut self, lines: &Lines<T>, parsed: Cursor<'_>) -> Result<()> {
        for line in lines.iter(parsed) {
            match line {
                ParsedLine::Command(command) => (self.listener)(Event::Command(command))?,
                ParsedLine::Annotation { offset, text } => self.annotation(offset, text)?,
            }
        }
        Ok(())
    }

    /// Handles `fault` in the command at the start of `buffer`, which follows `before`. Returns the offset at which to
    /// continue, or `None` if more input is needed.
    #[cold]
    fn handle_fault(&mut self, fault: Fault, before: &[u8], buffer: FileWindow<'_>) -> Result<Option<u64>> {
        let start = buffer.bytes.offset();
        let (StringLimit::Enforced(max_len) | StringLimit::MeansDamage(max_len)) = self.limit;
        self.open_damage = Some(if !fault.is_truncated() {
            match buffer.wrong_line_ends(start, &mut self.wasted) {
                Ok(None) => OpenDamage::open(fault, buffer.bytes, false).after(before),
                Ok(Some(command)) => return self.report_corrected(command, buffer).map(Some),
                Err(NeedMoreInput) => {
                    self.keep_for_retry(buffer, start, 1);
                    return Ok(None);
                }
            }
        } else if fault.missing > max_len {
            self.handle_too_long(&fault, buffer)?
        } else if buffer.at_eof {
            OpenDamage::open(fault, buffer.bytes, true)
        } else {
            self.keep_for_retry(buffer, start, fault.missing);
            return Ok(None);
        });
        Ok(Some(start))
    }

    /// Corrects the command at the start of `buffer`, passes it to the listener, and returns its end offset.
    fn report_corrected(
        &mut self,
        WrongLineEnds { end, corrections }: WrongLineEnds,
        buffer: FileWindow<'_>,
    ) -> Result<u64> {
        let offset = buffer.bytes.offset();
        let mut bytes = buffer.bytes.rest()[..(end - offset) as usize].to_vec();
        for &(at, byte) in &corrections {
            bytes[(at - offset) as usize] = byte;
        }
        (self.listener)(Event::WrongLineEnds { offset, corrections })?;
        let mut lines = Lines::default();
        lines.parse(Cursor::new(&bytes, offset), self.tag);
        self.report_lines(&lines, Cursor::new(&bytes, offset)).map(|()| end)
    }

    /// Keeps the bytes of `buffer` from `start`, until `missing` more have arrived.
    fn keep_for_retry(&mut self, buffer: FileWindow<'_>, start: u64, missing: u64) {
        let kept = skip_to(buffer, start.max(buffer.bytes.offset())).bytes;
        let length = kept.rest().len() as u64;
        self.rest.restart_at(kept.offset());
        self.rest.append(kept.rest());
        // Waiting for at least twice the length keeps the retries linear for a command with many small arguments.
        self.retry_at = length + missing.max(length);
    }

    /// Handles a length over the limit. It is damage if the file is too short for it, and otherwise an error.
    fn handle_too_long(&mut self, fault: &Fault, buffer: FileWindow<'_>) -> Result<OpenDamage> {
        let declared_end = buffer.end() + fault.missing;
        let end = self.end.or(buffer.at_eof.then(|| buffer.end()));
        let damage = fault!(BadCommand, fault.offset, "an argument's length runs far past the end of the AOF");
        let limit = match (self.limit, end) {
            (_, Some(end)) if end < declared_end => return Ok(OpenDamage::open(damage, buffer.bytes, true)),
            (StringLimit::MeansDamage(limit), _) => {
                let damage = fault!(BadCommand, fault.offset, "an argument's length is over {limit} bytes");
                return Ok(OpenDamage::open(damage, buffer.bytes, true));
            }
            (StringLimit::Enforced(limit), _) => limit,
        };
        if end.is_none() {
            self.damage_if_truncated = Some(Box::new(Damage {
                fault: damage,
                range: buffer.bytes.offset()..declared_end,
                shape: DamageShape::Overlong,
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
            _ => Event::BadTime(fault!(
                BadAnnotation,
                offset,
                "{} is not a valid timestamp",
                quoted(time.trim_ascii_end())
            )),
        })
    }
}

fn skip_to(buffer: FileWindow<'_>, offset: u64) -> FileWindow<'_> {
    FileWindow { bytes: Cursor::new(buffer.from(offset), offset), ..buffer }
}
