//! Which server a source is from, and when. An output is for that same server unless another is named.

use super::scan::Form;
use super::{Content, Opened, Prepared, Selection};
use crate::diagnostics::{Error, Result, printable_path};
use crate::encoding::Cursor;
use crate::encoding::number::parse_int;
use crate::model::{Dialect, KeyType, Server, Servers, Target, Version};
use crate::rdb::format::{Encoding, HEADER_LENGTH, opcode};
use crate::rdb::read::{Entry, Extra};

/// A dump's aux fields lie within this many bytes of its start.
const AUX_BYTES: usize = 4096;

#[derive(Clone, Debug, Default)]
pub(crate) struct Provenance {
    /// `None` for an export, which says nothing of its server; see [`Prepared::oldest_target`].
    pub(crate) target: Option<Target>,
    /// As the writer gave it, such as `7.4.1`, where it is the target's.
    pub(crate) release: Option<String>,
    /// A server of the other family that may as well have written the AOF, and does not read the target's dumps.
    pub(crate) rival: Option<Server>,
    /// In Unix seconds: of a dump, or of a log's last timestamp.
    pub(crate) written_at: Option<i64>,
    pub(crate) used_memory: Option<i64>,
}

/// The records at the start of a dump that are not keys.
pub(super) struct DumpHead {
    extras: Vec<Extra>,
    /// Or by more records than were looked at.
    pub(super) is_followed_by_keys: bool,
}

impl DumpHead {
    pub(super) fn peek(opened: &mut Opened, version: Version) -> Result<DumpHead> {
        let start = opened.input.peek(AUX_BYTES)?;
        let mut cursor = Cursor::new(&start[HEADER_LENGTH..], 0);
        let mut extras = Vec::new();
        loop {
            let opcode = cursor.u8().unwrap_or(opcode::END);
            match Extra::read(opcode, &mut cursor, version) {
                Ok(Some(extra)) => extras.push(extra),
                _ => return Ok(DumpHead { extras, is_followed_by_keys: opcode != opcode::END }),
            }
        }
    }

    pub(super) fn written_at(&self) -> Option<i64> {
        aux(&self.extras, "ctime").and_then(parse_int)
    }
}

fn aux<'e>(extras: &'e [Extra], wanted: &str) -> Option<&'e [u8]> {
    extras.iter().find_map(|extra| match extra {
        Extra::Aux { name, value } if name == wanted.as_bytes() => Some(&value[..]),
        _ => None,
    })
}

