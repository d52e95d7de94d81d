//! The file that every write is appended to, before its reply leaves.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Server;
use super::client::{ClientId, Life};
use super::log::Log;
use crate::diagnostics::{Error, Result, printable_path};
use crate::engine::Failure;
use crate::platform;
use crate::resp::{Protocol, Replies};
use crate::sink::atomic::{Inputs, folder_of, sync_folder};

/// What an empty buffer may keep.
const SPARE: usize = 1 << 20;

/// When the journal is forced to the disk.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Fsync {
    Always,
    Everysec,
    No,
}

pub(crate) struct Journal {
    path: PathBuf,
    file: File,
    /// The bytes in the file, which end with a whole command or transaction.
    pub(super) length: u64,
    pub(super) unwritten: Log,
    /// Where the replies to the unwritten writes are, in their clients' output.
    replies: Vec<(ClientId, Range<usize>)>,
    is_synced: bool,
    synced_at_ms: i64,
    /// Why the last attempt failed.
    pub(super) trouble: Option<String>,
}

impl Journal {
    /// `path` must not exist.
    pub(crate) fn create(path: &Path, inputs: &Inputs) -> Result<Journal> {
        let file = inputs.create(path).map_err(Error::io("create", path))?;
        sync_folder(folder_of(path))
            .inspect_err(|_| drop(std::fs::remove_file(path)))
            .map_err(Error::io("create", path))?;
        Ok(Journal {
            path: path.to_owned(),
            file,
            length: 0,
            unwritten: Log::default(),
            replies: Vec::new(),
            is_synced: true,
            synced_at_ms: 0,
            trouble: None,
        })
    }

    /// All of what is unwritten, or none of it.
    fn write(&mut self, must_sync: bool) -> io::Result<()> {
        let bytes = &mut self.unwritten.bytes;
        self.is_synced &= bytes.is_empty();
        let must_sync = must_sync && !self.is_synced;
        let written = platform::write_all_at(&self.file, bytes, self.length);
        if let Err(error) = written.and_then(|()| if must_sync { self.file.sync_data() } else { Ok(()) }) {
            // Should this fail too, the next attempt writes the same bytes over what is left.
            let _ = self.file.set_len(self.length);
            return Err(error);
        }
        self.is_synced |= must_sync;
        self.length += bytes.len() as u64;
        bytes.clear();
        bytes.shrink_to(SPARE);
        Ok(())
    }
}

impl Server {
    /// The error for a write, while the journal takes none.
    pub(super) fn journal_refusal(&self) -> Option<Failure> {
        let trouble = self.journal.as_ref()?.trouble.as_ref()?;
        Some(Failure::error(format!("MISCONF Errors writing to the AOF file: {trouble}")))
    }

    /// `reply` tells of a write, so it may leave only once that is on record.
    pub(super) fn hold_for_journal(&mut self, id: ClientId, reply: Range<usize>) {
        if let Some(journal) = self.journal.as_mut().filter(|_| !reply.is_empty()) {
            journal.replies.push((id, reply));
        }
    }

    /// Comes between a turn's commands and its replies. After a failure, only a tick tries again.
    pub(super) fn write_journal(&mut self, is_tick: bool) {
        let Some(journal) = &mut self.journal else { return };
        if journal.trouble.is_some() && !is_tick {
            return journal.replies.clear();
        }
        let is_second_over = self.real_ms.abs_diff(journal.synced_at_ms) >= 1000;
        let must_sync = self.config.fsync == Fsync::Always || self.config.fsync == Fsync::Everysec && is_second_over;
        let trouble = journal.write(must_sync).err().map(|error| error.to_string());
        if must_sync && trouble.is_none() {
            journal.synced_at_ms = self.real_ms;
        }
        if trouble.is_some() != journal.trouble.is_some() {
            let path = printable_path(&journal.path);
            (self.settings.warn)(&match &trouble {
                Some(trouble) => format!("cannot write {path}: {trouble}; writes are refused until it can be written"),
                None => format!("{path} can be written again, and holds every write"),
            });
            // This stops the writes of scripts.
            self.engine.is_read_only = trouble.is_some();
        }
        if let Some(trouble) = &trouble {
            let mut error = Replies::new(Protocol::Resp2);
            error.error(format!(
                "MISCONF Errors writing to the AOF file: {trouble}; this write is only in memory so far"
            ));
            for (id, reply) in journal.replies.drain(..).rev() {
                match self.clients.get_mut(&id) {
                    // Its dump has a fixed place among the replies.
                    Some(client) if client.attachment.is_some() => client.life = Life::Closed,
                    Some(client) => drop(client.reply.bytes.splice(reply, error.bytes.iter().copied())),
                    None => {}
                }
            }
        }
        journal.replies.clear();
        journal.trouble = trouble;
    }

    pub(super) fn finish_journal(&mut self) -> Result<()> {
        self.journal.as_mut().map_or(Ok(()), |journal| journal.write(true).map_err(Error::io("write", &journal.path)))
    }
}
