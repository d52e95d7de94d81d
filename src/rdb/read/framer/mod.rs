//! The serial part of reading a dump: splitting it into batches of complete records, and computing its checksum.

mod chunks;
mod faults;
mod probe;

use std::path::Path;
use std::sync::Arc;

use super::batch::{Batch, FrameKind, RecordFrame};
use super::chunk::ElementChunk;
use super::ending::{Checksum, DumpEnd};
use super::entry::Extra;
use super::layout::{self, Skipper};
use super::template::Templates;
use super::{prefix, zeros};
use crate::diagnostics::{Code, Fault, Result, fault};
use crate::encoding::Cursor;
use crate::encoding::crc64::Crc64;
use crate::io::{Block, Input};
use crate::model::Version;
use crate::rdb::format::{AMBIGUOUS_BITMAPS, Encoding, HEADER_LENGTH, opcode, since};

/// The approximate limit on a batch's uncompressed size, which also keeps the output made from a batch small.
const MAX_BATCH_CONTENT: u64 = 2 * Block::SIZE as u64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ReadLimits {
    /// The maximum length of a string.
    pub(crate) max_string: u64,
    /// A value is split into chunks only once it is known to be at least this large.
    pub(crate) min_chunked_size: u64,
    /// Selects the encodings whose values are never split.
    pub(crate) keeps_whole: Option<fn(Encoding) -> bool>,
}

impl Default for ReadLimits {
    fn default() -> Self {
        ReadLimits { max_string: 1 << 30, min_chunked_size: 0, keeps_whole: None }
    }
}

pub(crate) struct Framer<'i> {
    input: &'i mut Input,
    file: Arc<Path>,
    limits: ReadLimits,
    version: Version,
    encodings: [Option<Encoding>; 256],
    templates: Arc<Templates>,
    is_dragonfly: bool,
    db: u32,
    /// The next chunk, while the framer is inside a huge value.
    next_chunk: Option<ElementChunk>,
    crc: Crc64,
    /// The offset of the trailing zeros of the records framed so far.
    zeros_from: Option<u64>,
    ending: Option<DumpEnd>,
}

impl<'i> Framer<'i> {
    /// Creates a framer. `input` must be at the dump's header, which names `version`.
    pub(crate) fn new(input: &'i mut Input, version: Version, limits: ReadLimits) -> Result<Self> {
        let mut crc = Crc64::default();
        crc.update(&input.peek(HEADER_LENGTH)?);
        input.skip(HEADER_LENGTH)?;
        Ok(Framer {
            file: input.path().into(),
            input,
            limits,
            version,
            encodings: std::array::from_fn(|byte| Encoding::of(byte as u8, version)),
            templates: Arc::default(),
            is_dragonfly: false,
            db: 0,
            next_chunk: None,
            crc,
            zeros_from: None,
            ending: None,
        })
    }

    /// Returns how the dump ended. Call it after [`Self::fill`] has returned `false`, when the input is just past the
    /// dump.
    pub(crate) fn ending(&self) -> DumpEnd {
        self.ending.unwrap_or(DumpEnd { checksum: Checksum::Absent, offset: self.input.offset() })
    }

