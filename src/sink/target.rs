//! The server that a dump or commands are written for, and the losses where it cannot hold something.

use std::path::PathBuf;

use crate::diagnostics::{Code, Error, Fault, Losses, Result};
use crate::engine::{calls_valkey, library_feature};
use crate::model::{DEFAULT_DATABASES, Dialect, Host, Modules, Server, Setup, Target, Version};
use crate::rdb::features::{Feature, FeatureLocation};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Extra, Record};
use crate::rdb::write::{Dropped, Encoded, Encoder};
use crate::source::Provenance;

#[derive(Clone)]
pub(crate) struct TargetSettings {
    pub(crate) target: Target,
    pub(crate) setup: Setup,
    /// A server of the other family that is just as likely to have written the source, and cannot load the target's
    /// dumps.
    pub(crate) other_candidate: Option<Server>,
    /// Whether to keep what an unused module has saved, which only a server with that module loads.
    pub(crate) keeps_unused_modules: bool,
    pub(crate) compress: bool,
    /// The newest stream encoding of the source's server. Counters that only a later one has come from our replay, not
    /// from that server, so leaving them out loses nothing.
    pub(crate) source_stream_layout: u8,
    pub(crate) provenance: Provenance,
    /// The directory in which a huge value is spooled until its length is known.
    pub(crate) spool_directory: PathBuf,
}

impl TargetSettings {
    /// Returns the settings for keys that come from no source.
    pub(crate) fn for_target(target: Target) -> TargetSettings {
        TargetSettings {
            target,
            setup: Setup { databases: None, modules: Modules::SameFamily },
            other_candidate: None,
            keeps_unused_modules: false,
            compress: true,
            source_stream_layout: u8::MAX,
            provenance: Provenance::default(),
            spool_directory: std::env::temp_dir(),
        }
    }

    /// Fails if the target is a guess. Call it for an output with dumps or `RESTORE` payloads in the target's version.
    pub(crate) fn refuse_if_in_doubt(&self) -> Result<()> {
        let Some(other) = self.other_candidate else { return Ok(()) };
        Err(Error::usage(format!(
            "the AOF does not say whether {} or {other} wrote it, and neither reads the other's dumps; add \
             `--written-by SERVER`, or `--target SERVER`",
            self.target
        )))
    }

    /// Returns the target for `RESTORE` payloads: a version that both families read, if the family is not known.
    pub(super) fn payload_target(&self) -> Target {
        self.other_candidate.and(Target::for_version(Version::LAST_SHARED)).unwrap_or(self.target)
    }

    /// Returns whether the target, as configured, loads `record`, by the rules of `check --target`. If not, adds a
    /// loss.
    #[inline(always)]
    pub(super) fn accepts_key(&self, record: &Record<'_>, losses: &mut Losses) -> bool {
        record.db == 0 && record.value.encoding != Encoding::Module || self.accepts_unusual_key(record, losses)
    }

    #[inline(never)]
    fn accepts_unusual_key(&self, record: &Record<'_>, losses: &mut Losses) -> bool {
        let module = record.value.module();
        let is_usual = record.db < self.setup.databases.unwrap_or(DEFAULT_DATABASES);
        if is_usual && (module.is_none() || self.setup.modules == Modules::All) {
            return true;
        }
        // The later chunks of a huge value are left out with the first, but add no second loss.
        let mut ignored = Losses::default();
        let losses = if record.value.starts() { losses } else { &mut ignored };
        let features = [Some(Feature::Database(record.db)), module.map(Feature::ModuleValue)];
        features.iter().flatten().all(|feature| self.supports(feature, losses, || record.name()))
    }

    /// Like [`Self::accepts_key`], for a record that is not a key.
    pub(super) fn accepts_extra(&self, extra: &Extra, db: u32, losses: &mut Losses) -> bool {
        let which = || extra.describe().map(|(_, which)| which).unwrap_or_default();
        match extra {
            Extra::SizeHint { .. } => self.setup.databases.is_none_or(|databases| db < databases),
            _ if extra.is_unused_module_data() && !self.keeps_unused_modules => {
                losses.add_notice("left out the empty records of unused modules", which);
                false
            }
            Extra::ModuleData { module, .. } => self.supports(&Feature::ModuleData(*module), losses, which),
            Extra::Function { code } if self.target.has(extra.since()) => {
                let is_loaded = library_feature(code).is_none_or(|feature| self.supports(&feature, losses, which));
                if is_loaded && self.target.server.family == Dialect::Redis && calls_valkey(code) {
                    losses.add_notice("functions seem to call Valkey's `server`, which fails in Redis", which);
                }
                is_loaded
            }
            _ => true,
        }
    }

    /// Returns whether the target supports `feature`. Adds a loss if not, and a note if it needs a non-default setting.
    fn supports(&self, feature: &Feature, losses: &mut Losses, example: impl FnOnce() -> String) -> bool {
        let objection =
            |setup| feature.incompatibility(&FeatureLocation::default(), &Host { target: self.target, setup });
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
        let defaults = Setup {
            databases: self.setup.databases.or(Some(DEFAULT_DATABASES)),
            modules: match &self.setup.modules {
                Modules::SameFamily => Modules::Named(Vec::new()),
                known => known.clone(),
            },
        };
        if let Some((_, reason)) = objection(defaults) {
            losses.add_notice(
                &format!("the server must be configured first, since by default {} {reason}", self.target),
                example,
            );
        }
        true
    }

    /// Encodes the value of `record` for the target, and adds what that loses. Returns `None` if nothing is left.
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
        self.lose_details(encoded.lost, record, losses);
        if record.value.is_whole() && encoded.is_empty() {
            losses.add_notice("left out keys with no elements, which a server skips too", || record.name());
            return Ok(None);
        }
        Ok(Some(encoded))
    }

    #[inline]
    pub(super) fn lose_details(&self, details: &[Dropped], record: &Record<'_>, losses: &mut Losses) {
        for detail in details.iter().filter(|detail| detail.stream_layout <= self.source_stream_layout) {
            self.lose(detail.what, losses, || record.name());
        }
    }

    pub(super) fn lose(&self, what: &str, losses: &mut Losses, example: impl FnOnce() -> String) {
        losses.add(&format!("{} cannot store {what}", self.target), example);
    }
}
