//! One file's bytes with their meanings, also where it is damaged.

mod log;
mod window;

use std::fmt::Display;

pub(crate) use window::{Focus, Row, Shown};

use self::window::Window;

use crate::diagnostics::{Error, Finding, Result, printable_path, quoted};
use crate::encoding::Cursor;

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
        for finding in opened.findings.drain(..).chain(self.source.misfit(part, opened.content)) {
            self.window.finding(finding);
        }
        let version = match opened.content {
            Content::Dump(version) => version,
            Content::Commands => return self.commands(&mut opened.input),
            Content::Json => return Err(Error::usage("a JSON export is text; read it as it is")),
            _ => return self.undecoded(opened.input.offset()),
        };
        let (mut reached, header) = (opened.input.offset() + HEADER_LENGTH as u64, opened.input.peek(HEADER_LENGTH)?);
        if !self.window.focus.is_on_keys() {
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
        if let Err(finding) = ending.verify(part.path()) {
            self.window.finding(finding);
        }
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
            if let Entry::Key(record) = &entry
                && focus.names(record.key)
            {
                matches.push(record.offset);
            }
            entry.verify()
        };
        batch.for_each(verify, |finding| {
            findings.push(finding);
            Ok(())
        })?;
        let mut findings = findings.into_iter().peekable();
        for (record, encoding) in batch.records() {
            let is_wanted = !focus.is_on_keys() || matches.binary_search(&record.offset()).is_ok();
            let finding = findings.next_if(|finding| finding.offset < Some(end_of(&record)));
            if is_wanted && self.window.may_show_before(end_of(&record)) {
                let reached = batch.annotate(record, version, encoding, &mut |note| self.window.note(note));
                if let Some(finding) = finding {
                    self.window.finding(finding);
                }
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
        let before_the_fault = finding.offset.unwrap_or(start).saturating_sub(start);
        // Zeros would read as any number of empty things.
        let length = if finding.code.is_zeros() { before_the_fault } else { before_the_fault + BEYOND_THE_FAULT };
        let bytes = self.bytes_at(start, length as usize)?;
        let record = Cursor::new(&bytes, start);
        let reached = batch.annotate(record, version, None, &mut |note| self.window.note(note));
        self.window.last_finding(finding);
        self.undecoded(reached)?;
        match self.window.focus {
            Focus::At(offset) if *offset >= reached + UNDECODED as u64 => self.undecoded(*offset),
            _ => Ok(()),
        }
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
