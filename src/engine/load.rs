//! A dump into the keyspace. Any thread verifies and copies a batch's values; one adds them to the tables, in order.

use std::path::Path;

use super::database::Held;
use super::lookahead::GROUP;
use super::types::{Bytes, hash};
use super::value::Value;
use super::{Engine, Failure, table};
use crate::diagnostics::{Code, Fault, Finding, Losses, Result, printable};
use crate::encoding::number::parse_int;
use crate::rdb::format::Encoding;
use crate::rdb::read::{Entry, Extra, Origin, Record, Walked, library_name};
use crate::rdb::write::{Units, push_header};
use crate::rdb::{Features, UniqueMembers};

/// What one batch adds to the keyspace.
#[derive(Default)]
pub(crate) struct Loaded {
    keys: Vec<Key>,
    /// Each with the number of keys before it, and its database.
    extras: Vec<(usize, u32, Extra)>,
    run: Option<Run>,
    bytes: usize,
    pub(crate) features: Features,
    units: Units,
    members: UniqueMembers,
}

struct Key {
    db: u32,
    offset: u64,
    hash: u64,
    name: Bytes,
    held: Held,
}

/// The stored bytes of a huge value, as far as they have come.
pub(crate) struct Run {
    encoding: Encoding,
    origin: Origin,
    bytes: Vec<u8>,
    /// With the last run, the key that is to hold the value.
    key: Option<Key>,
}

impl Value {
    /// Verifies a whole value, and keeps it packed where its bytes stand alone. `None` if it has no elements: a server
    /// skips such a key.
    #[inline]
    pub(super) fn from_record(
        record: &Record<'_>,
        units: &mut Units,
        members: &mut UniqueMembers,
    ) -> Result<Option<(Value, Walked)>, Fault> {
        let stored = &record.value;
        if let Some(text) = stored.plain_string() {
            return Ok(Some((Value::String(text.into()), Walked::default())));
        }
        let walked = members.walk(record)?;
        if walked.elements == 0 && stored.key_type().needs_elements() {
            return Ok(None);
        }
        let value = match stored.is_self_contained() {
            true if stored.origin == Origin::Built => {
                Value::packed(stored.encoding, Origin::Built, stored.bytes().into())
            }
            true => Value::packed(stored.encoding, origin_of(walked), stored.bytes().into()),
            false => {
                let built = units.build(Encoding::Hash, |units| drop(stored.walk(units)));
                Value::packed(Encoding::Hash, Origin::Built, built.bytes().into())
            }
        };
        Ok(Some((value, walked)))
    }
}

fn origin_of(walked: Walked) -> Origin {
    if walked.may_be_copied() { Origin::Verified } else { Origin::File }
}

impl Key {
    #[inline]
    fn new(record: &Record<'_>, value: Value) -> Key {
        let Record { db, offset, key, meta, .. } = *record;
        Key { db, offset, hash: hash(key), name: key.into(), held: Held::new(value, meta) }
    }
}

impl Loaded {
    #[inline]
    pub(crate) fn add(&mut self, entry: Entry<'_>) -> Result<(), Fault> {
        match entry {
            Entry::Key(record) if record.value.is_whole() => {
                self.bytes += record.key.len() + record.value.bytes().len() + size_of::<Key>();
                if let Some((value, walked)) = Value::from_record(record, &mut self.units, &mut self.members)? {
                    self.features.add_key(record, walked.back_lengths);
                    self.keys.push(Key::new(record, value));
                }
            }
            Entry::Key(record) => self.add_run(record)?,
            Entry::Extra { offset, db, extra } => {
                self.features.add_extra(&extra, offset, db);
                self.extras.push((self.keys.len(), db, extra));
            }
        }
        Ok(())
    }

    fn add_run(&mut self, record: &Record<'_>) -> Result<(), Fault> {
        let (value, mut bytes) = (&record.value, Vec::new());
        let walked = self.members.walk(record)?;
        self.features.add_key(record, walked.back_lengths);
        if let Some((header, _)) = value.run().filter(|_| value.starts()) {
            push_header(&mut bytes, value.encoding, header);
        }
        bytes.extend_from_slice(value.bytes());
        self.bytes += bytes.len();
        let key = value.ends().then(|| Key::new(record, Value::String(Bytes::default())));
        self.run = Some(Run { encoding: value.encoding, origin: origin_of(walked), bytes, key });
        Ok(())
    }
}

