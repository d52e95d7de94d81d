//! When a record cannot be framed: reading more of it, or saying what went wrong.

use super::Framer;
use crate::diagnostics::{Code, Fault, Finding, Result, count, fault};
use crate::encoding::Cursor;
use crate::io::Block;
use crate::model::Version;
use crate::rdb::format::opcode;
use crate::rdb::read::string::Scratch;
use crate::rdb::read::{batch, layout, prefix, zeros};

impl Framer<'_> {
    /// Lengthens `block` if `fault` says that its first record needs more bytes; else the fault is final.
    pub(super) fn read_more(&mut self, block: &mut Block, fault: Fault) -> Result<()> {
        let mut remaining = self.input.remaining();
        let may_go_on =
            |remaining: Option<u64>| fault.is_truncated() && remaining.is_none_or(|left| left >= fault.missing);
        if may_go_on(remaining) && fault.missing > self.limits.max_string.max(Block::SIZE as u64) {
            // A length that the file does not bear out is damage, and only reading on shows a stream's size.
            let end = self.input.offset() + remaining.map_or_else(|| self.input.skip_rest(), Ok)?;
            let fault = if may_go_on(Some(end - block.offset() - block.bytes().len() as u64)) {
                layout::over_limit(fault.missing, fault.offset, self.limits.max_string)
            } else {
                fault
            };
            return Err(self.with_key(self.describe(&fault, block, end), self.key_of(block)).into());
        }
        if may_go_on(remaining) {
            // At least doubling keeps the retries over a record of many small parts linear.
            if self.input.extend(block, fault.missing.max(block.bytes().len() as u64))? > 0 {
                return Ok(());
            }
            remaining = None;
        }
        let mut finding = self.describe(&fault, block, self.input.offset() + remaining.unwrap_or(0));
        let mut key = self.key_of(block);
        if !fault.code.is_beyond_us()
            && let Some(start) = self.blame_zeros(&mut finding, &fault, block)?
        {
            // A name that the zeros reach into is not the key's.
            key = key.filter(|&(_, name_end)| start >= name_end);
        }
        Err(self.with_key(finding, key).into())
    }

    /// Where zeros led to `fault`, they are the better diagnosis. Returns where they start.
    fn blame_zeros(&mut self, finding: &mut Finding, fault: &Fault, block: &mut Block) -> Result<Option<u64>> {
        let at = if fault.is_truncated() { block.bytes().len() } else { (fault.offset - block.offset()) as usize };
        let before = zeros::at_end(&block.bytes()[..at]);
        let start = (block.offset() + (at - before) as u64).min(self.zeros_from_if(before == at));
        self.input.take_back(block, at);
        let more_follows = self.input.skip_zeros()?;
        let length = self.input.offset() - start;
        let is_a_block = length >= zeros::BLOCK as u64 && !(fault.is_truncated() && more_follows);
        if fault.code != Code::ZeroedRange && !is_a_block {
            return Ok(None);
        }
        let zeros = count(length, "zero byte");
        (finding.code, finding.message) = if more_follows {
            (Code::ZeroedRange, format!("{zeros} stand in place of data"))
        } else {
            (Code::ZeroFilledTail, format!("the file ends in {zeros}, in place of the rest of the dump"))
        };
        finding.offset = Some(start);
        Ok(finding.offset)
    }

    pub(super) fn zeros_from_if(&self, reaches_back: bool) -> u64 {
        self.zeros_from.filter(|_| reaches_back).unwrap_or(u64::MAX)
    }

    /// The record that `block` starts in, from its first byte.
    fn record<'a>(&'a self, block: &'a Block) -> Cursor<'a> {
        self.open.as_ref().map_or(block.cursor(), |run| Cursor::new(&run.head, run.record_offset))
    }

    /// `size` is the file's.
    fn describe(&self, fault: &Fault, block: &Block, size: u64) -> Finding {
        if !fault.is_truncated() {
            return Finding::of(fault, &self.file);
        }
        let record = self.record(block);
        let message = match record.rest() {
            [] => "the dump ends here, with no end mark".to_owned(),
            [opcode::END, ..] => "the dump ends inside its checksum".to_owned(),
            _ => format!("the file ends at offset {size}, inside the record that starts here"),
        };
        Finding::new(Code::Truncated, &self.file, message).at(record.offset())
    }

    /// The name of the key that `block` starts in and the offset just past it, where it can be read.
    fn key_of(&self, block: &Block) -> Option<(Vec<u8>, u64)> {
        let (mut record, mut type_byte) = (self.record(block), self.record(block));
        prefix::read(&mut type_byte, self.version).ok()?;
        self.encodings[usize::from(type_byte.peek().ok()?)]?;
        let key = batch::head(&mut record, self.version, &mut Scratch::default()).ok()?.1.to_vec();
        Some((key, record.offset()))
    }

    fn with_key(&self, finding: Finding, key: Option<(Vec<u8>, u64)>) -> Finding {
        match key {
            Some((name, _)) => finding.in_key(self.db, &name),
            None => finding,
        }
    }

    #[cold]
    pub(super) fn unknown_type(&self, byte: u8, at: u64) -> Fault {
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
}
