//! The serial part of reading a dump: cutting it into batches of whole records, and summing its checksum.

use std::path::Path;
use std::sync::Arc;

use super::batch::{self, Batch, Frame, Kind};
use super::entry::Extra;
use super::layout::{self, Header, Skipper};
use super::prefix;
use super::run::Run;
use super::string::Scratch;
use super::template::Templates;
use crate::diagnostics::{Code, Fault, Finding, Result, count, fault};
use crate::encoding::Cursor;
use crate::encoding::crc64::Crc64;
use crate::io::{Block, Input};
use crate::model::Version;
use crate::rdb::format::{Encoding, HEADER_LENGTH, opcode};

/// A batch holds about this much once decompressed, so that what is made from it stays small too.
const BATCH_CONTENT: u64 = 2 * Block::SIZE as u64;

/// Fewer zeros than this, before or at a fault, may well be data.
const ZEROED_BLOCK: u64 = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// A longer string is refused.
    pub(crate) max_string: u64,
    /// A value is cut into runs only once it is known to be at least this large.
    pub(crate) whole_below: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Limits { max_string: 1 << 30, whole_below: 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checksum {
    /// The version has none, or the server was told not to compute it.
    Absent,
    Valid,
    Mismatch {
        stored: u64,
        computed: u64,
    },
}

impl Checksum {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Checksum::Absent => "absent",
            Checksum::Valid => "valid",
            Checksum::Mismatch { .. } => "wrong",
        }
    }
}

/// How a dump ended.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ending {
    pub(crate) checksum: Checksum,
    /// Just past the dump's last byte.
    pub(crate) offset: u64,
}

