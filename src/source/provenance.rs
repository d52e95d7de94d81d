//! Works out which server wrote a source, and when. Output is written for that server unless the user names another.

use super::dump::{DumpHead, find_aux};
use super::scan::PreparedData;
use super::{FileContent, Prepared, Selection};
use crate::diagnostics::{Error, Result, printable_path};
use crate::encoding::number::parse_int;
use crate::model::{Dialect, KeyType, Server, Servers, Target, Version};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Entry, Extra};

#[derive(Clone, Debug, Default)]
pub(crate) struct Provenance {
    /// The server that wrote the source. It is `None` for an export, which does not say; see
    /// [`Prepared::oldest_target`].
    pub(crate) target: Option<Target>,
    /// The release that the dump states, such as `7.4.1`, if it is a release of `target`.
    pub(crate) release: Option<String>,
    /// A server of the other family that could equally have written the AOF, and cannot read the target's dumps.
    pub(crate) alternative_writer: Option<Server>,
    /// The dump's `ctime` or the AOF's last timestamp, in Unix seconds.
    pub(crate) written_at: Option<i64>,
    pub(crate) used_memory: Option<i64>,
}

impl Prepared<'_> {
    pub(crate) fn provenance(&self) -> Result<Provenance> {
        let mut provenance = self.detect_provenance()?;
        if let (Some(server), Some(base)) = (self.source.options.written_by, self.base_version(&provenance))
            // With `rdb-version-check relaxed`, Valkey loads what it can of a newer Redis's dump.
            && !server.version.includes(base)
            && (server.family == Dialect::Redis || base.dialect() == Dialect::Valkey)
            && self.is_aof()?
        {
            let path = printable_path(self.source.path());
            return Err(Error::usage(format!(
                "{server} did not write {path}: it cannot read the AOF's base, which has format {base}"
            )));
        }
        let dump_target =
            provenance.target.filter(|_| self.replayed().is_none_or(|(_, summary)| summary.dump.is_some()));
        // `--written-by` is for an AOF, which does not name its writer. It cannot make a dump older than it is.
        if let Some(server) = self.source.options.written_by
            && (self.is_aof()? || dump_target.is_some_and(|dump_target| server.version.includes(dump_target.version)))
            && provenance.target.is_none_or(|target| target.server != server)
        {
            provenance.target = Some(server.into());
            provenance.release = None;
        }
        provenance.alternative_writer.take_if(|_| self.source.options.written_by.is_some());
        if provenance.alternative_writer.is_some() && !self.has_expiring_fields()? {
            // The remaining keys use nothing that the two families encode differently.
            provenance.target = Target::for_version(Version::LAST_SHARED);
            provenance.alternative_writer = None;
        }
        Ok(provenance)
    }

    fn base_version(&self, detected: &Provenance) -> Option<Version> {
        match self.replayed() {
            Some((_, summary)) => summary.dump.map(|(version, _)| version),
            None => detected.target.map(|target| target.version),
        }
    }

    fn has_expiring_fields(&self) -> Result<bool> {
        let check_entry = |entry: Entry<'_>, found: &mut bool| {
            *found |= matches!(entry, Entry::Key(record) if record.value.may_expire());
            Ok(())
        };
        Ok(self.scan(&Selection::default(), check_entry, |_| Ok(()))?.1.contains(&true))
    }

    /// Returns the provenance that the files show, ignoring `--written-by`.
    fn detect_provenance(&self) -> Result<Provenance> {
        if let Some((engine, summary)) = self.replayed() {
            let mut provenance =
                summary.dump.map(|(version, _)| dump_provenance(version, &engine.keys.extras)).unwrap_or_default();
            if let Some(stats) = &summary.aof_stats {
                provenance.written_at = stats.time_span.map(|(_, last)| last).or(provenance.written_at);
                let readers = summary.dump.map_or(Servers::ALL, |(version, _)| Servers::reading(version));
                let possible = stats.servers.and(readers);
                // A manifest survives a migration to the other family, so the commands take precedence over it.
                let matching_manifest = possible.and(self.source.manifest_writers());
                let writers = if matching_manifest == Servers::NONE { possible } else { matching_manifest };
                provenance.upgrade_target(writers);
            }
            return Ok(provenance);
        }
        let PreparedData::Streamed(file) = self.data else { return Ok(Provenance::default()) };
        let mut opened = file.open()?;
        let head = match opened.content {
            FileContent::Dump(version) => Some((version, DumpHead::peek(&mut opened, version)?)),
            _ => None,
        };
        file.put_back(opened);
        Ok(head.map(|(version, head)| dump_provenance(version, &head.extras)).unwrap_or_default())
    }

    /// Returns the oldest server that can hold everything selected. This takes a separate scan.
    pub(crate) fn oldest_target(&self, selection: &Selection) -> Result<Target> {
        struct PossibleServers {
            servers: Servers,
            /// The version that the last entry needed. The next entry usually needs the same.
            last_needed: Version,
        }

        impl Default for PossibleServers {
            fn default() -> Self {
                PossibleServers { servers: Servers::ALL, last_needed: Version::OLDEST }
            }
        }

        let narrow = |entry: Entry<'_>, possible: &mut PossibleServers| {
            let needed = min_version(&entry);
            if needed != possible.last_needed {
                // Redis and Valkey both support hash field expiry, each with its own encoding.
                let also_valkey =
                    if needed == Encoding::ExpiringHash.since() { Servers::since_valkey(9, 0) } else { Servers::NONE };
                *possible = PossibleServers {
                    servers: possible.servers.and(Servers::reading(needed).or(also_valkey)),
                    last_needed: needed,
                };
            }
            Ok(())
        };
        let (_, batches) = self.scan(selection, narrow, |_| Ok(()))?;
        Ok(oldest(batches.iter().fold(Servers::ALL, |servers, possible| servers.and(possible.servers))))
    }
}

