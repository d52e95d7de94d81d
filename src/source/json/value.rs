//! Converts a record's `value` to an RDB value, in the oldest encoding that loses nothing.

use std::collections::{HashMap, HashSet};

use serde::Deserialize;

use super::error::RecordError;
use super::row::JsonRecord;
use super::text::{ByteString, Integer, JsonStreamId, Members, Score};
use crate::diagnostics::quoted;
use crate::model::{Consumer, ConsumerGroup, Idempotence, KeyType, PendingEntry, Producer, StreamState, Visitor};
use crate::rdb::format::{Encoding, MAX_ELEMENT_EXPIRY};
use crate::rdb::read::Value;
use crate::rdb::write::{UnitWriter, oldest_stream_encoding};

/// The limit on a bitmap's size. Each container of 65,536 bits that its ranges touch takes at least a few bytes.
const MAX_BITMAP_CONTAINERS: u64 = 1 << 22;

/// Defines structs whose fields are exactly the members of a JSON object.
macro_rules! objects {
    ($($name:ident { $($(#[$attribute:meta])* $member:ident: $kind:ty),* })*) => {$(
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"))]
        struct $name<'a> { $($(#[$attribute])* $member: $kind),* }
    )*};
}

objects! {
    JsonScoredMember { member: ByteString<'a>, score: Score }
    JsonArraySlot { index: u64, value: ByteString<'a> }
    JsonStreamEntry { id: JsonStreamId, fields: Vec<(ByteString<'a>, ByteString<'a>)> }
    JsonStream {
        entries: Vec<JsonStreamEntry<'a>>, first_id: Option<JsonStreamId>, last_id: Option<JsonStreamId>,
        entries_added: Option<u64>, max_deleted_id: Option<JsonStreamId>, #[serde(default)] groups: Vec<JsonGroup<'a>>,
        idempotence: Option<JsonIdempotence<'a>>
    }
    JsonGroup {
        name: ByteString<'a>, last_delivered_id: JsonStreamId, entries_read: Option<u64>,
        #[serde(default)] pending: Vec<JsonPending<'a>>, #[serde(default)] consumers: Vec<JsonConsumer<'a>>,
        #[serde(default)] released: Vec<JsonStreamId>
    }
    JsonPending {
        id: JsonStreamId, consumer: Option<ByteString<'a>>, deliveries: u64, #[serde(default)] delivered_at_ms: i64
    }
    JsonConsumer { name: ByteString<'a>, #[serde(default)] seen_at_ms: i64, active_at_ms: Option<i64> }
    JsonIdempotence {
        duration_seconds: u64, max_entries: u64, added: u64, duplicates: u64, producers: Vec<JsonProducer<'a>>
    }
    JsonProducer { name: ByteString<'a>, messages: Vec<JsonMessage<'a>> }
    JsonMessage { name: ByteString<'a>, id: JsonStreamId }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct JsonBitmap {
    length: u64,
    ranges: Vec<(u64, u64)>,
}

pub(super) fn build<'u>(
    kind: KeyType,
    row: &JsonRecord<'_>,
    units: &'u mut UnitWriter,
) -> Result<Value<'u>, RecordError> {
    Ok(match kind {
        KeyType::String => {
            let text: ByteString<'_> = row.value()?;
            units.build(Encoding::String, |writer| writer.string(text.element()))
        }
        KeyType::List => {
            let items: Vec<ByteString<'_>> = row.value()?;
            units.build(Encoding::List, |writer| items.iter().for_each(|item| writer.item(item.element())))
        }
        KeyType::Set => {
            let members: Vec<ByteString<'_>> = row.value()?;
            let expiries = expiries(row.member_expires_at_ms.as_ref(), &unique_names(members.iter(), "member")?)?;
            units.build(if expiries.is_empty() { Encoding::Set } else { Encoding::ExpiringSet }, |writer| {
                members.iter().for_each(|member| writer.member(member.element(), expiries.get(member).copied()));
            })
        }
        KeyType::SortedSet => {
            let members: Vec<JsonScoredMember<'_>> = row.value()?;
            unique_names(members.iter().map(|scored| &scored.member), "member")?;
            units.build(Encoding::SortedSet, |writer| {
                members.iter().for_each(|scored| writer.scored(scored.member.element(), scored.score.0))
            })
        }
        KeyType::Hash => {
            let Members::<ByteString<'_>>(fields) = row.value()?;
            let expiries =
                expiries(row.field_expires_at_ms.as_ref(), &unique_names(fields.iter().map(|pair| &pair.0), "field")?)?;
            units.build(if expiries.is_empty() { Encoding::Hash } else { Encoding::ExpiringHash }, |writer| {
                fields.iter().for_each(|(field, value)| {
                    writer.field(field.element(), value.element(), expiries.get(field).copied())
                });
            })
        }
        KeyType::Stream => stream(row.value()?, units)?,
        KeyType::Array => {
            let mut slots: Vec<JsonArraySlot<'_>> = row.value()?;
            slots.sort_by_key(|slot| slot.index);
            units.build(Encoding::Array, |writer| {
                slots.iter().for_each(|slot| writer.slot(slot.index, slot.value.element()));
                if let Some(Integer(index)) = row.last_insert_index {
                    writer.last_insert(index);
                }
            })
        }
        KeyType::PathHash => path_hash(row.value()?, units)?,
        KeyType::Bitmap => bitmap(row.value()?, units)?,
        KeyType::Gcra => row.value().map(|time| units.build(Encoding::Gcra, |writer| writer.arrival_time(time)))?,
        KeyType::Module | KeyType::KeyDbCron => {
            let encoding = if kind == KeyType::Module { Encoding::Module } else { Encoding::KeyDbCron };
            row.value().map(|ByteString(payload)| units.build(encoding, |writer| writer.opaque(None, &payload)))?
        }
    })
}

type NameSet<'t> = HashSet<&'t ByteString<'t>, foldhash::fast::RandomState>;

/// Collects `names` into a set, and fails on a duplicate. `noun` says what they are, for the error.
fn unique_names<'t>(
    mut names: impl Iterator<Item = &'t ByteString<'t>>,
    noun: &str,
) -> Result<NameSet<'t>, RecordError> {
    let mut seen = NameSet::with_capacity_and_hasher(names.size_hint().0, Default::default());
    match names.find(|name| !seen.insert(name)) {
        Some(ByteString(name)) => Err(format!("the {noun} {} appears twice", quoted(name)).into()),
        None => Ok(seen),
    }
}

/// Returns the `listed` expiries by field or member. Each must be in range and belong to one of `names`.
fn expiries<'t>(
    listed: Option<&'t Members<'t, Integer<i64>>>,
    names: &NameSet<'t>,
) -> Result<HashMap<&'t ByteString<'t>, i64>, RecordError> {
    let each = |(name, Integer(time)): &'t (ByteString<'t>, Integer<i64>)| match time {
        _ if !names.contains(name) => Err(format!("{} has an expiry, but is not in `value`", quoted(&name.0)).into()),
        0..=MAX_ELEMENT_EXPIRY => Ok((name, *time)),
        _ => Err(format!("the expiry of {} is out of range", quoted(&name.0)).into()),
    };
    listed.iter().flat_map(|listed| &listed.0).map(each).collect()
}

/// Builds a stream. Omitted members get the defaults that a server uses. Walking the value verifies the rest later.
fn stream<'u>(stream: JsonStream<'_>, units: &'u mut UnitWriter) -> Result<Value<'u>, RecordError> {
    let id = |id: Option<JsonStreamId>| id.map(|JsonStreamId(id)| id);
    let entries = &stream.entries;
    let length = entries.len() as u64;
    if let Some(pair) = entries.windows(2).find(|pair| pair[0].id.0 >= pair[1].id.0) {
        return Err(
            format!("entry {} follows entry {}, but stream IDs must increase", pair[1].id.0, pair[0].id.0).into()
        );
    }
    let state = StreamState {
        length,
        // The entries take precedence over `first_id`, so that the first entry can be deleted by hand.
        first_id: id(entries.first().map(|entry| entry.id).or(stream.first_id)).unwrap_or_default(),
        last_id: id(stream.last_id.or(entries.last().map(|entry| entry.id))).unwrap_or_default(),
        max_deleted_id: id(stream.max_deleted_id).unwrap_or_default(),
        entries_added: stream.entries_added.unwrap_or(length),
        groups: stream.groups.into_iter().map(group).collect::<Result<_, _>>()?,
        idempotence: stream.idempotence.map(idempotence),
    };
    Ok(units.build(oldest_stream_encoding(&state), |writer| {
        for entry in entries {
            let fields: Vec<_> = entry.fields.iter().map(|(field, value)| (field.element(), value.element())).collect();
            writer.stream_entry(entry.id.0, &fields);
        }
        writer.stream_state(state);
    }))
}

fn group(mut json: JsonGroup<'_>) -> Result<ConsumerGroup, RecordError> {
    let consumer = |JsonConsumer { name, seen_at_ms, active_at_ms }: &JsonConsumer<'_>| Consumer {
        name: name.0.to_vec(),
        seen_at_ms: *seen_at_ms,
        active_at_ms: active_at_ms.unwrap_or(*seen_at_ms),
        pending: Vec::new(),
    };
    let mut group = ConsumerGroup {
        name: json.name.0.into_owned(),
        last_delivered_id: json.last_delivered_id.0,
        entries_read: json.entries_read,
        pending: Vec::new(),
        consumers: json.consumers.iter().map(consumer).collect(),
        released: json.released.iter().map(|id| id.0).collect(),
    };
    let by_name: HashMap<_, _> =
        json.consumers.iter().enumerate().map(|(index, consumer)| (&consumer.name, index)).collect();
    json.pending.sort_by_key(|pending| pending.id.0);
    for &JsonPending { id: JsonStreamId(id), ref consumer, deliveries, delivered_at_ms } in &json.pending {
        group.pending.push(PendingEntry { id, delivered_at_ms, deliveries });
        match consumer {
            Some(name) => {
                let unlisted =
                    || format!("consumer {} has a pending entry, but is not in `consumers`", quoted(&name.0));
                group.consumers[*by_name.get(name).ok_or_else(unlisted)?].pending.push(id);
            }
            None if json.released.is_empty() => group.released.push(id),
            None => {}
        }
    }
    Ok(group)
}

