//! Which server an output is for, and what it says of its own origin.

use std::path::Path;

use super::Transfer;
use crate::diagnostics::{Error, Result};
use crate::model::{Modules, Setup, Target};
use crate::rdb::format::Encoding;
use crate::sink::Writing;
use crate::source::{Prepared, Provenance};

impl Transfer<'_> {
    /// How to write for `named`, or for the sources' own server.
    pub(crate) fn writing(&self, named: Option<Target>, compress: bool, spool_folder: &Path) -> Result<Writing> {
        let mut all = self.sources.iter().map(Prepared::provenance).collect::<Result<Vec<_>>>()?;

        let source_stream_layout =
            all.iter().map(|own| own.target.map_or(u8::MAX, newest_stream_layout)).max().unwrap_or(0);
        for (own, source) in all.iter_mut().zip(self.sources).filter(|(own, _)| own.target.or(named).is_none()) {
            if !source.can_be_scanned_again() {
                return Err(Error::usage(
                    "an export names no server, and a pipe is read only once; name one with --target",
                ));
            }
            own.target = Some(source.oldest_target(&self.selection)?);
        }
        let targets = || all.iter().filter_map(|own| own.target);
        let newest = targets().max_by_key(|target| (target.version, target.server.release));
        let Some(target) = named.or(newest.filter(|newest| targets().all(|other| newest.has(other.version)))) else {
            return Err(Error::usage(
                "the sources are from both Redis and Valkey; say with --target which the output is for",
            ));
        };
        let rival = all.iter().find_map(|own| own.rival).filter(|_| named.is_none());
        let is_for_its_own_server = named.is_none() && all.len() == 1;
        let configured = self.sources.first().and_then(|only| only.source.configured_databases());
        let setup = Setup {
            databases: self.setup.databases.or(configured.filter(|_| is_for_its_own_server)),
            modules: match &self.setup.modules {
                Modules::All if named.is_some() => Modules::OfItsFamily,
                given => given.clone(),
            },
        };
        // A merger is as old as its oldest part.
        let written_at = all.iter().filter_map(|own| own.written_at).min();
        let provenance = match all.pop().filter(|_| all.is_empty() && self.selection.is_everything()) {
            Some(only) => only,
            None => Provenance { written_at, ..Provenance::default() },
        };
        Ok(Writing {
            target,
            setup,
            rival,
            keeps_unused_modules: is_for_its_own_server && self.setup.modules == Modules::All,
            compress,
            source_stream_layout,
            provenance,
            spool_folder: spool_folder.to_owned(),
        })
    }
}

fn newest_stream_layout(target: Target) -> u8 {
    let known = Encoding::ALL.iter().filter(|encoding| target.has(encoding.since()));
    known.map(|encoding| encoding.stream_layout()).max().unwrap_or(0)
}
