//! The features that a server needs in order to load a dump or AOF. `check --target`, `info` and the writers all use
//! this.

mod obstacle;

pub(crate) use obstacle::Obstacle;

use super::format::Encoding;
use super::read::{Extra, Payload, Record};
use crate::encoding::listpack::DisputedBackLengths;
use crate::model::{Meta, ModuleId, Servers, Version};

/// Module names come from the file, so their number needs a limit.
const MAX_FEATURES: usize = 1000;
/// A smaller value cannot have a disputed back-length.
const MIN_DISPUTED_SIZE: u64 = 16_383;

/// Something that not every server loads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Feature {
    Format(Version),
    Encoding(Encoding),
    /// The description of an opcode, and the servers that support it.
    Record(&'static str, Servers),
    BackLength {
        is_compact: bool,
    },
    /// The highest database number.
    Database(u32),
    /// The description of a storage layout, and the servers that read it.
    Layout(&'static str, Servers),
    /// A command's name in the command table, and the servers that accept it with the given arguments.
    Command(&'static str, Servers),
    /// A payload of `RESTORE` or `FUNCTION RESTORE`, with its version if that is a known one.
    Payload(Option<Version>),
    ModuleValue(ModuleId),
    ModuleData(ModuleId),
    ModuleCommand(String),
    /// A function library's name, and the servers that load it.
    Library(String, Servers),
    /// A function library's name, and its engine, which is not Lua.
    Engine(String, String),
    KeyMetadata,
    TooManyModules,
}

/// How a source is stored.
pub(crate) struct Storage {
    /// The version of the dump, or of the AOF's RDB preamble or base file.
    pub(crate) dump: Option<Version>,
    pub(crate) is_aof: bool,
    pub(crate) has_manifest: bool,
    pub(crate) is_export: bool,
}

/// Where a feature first occurs.
#[derive(Clone, Debug, Default)]
pub(crate) struct FeatureLocation {
    pub(crate) offset: u64,
    pub(crate) db: Option<u32>,
    pub(crate) key: Option<Vec<u8>>,
    /// For a command, the part of it that some servers do not know.
    pub(crate) detail: String,
}

impl FeatureLocation {
    pub(crate) fn at(offset: u64) -> FeatureLocation {
        FeatureLocation { offset, ..FeatureLocation::default() }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Features {
    found: Vec<(Feature, FeatureLocation)>,
    /// A bit for each `Encoding` in `found`, so that most keys need no search.
    encodings: u64,
    highest_db: u32,
}

impl Features {
    /// Records `feature`. `location` is called only the first time.
    pub(crate) fn add_feature(&mut self, feature: Feature, location: impl FnOnce() -> FeatureLocation) {
        match feature {
            _ if self.found.iter().any(|(known, _)| *known == feature) => return,
            Feature::Database(db) if db <= self.highest_db => return,
            Feature::Database(db) => {
                self.highest_db = db;
                self.found.retain(|(known, _)| !matches!(known, Feature::Database(_)));
            }
            Feature::Encoding(encoding) => self.encodings |= 1 << encoding as u8,
            Feature::ModuleValue(_) | Feature::ModuleData(_) | Feature::ModuleCommand(_) | Feature::Engine(..)
                if self.found.len() >= MAX_FEATURES =>
            {
                return self.add_feature(Feature::TooManyModules, location);
            }
            Feature::Library(..) if self.found.len() >= MAX_FEATURES => return,
            _ => {}
        }
        self.found.push((feature, location()));
    }

    /// Merges the features found in another part of the same file.
    pub(crate) fn add(&mut self, other: &Features) {
        for (feature, location) in &other.found {
            match self.found.iter_mut().find(|(known, _)| known == feature) {
                Some((_, first)) if location.offset < first.offset => first.clone_from(location),
                Some(_) => {}
                None => self.add_feature(feature.clone(), || location.clone()),
            }
        }
    }

    pub(crate) fn add_layout(&mut self, Storage { dump, is_aof, has_manifest, is_export }: Storage) {
        let mut add = |feature| self.add_feature(feature, FeatureLocation::default);
        if let Some(version) = dump {
            add(Feature::Format(version));
        }
        if is_export {
            add(Feature::Layout("JSON", Servers::NONE));
        }
        if has_manifest {
            add(Feature::Layout("a multi-part AOF", Servers::since(7, 0)));
        } else if is_aof && dump.is_some() {
            add(Feature::Layout("an RDB preamble in an AOF", Servers::since(4, 0)));
        }
    }

    /// Records the framing that a replication stream puts before a dump.
    pub(crate) fn add_framing(&mut self) {
        self.add_feature(
            Feature::Layout("the framing of a replication stream", Servers::NONE),
            FeatureLocation::default,
        );
    }

    /// Records a `#TS` annotation.
    pub(crate) fn add_timestamp(&mut self) {
        self.add_feature(Feature::Layout("AOF timestamps", const { Servers::since(7, 0) }), FeatureLocation::default);
    }

    /// Records a key of a dump, with the back-lengths found by walking its value.
    #[inline]
    pub(crate) fn add_key(&mut self, record: &Record<'_>, back_lengths: DisputedBackLengths) {
        let encoding = record.value.encoding;
        let meta = Meta { expires_at_ms: None, ..record.meta };
        let needs_inspection = matches!(encoding, Encoding::Module | Encoding::HashZipmap);
        let is_usual = self.has(encoding) && !needs_inspection && record.db <= self.highest_db;
        if !is_usual || back_lengths.any() || meta != Meta::default() {
            self.add_unusual_key(record, back_lengths);
        }
    }

    #[inline(never)]
    fn add_unusual_key(&mut self, record: &Record<'_>, back_lengths: DisputedBackLengths) {
        let Record { offset, db, key, meta, value } = *record;
        let location = || FeatureLocation { db: Some(db), key: Some(key.to_vec()), ..FeatureLocation::at(offset) };
        if !self.has(value.encoding) {
            self.add_feature(Feature::Encoding(value.encoding), location);
        }
        if db > self.highest_db {
            self.add_feature(Feature::Database(db), location);
        }
        if meta.has_usage() {
            self.add_feature(
                Feature::Record("keys' idle times and frequencies", const { Servers::since(5, 0) }),
                location,
            );
        }
        if meta.has_enterprise_note {
            self.add_feature(Feature::Record("Redis Enterprise's key placement records", Servers::NONE), location);
        }
        if meta.has_big_endian_expiry {
            self.add_feature(
                Feature::Record("big-endian expiries, unless it runs on a big-endian machine", Servers::NONE),
                location,
            );
        }
        if value.is_zipmap_with_count_255() {
            self.add_feature(Feature::Record("a zipmap whose count is 255", const { Servers::before(6, 2) }), location);
        }
        self.add_contents(value.module(), meta.module_metadata.is_some(), back_lengths, &location);
    }

    fn add_contents(
        &mut self,
        module: Option<ModuleId>,
        has_metadata: bool,
        back_lengths: DisputedBackLengths,
        location: &dyn Fn() -> FeatureLocation,
    ) {
        let features = [
            module.map(Feature::ModuleValue),
            has_metadata.then_some(Feature::KeyMetadata),
            back_lengths.padded.then_some(Feature::BackLength { is_compact: false }),
            back_lengths.compact.then_some(Feature::BackLength { is_compact: true }),
        ];
        features.into_iter().flatten().for_each(|feature| self.add_feature(feature, location));
    }

    pub(crate) fn add_extra(&mut self, extra: &Extra, offset: u64, db: u32) {
        let location = || FeatureLocation::at(offset);
        let readers = Servers::reading(extra.since());
        let (what, readers) = match extra {
            Extra::Aux { .. } | Extra::Script { .. } => ("aux fields", const { Servers::since(3, 2) }),
            Extra::SizeHint { slot: None, .. } => ("size hints", readers),
            Extra::SizeHint { .. } => ("slot size hints", Servers::since(7, 4).or(Servers::since_valkey(9, 0))),
            Extra::KeyDbExpiry { .. } => ("KeyDB's member expiries", Servers::NONE),
            _ => (extra.describe().map_or("such records", |(kind, _)| kind), readers),
        };
        self.add_feature(Feature::Record(what, readers), location);
        self.add_feature(Feature::Database(db), location);
        if let Extra::ModuleData { module, .. } = extra {
            self.add_feature(Feature::ModuleData(*module), location);
        }
    }

    /// Records the contents of a `RESTORE` payload. A damaged one fails on every server, so it adds nothing.
    pub(crate) fn add_payload(&mut self, bytes: &[u8], location: &dyn Fn() -> FeatureLocation) {
        let Some(payload) = Payload::open(bytes) else { return };
        let Ok((value, metadata)) = payload.value() else { return };
        if !payload.version.includes(value.encoding.since()) || value.encoding == Encoding::KeyDbCron {
            self.add_feature(Feature::Encoding(value.encoding), location);
        }
        let may_be_disputed = value.encoding != Encoding::String && value.size() >= MIN_DISPUTED_SIZE;
        let walked = may_be_disputed.then(|| value.walk(&mut ()).ok()).flatten().unwrap_or_default();
        self.add_contents(value.module(), metadata.is_some(), walked.back_lengths, location);
    }

    pub(crate) fn has_expiring_elements(&self) -> bool {
        Encoding::ALL.iter().any(|&encoding| encoding.has_expiring_elements() && self.has(encoding))
    }

    #[inline]
    fn has(&self, encoding: Encoding) -> bool {
        self.encodings >> encoding as u8 & 1 == 1
    }
}