impl Ending {
    pub(crate) fn verify(self, file: &Path) -> Result<(), Finding> {
        let Checksum::Mismatch { stored, computed } = self.checksum else { return Ok(()) };
        let message = format!("the stored checksum is {stored:016x}, but the bytes sum to {computed:016x}");
        Err(Finding::new(Code::ChecksumMismatch, file, message).at(self.offset - 8))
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
        let zeros = batch.block.bytes().iter().rev().take_while(|&&byte| byte == 0).count();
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
        if encoding == Encoding::Bitmap && self.version == Version(16) && !layout::is_bitmap(*cursor)? {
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
            opcode::HASH_TEMPLATE if self.version.includes(Version(15)) => {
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

    #[cold]
    fn unknown_type(&self, byte: u8, at: u64) -> Fault {
        let dragonfly = match byte {
            30 => Some("JSON value"),
            31 => Some("hash with expiring fields"),
            32 => Some("set with expiring members"),
            33..=37 => Some("probabilistic or tiered value"),
            201 | 202 => Some("compressed block"),
            200..=240 => Some("own record"),
            _ => None,
        };
        let version = self.version;
        match dragonfly {
            Some(what) if self.is_dragonfly => {
                fault!(UnsupportedFeature, at, "Dragonfly's {what} (byte {byte}) cannot be read, nor what follows it")
            }
            _ if byte == 6 && version == Version(8) => {
                fault!(UnsupportedFeature, at, "only its module can read a value from a release candidate of Redis 4.0")
            }
            _ => fault!(UnknownType, at, "byte {byte} ({byte:#04x}) starts no record here in format {version}"),
        }
    }

    /// The first run of the key at `cursor` and where its units start, if it is a value that can be cut.
    fn open_value<'a>(&self, mut cursor: Cursor<'a>) -> Option<(Run, Cursor<'a>)> {
        let start = cursor;
        prefix::read(&mut cursor, self.version).ok()?;
        let encoding = self.encodings[usize::from(cursor.u8().ok()?)]?;
        cursor.string().ok()?;
        let (head, record_offset) = (cursor.since(&start).into(), start.offset());
        let header = Header::read(encoding, &mut cursor).ok().filter(|header| header.units > 1)?;
        let stream = Default::default();
        Some((
            Run { head, record_offset, encoding, header, units_before: 0, units: 0, elements_before: 0, stream },
            cursor,
        ))
    }

    /// Takes as many units as a batch should hold. The last unit comes with the trailer, so no run is empty.
    fn frame_run(
        &mut self,
        mut run: Run,
        units: Cursor<'_>,
        block_offset: u64,
        into: &mut Option<(Run, u32, usize)>,
    ) -> Result<usize, Fault> {
        let least = if run.units_before == 0 { self.limits.whole_below } else { 0 };
        let mut skipper = Skipper { templates: &self.templates, max_string: self.limits.max_string, size: 0 };
        let mut end = units;
        while !run.is_last() && skipper.size < BATCH_CONTENT.max(least) {
            let (mut next, size) = (end, skipper.size);
            let mut step = skipper.unit(run.encoding, &mut next);
            if step.is_ok() && run.units_before + run.units + 1 == run.header.units {
                step = layout::trailer(run.encoding, &mut next);
            }
            match step {
                Ok(()) => (end, run.units) = (next, run.units + 1),
                Err(fault) if run.units == 0 || size < least => return Err(fault),
                Err(_) => break,
            }
        }
        let body = Cursor::new(end.since(&units), units.offset());
        self.open = (!run.is_last()).then(|| run.next(body));
        *into = Some((run, self.db, (units.offset() - block_offset) as usize));
        Ok((end.offset() - block_offset) as usize)
    }

    /// Lengthens `block` if `fault` says that its first record needs more bytes; else the fault is final.
    fn read_more(&mut self, block: &mut Block, mut fault: Fault) -> Result<()> {
        let remaining = self.input.remaining();
        if fault.is_truncated() && remaining.is_none_or(|remaining| remaining >= fault.missing) {
            if fault.missing > self.limits.max_string.max(Block::SIZE as u64) {
                fault = layout::over_limit(fault.missing, fault.offset, self.limits.max_string);
            } else {
                // At least doubling keeps the retries over a record of many small parts linear.
                let wanted = fault.missing.max(block.bytes().len() as u64);
                if self.input.extend(block, wanted)? > 0 {
                    return Ok(());
                }
            }
        }
        let finding = self.describe(&fault, block, self.input.offset() + remaining.unwrap_or(0));
        Err(self.blame_zeros(finding, &fault, block)?.into())
    }

    /// Where zeros led to `fault`, they are the better diagnosis.
    fn blame_zeros(&mut self, mut finding: Finding, fault: &Fault, block: &mut Block) -> Result<Finding> {
        let at = if fault.is_truncated() { block.bytes().len() } else { (fault.offset - block.offset()) as usize };
        let before = block.bytes()[..at].iter().rev().take_while(|&&byte| byte == 0).count() as u64;
        let start = (block.offset() + at as u64 - before).min(self.zeros_from_if(before == at as u64));
        self.input.take_back(block, at);
        let more_follows = self.input.skip_zeros()?;
        let zeros = self.input.offset() - start;
        if fault.code == Code::ZeroedRange || zeros >= ZEROED_BLOCK && !(fault.is_truncated() && more_follows) {
            let zeros = count(zeros, "zero byte");
            (finding.code, finding.message) = match more_follows {
                true => (Code::ZeroedRange, format!("{zeros} stand in place of records")),
                false => (Code::ZeroFilledTail, format!("the file ends in {zeros}, in place of the rest of the dump")),
            };
            finding.offset = Some(start);
        }
        Ok(finding)
    }

    fn zeros_from_if(&self, reaches_back: bool) -> u64 {
        self.zeros_from.filter(|_| reaches_back).unwrap_or(u64::MAX)
    }

    /// Adds the key to a fault of the record at the start of `block`, where its name can be read.
    fn describe(&self, fault: &Fault, block: &Block, size: u64) -> Finding {
        let mut finding = Finding::of(fault, &self.file);
        let mut record = self.open.as_ref().map_or(block.cursor(), |run| Cursor::new(&run.head, run.record_offset));
        if fault.is_truncated() {
            finding.offset = Some(record.offset());
            finding.message = match record.rest() {
                [] => "the dump ends here, with no end mark".to_owned(),
                [opcode::END, ..] => "the dump ends inside its checksum".to_owned(),
                _ => format!("the file ends at offset {size}, inside the record that starts here"),
            };
        }
        let mut after_prefix = record;
        let is_key = prefix::read(&mut after_prefix, self.version)
            .and_then(|_| after_prefix.peek())
            .is_ok_and(|byte| self.encodings[usize::from(byte)].is_some());
        match batch::head(&mut record, self.version, &mut Scratch::default()) {
            Ok((_, key)) if is_key && fault.code != Code::ZeroedRange => finding.in_key(self.db, &key.to_vec()),
            _ => finding,
        }
    }
}
