//! Keys and values that own their bytes.

use crate::diagnostics::Fault;
use crate::encoding::Element;
use crate::model::{KeyType, ModuleId, StreamId, StreamState, Visitor, ignore_elements};
use crate::rdb::format::{Encoding, MAX_ELEMENT_EXPIRY};
use crate::rdb::read;
use crate::rdb::write::{UnitWriter, oldest_stream_encoding};

/// One key of a source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Key {
    /// The number of its database.
    pub db: u32,
    /// Its name.
    pub name: Vec<u8>,
    /// The type of its value.
    pub kind: KeyType,
    /// The expiry, in Unix milliseconds. It may be in the past.
    pub expires_at_ms: Option<i64>,
    /// Its value.
    pub value: Value,
}

/// A field with its value.
pub type Field = (Vec<u8>, Vec<u8>);

/// A value's elements, in their stored order. [`ValueRef`](crate::ValueRef) also has the rest: field expiries, consumer
/// groups, and the values of other types.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A string.
    String(Vec<u8>),
    /// A list's items.
    List(Vec<Vec<u8>>),
    /// A set's members.
    Set(Vec<Vec<u8>>),
    /// A sorted set's members with their scores.
    SortedSet(Vec<(Vec<u8>, f64)>),
    /// A hash's fields.
    Hash(Vec<Field>),
    /// A stream's entries: the two halves of the ID, and the fields.
    Stream(Vec<((u64, u64), Vec<Field>)>),
    /// An array's indexes and values.
    Array(Vec<(u64, Vec<u8>)>),
    /// A module's value, as the dump holds it.
    Module(Vec<u8>),
    /// A type that the other variants do not cover.
    Other,
    /// A hash's fields, each with its own expiry in Unix milliseconds. It is only for writing: every hash is read as
    /// [`Value::Hash`].
    HashWithExpiries(Vec<(Field, Option<i64>)>),
}

impl Key {
    /// Returns a key in database 0, without an expiry.
    pub fn new(name: impl Into<Vec<u8>>, value: Value) -> Key {
        let kind = match value {
            Value::String(_) => KeyType::String,
            Value::List(_) => KeyType::List,
            Value::Set(_) => KeyType::Set,
            Value::SortedSet(_) => KeyType::SortedSet,
            Value::Hash(_) | Value::HashWithExpiries(_) => KeyType::Hash,
            Value::Stream(_) => KeyType::Stream,
            Value::Array(_) => KeyType::Array,
            Value::Module(_) | Value::Other => KeyType::Module,
        };
        Key { db: 0, name: name.into(), kind, expires_at_ms: None, value }
    }

    /// Returns the key in another database.
    #[must_use]
    pub fn in_db(self, db: u32) -> Key {
        Key { db, ..self }
    }

    /// Returns the key with an expiry, in Unix milliseconds.
    #[must_use]
    pub fn expiring_at_ms(self, unix_ms: i64) -> Key {
        Key { expires_at_ms: Some(unix_ms), ..self }
    }
}

impl Value {
    pub(super) fn decode(stored: &read::Value<'_>) -> Result<Value, Fault> {
        let mut value = match stored.key_type() {
            KeyType::String => Value::String(Vec::new()),
            KeyType::List => Value::List(Vec::new()),
            KeyType::Set => Value::Set(Vec::new()),
            KeyType::SortedSet => Value::SortedSet(Vec::new()),
            KeyType::Hash => Value::Hash(Vec::new()),
            KeyType::Stream => Value::Stream(Vec::new()),
            KeyType::Array => Value::Array(Vec::new()),
            KeyType::Module => Value::Module(Vec::new()),
            KeyType::Bitmap | KeyType::Gcra | KeyType::PathHash | KeyType::KeyDbCron => Value::Other,
        };
        stored.walk(&mut value).map(|_| value)
    }

