//! Reads a dump through the pipeline, peeks at its start, and classifies the bytes that follow it.

use memchr::memmem;

use super::file::{OpenedFile, SourceFile, Wrapper};
use super::replication::{self, EOF_MARK_LENGTH, Framing};
use crate::diagnostics::{Code, Finding, Result, count};
use crate::encoding::Cursor;
use crate::encoding::number::parse_int;
use crate::io::{Input, pipeline};
use crate::model::Version;
use crate::rdb::format::{HEADER_LENGTH, opcode, parse_header};
use crate::rdb::read::{Batch, Checksum, DumpEnd, Extra, Framer, ReadLimits};

/// A dump's aux fields are within this many bytes of its start.
const AUX_BYTES: usize = 4096;
/// Dragonfly writes a dump in whole blocks of this size.
const DRAGONFLY_BLOCK: usize = 4096;

/// Passes each batch to `work`, on any thread, with an output `O` to fill. Then passes the outputs to `commit`, in the
/// file's order. They are reused, and returned at the end. The caller must verify the checksum.
pub(crate) fn read_dump<O: Default + Send>(
    input: &mut Input,
    version: Version,
    limits: ReadLimits,
    work: impl Fn(&Batch, &mut O) -> Result<()> + Sync,
    mut commit: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<(DumpEnd, Vec<O>)> {
    let mut framer = Framer::new(input, version, limits)?;
    let slots = pipeline::run(
        |(batch, _): &mut (Batch, O)| framer.fill(batch),
        |(batch, output)| work(batch, output),
        |(_, output)| commit(output),
    )?;
    Ok((framer.ending(), slots.into_iter().map(|(_, output)| output).collect()))
}

/// The records before a dump's first key.
pub(super) struct DumpHead {
    pub(super) extras: Vec<Extra>,
    /// Whether keys follow, or more records than were looked at.
    pub(super) may_have_keys: bool,
}

impl DumpHead {
    pub(super) fn peek(opened: &mut OpenedFile, version: Version) -> Result<DumpHead> {
        let start = opened.input.peek(AUX_BYTES)?;
        let mut cursor = Cursor::new(&start[HEADER_LENGTH..], 0);
        let mut extras = Vec::new();
        loop {
            let opcode = cursor.u8().unwrap_or(opcode::END);
            match Extra::read(opcode, &mut cursor, version) {
                Ok(Some(extra)) => extras.push(extra),
                _ => return Ok(DumpHead { extras, may_have_keys: opcode != opcode::END }),
            }
        }
    }

    pub(super) fn written_at(&self) -> Option<i64> {
        find_aux(&self.extras, "ctime").and_then(parse_int)
    }
}

/// Returns the value of the first aux field named `wanted`.
pub(super) fn find_aux<'e>(extras: &'e [Extra], wanted: &str) -> Option<&'e [u8]> {
    extras.iter().find_map(|extra| match extra {
        Extra::Aux { name, value } if name == wanted.as_bytes() => Some(&value[..]),
        _ => None,
    })
}

/// What follows a dump in its file.
#[derive(Debug)]
pub(crate) enum AfterDump {
    Nothing,
    /// Commands, so the dump was an AOF's preamble. The input is at the first command.
    Commands,
    /// Trailing bytes, which the finding describes.
    Other(Finding),
}

impl OpenedFile {
    /// Returns whether replication framing precedes the dump. Call this before [`Self::after_dump`], which may add
    /// framing that it finds at the end.
    pub(crate) fn starts_with_framing(&self) -> bool {
        self.wrappers.iter().any(|wrapper| matches!(wrapper, Wrapper::Replication(_)))
    }

    /// Returns whether the dump that was just opened from `file` is the base or the preamble of an AOF.
    pub(super) fn is_preamble(&mut self, file: &SourceFile) -> Result<bool> {
        Ok(file.role.is_some() || self.is_marked_as_preamble()?)
    }

    /// Returns whether the dump's `aof-preamble` or `aof-base` aux field is set.
    pub(super) fn is_marked_as_preamble(&mut self) -> Result<bool> {
        let start = self.input.peek(1024)?;
        let fields = [&b"\xfa\x0caof-preamble\xc0\x01"[..], b"\xfa\x08aof-base\xc0\x01"];
        Ok(fields.iter().any(|field| memmem::find(&start, field).is_some()))
    }

    /// Classifies the bytes after a dump that has been read to its end. `is_preamble` says whether the dump is marked
    /// as part of an AOF.
    pub(crate) fn after_dump(&mut self, ending: DumpEnd, is_preamble: bool) -> Result<AfterDump> {
        let file = self.input.path().to_owned();
        let framing = self.wrappers.iter().find_map(|wrapper| match wrapper {
            Wrapper::Replication(framing) => Some(framing),
            _ => None,
        });
        let mark = self.input.peek(EOF_MARK_LENGTH)?;
        let has_mark = replication::is_eof_mark(&mark);
        if has_mark {
            self.input.skip(EOF_MARK_LENGTH)?;
        }
        if matches!(framing, Some(Framing::Mark(wanted)) if *wanted != mark) {
            let message = "the replication stream's end mark is missing or wrong; the dump before it is complete";
            self.findings.push(Finding::new(Code::ReplicationFraming, &file, message).at(ending.offset).warning());
        } else if has_mark && framing.is_none() {
            self.findings.push(replication::finding(&file, ending.offset, "the dump is followed by"));
            self.wrappers.push(Wrapper::Replication(Framing::Mark(mark)));
        }
        let offset = self.input.offset();
        let next = self.input.peek(DRAGONFLY_BLOCK)?;
        let has_aof_extension = file.extension().is_some_and(|extension| extension == "aof");
        match next[..] {
            [] => return Ok(AfterDump::Nothing),
            // Dragonfly pads its last block with whatever was in its buffer.
            _ if self.is_from_dragonfly && next.len() < DRAGONFLY_BLOCK => {
                return self.input.skip(next.len()).map(|()| AfterDump::Nothing);
            }
            _ if self.is_loaded_as_a_dump => {}
            [b'*'] | [b'*', b'0'..=b'9', ..] | [b'#', b'T', b'S', b':', ..] => return Ok(AfterDump::Commands),
            _ if is_preamble || has_aof_extension => return Ok(AfterDump::Commands),
            _ => {}
        }
        let only_zeros = !self.input.skip_zeros()?;
        self.input.skip_rest()?;
        let bytes = count(self.input.offset() - offset, if only_zeros { "zero byte" } else { "byte" });
        let finding = |message: String| Finding::new(Code::TrailingBytes, &file, message).at(offset);
        Ok(AfterDump::Other(match ending.checksum {
            Checksum::Valid if parse_header(&next).is_some() => {
                finding(format!("a second dump of {bytes} follows the first; a server loads only the first"))
                    .with_advice("to read the second, copy the file from this offset on, for example with `tail -c`")
                    .warning()
            }
            Checksum::Valid if next.starts_with(b"*") || next.starts_with(b"#TS:") => finding(format!(
                "{bytes} of commands follow the dump, and a server that loads it as a dump ignores them"
            ))
            .with_advice("to replay them, pass the path of the file itself")
            .warning(),
            Checksum::Valid => finding(format!("the dump is complete, but is followed by {bytes}")).warning(),
            _ if only_zeros => finding(format!("the dump is followed by {bytes}")).warning(),
            _ => {
                let message = format!(
                    "an end mark is followed by {bytes} that may hold keys, and no checksum confirms that the dump \
                     ends there"
                );
                Finding::new(Code::EarlyEnd, &file, message).at(offset)
            }
        }))
    }
}