fn idempotence(json: JsonIdempotence<'_>) -> Idempotence {
    let JsonIdempotence { duration_seconds, max_entries, added, duplicates, producers } = json;
    let producer = |json: JsonProducer<'_>| Producer {
        name: json.name.0.into_owned(),
        messages: json.messages.into_iter().map(|message| (message.name.0.into_owned(), message.id.0)).collect(),
    };
    Idempotence {
        duration_seconds,
        max_entries,
        added,
        duplicates,
        producers: producers.into_iter().map(producer).collect(),
    }
}

fn path_hash<'u>(
    Members(mut paths): Members<'_, Members<'_, ByteString<'_>>>,
    units: &'u mut UnitWriter,
) -> Result<Value<'u>, RecordError> {
    paths.sort_by(|a, b| a.0.0.cmp(&b.0.0));
    unique_names(paths.iter().map(|(path, _)| path), "path")?;
    paths.iter().try_for_each(|(_, fields)| unique_names(fields.0.iter().map(|pair| &pair.0), "field").map(drop))?;
    Ok(units.build(Encoding::ValkeyPathHash, |writer| {
        for (path, Members(fields)) in &paths {
            writer.path(path.element());
            fields.iter().for_each(|(field, value)| writer.field(field.element(), value.element(), None));
        }
    }))
}

fn bitmap(JsonBitmap { length, ranges }: JsonBitmap, units: &mut UnitWriter) -> Result<Value<'_>, RecordError> {
    if ranges.iter().any(|(first, last)| first > last)
        || ranges.windows(2).any(|pair| pair[0].1.saturating_add(1) >= pair[1].0)
    {
        return Err("a bitmap's ranges must be in ascending order, and must not touch or overlap".into());
    }
    if ranges.iter().map(|(first, last)| (last - first) >> 16).sum::<u64>() > MAX_BITMAP_CONTAINERS {
        return Err("a bitmap has over 2^38 bits set".into());
    }
    Ok(units.build(Encoding::Bitmap, |writer| {
        writer.bitmap(length);
        ranges.iter().for_each(|&(first, last)| writer.bits(first, last));
    }))
}
