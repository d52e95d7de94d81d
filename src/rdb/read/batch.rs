//! A block of whole records, which any thread can decode.

use std::path::Path;
use std::sync::Arc;

use super::entry::{Entry, Extra, Record};
use super::run::Run;
use super::string::Scratch;
use super::template::Templates;
use super::value::{Notes, Origin, Tolerance, Value};
use super::{prefix, zeros};
use crate::diagnostics::{Fault, Finding, Result};
use crate::encoding::Cursor;
use crate::io::Block;
use crate::model::{Meta, Version};
use crate::rdb::format::Encoding;

/// One record of a batch. It starts where the one before it ends.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) end: usize,
    pub(super) db: u32,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Key(Encoding),
    Extra,
    /// The framer has done all that the record asks for.
    Spent,
}

pub(crate) struct Batch {
    pub(super) block: Block,
    pub(super) frames: Vec<Frame>,
    /// In place of frames: a run of a huge value, its database, and where in the block its units start.
    pub(super) run: Option<(Run, u32, usize)>,
    pub(super) version: Version,
    pub(super) templates: Arc<Templates>,
    pub(super) file: Arc<Path>,
}

impl Default for Batch {
    fn default() -> Self {
        Batch {
            block: Block::default(),
            frames: Vec::new(),
            run: None,
            version: Version::NEWEST_REDIS,
            templates: Arc::default(),
            file: Path::new("").into(),
        }
    }
}

impl Batch {
    pub(crate) fn file(&self) -> &Path {
        &self.file
    }

    /// The offset just past its first record, or past its run.
    pub(crate) fn first_end(&self) -> u64 {
        self.block.offset() + self.frames.first().map_or(self.block.bytes().len(), |frame| frame.end) as u64
    }

    /// The first byte of its record at `offset`.
    pub(crate) fn opcode_at(&self, offset: u64) -> Option<u8> {
        self.block.bytes().get(offset.checked_sub(self.block.offset())? as usize).copied()
    }

    /// Gives each entry to `each`. A fault in one entry leaves the others readable, so it goes to `faulty`, with its
    /// file and key, and ends the batch only if that returns an error. So does a fault that a walk has tolerated.
    #[inline(always)]
    pub(crate) fn for_each(
        &self,
        mut each: impl FnMut(Entry<'_>) -> Result<(), Fault>,
        mut faulty: impl FnMut(Finding) -> Result<()>,
    ) -> Result<()> {
        let (bytes, base) = (self.block.bytes(), self.block.offset());
        let (mut scratch, mut digits, mut start) = (Scratch::default(), itoa::Buffer::new(), 0);
        let run = self.run.as_ref();
        let run_frame = run.map(|(run, db, _)| Frame { end: bytes.len(), db: *db, kind: Kind::Key(run.encoding) });
        for &Frame { end, db, kind } in if run.is_some() { run_frame.as_slice() } else { &self.frames } {
            let mut cursor = match run {
                Some((run, ..)) => Cursor::new(&run.head, run.record_offset),
                None => Cursor::new(&bytes[start..end], base + start as u64),
            };
            let offset = cursor.offset();
            start = end;
            let finding = match kind {
                Kind::Key(encoding) => match head(&mut cursor, self.version, &mut scratch) {
                    Ok((meta, key)) => {
                        let body = run.map_or(cursor, |&(_, _, from)| Cursor::new(&bytes[from..], base + from as u64));
                        let run = run.map(|(run, ..)| run);
                        let notes = Notes::default();
                        let value = Value {
                            encoding,
                            body,
                            run,
                            templates: &self.templates,
                            live_at_ms: None,
                            retime: None,
                            origin: Origin::File,
                            tolerance: Tolerance::Notes(&notes),
                        };
                        let record = Record { offset, db, key: key.bytes(&mut digits), meta, value };
                        let finding = match (each(Entry::Key(&record)), notes.tolerated.take()) {
                            (Ok(()), None) => continue,
                            (Ok(()), Some(fault)) => Finding::of(&fault, &self.file).tolerated(),
                            (Err(fault), _) => {
                                Finding::of(&zeros::behind(&fault, self.block.cursor()).unwrap_or(fault), &self.file)
                            }
                        };
                        finding.in_key(db, record.key)
                    }
                    Err(fault) => Finding::of(&fault, &self.file),
                },
                Kind::Extra => {
                    let extra = cursor.u8().and_then(|opcode| Extra::read(opcode, &mut cursor, self.version));
                    let entry = extra.map(|extra| extra.map(|extra| Entry::Extra { offset, db, extra }));
                    let Err(fault) = entry.and_then(|entry| entry.map_or(Ok(()), &mut each)) else { continue };
                    Finding::of(&fault, &self.file)
                }
                Kind::Spent => continue,
            };
            faulty(finding)?;
        }
        Ok(())
    }
}

/// Reads a key's record up to its value.
#[inline(always)]
pub(super) fn head<'a: 's, 's>(
    cursor: &mut Cursor<'a>,
    version: Version,
    scratch: &'s mut Scratch,
) -> Result<(Meta<'a>, crate::encoding::Element<'s>), Fault> {
    let meta =
        if cursor.peek()? <= Encoding::KeyDbCron.byte() { Meta::default() } else { prefix::read(cursor, version)? };
    cursor.u8()?;
    Ok((meta, cursor.element(scratch)?))
}
