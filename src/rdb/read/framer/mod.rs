//! The serial part of reading a dump: cutting it into batches of whole records, and summing its checksum.

mod faults;
mod probe;
mod runs;

use std::path::Path;
use std::sync::Arc;

use super::batch::{Batch, Frame, Kind};
use super::ending::{Checksum, Ending};
use super::entry::Extra;
use super::layout::{self, Skipper};
use super::run::Run;
use super::template::Templates;
use super::{prefix, zeros};
use crate::diagnostics::{Code, Fault, Result, fault};
use crate::encoding::Cursor;
use crate::encoding::crc64::Crc64;
use crate::io::{Block, Input};
use crate::model::Version;
use crate::rdb::format::{AMBIGUOUS_BITMAPS, Encoding, HEADER_LENGTH, opcode, since};

/// A batch holds about this much once decompressed, so that what is made from it stays small too.
const BATCH_CONTENT: u64 = 2 * Block::SIZE as u64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// A longer string is refused.
    pub(crate) max_string: u64,
    /// A value is cut into runs only once it is known to be at least this large.
    pub(crate) whole_below: u64,
    /// The values that are never cut.
    pub(crate) keeps_whole: Option<fn(Encoding) -> bool>,
}

impl Default for Limits {
    fn default() -> Self {
        Limits { max_string: 1 << 30, whole_below: 0, keeps_whole: None }
    }
}

pub(crate) struct Framer<'i> {
    input: &'i mut Input,
    file: Arc<Path>,
    limits: Limits,
    version: Version,
    encodings: [Option<Encoding>; 256],
    templates: Arc<Templates>,
    is_dragonfly: bool,
    db: u32,
    /// The next run, while we are inside a huge value.
    open: Option<Run>,
    crc: Crc64,
    /// Where the zeros start with which the records so far end.
    zeros_from: Option<u64>,
    ending: Option<Ending>,
}

impl<'i> Framer<'i> {
    /// `input` is at the header, which names `version`.
    pub(crate) fn new(input: &'i mut Input, version: Version, limits: Limits) -> Result<Self> {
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
            open: None,
            crc,
            zeros_from: None,
            ending: None,
        })
    }

    /// For when [`Self::fill`] has returned `false`; the input is then just past the dump.
    pub(crate) fn ending(&self) -> Ending {
        self.ending.unwrap_or(Ending { checksum: Checksum::Absent, offset: self.input.offset() })
    }

    /// Puts the next records into `batch`. Returns `false` after the last.
    pub(crate) fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        if self.ending.is_some() {
            return Ok(false);
        }
        batch.frames.clear();
        batch.run = None;
        self.input.fill(&mut batch.block)?;
        let used = loop {
            match self.frame_block(batch) {
                Ok(used) => break used,
                Err(fault) => self.read_more(&mut batch.block, fault)?,
            }
        };
        self.input.take_back(&mut batch.block, used);
        self.sum(&batch.block);
        let zeros = zeros::at_end(batch.block.bytes());
        self.zeros_from = Some((self.input.offset() - zeros as u64).min(self.zeros_from_if(zeros == used)));
        (batch.version, batch.templates, batch.file) = (self.version, self.templates.clone(), self.file.clone());
        Ok(true)
    }

    fn sum(&mut self, block: &Block) {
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

    /// Returns the bytes used. Fails only if the block's first record does: a later one is left for the next block.
    fn frame_block(&mut self, batch: &mut Batch) -> Result<usize, Fault> {
        let start = batch.block.cursor();
        if let Some(run) = self.open.clone() {
            return self.frame_run(run, start, batch.block.offset(), &mut batch.run);
        }
        let (mut cursor, mut used, mut content) = (start, 0, 0);
        let stop = loop {
            match self.frame(&mut cursor, &mut content) {
                Ok(Kind::Key(_)) if content > BATCH_CONTENT => break None,
                Ok(kind) => {
                    used = cursor.since(&start).len();
                    batch.frames.push(Frame { end: used, db: self.db, kind });
                    if self.ending.is_some() {
                        break None;
                    }
                }
                Err(fault) => break Some(fault),
            }
        };
        // Zeros that reach into the last key have ruined it too, however well it frames.
        if stop
            .as_ref()
            .is_some_and(|fault| fault.code == Code::ZeroedRange && fault.offset == start.offset() + used as u64)
            && start.rest()[..used].ends_with(&[0])
            && batch.frames.pop_if(|frame| matches!(frame.kind, Kind::Key(_))).is_some()
        {
            used = batch.frames.last().map_or(0, |frame| frame.end);
        }
        if used > 0 {
            return Ok(used);
        }
        // The first record is damaged, or too large for one batch.
        match (self.open_value(start), stop) {
            (_, Some(fault)) if !fault.is_truncated() || start.rest().len() < Block::SIZE => Err(fault),
            (Some((run, units)), _) => self.frame_run(run, units, batch.block.offset(), &mut batch.run),
            (None, Some(fault)) => Err(fault),
            (None, None) => {
                let (mut cursor, mut content) = (start, 0);
                let kind = self.frame(&mut cursor, &mut content)?;
                batch.frames.push(Frame { end: cursor.since(&start).len(), db: self.db, kind });
                Ok(cursor.since(&start).len())
            }
        }
    }

    #[inline(always)]
    fn frame(&mut self, cursor: &mut Cursor<'_>, content: &mut u64) -> Result<Kind, Fault> {
        let mut encoding = self.encodings[usize::from(cursor.peek()?)];
        if encoding.is_none() {
            let start = cursor.offset();
            prefix::read(cursor, self.version)?;
            encoding = self.encodings[usize::from(cursor.peek()?)];
            if encoding.is_none() {
                let mut copy = *cursor;
                let kind = self.frame_other(&mut copy, cursor.offset() > start)?;
                *cursor = copy;
                return Ok(kind);
            }
        }
        // An empty name with an empty string is a legal key, but only once.
        if cursor.rest().starts_with(&[0; 6]) {
            return Err(fault!(ZeroedRange, cursor.offset(), "zero bytes stand where a record should start"));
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
        Ok(Kind::Key(encoding))
    }

    /// A record that is not a key. Our state changes only once it has been read whole.
    #[inline(never)]
    fn frame_other(&mut self, cursor: &mut Cursor<'_>, after_prefix: bool) -> Result<Kind, Fault> {
        let (at, byte) = (cursor.offset(), cursor.u8()?);
        match byte {
            _ if after_prefix => return Err(self.unknown_type(byte, at)),
            opcode::SELECT_DB => {
                let db = cursor.length()?;
                self.db = i32::try_from(db).map_err(|_| fault!(BadLength, at, "there is no database {db}"))? as u32;
            }
            opcode::HASH_TEMPLATE if self.version.includes(since::HASH_TEMPLATE) => {
                Templates::define(&mut self.templates, cursor)?
            }
            opcode::END => {
                cursor.take(if self.version.has_checksum() { 8 } else { 0 })?;
                self.ending = Some(Ending { checksum: Checksum::Absent, offset: cursor.offset() });
            }
            _ => {
                let extra = Extra::read(byte, cursor, self.version)?.ok_or_else(|| self.unknown_type(byte, at))?;
                self.is_dragonfly |= matches!(extra, Extra::Aux { name, .. } if name == b"df-ver");
                return Ok(Kind::Extra);
            }
        }
        Ok(Kind::Spent)
    }
}