    /// Puts the next records into `batch`. Returns `false` when there are no more.
    pub(crate) fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        if self.ending.is_some() {
            return Ok(false);
        }
        batch.frames.clear();
        batch.chunk = None;
        self.input.fill(&mut batch.block)?;
        let used = loop {
            match self.frame_block(batch) {
                Ok(used) => break used,
                Err(fault) => self.read_more(&mut batch.block, fault)?,
            }
        };
        self.input.unread_after(&mut batch.block, used);
        self.update_checksum(&batch.block);
        let zeros = zeros::trailing_len(batch.block.bytes());
        self.zeros_from = Some((self.input.offset() - zeros as u64).min(self.earlier_zeros_start(zeros == used)));
        batch.version = self.version;
        batch.templates = self.templates.clone();
        batch.file = self.file.clone();
        Ok(true)
    }

    fn update_checksum(&mut self, block: &Block) {
        match (&mut self.ending, block.bytes().split_last_chunk()) {
            (Some(ending), Some((summed, stored))) if self.version.has_checksum() => {
                self.crc.update(summed);
                ending.checksum = match (u64::from_le_bytes(*stored), self.crc.sum()) {
                    (0, _) => Checksum::Absent,
                    (stored, computed) if stored == computed => Checksum::Valid,
                    (stored, computed) => Checksum::Mismatch { stored, computed },
                };
            }
            _ => self.crc.update(block.bytes()),
        }
    }

    /// Frames the block's records and returns the number of bytes used. It fails only if the first record does; a later
    /// failing record is left for the next block.
    fn frame_block(&mut self, batch: &mut Batch) -> Result<usize, Fault> {
        let start = batch.block.cursor();
        if let Some(chunk) = self.next_chunk.clone() {
            return self.frame_chunk(chunk, start, batch.block.offset(), &mut batch.chunk);
        }
        let mut cursor = start;
        let mut used = 0;
        let mut content = 0;
        let stop = loop {
            match self.frame(&mut cursor, &mut content) {
                Ok(FrameKind::Key(_)) if content > MAX_BATCH_CONTENT => break None,
                Ok(kind) => {
                    used = cursor.since(&start).len();
                    batch.frames.push(RecordFrame { end: used, db: self.db, kind });
                    if self.ending.is_some() {
                        break None;
                    }
                }
                Err(fault) => break Some(fault),
            }
        };
        // Zeros that extend into the last key have damaged it too, even though it frames correctly.
        if stop
            .as_ref()
            .is_some_and(|fault| fault.code == Code::ZeroedRange && fault.offset == start.offset() + used as u64)
            && start.rest()[..used].ends_with(&[0])
            && batch.frames.pop_if(|frame| matches!(frame.kind, FrameKind::Key(_))).is_some()
        {
            used = batch.frames.last().map_or(0, |frame| frame.end);
        }
        if used > 0 {
            return Ok(used);
        }
        // The first record is damaged, or too large for one batch.
        match (self.first_chunk(start), stop) {
            (_, Some(fault)) if !fault.is_truncated() || start.rest().len() < Block::SIZE => Err(fault),
            (Some((chunk, units)), _) => self.frame_chunk(chunk, units, batch.block.offset(), &mut batch.chunk),
            (None, Some(fault)) => Err(fault),
            (None, None) => {
                let mut cursor = start;
                let mut content = 0;
                let kind = self.frame(&mut cursor, &mut content)?;
                batch.frames.push(RecordFrame { end: cursor.since(&start).len(), db: self.db, kind });
                Ok(cursor.since(&start).len())
            }
        }
    }

    #[inline(always)]
    fn frame(&mut self, cursor: &mut Cursor<'_>, content: &mut u64) -> Result<FrameKind, Fault> {
        let mut encoding = self.encodings[usize::from(cursor.peek()?)];
        if encoding.is_none() {
            let start = cursor.offset();
            prefix::read(cursor, self.version)?;
            encoding = self.encodings[usize::from(cursor.peek()?)];
            if encoding.is_none() {
                let mut copy = *cursor;
                let kind = self.frame_non_key(&mut copy, cursor.offset() > start)?;
                *cursor = copy;
                return Ok(kind);
            }
        }
        // An empty name with an empty string is a valid key, but it cannot occur twice in a row.
        if cursor.rest().starts_with(&[0; 6]) {
            return Err(fault!(ZeroedRange, cursor.offset(), "zero bytes appear where a record should start"));
        }
        let mut encoding = encoding.unwrap_or(Encoding::String);
        let mut skipper = Skipper { templates: &self.templates, max_string: self.limits.max_string, size: *content };
        cursor.u8()?;
        skipper.string(cursor)?;
        if encoding == Encoding::Bitmap && self.version == AMBIGUOUS_BITMAPS && !layout::is_bitmap(*cursor)? {
            encoding = Encoding::Gcra;
        }
        skipper.value(encoding, cursor)?;
        *content = skipper.size;
        Ok(FrameKind::Key(encoding))
    }

    /// Frames a record that is not a key. The framer's state changes only once the record has been read completely.
    #[inline(never)]
    fn frame_non_key(&mut self, cursor: &mut Cursor<'_>, after_prefix: bool) -> Result<FrameKind, Fault> {
        let at = cursor.offset();
        let byte = cursor.u8()?;
        match byte {
            _ if after_prefix => return Err(self.unknown_type(byte, at)),
            opcode::SELECT_DB => {
                let db = cursor.length()?;
                self.db = i32::try_from(db)
                    .map_err(|_| fault!(BadLength, at, "database number {db} is out of range"))?
                    as u32;
            }
            opcode::HASH_TEMPLATE if self.version.includes(since::HASH_TEMPLATE) => {
                Templates::define(&mut self.templates, cursor)?
            }
            opcode::END => {
                cursor.take(if self.version.has_checksum() { 8 } else { 0 })?;
                self.ending = Some(DumpEnd { checksum: Checksum::Absent, offset: cursor.offset() });
            }
            _ => {
                let extra = Extra::read(byte, cursor, self.version)?.ok_or_else(|| self.unknown_type(byte, at))?;
                self.is_dragonfly |= matches!(extra, Extra::Aux { name, .. } if name == b"df-ver");
                return Ok(FrameKind::Extra);
            }
        }
        Ok(FrameKind::Consumed)
    }
}