impl Provenance {
    /// Changes the target to one of `possible`, if it is not among them. An upgraded server keeps appending to an AOF
    /// whose base was written by the older version.
    fn upgrade_target(&mut self, possible: Servers) {
        if !self.target.is_some_and(|target| possible.contains(target.server)) {
            let family = self.target.map(|target| target.server.family);
            let same_family = possible.iter().find(|server| Some(server.family) == family);
            self.target = Some(same_family.map_or_else(|| oldest(possible), Target::from));
            self.release = None;
        }
        let is_alternative = |server: &Server| {
            self.target
                .is_some_and(|target| server.family != target.server.family && !server.version.includes(target.version))
        };
        self.alternative_writer = possible.iter().find(is_alternative);
    }
}

/// Returns the oldest of `servers`. If there is none, returns the newest Redis, which supports the most.
fn oldest(servers: Servers) -> Target {
    servers.iter().min_by_key(|server| server.version).unwrap_or_else(|| Server::newest(Dialect::Redis)).into()
}

fn dump_provenance(version: Version, extras: &[Extra]) -> Provenance {
    let aux = |name| find_aux(extras, name);
    let writer =
        [(Dialect::Valkey, "valkey-ver"), (Dialect::Redis, "redis-ver")].into_iter().find_map(|(family, field)| {
            let release = String::from_utf8_lossy(aux(field)?).into_owned();
            Some((Target::for_writer(version, family, &release)?, release))
        });
    let (target, release) = writer.unzip();
    let number = |field| aux(field).and_then(parse_int);
    Provenance {
        target: target.or(Target::for_version(version)),
        release,
        alternative_writer: None,
        written_at: number("ctime"),
        used_memory: number("used-mem"),
    }
}

/// Returns the oldest RDB version that can hold `entry`.
fn min_version(entry: &Entry<'_>) -> Version {
    match entry {
        Entry::Key(record) => {
            let value = &record.value;
            let value_version = match value.key_type() {
                KeyType::List | KeyType::Set | KeyType::SortedSet | KeyType::Hash if !value.may_expire() => {
                    Version::OLDEST
                }
                KeyType::String
                | KeyType::List
                | KeyType::Set
                | KeyType::SortedSet
                | KeyType::Hash
                | KeyType::Stream
                | KeyType::Array
                | KeyType::Module
                | KeyType::Bitmap
                | KeyType::Gcra
                | KeyType::PathHash
                | KeyType::KeyDbCron => value.encoding.since(),
            };
            value_version.max(record.meta.since())
        }
        Entry::Extra { extra, .. } => extra.since(),
    }
}
