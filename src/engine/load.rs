//! Loads a dump into the keyspace. Worker threads verify and copy each batch's values, and one thread adds them to the
//! databases in order.

use std::path::Path;

use super::database::ValueWithMeta;
use super::lookahead::PREFETCH_GROUP;
use super::types::{Bytes, hash};
use super::value::Value;
use super::{Engine, Failure, table};
use crate::diagnostics::{Code, Fault, Finding, Losses, Result, printable};
use crate::encoding::number::parse_int;
use crate::rdb::format::Encoding;
use crate::rdb::read::{Entry, Extra, Origin, Record, WalkSummary, library_name};
use crate::rdb::write::{UnitWriter, push_header};
use crate::rdb::{Features, UniqueMembers};

/// What one batch adds to the keyspace.
#[derive(Default)]
pub(crate) struct LoadBatch {
    keys: Vec<LoadedKey>,
    /// Each record that is not a key, with the number of keys before it and its database.
    extras: Vec<(usize, u32, Extra)>,
    chunk: Option<ValueChunk>,
    bytes: usize,
    pub(crate) features: Features,
    units: UnitWriter,
    members: UniqueMembers,
}

struct LoadedKey {
    db: u32,
    offset: u64,
    hash: u64,
    name: Bytes,
    stored: ValueWithMeta,
}

/// The stored bytes of one chunk of a huge value, or of all its chunks so far.
pub(crate) struct ValueChunk {
    encoding: Encoding,
    origin: Origin,
    bytes: Vec<u8>,
    /// The key of the value. Only the last chunk has it.
    key: Option<LoadedKey>,
}

impl Value {
    /// Verifies a whole value, and keeps its stored bytes if they are self-contained. Returns `None` if it has no
    /// elements, because a server skips such a key.
    #[inline]
    pub(super) fn from_record(
        record: &Record<'_>,
        units: &mut UnitWriter,
        members: &mut UniqueMembers,
    ) -> Result<Option<(Value, WalkSummary)>, Fault> {
        let stored = &record.value;
        if let Some(text) = stored.plain_string() {
            return Ok(Some((Value::String(text.into()), WalkSummary::default())));
        }
        let walked = members.walk(record)?;
        if walked.elements == 0 && stored.key_type().needs_elements() {
            return Ok(None);
        }
        let value = if stored.is_self_contained() {
            let origin = if stored.origin == Origin::Built { Origin::Built } else { origin_of(walked) };
            Value::packed(stored.encoding, origin, stored.bytes().into())
        } else {
            let built = units.build(Encoding::Hash, |units| drop(stored.walk(units)));
            Value::packed(Encoding::Hash, Origin::Built, built.bytes().into())
        };
        Ok(Some((value, walked)))
    }
}

fn origin_of(walked: WalkSummary) -> Origin {
    if walked.may_be_copied() { Origin::Verified } else { Origin::File }
}

impl LoadedKey {
    #[inline]
    fn new(record: &Record<'_>, value: Value) -> LoadedKey {
        let Record { db, offset, key, meta, .. } = *record;
        LoadedKey { db, offset, hash: hash(key), name: key.into(), stored: ValueWithMeta::new(value, meta) }
    }
}

impl LoadBatch {
    #[inline]
    pub(crate) fn add(&mut self, entry: Entry<'_>) -> Result<(), Fault> {
        match entry {
            Entry::Key(record) if record.value.is_whole() => {
                self.bytes += record.key.len() + record.value.bytes().len() + size_of::<LoadedKey>();
                if let Some((value, walked)) = Value::from_record(record, &mut self.units, &mut self.members)? {
                    self.features.add_key(record, walked.back_lengths);
                    self.keys.push(LoadedKey::new(record, value));
                }
            }
            Entry::Key(record) => self.add_chunk(record)?,
            Entry::Extra { offset, db, extra } => {
                self.features.add_extra(&extra, offset, db);
                self.extras.push((self.keys.len(), db, extra));
            }
        }
        Ok(())
    }

    fn add_chunk(&mut self, record: &Record<'_>) -> Result<(), Fault> {
        let value = &record.value;
        let mut bytes = Vec::new();
        let walked = self.members.walk(record)?;
        self.features.add_key(record, walked.back_lengths);
        if let Some((header, _)) = value.chunk().filter(|_| value.starts()) {
            push_header(&mut bytes, value.encoding, header);
        }
        bytes.extend_from_slice(value.bytes());
        self.bytes += bytes.len();
        let key = value.ends().then(|| LoadedKey::new(record, Value::String(Bytes::default())));
        self.chunk = Some(ValueChunk { encoding: value.encoding, origin: origin_of(walked), bytes, key });
        Ok(())
    }
}

