//! The records that a [`Reader`](crate::Reader) yields.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use super::decoded::Decoded;
use super::key::{Key, Value};
use super::view::ValueRef;
use crate::diagnostics::Fault;
use crate::encoding::Element;
use crate::model::{KeyType, Meta};
use crate::rdb::format::Encoding;
use crate::rdb::read::{self, Extra, Origin, library_name};
use crate::rdb::write::UnitWriter;

/// One record of a source: a key, or something else that a dump holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Record {
    /// The RDB version in a dump's header. It is the first record of a dump that is streamed.
    Version(u32),
    /// A key with its value.
    Key(KeyRecord),
    /// An aux field, such as `redis-ver` or `ctime`.
    #[non_exhaustive]
    Aux {
        /// The field's name.
        name: Vec<u8>,
        /// The field's value.
        value: Vec<u8>,
    },
    /// The number of keys that a server should make room for.
    #[non_exhaustive]
    SizeHint {
        /// The database.
        db: u32,
        /// The cluster hash slot, if the hint is for only one.
        slot: Option<u16>,
        /// The number of keys.
        keys: u64,
        /// The number of those that have an expiry.
        expiring_keys: u64,
    },
    /// A function library, as `FUNCTION LOAD` takes it.
    #[non_exhaustive]
    Function {
        /// The library's name, from its first line.
        name: Option<String>,
        /// The source code.
        code: Vec<u8>,
    },
    /// A Lua script from the script cache of Redis 4 to 6.
    #[non_exhaustive]
    Script {
        /// The source code.
        code: Vec<u8>,
    },
    /// A module's aux data.
    #[non_exhaustive]
    ModuleData {
        /// The name of the module's data type, such as `ft_index0`.
        module: String,
        /// Whether the module needs it before the keys.
        before_keys: bool,
        /// The data as the dump holds it.
        payload: Vec<u8>,
    },
    /// Slots that Valkey was importing when it saved. The dump holds only some of their keys.
    #[non_exhaustive]
    SlotImport {
        /// The name of the import job.
        job: Vec<u8>,
        /// The hash slots.
        slots: Vec<RangeInclusive<u16>>,
    },
    /// A write that Valkey accepted while it sent this dump to a replica. [`ReadOptions::replay`](crate::ReadOptions)
    /// applies these to the keys.
    #[non_exhaustive]
    Command {
        /// The database.
        db: u32,
        /// The command name, followed by its arguments.
        args: Vec<Vec<u8>>,
    },
    /// One of the two aux fields in which KeyDB stores the expiry of a member of the preceding key.
    #[non_exhaustive]
    KeyDbExpiry {
        /// The field's name.
        name: Vec<u8>,
        /// The field's value.
        value: Vec<u8>,
    },
}

impl Record {
    /// Returns the key, if this record is one.
    pub fn into_key(self) -> Option<KeyRecord> {
        if let Record::Key(key) = self { Some(key) } else { None }
    }

    pub(super) fn from_extra(db: u32, extra: Extra) -> Record {
        match extra {
            Extra::Aux { name, value } => Record::Aux { name, value },
            Extra::SizeHint { keys, expiring, slot } => Record::SizeHint { db, slot, keys, expiring_keys: expiring },
            Extra::Function { code } => Record::Function { name: library_name(&code), code },
            Extra::Script { code } => Record::Script { code },
            Extra::ModuleData { module, before_keys, payload } => {
                Record::ModuleData { module: module.name(), before_keys, payload }
            }
            Extra::SlotImport { job, slots } => Record::SlotImport { job, slots },
            Extra::Update { args } => Record::Command { db, args },
            Extra::KeyDbExpiry { name, value } => Record::KeyDbExpiry { name, value },
        }
    }
}

/// A key with its metadata, and its value still in the stored encoding. [`value`](Self::value) decodes it on first use.
///
/// The public fields may be changed before the record is passed to a [`DumpWriter`](crate::DumpWriter).
#[derive(Clone)]
pub struct KeyRecord {
    /// The database.
    pub db: u32,
    /// The key's name.
    pub name: Vec<u8>,
    /// The expiry, in Unix milliseconds.
    pub expires_at_ms: Option<i64>,
    /// The LRU idle time, if the server had an LRU eviction policy.
    pub idle_seconds: Option<u64>,
    /// The LFU counter, if the server had an LFU eviction policy.
    pub frequency: Option<u8>,
    /// Whether the key is marked as never to be evicted.
    pub no_evict: bool,
    module_metadata: Option<Box<[u8]>>,
    /// The offset and the type byte, for a key of a streamed dump.
    in_dump: Option<(u64, u8)>,
    encoding: Encoding,
    origin: Origin,
    stored: Box<[u8]>,
    decoded: OnceLock<Box<Decoded>>,
}