impl Prepared<'_> {
    pub(crate) fn provenance(&self) -> Result<Provenance> {
        let mut provenance = self.provenance_by_evidence()?;
        if let (Some(server), Some(base)) = (self.source.options.written_by, self.base_version(&provenance))
            // With `rdb-version-check relaxed`, Valkey loads what it can of a later Redis.
            && !server.version.includes(base)
            && (server.family == Dialect::Redis || base.dialect() == Dialect::Valkey)
            && self.is_log()?
        {
            let path = printable_path(self.source.path());
            return Err(Error::usage(format!(
                "{server} did not write {path}: it does not read its base, of format {base}"
            )));
        }
        let own = provenance.target.filter(|_| self.replayed().is_none_or(|(_, summary)| summary.dump.is_some()));
        // The user's word is for an AOF that does not name its writer. It cannot make a dump older than it is.
        if let Some(server) = self.source.options.written_by
            && (self.is_log()? || own.is_some_and(|own| server.version.includes(own.version)))
            && provenance.target.is_none_or(|target| target.server != server)
        {
            (provenance.target, provenance.release) = (Some(server.into()), None);
        }
        provenance.rival.take_if(|_| self.source.options.written_by.is_some());
        if provenance.rival.is_some() && !self.has_expiring_fields()? {
            // The keys that are left need nothing that the two families write differently.
            (provenance.target, provenance.rival) = (Target::of_version(Version::LAST_SHARED), None);
        }
        Ok(provenance)
    }

    fn base_version(&self, by_evidence: &Provenance) -> Option<Version> {
        match self.replayed() {
            Some((_, summary)) => summary.dump.map(|(version, _)| version),
            None => by_evidence.target.map(|target| target.version),
        }
    }

    fn has_expiring_fields(&self) -> Result<bool> {
        let look = |entry: Entry<'_>, found: &mut bool| {
            *found |= matches!(entry, Entry::Key(record) if record.value.may_expire());
            Ok(())
        };
        Ok(self.scan(&Selection::default(), look, |_| Ok(()))?.1.contains(&true))
    }

    fn provenance_by_evidence(&self) -> Result<Provenance> {
        if let Some((engine, summary)) = self.replayed() {
            let mut provenance =
                summary.dump.map(|(version, _)| of_dump(version, &engine.keys.extras)).unwrap_or_default();
            if let Some(tally) = &summary.log {
                provenance.written_at = tally.time_span.map(|(_, last)| last).or(provenance.written_at);
                let can_read = summary.dump.map_or(Servers::ALL, |(version, _)| Servers::reading(version));
                let able = tally.servers.and(can_read);
                // A manifest outlives a move to the other family, so the commands outweigh it.
                let with_the_manifest = able.and(self.source.writers_of_the_manifest());
                provenance.move_up_to(if with_the_manifest == Servers::NONE { able } else { with_the_manifest });
            }
            return Ok(provenance);
        }
        let Form::Streamed(part) = self.form else { return Ok(Provenance::default()) };
        let mut opened = part.open()?;
        let head = match opened.content {
            Content::Dump(version) => Some((version, DumpHead::peek(&mut opened, version)?)),
            _ => None,
        };
        part.put_back(opened);
        Ok(head.map(|(version, head)| of_dump(version, &head.extras)).unwrap_or_default())
    }

    /// The oldest server that holds all that is selected. This takes a scan of its own.
    pub(crate) fn oldest_target(&self, selection: &Selection) -> Result<Target> {
        struct Able {
            servers: Servers,
            /// What the last entry needed, which is mostly what the next one needs.
            last_needed: Version,
        }

        impl Default for Able {
            fn default() -> Self {
                Able { servers: Servers::ALL, last_needed: Version::OLDEST }
            }
        }

        let narrow = |entry: Entry<'_>, able: &mut Able| {
            let needed = first_version(&entry);
            if needed != able.last_needed {
                // Both dialects have hashes whose fields expire, each in its own way.
                let too =
                    if needed == Encoding::ExpiringHash.since() { Servers::since_valkey(9, 0) } else { Servers::NONE };
                *able = Able { servers: able.servers.and(Servers::reading(needed).or(too)), last_needed: needed };
            }
            Ok(())
        };
        let (_, batches) = self.scan(selection, narrow, |_| Ok(()))?;
        Ok(oldest(batches.iter().fold(Servers::ALL, |servers, able| servers.and(able.servers))))
    }
}

impl Provenance {
    /// A server that was upgraded goes on with the base that its predecessor wrote.
    fn move_up_to(&mut self, able: Servers) {
        if !self.target.is_some_and(|target| able.contains(target.server)) {
            let family = self.target.map(|target| target.server.family);
            let of_the_family = able.iter().find(|server| Some(server.family) == family);
            (self.target, self.release) = (Some(of_the_family.map_or_else(|| oldest(able), Target::from)), None);
        }
        let is_a_rival = |server: &Server| {
            self.target
                .is_some_and(|target| server.family != target.server.family && !server.version.includes(target.version))
        };
        self.rival = able.iter().find(is_a_rival);
    }
}

/// Where no server has all that is asked for, the newest Redis has the most.
fn oldest(servers: Servers) -> Target {
    servers.iter().min_by_key(|server| server.version).unwrap_or_else(|| Server::newest(Dialect::Redis)).into()
}

fn of_dump(version: Version, extras: &[Extra]) -> Provenance {
    let aux = |wanted| aux(extras, wanted);
    let writer =
        [(Dialect::Valkey, "valkey-ver"), (Dialect::Redis, "redis-ver")].into_iter().find_map(|(family, field)| {
            let release = String::from_utf8_lossy(aux(field)?).into_owned();
            Some((Target::of_writer(version, family, &release)?, release))
        });
    let (target, release) = writer.unzip();
    let number = |field| aux(field).and_then(parse_int);
    Provenance {
        target: target.or(Target::of_version(version)),
        release,
        rival: None,
        written_at: number("ctime"),
        used_memory: number("used-mem"),
    }
}

/// The first version of the format that holds `entry`.
fn first_version(entry: &Entry<'_>) -> Version {
    match entry {
        Entry::Key(record) => {
            let value = &record.value;
            let of_the_value = match value.key_type() {
                KeyType::List | KeyType::Set | KeyType::SortedSet | KeyType::Hash if !value.may_expire() => {
                    Version::OLDEST
                }
                _ => value.encoding.since(),
            };
            of_the_value.max(record.meta.since())
        }
        Entry::Extra { extra, .. } => extra.since(),
    }
}
