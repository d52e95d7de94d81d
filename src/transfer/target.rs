//! Chooses the server that an output is for, and the origin that its header records.

use std::path::Path;

use super::scan::Transfer;
use crate::diagnostics::{Error, Result};
use crate::model::{Modules, Setup, Target};
use crate::rdb::format::Encoding;
use crate::sink::TargetSettings;
use crate::source::{Prepared, Provenance};

impl Transfer<'_> {
    /// Returns the settings for the `named` target, or else for the server that wrote the sources.
    pub(crate) fn target_settings(
        &self,
        named: Option<Target>,
        compress: bool,
        spool_directory: &Path,
    ) -> Result<TargetSettings> {
        let mut all = self.sources.iter().map(Prepared::provenance).collect::<Result<Vec<_>>>()?;
        let source_stream_layout =
            all.iter().map(|origin| origin.target.map_or(u8::MAX, newest_stream_layout)).max().unwrap_or(0);
        for (origin, source) in all.iter_mut().zip(self.sources).filter(|(origin, _)| origin.target.or(named).is_none())
        {
            if !source.can_be_scanned_again() {
                return Err(Error::usage(
                    "an export names no server, and a pipe is read only once; name one with --target",
                ));
            }
            origin.target = Some(source.oldest_target(&self.selection)?);
        }
        let targets = || all.iter().filter_map(|origin| origin.target);
        let newest = targets().max_by_key(|target| (target.version, target.server.release));
        let Some(target) = named.or(newest.filter(|newest| targets().all(|other| newest.has(other.version)))) else {
            return Err(Error::usage(
                "the sources are from both Redis and Valkey; say with --target which the output is for",
            ));
        };
        let other_candidate = all.iter().find_map(|origin| origin.alternative_writer).filter(|_| named.is_none());
        let is_for_its_own_server = named.is_none() && all.len() == 1;
        let configured = self.sources.first().and_then(|only| only.source.configured_databases());
        let setup = Setup {
            databases: self.setup.databases.or(configured.filter(|_| is_for_its_own_server)),
            modules: match &self.setup.modules {
                Modules::All if named.is_some() => Modules::SameFamily,
                given => given.clone(),
            },
        };
        // A merge is as old as its oldest source.
        let written_at = all.iter().filter_map(|origin| origin.written_at).min();
        let provenance = match all.pop().filter(|_| all.is_empty() && self.selection.is_everything()) {
            Some(only) => only,
            None => Provenance { written_at, ..Provenance::default() },
        };
        Ok(TargetSettings {
            target,
            setup,
            other_candidate,
            keeps_unused_modules: is_for_its_own_server && self.setup.modules == Modules::All,
            compress,
            source_stream_layout,
            provenance,
            spool_directory: spool_directory.to_owned(),
        })
    }
}

fn newest_stream_layout(target: Target) -> u8 {
    let known = Encoding::ALL.iter().filter(|encoding| target.has(encoding.since()));
    known.map(|encoding| encoding.stream_layout()).max().unwrap_or(0)
}
