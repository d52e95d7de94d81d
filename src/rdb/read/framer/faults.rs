//! Handles a record that cannot be framed, by reading more of it or reporting what is wrong.

use super::Framer;
use crate::diagnostics::{Code, Fault, Finding, Result, count, fault};
use crate::encoding::Cursor;
use crate::io::Block;
use crate::model::Version;
use crate::rdb::format::opcode;
use crate::rdb::read::string::Scratch;
use crate::rdb::read::{batch, layout, prefix, zeros};

impl Framer<'_> {
    /// Extends `block` if `fault` means that its first record needs more bytes. Otherwise returns the fault as an
    /// error.
    pub(super) fn read_more(&mut self, block: &mut Block, fault: Fault) -> Result<()> {
        let mut remaining = self.input.remaining();
        let may_be_complete =
            |remaining: Option<u64>| fault.is_truncated() && remaining.is_none_or(|left| left >= fault.missing);
        if may_be_complete(remaining) && fault.missing > self.limits.max_string.max(Block::SIZE as u64) {
            // A length beyond the end of the file is damage, and the size of a pipe is known only after reading all of
            // it.
            let end = self.input.offset() + remaining.map_or_else(|| self.input.skip_rest(), Ok)?;
            let fault = if may_be_complete(Some(end - block.offset() - block.bytes().len() as u64)) {
                layout::limit_exceeded(fault.missing, fault.offset, self.limits.max_string)
            } else {
                fault
            };
            return Err(self.with_key(self.describe(&fault, block, end), self.key_of(block)).into());
        }
        if may_be_complete(remaining) {
            // At least doubling the block keeps the retries linear for a record with many small elements.
            if self.input.extend(block, fault.missing.max(block.bytes().len() as u64))? > 0 {
                return Ok(());
            }
            remaining = None;
        }
        let mut finding = self.describe(&fault, block, self.input.offset() + remaining.unwrap_or(0));
        let mut key = self.key_of(block);
        if !fault.code.means_unreadable()
            && let Some(start) = self.diagnose_zeros(&mut finding, &fault, block)?
        {
            // If the zeros extend into the name, it is not the real name.
            key = key.filter(|&(_, name_end)| start >= name_end);
        }
        Err(self.with_key(finding, key).into())
    }

    /// Rewrites `finding` if zero bytes caused `fault`, since they are the better diagnosis. Returns where they start.
    fn diagnose_zeros(&mut self, finding: &mut Finding, fault: &Fault, block: &mut Block) -> Result<Option<u64>> {
        let at = if fault.is_truncated() { block.bytes().len() } else { (fault.offset - block.offset()) as usize };
        let before = zeros::trailing_len(&block.bytes()[..at]);
        let start = (block.offset() + (at - before) as u64).min(self.earlier_zeros_start(before == at));
        self.input.unread_after(block, at);
        let more_follows = self.input.skip_zeros()?;
        let length = self.input.offset() - start;
        let is_zeroed_block = length >= zeros::MIN_ZEROED_LEN as u64 && !(fault.is_truncated() && more_follows);
        if fault.code != Code::ZeroedRange && !is_zeroed_block {
            return Ok(None);
        }
        let zeros = count(length, "zero byte");
        if more_follows {
            finding.code = Code::ZeroedRange;
            finding.message = format!("{zeros} appear where data should be");
        } else {
            finding.code = Code::ZeroFilledTail;
            finding.message = format!("the file ends in {zeros} instead of the rest of the dump");
        }
        finding.offset = Some(start);
        Ok(finding.offset)
    }

    /// Returns where the zeros at the end of the earlier batches start if `is_contiguous`, or else `u64::MAX`.
    pub(super) fn earlier_zeros_start(&self, is_contiguous: bool) -> u64 {
        self.zeros_from.filter(|_| is_contiguous).unwrap_or(u64::MAX)
    }

    /// Returns a cursor at the first byte of the record that `block` starts in.
    fn record<'a>(&'a self, block: &'a Block) -> Cursor<'a> {
        self.next_chunk.as_ref().map_or(block.cursor(), |chunk| Cursor::new(&chunk.record_head, chunk.record_offset))
    }

    /// Turns `fault` into a finding. `size` is the size of the file.
    fn describe(&self, fault: &Fault, block: &Block, size: u64) -> Finding {
        if !fault.is_truncated() {
            return Finding::of(fault, &self.file);
        }
        let record = self.record(block);
        let message = match record.rest() {
            [] => "the dump ends here, without an EOF marker".to_owned(),
            [opcode::END, ..] => "the dump ends inside its checksum".to_owned(),
            _ => format!("the file ends at offset {size}, inside the record that starts here"),
        };
        Finding::new(Code::Truncated, &self.file, message).at(record.offset())
    }

    /// Returns the name of the key that `block` starts in and the offset just past the name, if it is readable.
    fn key_of(&self, block: &Block) -> Option<(Vec<u8>, u64)> {
        let mut record = self.record(block);
        let mut type_byte = self.record(block);
        prefix::read(&mut type_byte, self.version).ok()?;
        self.encodings[usize::from(type_byte.peek().ok()?)]?;
        let key = batch::read_key_head(&mut record, self.version, &mut Scratch::default()).ok()?.1.to_vec();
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
            200..=240 => Some("custom record"),
            _ => None,
        };
        let version = self.version;
        match dragonfly {
            Some(what) if self.is_dragonfly => {
                fault!(UnsupportedFeature, at, "cannot read Dragonfly's {what} (byte {byte}) or anything after it")
            }
            _ if byte == 6 && version == Version(8) => {
                fault!(UnsupportedFeature, at, "only its module can read this value from a Redis 4.0 release candidate")
            }
            _ => fault!(
                UnknownType,
                at,
                "byte {byte} ({byte:#04x}) is not a valid type or opcode here in format {version}"
            ),
        }
    }
}
