//! Lists one file's bytes with their meanings, even where the file is damaged.

mod aof;
mod rows;

use std::fmt::Display;

pub(crate) use rows::{Focus, ListingSummary, Row};

use self::rows::RowFilter;
use crate::diagnostics::{Error, Finding, Result, printable_path, quoted};
use crate::encoding::Cursor;
use crate::io::{Block, Input};
use crate::model::Version;
use crate::rdb::format::HEADER_LENGTH;
use crate::rdb::read::{Annotation, Batch, Entry, Framer, ReadLimits};
use crate::source::{AfterDump, FileContent, OpenedFile, Source, SourceFile};

/// The number of bytes shown where decoding is impossible.
const UNDECODED_LEN: usize = 64;
/// The number of bytes after the fault that are annotated in a record whose end cannot be found.
const MAX_BYTES_AFTER_FAULT: u64 = 1 << 20;

/// Passes the rows that `focus` selects to `show`, in file order. `source` must be readable more than once.
pub(crate) fn inspect(
    source: &Source,
    focus: &Focus,
    show: &mut (dyn FnMut(&Row) -> Result<()> + Send),
) -> Result<ListingSummary> {
    let ([file], None) = (&source.files[..], &source.manifest) else {
        let names: Vec<_> = source.files.iter().map(|file| printable_path(file.path())).collect();
        let names = names.join(", ");
        return Err(Error::usage(format!("inspect takes one file; name one of the AOF's files: {names}")));
    };
    let mut opened = file.open()?;
    let mut inspector = Inspector { source, rows: RowFilter::new(focus, show), raw_input: file.open()?.input };
    let outcome = inspector.show_file(file, &mut opened);
    inspector.rows.finish(outcome)
}

struct Inspector<'a> {
    source: &'a Source,
    rows: RowFilter<'a>,
    /// A second reader of the same file, for the bytes that the parsers skip.
    raw_input: Input,
}

impl Inspector<'_> {
    fn show_file(&mut self, file: &SourceFile, opened: &mut OpenedFile) -> Result<()> {
        for finding in opened.findings.drain(..).chain(self.source.check_file_type(file, opened.content)) {
            self.rows.add_finding(finding);
        }
        let version = match opened.content {
            FileContent::Dump(version) => version,
            FileContent::Commands => return self.show_commands(&mut opened.input),
            FileContent::Json => {
                return Err(Error::usage("a JSON export is plain text, so there is nothing to decode"));
            }
            _ => return self.show_undecoded(opened.input.offset()),
        };
        let mut reached = opened.input.offset() + HEADER_LENGTH as u64;
        let header = opened.input.peek(HEADER_LENGTH)?;
        if !self.rows.focus.is_on_keys() {
            self.add_row(opened.input.offset(), &header, 0, &format_args!("header: {version}"));
        }
        let limits = ReadLimits { keeps_whole: Some(|_| true), ..self.source.options.limits };
        let mut framer = Framer::new(&mut opened.input, version, limits)?;
        let mut batch = Batch::default();
        loop {
            match framer.fill(&mut batch) {
                Ok(true) => reached = self.show_batch(&batch, version)?,
                Ok(false) => break,
                Err(error) => return self.show_unterminated_record(&batch, version, reached, error.into_finding()?),
            }
        }
        let ending = framer.ending();
        if let Err(finding) = ending.verify(file.path()) {
            self.rows.add_finding(finding);
        }
        match opened.after_dump(ending, false)? {
            AfterDump::Nothing => Ok(()),
            AfterDump::Commands => self.show_commands(&mut opened.input),
            AfterDump::Other(finding) => {
                self.rows.add_finding(finding);
                self.show_undecoded(ending.offset)
            }
        }
    }

    /// Shows the records in `batch`, and returns the offset of its end.
    fn show_batch(&mut self, batch: &Batch, version: Version) -> Result<u64> {
        let end_of = |record: &Cursor<'_>| record.offset() + record.rest().len() as u64;
        let end = batch.records().last().map_or(0, |(record, _)| end_of(&record));
        if !self.rows.may_show_before(end) {
            return Ok(end);
        }
        let focus = self.rows.focus;
        let mut matches = Vec::new();
        let mut findings = Vec::new();
        let verify = |entry: Entry<'_>| {
            if let Entry::Key(record) = &entry
                && focus.matches_key(record.key)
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
            if is_wanted && self.rows.may_show_before(end_of(&record)) {
                let reached = batch.annotate(record, version, encoding, &mut |note| self.rows.add(note));
                if let Some(finding) = finding {
                    self.rows.add_finding(finding);
                }
                let rest = &record.rest()[(reached - record.offset()) as usize..];
                if !rest.is_empty() {
                    self.add_row(reached, rest, 1, &"the rest of the record, not decoded");
                }
            }
            self.rows.stop_if_done()?;
        }
        Ok(end)
    }

    /// Shows the record at `start`, whose end cannot be found.
    fn show_unterminated_record(
        &mut self,
        batch: &Batch,
        version: Version,
        start: u64,
        finding: Finding,
    ) -> Result<()> {
        let before_fault = finding.offset.unwrap_or(start).saturating_sub(start);
        // Zeros would parse as any number of empty elements.
        let length = if finding.code.is_zeros() { before_fault } else { before_fault + MAX_BYTES_AFTER_FAULT };
        let bytes = self.bytes_at(start, length as usize)?;
        let record = Cursor::new(&bytes, start);
        let reached = batch.annotate(record, version, None, &mut |note| self.rows.add(note));
        self.rows.show_finding(finding);
        self.show_undecoded(reached)?;
        match self.rows.focus {
            Focus::At(offset) if *offset >= reached + UNDECODED_LEN as u64 => self.show_undecoded(*offset),
            _ => Ok(()),
        }
    }

    fn show_undecoded(&mut self, offset: u64) -> Result<()> {
        for (line, at) in self.bytes_at(offset, UNDECODED_LEN)?.chunks(16).zip((offset..).step_by(16)) {
            self.rows.show_always(Annotation {
                offset: at,
                inner: None,
                bytes: line,
                depth: 0,
                meaning: &format_args!("not decoded: {}", quoted(line)),
            });
        }
        Ok(())
    }

    /// Reads up to `length` bytes at `offset`, which must not decrease from one call to the next.
    fn bytes_at(&mut self, offset: u64, length: usize) -> Result<Vec<u8>> {
        let mut block = Block::default();
        while self.raw_input.offset() < offset {
            block.restart_at(0);
            if self
                .raw_input
                .extend(&mut block, (offset - self.raw_input.offset()).min(Block::SIZE as u64))
                .unwrap_or(0)
                == 0
            {
                return Ok(Vec::new());
            }
        }
        // If decompression fails, the main reader has already reported it.
        Ok(self.raw_input.peek(length).unwrap_or_default())
    }

    fn add_row(&mut self, offset: u64, bytes: &[u8], depth: u8, meaning: &dyn Display) {
        self.rows.add(Annotation { offset, inner: None, bytes, depth, meaning });
    }
}