impl KeyRecord {
    /// Returns the type of the value, without decoding it.
    pub fn key_type(&self) -> KeyType {
        self.encoding.key_type()
    }

    /// Returns a view of the value. The first call decodes it, and the view borrows from this record.
    pub fn value(&self) -> ValueRef<'_> {
        let stored = self.stored_value();
        if let Some(Element::Bytes(text)) = stored.plain_string() {
            return ValueRef::String(text);
        }
        ValueRef::new(&stored, self.decoded.get_or_init(|| Box::new(Decoded::of(&stored))))
    }

    /// Returns the size that the value takes in a dump once it is decompressed, without decoding it.
    pub fn value_size(&self) -> u64 {
        self.stored_value().size()
    }

    /// Returns the data that modules attached to the key, as the dump holds it.
    pub fn module_metadata(&self) -> Option<&[u8]> {
        self.module_metadata.as_deref()
    }

    /// Returns the key's byte offset in its dump, after any decompression. A replayed or exported key has none.
    pub fn offset(&self) -> Option<u64> {
        self.in_dump.map(|(offset, _)| offset)
    }

    /// Returns the RDB type byte, which names the value's encoding in its dump. A replayed or exported key has none.
    pub fn rdb_type(&self) -> Option<u8> {
        self.in_dump.map(|(_, type_byte)| type_byte)
    }

    /// Returns an owned copy, with only what a [`Key`] can hold.
    pub fn to_key(&self) -> Key {
        // The value was validated when it was read.
        let value = Value::decode(&self.stored_value()).unwrap_or(Value::Other);
        Key { db: self.db, name: self.name.clone(), kind: self.key_type(), expires_at_ms: self.expires_at_ms, value }
    }

    /// Validates and copies a record with a whole value.
    pub(super) fn copy_of(record: &read::Record<'_>, is_in_dump: bool, units: &mut UnitWriter) -> Result<Self, Fault> {
        let original = &record.value;
        original.verify()?;
        // A hash that refers to a template, or a value without its expired elements, must be encoded again.
        let value = match (original.key_type(), original.may_expire()) {
            _ if original.is_self_contained() => *original,
            (KeyType::Set, _) => units.build(Encoding::ExpiringSet, |units| drop(original.walk(units))),
            (_, true) => units.build(Encoding::ExpiringHash, |units| drop(original.walk(units))),
            (_, false) => units.build(Encoding::Hash, |units| drop(original.walk(units))),
        };
        let Meta { expires_at_ms, idle_seconds, frequency, no_evict, module_metadata, .. } = record.meta;
        Ok(KeyRecord {
            db: record.db,
            name: record.key.to_vec(),
            expires_at_ms,
            idle_seconds,
            frequency,
            no_evict,
            module_metadata: module_metadata.map(Into::into),
            in_dump: is_in_dump.then(|| (record.offset, original.encoding.byte())),
            encoding: value.encoding,
            origin: value.origin,
            stored: value.bytes().into(),
            decoded: OnceLock::new(),
        })
    }

    pub(super) fn as_stored(&self) -> read::Record<'_> {
        let KeyRecord { db, expires_at_ms, idle_seconds, frequency, no_evict, .. } = *self;
        let module_metadata = self.module_metadata();
        let meta = Meta { expires_at_ms, idle_seconds, frequency, no_evict, module_metadata, ..Meta::default() };
        read::Record { offset: 0, db, key: &self.name, meta, value: self.stored_value() }
    }

    fn stored_value(&self) -> read::Value<'_> {
        read::Value::validated(self.encoding, &self.stored, self.origin)
    }
}

/// Shows the key without its value, which may be huge.
impl fmt::Debug for KeyRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeyRecord")
            .field("db", &self.db)
            .field("name", &format_args!("\"{}\"", self.name.escape_ascii()))
            .field("type", &self.key_type())
            .field("expires_at_ms", &self.expires_at_ms)
            .finish_non_exhaustive()
    }
}
