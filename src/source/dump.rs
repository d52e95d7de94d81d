//! Taking a dump through the pipeline, and finding what follows it.

use super::replication::{self, Framing, MARK_LENGTH};
use super::{Opened, Wrapper};
use crate::diagnostics::{Code, Finding, Result, count};
use crate::io::{Input, pipeline};
use crate::model::Version;
use crate::rdb::read::{Batch, Checksum, Ending, Framer, Limits};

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
        match self.input.peek(4)?[..] {
            [] => return Ok(AfterDump::Nothing),
            [b'*'] | [b'*', b'0'..=b'9', ..] | [b'#', b'T', b'S', b':'] => return Ok(AfterDump::Commands),
            _ if is_preamble => return Ok(AfterDump::Commands),
            _ => {}
        }
        let only_zeros = !self.input.skip_zeros()?;
        self.input.skip_rest()?;
        let bytes = count(self.input.offset() - offset, if only_zeros { "zero byte" } else { "byte" });
        let finding = |message: String| Finding::new(Code::TrailingBytes, &file, message).at(offset);
        Ok(AfterDump::Other(match ending.checksum {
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
