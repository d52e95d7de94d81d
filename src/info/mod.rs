//! Describes a source: its format, writer, keys, modules and functions, and the servers that can load it.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostics::{Fault, Result, printable};
use crate::encoding::number::parse_int;
use crate::model::{Host, KeyType, Server};
use crate::rdb::features::{Features, Storage};
use crate::rdb::read::{Entry, Extra, Record, library_name};
use crate::source::{Depth, Selection, Source, Summary};

/// The names in the lists come from the file, so their number needs a limit.
const MAX_LISTED: usize = 1000;

pub(crate) struct Info {
    pub(crate) summary: Summary,
    pub(crate) contents: Contents,
    /// The features of the file layout, and of the dump or base file.
    features: Features,
}

#[derive(Default)]
pub(crate) struct Contents {
    pub(crate) aux: BTreeMap<String, String>,
    pub(crate) databases: BTreeMap<u32, Keys>,
    /// The number of keys of each module data type.
    pub(crate) modules: BTreeMap<String, u64>,
    pub(crate) functions: BTreeSet<String>,
    /// Other records that are not keys, counted by kind.
    pub(crate) extras: BTreeMap<&'static str, u64>,
    features: Features,
    is_keydb: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Keys {
    by_type: [u64; KeyType::ALL.len()],
    pub(crate) expiring: u64,
    pub(crate) expired: u64,
    /// The earliest and the latest expiry.
    pub(crate) expiry_span_ms: Option<(i64, i64)>,
    pub(crate) with_expiring_elements: u64,
}

/// Reads `source` and describes it. A key counts as expired if its expiry is before `now_ms`.
pub(crate) fn info(source: &Source, selection: &Selection, now_ms: i64) -> Result<Info> {
    let mut contents = Contents::default();
    let prepared = source.prepare()?;
    // Look for duplicates too, because the listed servers would refuse a dump that has any.
    let (summary, _) = prepared.scan(
        &Selection { depth: Depth::Duplicates, ..selection.clone() },
        |entry, batch: &mut Contents| match entry {
            Entry::Key(record) => batch.add_key(record, now_ms),
            Entry::Extra { offset, db, extra } => {
                batch.features.add_extra(&extra, offset, db);
                batch.add_extra(&extra);
                Ok(())
            }
        },
        |batch| {
            contents.add(std::mem::take(batch));
            Ok(())
        },
    )?;
    let mut features = Features::default();
    features.add_layout(Storage {
        dump: summary.dump.map(|(version, _)| version),
        is_aof: summary.aof_stats.is_some(),
        has_manifest: source.manifest.is_some(),
        is_export: summary.is_export,
    });
    features.add(&summary.features);
    // Replayed keys are no longer encoded as they are in the files.
    if !prepared.is_replayed() {
        features.add(&contents.features);
    }
    Ok(Info { summary, contents, features })
}

impl Info {
    pub(crate) fn total(&self) -> Keys {
        let mut total = Keys::default();
        self.contents.databases.values().for_each(|keys| total.add(keys));
        total
    }

    /// Returns the name of the server that wrote the source, and its version if the file records it.
    pub(crate) fn writer(&self) -> Option<(&'static str, Option<&str>)> {
        let aux = |name: &str| self.contents.aux.get(name).map(String::as_str);
        if let Some(version) = aux("rdbkit-ver") {
            return Some(("rdbkit", Some(version)));
        }
        // KeyDB writes its own version to `redis-ver`, and Redis never had these versions.
        let is_keydb_version =
            |version: &str| ["5.1.", "5.2.", "5.3.", "6.3."].iter().any(|start| version.starts_with(start));
        if self.contents.is_keydb || aux("mvcc-tstamp").is_some() || aux("redis-ver").is_some_and(is_keydb_version) {
            return Some(("KeyDB", aux("redis-ver")));
        }
        let redis = if aux("big-used-ram").is_some() { "Redis Enterprise" } else { "Redis" };
        let writers = [("Dragonfly", "df-ver"), ("Valkey", "valkey-ver"), (redis, "redis-ver")];
        let (name, field) = writers.into_iter().find(|(_, field)| aux(field).is_some())?;
        // Dragonfly's field is the version of its format, not of the server.
        Some((name, aux(field).filter(|_| field != "df-ver")))
    }