    /// Encodes the value in `units`, or says why no dump can hold it. A walk of the result verifies the rest.
    pub(super) fn encode<'u>(&self, units: &'u mut UnitWriter) -> Result<read::Value<'u>, String> {
        use Element::Bytes;
        Ok(match self {
            Value::String(text) => units.build(Encoding::String, |to| to.string(Bytes(text))),
            Value::List(items) => units.build(Encoding::List, |to| items.iter().for_each(|item| to.item(Bytes(item)))),
            Value::Set(members) => {
                units.build(Encoding::Set, |to| members.iter().for_each(|member| to.member(Bytes(member), None)))
            }
            Value::SortedSet(members) => units.build(Encoding::SortedSet, |to| {
                members.iter().for_each(|(member, score)| to.scored(Bytes(member), *score));
            }),
            Value::Hash(fields) => units.build(Encoding::Hash, |to| {
                fields.iter().for_each(|(name, value)| to.field(Bytes(name), Bytes(value), None));
            }),
            Value::HashWithExpiries(fields) => {
                let mut expiries = fields.iter().filter_map(|(_, expiry)| *expiry).peekable();
                let encoding = if expiries.peek().is_some() { Encoding::ExpiringHash } else { Encoding::Hash };
                if let Some(time) = expiries.find(|time| !(1..=MAX_ELEMENT_EXPIRY).contains(time)) {
                    return Err(format!("the field expiry {time} is out of range"));
                }
                units.build(encoding, |to| {
                    fields.iter().for_each(|((name, value), expiry)| to.field(Bytes(name), Bytes(value), *expiry));
                })
            }
            Value::Stream(entries) => encode_stream(entries, units)?,
            Value::Array(elements) => {
                let mut sorted: Vec<_> = elements.iter().collect();
                sorted.sort_by_key(|(index, _)| *index);
                units
                    .build(Encoding::Array, |to| sorted.iter().for_each(|(index, value)| to.slot(*index, Bytes(value))))
            }
            Value::Module(payload) => {
                let value = units.build(Encoding::Module, |to| to.opaque(None, payload));
                value.verify_framing().map_err(|fault| fault.message.clone())?;
                value
            }
            Value::Other => return Err("`Value::Other` holds no data; copy the key with `write_record`".to_owned()),
        })
    }
}

fn encode_stream<'u>(
    entries: &[((u64, u64), Vec<Field>)],
    units: &'u mut UnitWriter,
) -> Result<read::Value<'u>, String> {
    let ids: Vec<_> = entries.iter().map(|&((ms, seq), _)| StreamId { ms, seq }).collect();
    if let Some(pair) = ids.windows(2).find(|pair| pair[0] >= pair[1]) {
        return Err(format!("stream entry {} follows entry {}", pair[1], pair[0]));
    }
    let length = ids.len() as u64;
    let first_id = ids.first().copied().unwrap_or_default();
    let last_id = ids.last().copied().unwrap_or_default();
    let state = StreamState { length, first_id, last_id, entries_added: length, ..StreamState::default() };
    Ok(units.build(oldest_stream_encoding(&state), |to| {
        for (id, (_, fields)) in ids.into_iter().zip(entries) {
            let fields: Vec<_> =
                fields.iter().map(|(name, value)| (Element::Bytes(name), Element::Bytes(value))).collect();
            to.stream_entry(id, &fields);
        }
        to.stream_state(state);
    }))
}

impl Visitor for Value {
    fn string(&mut self, value: Element<'_>) {
        *self = Value::String(value.to_vec());
    }

    fn item(&mut self, item: Element<'_>) {
        if let Value::List(items) | Value::Set(items) = self {
            items.push(item.to_vec());
        }
    }

    fn member(&mut self, member: Element<'_>, _: Option<i64>) {
        self.item(member);
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        if let Value::SortedSet(members) = self {
            members.push((member.to_vec(), score));
        }
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, _: Option<i64>) {
        if let Value::Hash(fields) = self {
            fields.push((field.to_vec(), value.to_vec()));
        }
    }

    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        if let Value::Stream(entries) = self {
            entries.push((
                (id.ms, id.seq),
                fields.iter().map(|(field, value)| (field.to_vec(), value.to_vec())).collect(),
            ));
        }
    }

    fn slot(&mut self, index: u64, value: Element<'_>) {
        if let Value::Array(slots) = self {
            slots.push((index, value.to_vec()));
        }
    }

    fn opaque(&mut self, _: Option<ModuleId>, payload: &[u8]) {
        if let Value::Module(bytes) = self {
            payload.clone_into(bytes);
        }
    }

    ignore_elements!(stream_state, last_insert, path, bitmap, bits, arrival_time);
}
