//! What a dump or a log asks of the server that is to load it. `check --target`, `info` and the writers judge by this.

mod obstacle;

pub(crate) use obstacle::Obstacle;

use super::format::Encoding;
use super::read::{Extra, Payload, Record};
use crate::encoding::listpack::DisputedBackLengths;
use crate::model::{Meta, ModuleId, Servers, Version};

/// A file chooses its modules' names, so their number needs a bound.
const MAX_FEATURES: usize = 1000;
/// No shorter value has a disputed back-length.
const SHORTEST_DISPUTED: u64 = 16_383;

/// Something that not every server loads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Feature {
    Format(Version),
    Encoding(Encoding),
    /// An opcode, in words, and the servers that act on it.
    Record(&'static str, Servers),
    BackLength {
        is_compact: bool,
    },
    /// The highest number.
    Database(u32),
    /// A way to store a source, in words, and the servers that read it.
    Layout(&'static str, Servers),
    /// A command's name in the table, and the servers that take it as it was given.
    Command(&'static str, Servers),
    /// Of `RESTORE` or `FUNCTION RESTORE`, with its version if that is a known one.
    Payload(Option<Version>),
    ModuleValue(ModuleId),
    ModuleData(ModuleId),
    ModuleCommand(String),
    /// A function library by its name, and the servers that load it.
    Library(String, Servers),
    /// A function library by its name, and its engine, which is not Lua.
    Engine(String, String),
    KeyMetadata,
    TooManyModules,
}

/// How a source is stored.
pub(crate) struct Storage {
    /// The version of a dump, or of a log's base.
    pub(crate) dump: Option<Version>,
    pub(crate) is_log: bool,
    pub(crate) has_manifest: bool,
    pub(crate) is_export: bool,
}

/// Where a feature was first met.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub(crate) offset: u64,
    pub(crate) db: Option<u32>,
    pub(crate) key: Option<Vec<u8>>,
    /// Of a command: what in it some servers do not know.
    pub(crate) detail: String,
}

impl Place {
    pub(crate) fn at(offset: u64) -> Place {
        Place { offset, ..Place::default() }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Features {
    met: Vec<(Feature, Place)>,
    /// A bit for each `Encoding` in `met`, so that most keys need no search.
    encodings: u64,
    highest_db: u32,
}

impl Features {
    /// `place` is called the first time only.
    pub(crate) fn meet(&mut self, feature: Feature, place: impl FnOnce() -> Place) {
        match feature {
            _ if self.met.iter().any(|(known, _)| *known == feature) => return,
            Feature::Database(db) if db <= self.highest_db => return,
            Feature::Database(db) => {
                self.highest_db = db;
                self.met.retain(|(known, _)| !matches!(known, Feature::Database(_)));
            }
            Feature::Encoding(encoding) => self.encodings |= 1 << encoding as u8,
            Feature::ModuleValue(_) | Feature::ModuleData(_) | Feature::ModuleCommand(_) | Feature::Engine(..)
                if self.met.len() >= MAX_FEATURES =>
            {
                return self.meet(Feature::TooManyModules, place);
            }
            Feature::Library(..) if self.met.len() >= MAX_FEATURES => return,
            _ => {}
        }
        self.met.push((feature, place()));
    }

    /// Takes in what was met in another stretch of the same file.
    pub(crate) fn add(&mut self, other: &Features) {
        for (feature, place) in &other.met {
            match self.met.iter_mut().find(|(known, _)| known == feature) {
                Some((_, first)) if place.offset < first.offset => first.clone_from(place),
                Some(_) => {}
                None => self.meet(feature.clone(), || place.clone()),
            }
        }
    }

    pub(crate) fn add_layout(&mut self, Storage { dump, is_log, has_manifest, is_export }: Storage) {
        let mut meet = |feature| self.meet(feature, Place::default);
        if let Some(version) = dump {
            meet(Feature::Format(version));
        }
        if is_export {
            meet(Feature::Layout("JSON", Servers::NONE));
        }
        if has_manifest {
            meet(Feature::Layout("a multi-part log", Servers::since(7, 0)));
        } else if is_log && dump.is_some() {
            meet(Feature::Layout("a dump in a log", Servers::since(4, 0)));
        }
    }

    /// What a replication stream has before a dump.
    pub(crate) fn add_framing(&mut self) {
        self.meet(Feature::Layout("the framing of a replication stream", Servers::NONE), Place::default);
    }

    /// A `#TS` line.
    pub(crate) fn add_timestamp(&mut self) {
        self.meet(Feature::Layout("the timestamps in a log", const { Servers::since(7, 0) }), Place::default);
    }

    /// A key of a dump, with the back-lengths that a walk of its value met.
    #[inline]
    pub(crate) fn add_key(&mut self, record: &Record<'_>, back_lengths: DisputedBackLengths) {
        let (encoding, meta) = (record.value.encoding, Meta { expires_at_ms: None, ..record.meta });
        let is_telling = matches!(encoding, Encoding::Module | Encoding::HashZipmap);
        let is_usual = self.has(encoding) && !is_telling && record.db <= self.highest_db;
        if !is_usual || back_lengths.any() || meta != Meta::default() {
            self.add_unusual_key(record, back_lengths);
        }
    }

    #[inline(never)]
    fn add_unusual_key(&mut self, record: &Record<'_>, back_lengths: DisputedBackLengths) {
        let Record { offset, db, key, meta, value } = *record;
        let place = || Place { db: Some(db), key: Some(key.to_vec()), ..Place::at(offset) };
        if !self.has(value.encoding) {
            self.meet(Feature::Encoding(value.encoding), place);
        }
        if db > self.highest_db {
            self.meet(Feature::Database(db), place);
        }
        if meta.has_usage() {
            self.meet(Feature::Record("keys' idle times and frequencies", const { Servers::since(5, 0) }), place);
        }
        if meta.has_enterprise_note {
            self.meet(Feature::Record("Redis Enterprise's notes on keys", Servers::NONE), place);
        }
        if meta.has_big_endian_expiry {
            self.meet(
                Feature::Record("big-endian expiries, unless its own machine is big-endian", Servers::NONE),
                place,
            );
        }
        if value.has_an_end_mark_for_a_count() {
            self.meet(Feature::Record("a zipmap whose count is 255", const { Servers::before(6, 2) }), place);
        }
        self.add_contents(value.module(), meta.module_metadata.is_some(), back_lengths, &place);
    }

    fn add_contents(
        &mut self,
        module: Option<ModuleId>,
        has_metadata: bool,
        back_lengths: DisputedBackLengths,
        place: &dyn Fn() -> Place,
    ) {
        let features = [
            module.map(Feature::ModuleValue),
            has_metadata.then_some(Feature::KeyMetadata),
            back_lengths.padded.then_some(Feature::BackLength { is_compact: false }),
            back_lengths.compact.then_some(Feature::BackLength { is_compact: true }),
        ];
        features.into_iter().flatten().for_each(|feature| self.meet(feature, place));
    }

    pub(crate) fn add_extra(&mut self, extra: &Extra, offset: u64, db: u32) {
        let (place, readers) = (|| Place::at(offset), Servers::reading(extra.since()));
        let (what, readers) = match extra {
            Extra::Aux { .. } | Extra::Script { .. } => ("aux fields", const { Servers::since(3, 2) }),
            Extra::SizeHint { slot: None, .. } => ("size hints", readers),
            Extra::SizeHint { .. } => ("the sizes of slots", Servers::since(7, 4).or(Servers::since_valkey(9, 0))),
            Extra::KeyDbExpiry { .. } => ("KeyDB's expiries of members", Servers::NONE),
            _ => (extra.describe().map_or("such records", |(kind, _)| kind), readers),
        };
        self.meet(Feature::Record(what, readers), place);
        self.meet(Feature::Database(db), place);
        if let Extra::ModuleData { module, .. } = extra {
            self.meet(Feature::ModuleData(*module), place);
        }
    }

    /// What is inside a payload of `RESTORE`. One that is damaged fails alike in every server, and adds nothing.
    pub(crate) fn add_payload(&mut self, bytes: &[u8], place: &dyn Fn() -> Place) {
        let Some(payload) = Payload::open(bytes) else { return };
        let Ok((value, metadata)) = payload.value() else { return };
        if !payload.version.includes(value.encoding.since()) || value.encoding == Encoding::KeyDbCron {
            self.meet(Feature::Encoding(value.encoding), place);
        }
        let may_be_disputed = value.encoding != Encoding::String && value.size() >= SHORTEST_DISPUTED;
        let walked = may_be_disputed.then(|| value.walk(&mut ()).ok()).flatten().unwrap_or_default();
        self.add_contents(value.module(), metadata.is_some(), walked.back_lengths, place);
    }

    pub(crate) fn has_expiring_elements(&self) -> bool {
        Encoding::ALL.iter().any(|&encoding| encoding.has_expiring_elements() && self.has(encoding))
    }

    #[inline]
    fn has(&self, encoding: Encoding) -> bool {
        self.encodings >> encoding as u8 & 1 == 1
    }
}
