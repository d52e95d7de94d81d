//! One file's bytes with their meanings, also where it is damaged.

mod window;

use std::fmt::Display;

pub(crate) use window::{Focus, Row, Shown};

use self::window::Window;
use crate::aof::{self, Event};
use crate::diagnostics::{Error, Finding, Result, count, printable_path, quoted, utc};
use crate::encoding::{Cursor, glob};
use crate::engine::Resolved;
use crate::io::{Block, Input};
use crate::model::Version;
use crate::rdb::format::HEADER_LENGTH;
use crate::rdb::read::{Batch, Entry, Framer, Limits, Note};
use crate::source::{AfterDump, Content, Opened, Part, Source};

/// How much is shown of bytes that have no meaning.
const UNDECODED: usize = 64;
/// Of a record that cannot be framed, this much beyond the fault is annotated.
const BEYOND_THE_FAULT: u64 = 1 << 20;

/// Gives `show` the rows that `focus` asks for, in the file's order. `source` must be one that can be read again.
pub(crate) fn inspect(
    source: &Source,
    focus: &Focus,
    show: &mut (dyn FnMut(&Row) -> Result<()> + Send),
) -> Result<Shown> {
    let ([part], None) = (&source.parts[..], &source.manifest) else {
        let names: Vec<_> = source.parts.iter().map(|part| printable_path(part.path())).collect();
        return Err(Error::usage(format!("inspect takes one file; name one of the log's parts: {}", names.join(", "))));
    };
    let mut opened = part.open()?;
    let mut inspector = Inspector { source, window: Window::new(focus, show), again: part.open()?.input };
    let outcome = inspector.file(part, &mut opened);
    inspector.window.finish(outcome)
}

struct Inspector<'a> {
    source: &'a Source,
    window: Window<'a>,
    /// The same bytes once more, for what the readers pass over.
    again: Input,
}

