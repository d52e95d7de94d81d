//! A record's `value` as a stored value, in the oldest encoding that loses nothing of it.

use std::collections::{HashMap, HashSet};

use serde::Deserialize;

use super::Wrong;
use super::record::Row;
use super::text::{Id, Members, Score, Text, Whole};
use crate::diagnostics::quoted;
use crate::model::{Consumer, Group, Idempotence, KeyType, Pending, Producer, StreamState, Visitor};
use crate::rdb::format::{Encoding, MAX_ELEMENT_EXPIRY};
use crate::rdb::read::Value;
use crate::rdb::write::{Units, oldest_stream_encoding};

/// A bitmap takes at least a few bytes for each 65,536 bits that its ranges touch.
const MAX_BITMAP_CONTAINERS: u64 = 1 << 22;

/// A struct whose members are exactly those of a JSON object.
macro_rules! objects {
    ($($name:ident { $($(#[$attribute:meta])* $member:ident: $kind:ty),* })*) => {$(
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"))]
        struct $name<'a> { $($(#[$attribute])* $member: $kind),* }
    )*};
}

objects! {
    Scored { member: Text<'a>, score: Score }
    Slot { index: u64, value: Text<'a> }
    StreamEntry { id: Id, fields: Vec<(Text<'a>, Text<'a>)> }
    Stream {
        entries: Vec<StreamEntry<'a>>, first_id: Option<Id>, last_id: Option<Id>, entries_added: Option<u64>,
        max_deleted_id: Option<Id>, #[serde(default)] groups: Vec<JsonGroup<'a>>, idempotence: Option<JsonIdempotence<'a>>
    }
    JsonGroup {
        name: Text<'a>, last_delivered_id: Id, entries_read: Option<u64>, #[serde(default)] pending: Vec<JsonPending<'a>>,
        #[serde(default)] consumers: Vec<JsonConsumer<'a>>, #[serde(default)] released: Vec<Id>
    }
    JsonPending { id: Id, consumer: Option<Text<'a>>, deliveries: u64, #[serde(default)] delivered_at_ms: i64 }
    JsonConsumer { name: Text<'a>, #[serde(default)] seen_at_ms: i64, active_at_ms: Option<i64> }
    JsonIdempotence { duration_seconds: u64, max_entries: u64, added: u64, duplicates: u64, producers: Vec<JsonProducer<'a>> }
    JsonProducer { name: Text<'a>, messages: Vec<Message<'a>> }
    Message { name: Text<'a>, id: Id }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Bitmap {
    length: u64,
    ranges: Vec<(u64, u64)>,
}

pub(super) fn build<'u>(kind: KeyType, row: &Row<'_>, units: &'u mut Units) -> Result<Value<'u>, Wrong> {
    Ok(match kind {
        KeyType::String => {
            row.value().map(|text: Text<'_>| units.build(Encoding::String, |to| to.string(text.element())))?
        }
        KeyType::List => {
            let items: Vec<Text<'_>> = row.value()?;
            units.build(Encoding::List, |to| items.iter().for_each(|item| to.item(item.element())))
        }
        KeyType::Set => {
            let members: Vec<Text<'_>> = row.value()?;
            let expiries = expiries(row.member_expires_at_ms.as_ref(), &unique(members.iter(), "member")?)?;
            units.build(if expiries.is_empty() { Encoding::Set } else { Encoding::ExpiringSet }, |to| {
                members.iter().for_each(|member| to.member(member.element(), expiries.get(member).copied()));
            })
        }
        KeyType::SortedSet => {
            let members: Vec<Scored<'_>> = row.value()?;
            unique(members.iter().map(|scored| &scored.member), "member")?;
            units.build(Encoding::SortedSet, |to| {
                members.iter().for_each(|one| to.scored(one.member.element(), one.score.0))
            })
        }
        KeyType::Hash => {
            let Members::<Text<'_>>(fields) = row.value()?;
            let expiries =
                expiries(row.field_expires_at_ms.as_ref(), &unique(fields.iter().map(|pair| &pair.0), "field")?)?;
            units.build(if expiries.is_empty() { Encoding::Hash } else { Encoding::ExpiringHash }, |to| {
                fields.iter().for_each(|(field, value)| {
                    to.field(field.element(), value.element(), expiries.get(field).copied())
                });
            })
        }
        KeyType::Stream => stream(row.value()?, units)?,
        KeyType::Array => {
            let mut slots: Vec<Slot<'_>> = row.value()?;
            slots.sort_by_key(|slot| slot.index);
            units.build(Encoding::Array, |to| {
                slots.iter().for_each(|slot| to.slot(slot.index, slot.value.element()));
                if let Some(Whole(index)) = row.last_insert_index {
                    to.last_insert(index);
                }
            })
        }
        KeyType::PathHash => path_hash(row.value()?, units)?,
        KeyType::Bitmap => bitmap(row.value()?, units)?,
        KeyType::Gcra => row.value().map(|time| units.build(Encoding::Gcra, |to| to.arrival_time(time)))?,
        KeyType::Module | KeyType::KeyDbCron => {
            let encoding = if kind == KeyType::Module { Encoding::Module } else { Encoding::KeyDbCron };
            row.value().map(|Text(payload)| units.build(encoding, |to| to.opaque(None, &payload)))?
        }
    })
}

type Names<'t> = HashSet<&'t Text<'t>, foldhash::fast::RandomState>;

fn unique<'t>(mut names: impl Iterator<Item = &'t Text<'t>>, noun: &str) -> Result<Names<'t>, Wrong> {
    let mut seen = Names::with_capacity_and_hasher(names.size_hint().0, Default::default());
    match names.find(|name| !seen.insert(name)) {
        Some(Text(name)) => Err(format!("the {noun} {} is there twice", quoted(name)).into()),
        None => Ok(seen),
    }
}

fn expiries<'t>(
    listed: Option<&'t Members<'t, Whole<i64>>>,
    names: &Names<'t>,
) -> Result<HashMap<&'t Text<'t>, i64>, Wrong> {
    let each = |(name, Whole(time)): &'t (Text<'t>, Whole<i64>)| match time {
        _ if !names.contains(name) => Err(format!("{} has an expiry, but is not in `value`", quoted(&name.0)).into()),
        0..=MAX_ELEMENT_EXPIRY => Ok((name, *time)),
        _ => Err(format!("the expiry of {} is out of range", quoted(&name.0)).into()),
    };
    listed.iter().flat_map(|listed| &listed.0).map(each).collect()
}

/// What is left out gets what a server assumes. The walk of the value will verify the rest.
fn stream<'u>(stream: Stream<'_>, units: &'u mut Units) -> Result<Value<'u>, Wrong> {
    let id = |id: Option<Id>| id.map(|Id(id)| id);
    let (entries, length) = (&stream.entries, stream.entries.len() as u64);
    if let Some(pair) = entries.windows(2).find(|pair| pair[0].id.0 >= pair[1].id.0) {
        return Err(format!("entry {} follows entry {}", pair[1].id.0, pair[0].id.0).into());
    }
    let state = StreamState {
        length,
        // The entries decide, so that the first can be deleted by hand.
        first_id: id(entries.first().map(|entry| entry.id).or(stream.first_id)).unwrap_or_default(),
        last_id: id(stream.last_id.or(entries.last().map(|entry| entry.id))).unwrap_or_default(),
        max_deleted_id: id(stream.max_deleted_id).unwrap_or_default(),
        entries_added: stream.entries_added.unwrap_or(length),
        groups: stream.groups.into_iter().map(group).collect::<Result<_, _>>()?,
        idempotence: stream.idempotence.map(idempotence),
    };
    Ok(units.build(oldest_stream_encoding(&state), |to| {
        for entry in entries {
            let fields: Vec<_> = entry.fields.iter().map(|(field, value)| (field.element(), value.element())).collect();
            to.stream_entry(entry.id.0, &fields);
        }
        to.stream_state(state);
    }))
}

fn group(mut json: JsonGroup<'_>) -> Result<Group, Wrong> {
    let consumer = |JsonConsumer { name, seen_at_ms, active_at_ms }: &JsonConsumer<'_>| Consumer {
        name: name.0.to_vec(),
        seen_at_ms: *seen_at_ms,
        active_at_ms: active_at_ms.unwrap_or(*seen_at_ms),
        pending: Vec::new(),
    };
    let mut group = Group {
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
    for &JsonPending { id: Id(id), ref consumer, deliveries, delivered_at_ms } in &json.pending {
        group.pending.push(Pending { id, delivered_at_ms, deliveries });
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
    Members(mut paths): Members<'_, Members<'_, Text<'_>>>,
    units: &'u mut Units,
) -> Result<Value<'u>, Wrong> {
    paths.sort_by(|a, b| a.0.0.cmp(&b.0.0));
    unique(paths.iter().map(|(path, _)| path), "path")?;
    paths.iter().try_for_each(|(_, fields)| unique(fields.0.iter().map(|pair| &pair.0), "field").map(drop))?;
    Ok(units.build(Encoding::ValkeyPathHash, |to| {
        for (path, Members(fields)) in &paths {
            to.path(path.element());
            fields.iter().for_each(|(field, value)| to.field(field.element(), value.element(), None));
        }
    }))
}

fn bitmap(Bitmap { length, ranges }: Bitmap, units: &mut Units) -> Result<Value<'_>, Wrong> {
    if ranges.iter().any(|(first, last)| first > last)
        || ranges.windows(2).any(|pair| pair[0].1.saturating_add(1) >= pair[1].0)
    {
        return Err("a bitmap's ranges must ascend, and must not touch".into());
    }
    if ranges.iter().map(|(first, last)| (last - first) >> 16).sum::<u64>() > MAX_BITMAP_CONTAINERS {
        return Err("a bitmap has over 2^38 bits set".into());
    }
    Ok(units.build(Encoding::Bitmap, |to| {
        to.bitmap(length);
        ranges.iter().for_each(|&(first, last)| to.bits(first, last));
    }))
}
