//! Loads any source into the engine: loads its dump, and then runs its commands.

use std::path::Path;

use super::{AfterDump, AofListener, FileContent, OpenedFile, Selection, Source, SourceFile, Summary, read_dump};
use crate::aof::{Command, CommandContext};
use crate::diagnostics::{Losses, Result};
use crate::engine::{Budget, Engine, LoadBatch, Loader, Replay, ResolvedCommand};
use crate::model::{Servers, Version};
use crate::rdb::format::opcode;
use crate::rdb::read::Entry;

/// The minimum number of bytes that a key takes in a dump.
const MIN_KEY_SIZE: u64 = 4;

impl Source {
    /// Returns the keys that a server would have after loading the source. Fails if something cannot be replayed,
    /// unless the options allow a loss.
    pub(crate) fn load(&self) -> Result<(Engine, Summary)> {
        let mut engine = Engine::new(Budget::new(self.options.max_memory), self.options.now_ms);
        engine.max_script_time = self.options.max_script_time;
        let mut replay = Replay::new(engine, &self.options.renames, self.options.written_by);
        replay.narrow_writers(self.manifest_writers());
        let (mut summary, is_aof) = self.read_files(&mut replay, |file, opened, replay, summary| {
            let has_commands = self.load_records(file, opened, replay, summary)?;
            Ok((Some(replay.engine.stream_time_ms / 1000).filter(|&seconds| seconds != 0), has_commands))
        })?;
        let Replay { engine, mut stats, .. } = replay;
        summary.losses.append(&mut stats.losses);
        if !summary.losses.is_empty() && !self.options.allow_loss {
            return Err(summary.losses.into());
        }
        if let Some(server) = self.options.written_by.filter(|&server| !stats.servers.contains(server)) {
            summary.notes.push(format!("{server} cannot have written all of this AOF; see `rdbkit check --target`"));
        }
        summary.aof_stats = is_aof.then_some(stats);
        Ok((engine, summary))
    }

    /// Returns the servers that could have written this source's manifest, or all servers if it has none.
    pub(super) fn manifest_writers(&self) -> Servers {
        match &self.manifest {
            None => Servers::ALL,
            // Valkey does not record replication offsets in its manifest.
            Some((_, manifest)) if manifest.files.iter().any(|entry| entry.start_offset.is_some()) => {
                Servers::since(7, 0).and(Servers::since_valkey(7, 2).others())
            }
            Some(_) => Servers::since(7, 0),
        }
    }

    /// Loads the dump or export in `opened` into the engine. Returns whether commands follow.
    fn load_records(
        &self,
        file: &SourceFile,
        opened: &mut OpenedFile,
        replay: &mut Replay<'_>,
        summary: &mut Summary,
    ) -> Result<bool> {
        let max_keys = file.size().unwrap_or(0) / MIN_KEY_SIZE;
        if let FileContent::Dump(version) = opened.content {
            replay.narrow_writers(Servers::writing(version));
        }
        let mut losses = Losses::default();
        let mut loader = Loader::new(&mut replay.engine, file.path(), max_keys, &mut losses);
        let add = |entry: Entry<'_>, loaded: &mut LoadBatch| loaded.add(entry);
        let (batches, has_commands) =
            self.read_records(file, opened, &Selection::default(), summary, add, |loaded| loader.commit(loaded))?;
        batches.iter().for_each(|loaded| summary.features.add(&loaded.features));
        summary.losses.append(&mut losses);
        Ok(has_commands)
    }

    /// Returns the file to stream in constant memory, if one file holds all keys and no replay is needed.
    pub(super) fn streamed_file(&self) -> Result<Option<&SourceFile>> {
        if self.options.replay || self.options.rewind.is_requested() { Ok(None) } else { self.sole_dump() }
    }

    pub(crate) fn has_commands(&self) -> Result<bool> {
        Ok(self.sole_dump()?.is_none())
    }

    /// Returns the first file, if it is a dump or an export and no commands follow it in any file.
    fn sole_dump(&self) -> Result<Option<&SourceFile>> {
        let Some((file, later_files)) = self.files.split_first() else { return Ok(None) };
        if later_files.iter().any(|file| file.size() != Some(0)) {
            return Ok(None);
        }
        let mut opened = file.open()?;
        let is_preamble = opened.is_marked_as_preamble()?;
        let ends_like_dump = opened.wrappers.is_empty().then(|| ends_like_dump(file)).flatten();
        let is_dump = match opened.content {
            FileContent::Dump(_) if self.options.is_loaded_as_a_dump => true,
            FileContent::Dump(_) if !file.can_be_read_again() => !is_preamble,
            // Trust the preamble mark if the file's last bytes agree with it, or if they cannot be reached cheaply.
            FileContent::Dump(_) if ends_like_dump.is_some_and(|ends| ends != is_preamble) => !is_preamble,
            FileContent::Dump(_) if ends_like_dump.is_none() && file.size() > Some(4 << 20) => !is_preamble,
            FileContent::Dump(version) => !self.commands_follow(file, version),
            other => other == FileContent::Json,
        };
        file.put_back(opened);
        Ok(is_dump.then_some(file))
    }

    /// Skips through the dump without decoding it, to see whether commands follow. Damage is reported by the real read.
    fn commands_follow(&self, file: &SourceFile, version: Version) -> bool {
        let read_past_dump = || {
            let mut opened = file.open()?;
            let is_preamble = opened.is_preamble(file)?;
            let (ending, _) =
                read_dump(&mut opened.input, version, self.options.limits, |_, (): &mut ()| Ok(()), |()| Ok(()))?;
            opened.after_dump(ending, is_preamble)
        };
        matches!(read_past_dump(), Ok(AfterDump::Commands))
    }
}

impl AofListener for Replay<'_> {
    fn start_file(&mut self, path: &Path) {
        Replay::start_file(self, path);
    }

    fn time(&mut self, seconds: i64) {
        Replay::time(self, seconds);
    }

    #[inline]
    fn command(&mut self, command: &Command<'_, ResolvedCommand>, context: &CommandContext) -> Result<()> {
        Replay::command(self, command, context)
    }
}

/// Returns whether a regular file ends with an end mark and a checksum, rather than with a command.
fn ends_like_dump(file: &SourceFile) -> Option<bool> {
    let size = file.metadata.as_ref()?.len();
    let mut tail = [0; 9];
    file.pinned_file().ok()?.read_exact_at(&mut tail, size.checked_sub(9)?).ok()?;
    Some(tail[0] == opcode::END && !tail.ends_with(b"\r\n"))
}
