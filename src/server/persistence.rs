//! Writes the journal, and writes dumps for `SAVE` and for a full sync. Clients wait while a dump is written.

use std::fs::File;
use std::ops::Range;

use super::client::{ClientId, ClientStatus};
use super::settings::Fsync;
use super::state::Server;
use crate::diagnostics::{Error, ErrorKind, Result, printable_path};
use crate::engine::{Failure, Outcome};
use crate::files::{Out, Output};
use crate::rdb::read::{Entry, Extra};
use crate::resp::{Protocol, Replies};
use crate::sink::Dump;
use crate::transfer::{Driver, EncodedBatch};

impl Server {
    /// Returns the error that write commands get while the journal cannot be written.
    pub(super) fn journal_write_error(&self) -> Option<Failure> {
        let last_error = self.journal.as_ref()?.last_error.as_ref()?;
        Some(Failure::error(format!("MISCONF Errors writing to the AOF file: {last_error}")))
    }

    /// Records where the reply to a write is, so that an error can replace it if the journal cannot be written.
    pub(super) fn track_journal_reply(&mut self, id: ClientId, reply: Range<usize>) {
        if let Some(journal) = self.journal.as_mut().filter(|_| !reply.is_empty()) {
            journal.replies.push((id, reply));
        }
    }

    /// Writes the journal, after an iteration's commands and before its replies. After a failure, only a tick retries.
    pub(super) fn write_journal(&mut self, is_tick: bool) {
        let Some(journal) = &mut self.journal else { return };
        if journal.last_error.is_some() && !is_tick {
            return journal.replies.clear();
        }
        let is_second_over = self.wall_clock_ms.abs_diff(journal.synced_at_ms) >= 1000;
        let must_sync = self.config.fsync == Fsync::Always || self.config.fsync == Fsync::Everysec && is_second_over;
        let last_error = journal.write(must_sync).err().map(|error| error.to_string());
        if must_sync && last_error.is_none() {
            journal.synced_at_ms = self.wall_clock_ms;
        }
        if last_error.is_some() != journal.last_error.is_some() {
            let path = printable_path(&journal.path);
            (self.settings.warn)(&match &last_error {
                Some(last_error) => {
                    format!("cannot write {path}: {last_error}; writes are refused until it can be written")
                }
                None => format!("{path} can be written again, and holds every write"),
            });
            // This also stops scripts from writing.
            self.engine.is_read_only = last_error.is_some();
        }
        if let Some(last_error) = &last_error {
            let mut error = Replies::new(Protocol::Resp2);
            error.error(format!(
                "MISCONF Errors writing to the AOF file: {last_error}; this write is only in memory so far"
            ));
            for (id, reply) in journal.replies.drain(..).rev() {
                match self.clients.get_mut(&id) {
                    // The dump is sent at a fixed offset in the output buffer, which a splice would shift.
                    Some(client) if client.sync_dump.is_some() => client.status = ClientStatus::Closed,
                    Some(client) => drop(client.reply.bytes.splice(reply, error.bytes.iter().copied())),
                    None => {}
                }
            }
        }
        journal.replies.clear();
        journal.last_error = last_error;
    }

    pub(super) fn finish_journal(&mut self) -> Result<()> {
        self.journal.as_mut().map_or(Ok(()), |journal| journal.write(true).map_err(Error::io("write", &journal.path)))
    }

    pub(super) fn save(&mut self) -> Outcome {
        let Some(to) = &self.settings.save_to else {
            return Err(Failure::fixed("ERR no file to save to: start rdbkit serve with --writable -o FILE"));
        };
        let saved = Output::create(&to.path, to.force, &to.inputs).and_then(|mut output| {
            self.write_dump(&mut output.out())?;
            output.finish()
        });
        self.last_save.has_failed = saved.is_err();
        saved.map_err(|error| self.dump_failure("SAVE", &error))?;
        // The server wrote this file, so later saves may overwrite it.
        if let Some(to) = &mut self.settings.save_to {
            to.force = true;
        }
        self.last_save.at_ms = self.engine.now_ms;
        self.last_save.changes = self.changes;
        Ok(())
    }

    /// Writes a dump to an unnamed temporary file, so that a slow replica costs no memory. Returns the file and its
    /// length.
    pub(super) fn dump_for_replica(&self) -> Outcome<(File, u64)> {
        let path = &std::env::temp_dir().join("(a temporary file)");
        let written = tempfile::tempfile().map_err(Error::io("create", path)).and_then(|mut file| {
            self.write_dump(&mut Out { path, writer: &mut file })?;
            Ok((file.metadata().map_err(Error::io("read", path))?.len(), file))
        });
        written.map(|(length, file)| (file, length)).map_err(|error| self.dump_failure("a full sync", &error))
    }

    /// Converts a failed dump to an error reply. Also warns the operator, because a replica shows the error only in its
    /// own logfile.
    fn dump_failure(&self, what: &str, error: &Error) -> Failure {
        let text = match error.kind() {
            ErrorKind::Loss => format!(
                "{what} would lose:\n{error}\nchoose another server with --target or CONFIG SET rdbkit-target, or \
                 start with --allow-loss"
            ),
            _ => format!("{what} failed: {error}"),
        };
        (self.settings.warn)(&text);
        Failure::error(format!("ERR {}", text.replace("\n  ", " ").replace('\n', "; ")))
    }

    fn write_dump(&self, out: &mut Out<'_>) -> Result<()> {
        let mut settings = self.settings.target.clone();
        settings.target = self.engine.target;
        settings.provenance.written_at = Some(self.engine.now_ms / 1000);
        let dump = Dump { settings, is_base: false };
        let mut driver = Driver::new(self.settings.allow_loss);
        let encode = |entry: Entry<'_>, batch: &mut EncodedBatch<Dump>| match entry {
            Entry::Extra { extra: Extra::Aux { .. }, .. } => Ok(()),
            entry => batch.add(&dump, entry),
        };
        self.engine.keys.scan(out.path, encode, |batch| driver.write(&dump, batch, out))?;
        let (lost, notices) = driver.finish(&dump, out)?.split();
        if !lost.is_empty() {
            (self.settings.warn)(&format!("lost, as --allow-loss permits:\n{lost}"));
        }
        notices.to_string().lines().map(str::trim_start).for_each(self.settings.warn);
        Ok(())
    }
}
