//! Taking a dump through the pipeline, and finding what follows it.

use super::replication::{self, Framing, MARK_LENGTH};
use super::{Opened, Wrapper};
use crate::diagnostics::{Code, Finding, Result, count};
use crate::io::{Input, pipeline};
use crate::model::Version;
use crate::rdb::format::parse_header;
use crate::rdb::read::{Batch, Checksum, Ending, Framer, Limits};

/// Dragonfly writes a dump in whole blocks of this size.
const DRAGONFLY_BLOCK: usize = 4096;

/// Gives each batch to `work`, on any thread, with an `O` to fill; then gives that to `commit`, in the file's order.
/// The `O`s are reused, and are returned at the end. The checksum is the caller's to judge.
pub(crate) fn read_dump<O: Default + Send>(
    input: &mut Input,
    version: Version,
    limits: Limits,
    work: impl Fn(&Batch, &mut O) -> Result<()> + Sync,
    mut commit: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<(Ending, Vec<O>)> {
    let mut framer = Framer::new(input, version, limits)?;
    let slots = pipeline::run(
        |(batch, _): &mut (Batch, O)| framer.fill(batch),
        |(batch, output)| work(batch, output),
        |(_, output)| commit(output),
    )?;
    Ok((framer.ending(), slots.into_iter().map(|(_, output)| output).collect()))
}

#[derive(Debug)]
pub(crate) enum AfterDump {
    Nothing,
    /// The dump was a log's preamble. The input is at the first command.
    Commands,
    Other(Finding),
}

impl Opened {
    /// For a file that has just been opened.
    pub(crate) fn starts_with_framing(&self) -> bool {
        self.wrappers.iter().any(|wrapper| matches!(wrapper, Wrapper::Replication(_)))
    }

    /// Looks past a dump that has been read to its `ending`. `is_preamble` is what the dump said of itself.
    pub(crate) fn after_dump(&mut self, ending: Ending, is_preamble: bool) -> Result<AfterDump> {
        let file = self.input.path().to_owned();
        let framing = self.wrappers.iter().find_map(|wrapper| match wrapper {
            Wrapper::Replication(framing) => Some(framing),
            _ => None,
        });
        let mark = self.input.peek(MARK_LENGTH)?;
        let has_mark = replication::is_mark(&mark);
        if has_mark {
            self.input.skip(MARK_LENGTH)?;
        }
        if matches!(framing, Some(Framing::Mark(wanted)) if *wanted != mark) {
            let message = "the replication stream's end mark is missing or wrong; the dump before it is whole";
            self.findings.push(Finding::new(Code::ReplicationFraming, &file, message).at(ending.offset).warning());
        } else if has_mark && framing.is_none() {
            self.findings.push(replication::finding(&file, ending.offset, "the dump is followed by"));
            self.wrappers.push(Wrapper::Replication(Framing::Mark(mark)));
        }
        let offset = self.input.offset();
        let next = self.input.peek(DRAGONFLY_BLOCK)?;
        let is_named_an_aof = file.extension().is_some_and(|extension| extension == "aof");
        match next[..] {
            [] => return Ok(AfterDump::Nothing),
            // It fills its last block with whatever its buffer held.
            _ if self.is_from_dragonfly && next.len() < DRAGONFLY_BLOCK => {
                return self.input.skip(next.len()).map(|()| AfterDump::Nothing);
            }
            _ if self.is_loaded_as_a_dump => {}
            [b'*'] | [b'*', b'0'..=b'9', ..] | [b'#', b'T', b'S', b':', ..] => return Ok(AfterDump::Commands),
            _ if is_preamble || is_named_an_aof => return Ok(AfterDump::Commands),
            _ => {}
        }
        let only_zeros = !self.input.skip_zeros()?;
        self.input.skip_rest()?;
        let bytes = count(self.input.offset() - offset, if only_zeros { "zero byte" } else { "byte" });
        let finding = |message: String| Finding::new(Code::TrailingBytes, &file, message).at(offset);
        Ok(AfterDump::Other(match ending.checksum {
            Checksum::Valid if parse_header(&next).is_some() => {
                finding(format!("a second dump of {bytes} follows the first, which is the one that a server loads"))
                    .with_cure("to read the second, copy the file from this offset on, as `tail -c` does")
                    .warning()
            }
            Checksum::Valid if next.starts_with(b"*") || next.starts_with(b"#TS:") => finding(format!(
                "{bytes} of commands follow the dump, and a server that loads it as a dump ignores them"
            ))
            .with_cure("to have them replayed, name the file itself")
            .warning(),
            Checksum::Valid => finding(format!("the dump is whole, and is followed by {bytes}")).warning(),
            _ if only_zeros => finding(format!("the dump is followed by {bytes}")).warning(),
            _ => {
                let message =
                    format!("an end mark is followed by {bytes} that may hold keys, and no checksum vouches for it");
                Finding::new(Code::EarlyEnd, &file, message).at(offset)
            }
        }))
    }
}
