//! The keyspace as a dump, for `SAVE` and for a full sync. Clients wait while it is written.

use std::fs::File;

use super::Server;
use crate::diagnostics::{Error, ErrorKind, Losses, Result};
use crate::engine::{Failure, Outcome};
use crate::rdb::read::{Entry, Extra};
use crate::sink::atomic::Output;
use crate::sink::dump::Chunk;
use crate::sink::{Dump, Format, Out};

impl Server {
    pub(super) fn save(&mut self) -> Outcome {
        let Some(to) = &self.settings.save_to else {
            return Err(Failure::fixed("ERR there is nowhere to save to: start rdbkit serve with --writable -o FILE"));
        };
        let saved = Output::create(&to.path, to.force, &to.inputs).and_then(|mut output| {
            self.write_dump(&mut output.out())?;
            output.finish()
        });
        self.last_save.has_failed = saved.is_err();
        saved.map_err(|error| self.refusal("SAVE", &error))?;
        // The file is now our own.
        if let Some(to) = &mut self.settings.save_to {
            to.force = true;
        }
        (self.last_save.at_ms, self.last_save.changes) = (self.engine.now_ms, self.changes);
        Ok(())
    }

    /// In a file with no name, so that a slow replica costs no memory. Also returns its length.
    pub(super) fn dump_for_replica(&self) -> Outcome<(File, u64)> {
        let path = &std::env::temp_dir().join("(a temporary file)");
        let written = tempfile::tempfile().map_err(Error::io("create", path)).and_then(|mut file| {
            self.write_dump(&mut Out { path, writer: &mut file })?;
            Ok((file.metadata().map_err(Error::io("read", path))?.len(), file))
        });
        written.map(|(length, file)| (file, length)).map_err(|error| self.refusal("a full sync", &error))
    }

    /// Tells the operator too, as a replica's error is seen only in its own log.
    fn refusal(&self, what: &str, error: &Error) -> Failure {
        let text = match error.kind() {
            ErrorKind::Loss => format!(
                "{what} would lose:\n{error}\nchoose another server with --target or CONFIG SET rdbkit-target, or start with --allow-loss"
            ),
            _ => format!("{what} failed: {error}"),
        };
        (self.settings.warn)(&text);
        Failure::error(format!("ERR {}", text.replace("\n  ", " ").replace('\n', "; ")))
    }

    fn write_dump(&self, out: &mut Out<'_>) -> Result<()> {
        let mut dump = Dump { writing: self.settings.writing.clone(), is_base: false };
        dump.writing.target = self.engine.target;
        dump.writing.provenance.written_at = Some(self.engine.now_ms / 1000);
        let (mut file, mut losses, path) = (dump.start(out)?, Losses::default(), out.path);
        self.engine.keys.scan(
            path,
            |entry, (chunk, losses): &mut (Chunk, Losses)| match entry {
                Entry::Extra { extra: Extra::Aux { .. }, .. } => Ok(()),
                entry => dump.encode(entry, chunk, losses),
            },
            |(chunk, more)| {
                losses.append(more);
                dump.join(chunk, &mut file, out)
            },
        )?;
        if losses.needs_consent() {
            if !self.settings.allow_loss {
                return Err(losses.into());
            }
            (self.settings.warn)(&format!("lost, as --allow-loss permits:\n{losses}"));
        } else if !losses.is_empty() {
            (self.settings.warn)(&format!("the dump lost no data, but has\n{losses}"));
        }
        dump.finish(file, out)
    }
}
