//! What both forms of output for a server, a dump and commands, are told, and how they note what it cannot hold.

use std::path::PathBuf;

use crate::diagnostics::{Fault, Losses};
use crate::model::Target;
use crate::rdb::read::Record;
use crate::rdb::write::{Dropped, Encoded, Encoder};
use crate::source::Provenance;

#[derive(Clone)]
pub(crate) struct Writing {
    pub(crate) target: Target,
    pub(crate) compress: bool,
    /// A stream's counters that only a later layout has were made by our replay, not by the source's server, so leaving
    /// them out loses nothing.
    pub(crate) source_stream_layout: u8,
    pub(crate) provenance: Provenance,
    /// Where a huge value waits until its length is known.
    pub(crate) spool_folder: PathBuf,
}

impl Writing {
    /// The value of `record` for the target, with what that loses noted. `None` if nothing is left of it.
    #[inline]
    pub(super) fn encode<'e>(
        &self,
        record: &Record<'e>,
        encoder: &'e mut Encoder,
        losses: &mut Losses,
    ) -> Result<Option<Encoded<'e>>, Fault> {
        let Some(encoded) = encoder.encode(&record.value)? else {
            if record.value.starts() {
                self.lose(&format!("{} keys", record.value.key_type()), losses, || record.name());
            }
            return Ok(None);
        };
        self.lose_parts(encoded.lost, record, losses);
        if record.value.is_whole() && encoded.is_empty() {
            losses.mention("keys with no elements, which a server skips too", || record.name());
            return Ok(None);
        }
        Ok(Some(encoded))
    }

    #[inline]
    pub(super) fn lose_parts(&self, parts: &[Dropped], record: &Record<'_>, losses: &mut Losses) {
        for part in parts.iter().filter(|part| part.stream_layout <= self.source_stream_layout) {
            self.lose(part.what, losses, || record.name());
        }
    }

    pub(super) fn lose(&self, what: &str, losses: &mut Losses, example: impl FnOnce() -> String) {
        losses.add(&format!("{} has no place for {what}", self.target), example);
    }
}