    pub(crate) fn aux_number(&self, name: &str) -> Option<i64> {
        parse_int(self.contents.aux.get(name)?.as_bytes())
    }

    /// Returns why `server` would not load the whole source, even with the right modules and enough databases.
    pub(crate) fn obstacle(&self, server: Server) -> Option<String> {
        let host = Host::fully_configured(server.into());
        let command_features = self.summary.aof_stats.iter().map(|stats| &stats.features);
        let mut obstacles =
            [&self.features].into_iter().chain(command_features).flat_map(|features| features.obstacles(&host));
        obstacles.next().map(|obstacle| obstacle.reason)
    }
}

impl Contents {
    #[inline]
    fn add_key(&mut self, record: &Record<'_>, now_ms: i64) -> Result<(), Fault> {
        let value = &record.value;
        let walked = value.verify()?;
        self.features.add_key(record, walked.back_lengths);
        if !value.starts() {
            return Ok(());
        }
        let keys = self.databases.entry(record.db).or_default();
        keys.by_type[value.key_type() as usize] += 1;
        keys.with_expiring_elements += u64::from(value.encoding.has_expiring_elements());
        if let Some(time) = record.meta.expires_at_ms {
            keys.expiring += 1;
            keys.expired += u64::from(time < now_ms);
            keys.widen_expiry_span((time, time));
        }
        self.is_keydb |= value.key_type() == KeyType::KeyDbCron;
        if let Some(module) = value.module() {
            *self.modules.entry(module.name()).or_default() += 1;
        }
        Ok(())
    }

    fn add_extra(&mut self, extra: &Extra) {
        self.is_keydb |= matches!(extra, Extra::KeyDbExpiry { .. });
        match extra {
            Extra::Aux { name, .. } if name == b"slot-info" => {}
            Extra::Aux { name, value } => {
                self.aux.insert(printable(name), printable(value));
            }
            Extra::Function { code } => self.functions.extend(library_name(code)),
            Extra::ModuleData { module, .. } => {
                self.modules.entry(module.name()).or_default();
            }
            Extra::KeyDbExpiry { name, .. } if name.ends_with(b"when") => {}
            other => {
                if let Some((kind, _)) = other.describe() {
                    *self.extras.entry(kind).or_default() += 1;
                }
            }
        }
    }

    fn add(&mut self, later: Contents) {
        self.aux.extend(later.aux.into_iter().take(MAX_LISTED.saturating_sub(self.aux.len())));
        self.functions.extend(later.functions);
        for (db, keys) in later.databases {
            self.databases.entry(db).or_default().add(&keys);
        }
        for (module, keys) in later.modules {
            if self.modules.len() < MAX_LISTED || self.modules.contains_key(&module) {
                *self.modules.entry(module).or_default() += keys;
            }
        }
        for (kind, count) in later.extras {
            *self.extras.entry(kind).or_default() += count;
        }
        self.features.add(&later.features);
        self.is_keydb |= later.is_keydb;
    }
}

impl Keys {
    pub(crate) fn count(&self) -> u64 {
        self.by_type.iter().sum()
    }

    /// Returns the number of keys of each type that occurs.
    pub(crate) fn by_type(&self) -> impl Iterator<Item = (KeyType, u64)> {
        KeyType::ALL.into_iter().zip(self.by_type).filter(|&(_, count)| count > 0)
    }

    fn add(&mut self, other: &Keys) {
        self.by_type.iter_mut().zip(other.by_type).for_each(|(count, more)| *count += more);
        self.expiring += other.expiring;
        self.expired += other.expired;
        self.with_expiring_elements += other.with_expiring_elements;
        if let Some(span) = other.expiry_span_ms {
            self.widen_expiry_span(span);
        }
    }

    fn widen_expiry_span(&mut self, (first, last): (i64, i64)) {
        let (earliest, latest) = self.expiry_span_ms.unwrap_or((first, last));
        self.expiry_span_ms = Some((earliest.min(first), latest.max(last)));
    }
}