/// Adds the batches of one dump to an engine.
pub(crate) struct Loader<'a> {
    engine: &'a mut Engine,
    file: &'a Path,
    /// The number of keys that the rest of the file could hold. It caps what the file's size hints may reserve.
    max_keys: u64,
    losses: &'a mut Losses,
    /// The chunks so far of a huge value.
    partial_value: Option<ValueChunk>,
    members: UniqueMembers,
}

impl<'a> Loader<'a> {
    pub(crate) fn new(engine: &'a mut Engine, file: &'a Path, max_keys: u64, losses: &'a mut Losses) -> Self {
        Loader { engine, file, max_keys, losses, partial_value: None, members: UniqueMembers::default() }
    }

    pub(crate) fn commit(&mut self, batch: &mut LoadBatch) -> Result<()> {
        self.members.follow(&mut batch.members, self.file)?.map_or(Ok(()), Err)?;
        self.claim(std::mem::take(&mut batch.bytes))?;
        self.engine.keys.has_field_expiries |= batch.features.has_expiring_elements();
        let mut keys = batch.keys.drain(..);
        let mut added = 0;
        for (keys_before, db, extra) in batch.extras.drain(..) {
            self.add_keys(&mut keys, keys_before - added)?;
            added = keys_before;
            self.add_extra(db, extra)?;
        }
        self.add_keys(&mut keys, usize::MAX)?;
        batch.chunk.take().map_or(Ok(()), |chunk| self.add_chunk(chunk))
    }

    /// Adds up to `count` of `keys`.
    fn add_keys(&mut self, keys: &mut std::vec::Drain<'_, LoadedKey>, count: usize) -> Result<()> {
        for index in 0..count.min(keys.len()) {
            if index.is_multiple_of(PREFETCH_GROUP) {
                keys.as_slice()
                    .iter()
                    .skip(PREFETCH_GROUP)
                    .take(PREFETCH_GROUP)
                    .for_each(|key| self.engine.keys.prefetch_index(key.hash));
            }
            keys.next().map_or(Ok(()), |key| self.add_key(key))?;
        }
        Ok(())
    }

    fn claim(&mut self, bytes: usize) -> Result<()> {
        let Err(Failure::Limit(message)) = self.engine.budget.claim(bytes) else { return Ok(()) };
        Err(Finding::new(Code::LimitExceeded, self.file, message).into())
    }

    #[inline]
    fn add_key(&mut self, LoadedKey { db, offset, hash, name, stored }: LoadedKey) -> Result<()> {
        self.engine.keys.select(db);
        self.engine.keys.add_hashed(hash, name, stored).map_err(|name| {
            let message = "the key appears twice in the dump, which makes a server abort";
            Finding::new(Code::DuplicateKey, self.file, message).at(offset).in_key(db, &name).into()
        })
    }

    fn add_chunk(&mut self, mut chunk: ValueChunk) -> Result<()> {
        if let Some(mut earlier) = self.partial_value.take() {
            earlier.bytes.extend_from_slice(&chunk.bytes);
            chunk.bytes = earlier.bytes;
            chunk.origin = if earlier.origin == Origin::File { Origin::File } else { chunk.origin };
        }
        let Some(mut key) = chunk.key.take() else {
            self.partial_value = Some(chunk);
            return Ok(());
        };
        key.stored.value = Value::packed(chunk.encoding, chunk.origin, chunk.bytes.into());
        self.add_key(key)
    }

    fn add_extra(&mut self, db: u32, extra: Extra) -> Result<()> {
        match extra {
            Extra::SizeHint { keys, slot: None, .. } => {
                let keys = keys.min(self.max_keys);
                self.max_keys -= keys;
                self.claim(keys as usize * 8)?;
                self.engine.keys.select(db);
                self.engine.keys.reserve(keys as usize);
            }
            Extra::SizeHint { .. } => {}
            Extra::Function { code } => self.engine.keys.libraries.extend(library_name(&code).map(|name| (name, code))),
            // This record applies to the key before it in the file, and the keyspace does not keep that order.
            Extra::KeyDbExpiry { .. } => {
                if let Some((kind, which)) = extra.describe() {
                    self.losses.add(kind, || which);
                }
            }
            Extra::Update { args } => {
                let args: Vec<_> = args.iter().map(Vec::as_slice).collect();
                self.engine.keys.select(db);
                let outcome = table::resolve(&args).ok().map(|spec| self.engine.execute(spec, &args));
                if let Some(Err(Failure::Limit(message))) = outcome {
                    return Err(Finding::new(Code::LimitExceeded, self.file, message).into());
                }
                if !matches!(outcome, Some(Ok(_))) {
                    self.losses.add("writes received during a sync that cannot be replayed", || printable(args[0]));
                }
            }
            _ => {
                if let Extra::Aux { name, value } = &extra
                    && name == b"ctime"
                {
                    self.engine.stream_time_ms = parse_int(value).unwrap_or(0).saturating_mul(1000);
                }
                self.engine.keys.extras.push(extra);
            }
        }
        Ok(())
    }
}