/// Adds the batches of one dump to an engine.
pub(crate) struct Loader<'a> {
    engine: &'a mut Engine,
    file: &'a Path,
    /// How many keys the rest of the file could hold, which bounds the room that its size hints may ask for.
    room: u64,
    losses: &'a mut Losses,
    open: Option<Run>,
    members: UniqueMembers,
}

impl<'a> Loader<'a> {
    pub(crate) fn new(engine: &'a mut Engine, file: &'a Path, room: u64, losses: &'a mut Losses) -> Self {
        Loader { engine, file, room, losses, open: None, members: UniqueMembers::default() }
    }

    pub(crate) fn commit(&mut self, batch: &mut Loaded) -> Result<()> {
        self.members.follow(&mut batch.members, self.file)?.map_or(Ok(()), Err)?;
        self.claim(std::mem::take(&mut batch.bytes))?;
        self.engine.keys.has_field_expiries |= batch.features.has_expiring_elements();
        let (mut keys, mut added) = (batch.keys.drain(..), 0);
        for (keys_before, db, extra) in batch.extras.drain(..) {
            self.keys(&mut keys, keys_before - std::mem::replace(&mut added, keys_before))?;
            self.extra(db, extra)?;
        }
        self.keys(&mut keys, usize::MAX)?;
        batch.run.take().map_or(Ok(()), |run| self.run(run))
    }

    /// Adds up to `count` of `keys`.
    fn keys(&mut self, keys: &mut std::vec::Drain<'_, Key>, count: usize) -> Result<()> {
        for index in 0..count.min(keys.len()) {
            if index.is_multiple_of(GROUP) {
                keys.as_slice()
                    .iter()
                    .skip(GROUP)
                    .take(GROUP)
                    .for_each(|key| self.engine.keys.prefetch_index(key.hash));
            }
            keys.next().map_or(Ok(()), |key| self.key(key))?;
        }
        Ok(())
    }

    fn claim(&mut self, bytes: usize) -> Result<()> {
        let Err(Failure::Limit(message)) = self.engine.budget.claim(bytes) else { return Ok(()) };
        Err(Finding::new(Code::LimitExceeded, self.file, message).into())
    }

    #[inline]
    fn key(&mut self, Key { db, offset, hash, name, held }: Key) -> Result<()> {
        self.engine.keys.select(db);
        self.engine.keys.add_hashed(hash, name, held).map_err(|name| {
            let finding =
                Finding::new(Code::DuplicateKey, self.file, "the key is in the dump twice; a server aborts on that");
            finding.at(offset).in_key(db, &name).into()
        })
    }

    fn run(&mut self, mut run: Run) -> Result<()> {
        if let Some(mut earlier) = self.open.take() {
            earlier.bytes.extend_from_slice(&run.bytes);
            run.bytes = earlier.bytes;
            run.origin = if earlier.origin == Origin::File { Origin::File } else { run.origin };
        }
        let Some(mut key) = run.key.take() else {
            self.open = Some(run);
            return Ok(());
        };
        key.held.value = Value::packed(run.encoding, run.origin, run.bytes.into());
        self.key(key)
    }

    fn extra(&mut self, db: u32, extra: Extra) -> Result<()> {
        match extra {
            Extra::SizeHint { keys, slot: None, .. } => {
                let keys = keys.min(self.room);
                self.room -= keys;
                self.claim(keys as usize * 8)?;
                self.engine.keys.select(db);
                self.engine.keys.reserve(keys as usize);
            }
            Extra::SizeHint { .. } => {}
            Extra::Function { code } => self.engine.keys.libraries.extend(library_name(&code).map(|name| (name, code))),
            // It belongs to the key before it, and the keyspace keeps no such order.
            Extra::KeyDbExpiry { .. } => {
                if let Some((kind, which)) = extra.describe() {
                    self.losses.add(kind, || which);
                }
            }
            Extra::Update { words } => {
                let args: Vec<_> = words.iter().map(Vec::as_slice).collect();
                self.engine.keys.select(db);
                if !table::resolve(&args).is_ok_and(|spec| self.engine.execute(spec, &args).is_ok()) {
                    self.losses.add("writes taken during a sync that cannot be replayed", || printable(args[0]));
                }
            }
            _ => {
                if let Extra::Aux { name, value } = &extra
                    && name == b"ctime"
                {
                    self.engine.stamp_ms = parse_int(value).unwrap_or(0).saturating_mul(1000);
                }
                self.engine.keys.extras.push(extra);
            }
        }
        Ok(())
    }
}
