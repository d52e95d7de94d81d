//! A block of complete records, which any thread can decode.

use std::path::Path;
use std::sync::Arc;

use super::chunk::ElementChunk;
use super::entry::{Entry, Extra, Record};
use super::string::Scratch;
use super::template::Templates;
use super::value::{Origin, Tolerance, Value, WalkOutcome};
use super::{prefix, zeros};
use crate::diagnostics::{Fault, Finding, Result};
use crate::encoding::Cursor;
use crate::io::Block;
use crate::model::{Meta, Version};
use crate::rdb::format::Encoding;

/// One record of a batch. It starts where the previous one ends.
#[derive(Clone, Copy)]
pub(super) struct RecordFrame {
    pub(super) end: usize,
    pub(super) db: u32,
    pub(super) kind: FrameKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FrameKind {
    Key(Encoding),
    Extra,
    /// A record that only the framer needs, such as `SELECTDB`.
    Consumed,
}

pub(crate) struct Batch {
    pub(super) block: Block,
    pub(super) frames: Vec<RecordFrame>,
    /// A chunk of a huge value, its database, and the position of its units in the block. If set, `frames` is empty.
    pub(super) chunk: Option<(ElementChunk, u32, usize)>,
    pub(super) version: Version,
    pub(super) templates: Arc<Templates>,
    pub(super) file: Arc<Path>,
}

impl Default for Batch {
    fn default() -> Self {
        Batch {
            block: Block::default(),
            frames: Vec::new(),
            chunk: None,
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

    /// Returns the offset just past the first record, or past the chunk.
    pub(crate) fn first_end(&self) -> u64 {
        self.block.offset() + self.frames.first().map_or(self.block.bytes().len(), |frame| frame.end) as u64
    }

    /// Returns the first byte of the record at `offset`.
    pub(crate) fn opcode_at(&self, offset: u64) -> Option<u8> {
        self.block.bytes().get(offset.checked_sub(self.block.offset())? as usize).copied()
    }

    /// Calls `each` with every entry.
    ///
    /// A fault in one entry leaves the others readable, so it is passed to `on_finding` with its file and key, and ends
    /// the batch only if that returns an error. The same goes for a fault that a walk tolerated.
    #[inline(always)]
    pub(crate) fn for_each(
        &self,
        mut each: impl FnMut(Entry<'_>) -> Result<(), Fault>,
        mut on_finding: impl FnMut(Finding) -> Result<()>,
    ) -> Result<()> {
        let bytes = self.block.bytes();
        let base = self.block.offset();
        let mut scratch = Scratch::default();
        let mut digits = itoa::Buffer::new();
        let mut start = 0;
        let chunk = self.chunk.as_ref();
        let chunk_frame =
            chunk.map(|(chunk, db, _)| RecordFrame { end: bytes.len(), db: *db, kind: FrameKind::Key(chunk.encoding) });
        for &RecordFrame { end, db, kind } in if chunk.is_some() { chunk_frame.as_slice() } else { &self.frames } {
            let mut cursor = match chunk {
                Some((chunk, ..)) => Cursor::new(&chunk.record_head, chunk.record_offset),
                None => Cursor::new(&bytes[start..end], base + start as u64),
            };
            let offset = cursor.offset();
            start = end;
            let finding = match kind {
                FrameKind::Key(encoding) => match read_key_head(&mut cursor, self.version, &mut scratch) {
                    Ok((meta, key)) => {
                        let body =
                            chunk.map_or(cursor, |&(_, _, from)| Cursor::new(&bytes[from..], base + from as u64));
                        let chunk = chunk.map(|(chunk, ..)| chunk);
                        let outcome = WalkOutcome::default();
                        let value = Value {
                            encoding,
                            body,
                            chunk,
                            templates: &self.templates,
                            live_at_ms: None,
                            retime: None,
                            origin: Origin::File,
                            tolerance: Tolerance::Report(&outcome),
                        };
                        let record = Record { offset, db, key: key.bytes(&mut digits), meta, value };
                        let finding = match (each(Entry::Key(&record)), outcome.tolerated.take()) {
                            (Ok(()), None) => continue,
                            (Ok(()), Some(fault)) => Finding::of(&fault, &self.file).tolerated(),
                            (Err(fault), _) => {
                                let fault = zeros::as_cause_of(&fault, self.block.cursor()).unwrap_or(fault);
                                Finding::of(&fault, &self.file)
                            }
                        };
                        finding.in_key(db, record.key)
                    }
                    Err(fault) => Finding::of(&fault, &self.file),
                },
                FrameKind::Extra => {
                    let extra = cursor.u8().and_then(|opcode| Extra::read(opcode, &mut cursor, self.version));
                    let entry = extra.map(|extra| extra.map(|extra| Entry::Extra { offset, db, extra }));
                    let Err(fault) = entry.and_then(|entry| entry.map_or(Ok(()), &mut each)) else { continue };
                    Finding::of(&fault, &self.file)
                }
                FrameKind::Consumed => continue,
            };
            on_finding(finding)?;
        }
        Ok(())
    }
}

/// Reads a key's record up to the start of its value, and returns the metadata and the name.
#[inline(always)]
pub(super) fn read_key_head<'a: 's, 's>(
    cursor: &mut Cursor<'a>,
    version: Version,
    scratch: &'s mut Scratch,
) -> Result<(Meta<'a>, crate::encoding::Element<'s>), Fault> {
    let meta =
        if cursor.peek()? <= Encoding::KeyDbCron.byte() { Meta::default() } else { prefix::read(cursor, version)? };
    cursor.u8()?;
    Ok((meta, cursor.element(scratch)?))
}