impl Inspector<'_> {
    fn file(&mut self, part: &Part, opened: &mut Opened) -> Result<()> {
        opened
            .findings
            .drain(..)
            .chain(self.source.misfit(part, opened.content))
            .for_each(|finding| self.window.finding(finding));
        let version = match opened.content {
            Content::Dump(version) => version,
            Content::Commands => return self.commands(&mut opened.input),
            Content::Json => return Err(Error::usage("a JSON export is text; read it as it is")),
            _ => return self.undecoded(opened.input.offset()),
        };
        let (mut reached, header) = (opened.input.offset() + HEADER_LENGTH as u64, opened.input.peek(HEADER_LENGTH)?);
        if !matches!(self.window.focus, Focus::Keys(_)) {
            self.note(opened.input.offset(), &header, 0, &format_args!("header: {version}"));
        }
        let limits = Limits { keeps_whole: Some(|_| true), ..self.source.options.limits };
        let (mut framer, mut batch) = (Framer::new(&mut opened.input, version, limits)?, Batch::default());
        loop {
            match framer.fill(&mut batch) {
                Ok(true) => reached = self.batch(&batch, version)?,
                Ok(false) => break,
                Err(error) => return self.unframed(&batch, version, reached, error.into_finding()?),
            }
        }
        let ending = framer.ending();
        ending.verify(part.path()).err().into_iter().for_each(|finding| self.window.finding(finding));
        match opened.after_dump(ending, false)? {
            AfterDump::Nothing => Ok(()),
            AfterDump::Commands => self.commands(&mut opened.input),
            AfterDump::Other(finding) => {
                self.window.finding(finding);
                self.undecoded(ending.offset)
            }
        }
    }

    /// Returns the offset of the batch's end.
    fn batch(&mut self, batch: &Batch, version: Version) -> Result<u64> {
        let end_of = |record: &Cursor<'_>| record.offset() + record.rest().len() as u64;
        let end = batch.records().last().map_or(0, |(record, _)| end_of(&record));
        if !self.window.may_show_before(end) {
            return Ok(end);
        }
        let (focus, mut matches, mut findings) = (self.window.focus, Vec::new(), Vec::new());
        let verify = |entry: Entry<'_>| {
            if let (Entry::Key(record), Focus::Keys(globs)) = (&entry, focus) {
                matches.extend(globs.iter().any(|pattern| glob::matches(pattern, record.key)).then_some(record.offset));
            }
            entry.verify()
        };
        batch.for_each(verify, |finding| {
            findings.push(finding);
            Ok(())
        })?;
        let mut findings = findings.into_iter().peekable();
        for (record, encoding) in batch.records() {
            let is_wanted = !matches!(focus, Focus::Keys(_)) || matches.binary_search(&record.offset()).is_ok();
            let finding = findings.next_if(|finding| finding.offset < Some(end_of(&record)));
            if is_wanted && self.window.may_show_before(end_of(&record)) {
                let reached = batch.annotate(record, version, encoding, &mut |note| self.window.note(note));
                finding.into_iter().for_each(|finding| self.window.finding(finding));
                let rest = &record.rest()[(reached - record.offset()) as usize..];
                if !rest.is_empty() {
                    self.note(reached, rest, 1, &"the rest of the record, not decoded");
                }
            }
            self.window.check()?;
        }
        Ok(end)
    }

    /// The record at `start` has no end that can be found.
    fn unframed(&mut self, batch: &Batch, version: Version, start: u64, finding: Finding) -> Result<()> {
        let length = finding.offset.unwrap_or(start).saturating_sub(start) + BEYOND_THE_FAULT;
        let bytes = self.bytes_at(start, length as usize)?;
        // Zeros would read as any number of empty things.
        let sound = if finding.code.is_zeros() {
            finding.offset.unwrap_or(start).saturating_sub(start) as usize
        } else {
            bytes.len()
        };
        let record = Cursor::new(&bytes[..sound.min(bytes.len())], start);
        let reached = batch.annotate(record, version, None, &mut |note| self.window.note(note));
        self.window.last_finding(finding);
        self.undecoded(reached)?;
        match self.window.focus {
            Focus::At(offset) if *offset >= reached + UNDECODED as u64 => self.undecoded(*offset),
            _ => Ok(()),
        }
    }

    fn commands(&mut self, input: &mut Input) -> Result<()> {
        let (file, options, mut reached) = (input.path().to_owned(), &self.source.options, input.offset());
        let listener = |event: Event<'_, Resolved>| {
            match event {
                Event::Command(command) => {
                    self.annotations(reached..command.offset)?;
                    reached = command.offset + command.bytes.len() as u64;
                    self.command(&command, &file);
                }
                Event::Damage(damage) => {
                    self.annotations(reached..damage.range.start)?;
                    reached = damage.range.end;
                    let length = damage.range.end - damage.range.start;
                    let bytes = self.bytes_at(damage.range.start, length.min(BEYOND_THE_FAULT) as usize)?;
                    let (before, from) = bytes
                        .split_at((damage.fault.offset.saturating_sub(damage.range.start) as usize).min(bytes.len()));
                    if !before.is_empty() {
                        self.note(
                            damage.range.start,
                            before,
                            0,
                            &format_args!("the start of a command: {}", quoted(before)),
                        );
                    }
                    self.window.finding(Finding::of(&damage.fault, &file));
                    let (at, rest) =
                        (damage.range.start + before.len() as u64, count(length - before.len() as u64, "byte"));
                    self.note(at, from, 0, &format_args!("{rest}, not decoded"));
                }
                Event::Time { .. } | Event::BadTime(_) => {}
            }
            self.window.check()
        };
        aof::read(input, options.limits.max_string, |words| options.renames.resolve(words), listener)?;
        self.annotations(reached..input.offset())
    }

    fn command(&mut self, command: &aof::Command<'_, Resolved>, file: &std::path::Path) {
        if !self.window.may_show_before(command.offset + command.bytes.len() as u64) {
            return;
        }
        let args: Vec<_> = command.words.iter().collect();
        if let Focus::Keys(globs) = self.window.focus {
            let mut names_one = false;
            command.tag.iter().for_each(|spec| {
                spec.keys.for_each(&args, |key| names_one |= globs.iter().any(|pattern| glob::matches(pattern, key)))
            });
            if !names_one {
                return;
            }
        }
        let line_length = |bytes: &[u8]| memchr::memchr(b'\n', bytes).map_or(0, |end| end + 1);
        let mut at = line_length(command.bytes);
        self.note(
            command.offset,
            &command.bytes[..at],
            0,
            &format_args!("command of {}", count(args.len() as u64, "word")),
        );
        for word in &args {
            let length = line_length(&command.bytes[at..]) + word.len() + 2;
            self.note(command.offset + at as u64, &command.bytes[at..at + length], 1, &quoted(word));
            at += length;
        }
        if let Err(rejection) = command.tag {
            let finding = Finding::new(rejection.code(), file, rejection.describe(&args)).at(command.offset);
            self.window.finding(if finding.code == crate::Code::UnknownCommand { finding.warning() } else { finding });
        }
    }

    /// What lies between two commands.
    fn annotations(&mut self, range: std::ops::Range<u64>) -> Result<()> {
        if range.is_empty() || !self.window.may_show_before(range.end) || matches!(self.window.focus, Focus::Keys(_)) {
            return Ok(());
        }
        let mut at = range.start;
        for line in
            self.bytes_at(at, (range.end - at).min(BEYOND_THE_FAULT) as usize)?.split_inclusive(|&byte| byte == b'\n')
        {
            let seconds = line.trim_ascii_end().strip_prefix(b"#TS:").and_then(crate::encoding::number::parse_int);
            let meaning = seconds.map_or_else(
                || format!("annotation: {}", quoted(line)),
                |time| format!("time: {}", utc(time.saturating_mul(1000))),
            );
            self.note(at, line, 0, &meaning);
            at += line.len() as u64;
        }
        Ok(())
    }

    fn undecoded(&mut self, offset: u64) -> Result<()> {
        for (line, at) in self.bytes_at(offset, UNDECODED)?.chunks(16).zip((offset..).step_by(16)) {
            self.window.always(Note {
                offset: at,
                inner: None,
                bytes: line,
                depth: 0,
                meaning: &format_args!("not decoded: {}", quoted(line)),
            });
        }
        Ok(())
    }

    /// Offsets must not go back from one call to the next.
    fn bytes_at(&mut self, offset: u64, length: usize) -> Result<Vec<u8>> {
        let mut block = Block::default();
        while self.again.offset() < offset {
            block.restart_at(0);
            if self.again.extend(&mut block, (offset - self.again.offset()).min(Block::SIZE as u64)).unwrap_or(0) == 0 {
                return Ok(Vec::new());
            }
        }
        // Where decompression fails, the reader has said so.
        Ok(self.again.peek(length).unwrap_or_default())
    }

    fn note(&mut self, offset: u64, bytes: &[u8], depth: u8, meaning: &dyn Display) {
        self.window.note(Note { offset, inner: None, bytes, depth, meaning });
    }
}
