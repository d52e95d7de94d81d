//! What both forms of output for a server, a dump and commands, are told, and how they note what it cannot hold.

use std::path::PathBuf;

use crate::diagnostics::{Code, Error, Fault, Losses, Result};
use crate::engine::{calls_valkey, library_feature};
use crate::model::{DEFAULT_DATABASES, Dialect, Host, Modules, Server, Setup, Target, Version};
use crate::rdb::features::{Feature, Place};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Extra, Record};
use crate::rdb::write::{Dropped, Encoded, Encoder};
use crate::source::Provenance;

#[derive(Clone)]
pub(crate) struct Writing {
    pub(crate) target: Target,
    pub(crate) setup: Setup,
    /// A server that is as likely to be meant as the target, and does not read its dumps.
    pub(crate) rival: Option<Server>,
    /// Whether to keep what an unused module has saved, which only a server with that module loads.
    pub(crate) keeps_unused_modules: bool,
    pub(crate) compress: bool,
    /// A stream's counters that only a later layout has were made by our replay, not by the source's server, so leaving
    /// them out loses nothing.
    pub(crate) source_stream_layout: u8,
    pub(crate) provenance: Provenance,
    /// Where a huge value waits until its length is known.
    pub(crate) spool_folder: PathBuf,
}

impl Writing {
    /// For an output that has dumps or `RESTORE` payloads of the target's own version.
    pub(crate) fn refuse_if_in_doubt(&self) -> Result<()> {
        let Some(rival) = self.rival else { return Ok(()) };
        Err(Error::usage(format!(
            "the AOF does not say whether {} or {rival} wrote it, and neither reads the other's dumps; add \
             `--written-by SERVER`, or `--target SERVER`",
            self.target
        )))
    }

    /// What a `RESTORE` payload is encoded for: what both families read, where it is not known which is meant.
    pub(super) fn payload_target(&self) -> Target {
        self.rival.and(Target::of_version(Version::LAST_SHARED)).unwrap_or(self.target)
    }

    /// Whether the target loads `record` as it is set up, by the judgement of `check --target`. If not, that is a loss.
    #[inline(always)]
    pub(super) fn admits_key(&self, record: &Record<'_>, losses: &mut Losses) -> bool {
        record.db == 0 && record.value.encoding != Encoding::Module || self.admits_unusual_key(record, losses)
    }

    #[inline(never)]
    fn admits_unusual_key(&self, record: &Record<'_>, losses: &mut Losses) -> bool {
        let module = record.value.module();
        let is_usual = record.db < self.setup.databases.unwrap_or(DEFAULT_DATABASES);
        if is_usual && (module.is_none() || self.setup.modules == Modules::All) {
            return true;
        }
        // The later runs of a huge value share the first one's fate, but add no loss.
        let mut unheard = Losses::default();
        let losses = if record.value.starts() { losses } else { &mut unheard };
        let features = [Some(Feature::Database(record.db)), module.map(Feature::ModuleValue)];
        features.iter().flatten().all(|feature| self.has(feature, losses, || record.name()))
    }

    /// As [`Self::admits_key`].
    pub(super) fn admits_extra(&self, extra: &Extra, db: u32, losses: &mut Losses) -> bool {
        let which = || extra.describe().map(|(_, which)| which).unwrap_or_default();
        match extra {
            Extra::SizeHint { .. } => self.setup.databases.is_none_or(|databases| db < databases),
            _ if extra.is_of_an_unused_module() && !self.keeps_unused_modules => {
                losses.mention("empty records of unused modules, which were left out", which);
                false
            }
            Extra::ModuleData { module, .. } => self.has(&Feature::ModuleData(*module), losses, which),
            Extra::Function { code } if self.target.has(extra.since()) => {
                let is_loaded = library_feature(code).is_none_or(|feature| self.has(&feature, losses, which));
                if is_loaded && self.target.server.family == Dialect::Redis && calls_valkey(code) {
                    losses.mention("functions that seem to call Valkey's `server`, which fails in Redis", which);
                }
                is_loaded
            }
            _ => true,
        }
    }

    /// Also mentions what only a server with more than the default settings has.
    fn has(&self, feature: &Feature, losses: &mut Losses, example: impl FnOnce() -> String) -> bool {
        let objection = |setup| feature.objection(&Place::default(), &Host { target: self.target, setup });
        if let Some((code, reason)) = objection(self.setup.clone()) {
            let options = match code {
                Code::TargetDatabases if self.setup.databases == Some(1) => ", as in a cluster (see --db and --map-db)",
                Code::TargetDatabases => " (see --db, --map-db and --databases)",
                Code::TargetModule => " (see --module and --drop-module)",
                _ => "",
            };
            losses.add(&format!("{} {reason}{options}", self.target), example);
            return false;
        }
        let plain = Setup {
            databases: self.setup.databases.or(Some(DEFAULT_DATABASES)),
            modules: match &self.setup.modules {
                Modules::OfItsFamily => Modules::Named(Vec::new()),
                known => known.clone(),
            },
        };
        if let Some((_, reason)) = objection(plain) {
            losses.mention(&format!("things to set up first, since by default {} {reason}", self.target), example);
        }
        true
    }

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
