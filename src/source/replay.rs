//! Any source into the engine: its dump is loaded, and its commands are run.

use std::path::Path;

use memchr::memmem;

use super::{AfterDump, Content, Listener, Opened, Part, Selection, Source, Summary, read_dump};
use crate::aof::{Command, Context};
use crate::diagnostics::{Losses, Result};
use crate::engine::{Budget, Engine, Foreseen, Loaded, Loader, Replay};
use crate::model::{Servers, Version};
use crate::platform;
use crate::rdb::format::opcode;
use crate::rdb::read::Entry;

/// The fewest bytes that a key takes in a dump.
const SMALLEST_KEY: u64 = 4;

impl Source {
    /// The keys that a server would have after loading the source. What cannot be replayed stops this, unless the
    /// options allow a loss.
    pub(crate) fn load(&self) -> Result<(Engine, Summary)> {
        let mut engine = Engine::new(Budget::new(self.options.max_memory), self.options.now_ms);
        engine.max_script_time = self.options.max_script_time;
        let mut replay = Replay::new(engine, &self.options.renames, self.options.written_by);
        replay.narrow_writers(self.writers_of_the_manifest());
        let (mut summary, is_log) = self.read_parts(&mut replay, |part, opened, replay, summary| {
            let has_commands = self.load_records(part, opened, replay, summary)?;
            Ok((Some(replay.engine.stamp_ms / 1000).filter(|&seconds| seconds != 0), has_commands))
        })?;
        let Replay { engine, mut tally, .. } = replay;
        summary.losses.append(&mut tally.losses);
        if !summary.losses.is_empty() && !self.options.allow_loss {
            return Err(summary.losses.into());
        }
        if let Some(server) = self.options.written_by.filter(|&server| !tally.servers.contains(server)) {
            summary.notes.push(format!("{server} cannot have written all of this AOF; see `rdbkit check --target`"));
        }
        summary.log = is_log.then_some(tally);
        Ok((engine, summary))
    }

    /// The servers that write a manifest like this source's, if it has one.
    pub(super) fn writers_of_the_manifest(&self) -> Servers {
        match &self.manifest {
            None => Servers::ALL,
            // Valkey records no replication offsets there.
            Some((_, manifest)) if manifest.files.iter().any(|listed| listed.start_offset.is_some()) => {
                Servers::since(7, 0).and(Servers::since_valkey(7, 2).others())
            }
            Some(_) => Servers::since(7, 0),
        }
    }

    /// Returns whether commands follow.
    fn load_records(
        &self,
        part: &Part,
        opened: &mut Opened,
        replay: &mut Replay<'_>,
        summary: &mut Summary,
    ) -> Result<bool> {
        let room = part.size().unwrap_or(0) / SMALLEST_KEY;
        if let Content::Dump(version) = opened.content {
            replay.narrow_writers(Servers::writing(version));
        }
        let mut losses = Losses::default();
        let mut loader = Loader::new(&mut replay.engine, part.path(), room, &mut losses);
        let add = |entry: Entry<'_>, loaded: &mut Loaded| loaded.add(entry);
        let (batches, has_commands) =
            self.read_records(part, opened, &Selection::default(), summary, add, |loaded| loader.commit(loaded))?;
        batches.iter().for_each(|loaded| summary.features.add(&loaded.features));
        summary.losses.append(&mut losses);
        Ok(has_commands)
    }

    /// The one part that holds all keys, if it has no commands and so can be streamed in flat memory.
    pub(super) fn streamed_part(&self) -> Result<Option<&Part>> {
        if self.options.replay || self.options.rewind.is_wanted() { Ok(None) } else { self.sole_dump() }
    }

    pub(crate) fn has_commands(&self) -> Result<bool> {
        Ok(self.sole_dump()?.is_none())
    }

    fn sole_dump(&self) -> Result<Option<&Part>> {
        let Some((part, later)) = self.parts.split_first() else { return Ok(None) };
        if later.iter().any(|part| part.size() != Some(0)) {
            return Ok(None);
        }
        let mut opened = part.open()?;
        let (content, is_preamble) = (opened.content, calls_itself_a_preamble(&mut opened)?);
        let ends_as_a_dump = opened.wrappers.is_empty().then(|| ends_as_a_dump(part)).flatten();
        let is_dump = match content {
            Content::Dump(_) if self.options.is_loaded_as_a_dump => true,
            Content::Dump(_) if !part.can_be_read_again() => !is_preamble,
            // Where the first bytes and the last agree, or the last are out of reach, that is enough.
            Content::Dump(_) if ends_as_a_dump.is_some_and(|ends| ends != is_preamble) => !is_preamble,
            Content::Dump(_) if ends_as_a_dump.is_none() && part.size() > Some(4 << 20) => !is_preamble,
            Content::Dump(version) => !self.commands_follow(part, version),
            other => other == Content::Json,
        };
        part.put_back(opened);
        Ok(is_dump.then_some(part))
    }

    /// Frames the dump without decoding it. Damage is left for the real reading to report.
    fn commands_follow(&self, part: &Part, version: Version) -> bool {
        let look = || {
            let mut opened = part.open()?;
            let is_preamble = is_preamble(part, &mut opened)?;
            let (ending, _) =
                read_dump(&mut opened.input, version, self.options.limits, |_, (): &mut ()| Ok(()), |()| Ok(()))?;
            opened.after_dump(ending, is_preamble)
        };
        matches!(look(), Ok(AfterDump::Commands))
    }
}

impl Listener for Replay<'_> {
    fn start_file(&mut self, file: &Path) {
        Replay::start_file(self, file);
    }

    fn time(&mut self, seconds: i64) {
        Replay::time(self, seconds);
    }

    #[inline]
    fn command(&mut self, command: &Command<'_, Foreseen>, context: &Context) -> Result<()> {
        Replay::command(self, command, context)
    }
}

pub(super) fn is_preamble(part: &Part, opened: &mut Opened) -> Result<bool> {
    Ok(part.role.is_some() || calls_itself_a_preamble(opened)?)
}

fn calls_itself_a_preamble(opened: &mut Opened) -> Result<bool> {
    let start = opened.input.peek(1024)?;
    Ok([&b"\xfa\x0caof-preamble\xc0\x01"[..], b"\xfa\x08aof-base\xc0\x01"]
        .iter()
        .any(|field| memmem::find(&start, field).is_some()))
}

/// Whether a regular file ends with an end mark and a checksum, rather than with a command.
fn ends_as_a_dump(part: &Part) -> Option<bool> {
    let (size, mut tail) = (part.metadata.as_ref()?.len(), [0; 9]);
    platform::read_exact_at(&std::fs::File::open(part.path()).ok()?, &mut tail, size.checked_sub(9)?).ok()?;
    Some(tail[0] == opcode::END && !tail.ends_with(b"\r\n"))
}
