//! What follows a stream's nodes. The numbers on the right are the layouts that added each part.
//!
//! ```text
//! length, last ID
//! first ID, highest deleted ID, entries added                               2
//! groups: name, last delivered ID
//!         entries read                                                      2
//!         pending: ID, delivery time, deliveries
//!         consumers: name, seen time
//!                    active time                                            3
//!                    pending IDs
//!         released IDs                                                      5
//! duration, size, producers: name, messages: name, ID; added, duplicates    4
//! ```

use std::collections::HashSet;

use super::stream::Seen;
use crate::diagnostics::{Fault, fault, quoted};
use crate::encoding::Cursor;
use crate::model::{Consumer, Group, Idempotence, Pending, Producer, StreamId, StreamState};
use crate::rdb::format::Encoding;

/// Reads without judging; see [`verify`].
pub(crate) fn read(encoding: Encoding, cursor: &mut Cursor<'_>) -> Result<StreamState, Fault> {
    let layout = encoding.stream_layout();
    let mut state = StreamState { length: cursor.length()?, last_id: id(cursor)?, ..StreamState::default() };
    state.entries_added = state.length;
    if layout >= 2 {
        (state.first_id, state.max_deleted_id, state.entries_added) = (id(cursor)?, id(cursor)?, cursor.length()?);
    }
    state.groups = counted(cursor, |cursor| group(layout, cursor))?;
    if layout >= 4 {
        state.idempotence = Some(idempotence(cursor)?);
    }
    Ok(state)
}

fn group(layout: u8, cursor: &mut Cursor<'_>) -> Result<Group, Fault> {
    Ok(Group {
        name: cursor.owned_string()?,
        last_delivered_id: id(cursor)?,
        entries_read: if layout >= 2 { Some(cursor.length()?).filter(|&read| read != u64::MAX) } else { None },
        pending: counted(cursor, |cursor| {
            Ok(Pending { id: raw_id(cursor)?, delivered_at_ms: cursor.i64_le()?, deliveries: cursor.length()? })
        })?,
        consumers: counted(cursor, |cursor| {
            let (name, seen_at_ms) = (cursor.owned_string()?, cursor.i64_le()?);
            let active_at_ms = if layout >= 3 { cursor.i64_le()? } else { seen_at_ms };
            Ok(Consumer { name, seen_at_ms, active_at_ms, pending: counted(cursor, raw_id)? })
        })?,
        released: if layout >= 5 { counted(cursor, raw_id)? } else { Vec::new() },
    })
}

fn idempotence(cursor: &mut Cursor<'_>) -> Result<Idempotence, Fault> {
    Ok(Idempotence {
        duration_seconds: cursor.length()?,
        max_entries: cursor.length()?,
        producers: counted(cursor, |cursor| {
            let name = cursor.owned_string()?;
            Ok(Producer { name, messages: counted(cursor, |cursor| Ok((cursor.owned_string()?, id(cursor)?)))? })
        })?,
        added: cursor.length()?,
        duplicates: cursor.length()?,
    })
}

/// The vector grows with the items that are there, not with their claimed count.
fn counted<'a, T>(
    cursor: &mut Cursor<'a>,
    mut item: impl FnMut(&mut Cursor<'a>) -> Result<T, Fault>,
) -> Result<Vec<T>, Fault> {
    (0..cursor.length()?).map(|_| item(cursor)).collect()
}

fn id(cursor: &mut Cursor<'_>) -> Result<StreamId, Fault> {
    Ok(StreamId { ms: cursor.length()?, seq: cursor.length()? })
}

fn raw_id(cursor: &mut Cursor<'_>) -> Result<StreamId, Fault> {
    cursor.array().map(StreamId::from_be_bytes)
}

/// Holds `state`, which starts at offset `at`, against itself and against the `entries` that were seen.
pub(super) fn verify(state: &StreamState, entries: u64, seen: Seen, at: u64) -> Result<(), Fault> {
    let StreamState { length, last_id, entries_added, .. } = *state;
    if length != entries {
        return Err(fault!(BadStreamCounter, at, "a stream's length is {length}, but it holds {entries} entries"));
    }
    if let Some(last) = seen.last.filter(|&last| last > last_id) {
        return Err(fault!(BadStreamCounter, at, "a stream's last ID is {last_id}, but it holds entry {last}"));
    }
    if entries_added < length {
        return Err(fault!(BadStreamCounter, at, "a stream's entries-added, {entries_added}, is under its length"));
    }
    if let Some(name) = repeated(state.groups.iter().map(|group| &group.name)) {
        return Err(fault!(BadStreamGroup, at, "a stream has the group {} twice", quoted(name)));
    }
    for group in &state.groups {
        if let Some(read) = group.entries_read.filter(|&read| read > entries_added) {
            let name = quoted(&group.name);
            return Err(fault!(
                BadStreamCounter,
                at,
                "the entries-read of group {name} is {read}, but only {entries_added} entries were ever added"
            ));
        }
        if let Err(complaint) = verify_group(group) {
            return Err(fault!(BadStreamGroup, at, "in group {}, {complaint}", quoted(&group.name)));
        }
    }
    state.idempotence.as_ref().map_or(Ok(()), |idempotence| verify_idempotence(idempotence, at))
}

/// Each pending entry belongs to exactly one consumer, or is released.
fn verify_group(group: &Group) -> Result<(), String> {
    if let Some(pair) = group.pending.windows(2).find(|pair| pair[0].id >= pair[1].id) {
        return Err(format!("pending entry {} follows {}", pair[1].id, pair[0].id));
    }
    if let Some(name) = repeated(group.consumers.iter().map(|consumer| &consumer.name)) {
        return Err(format!("consumer {} is listed twice", quoted(name)));
    }
    let mut claimed = vec![false; group.pending.len()];
    for &id in group.consumers.iter().flat_map(|consumer| &consumer.pending).chain(&group.released) {
        let index = group.find_pending(id).ok_or_else(|| format!("entry {id} is claimed, but is not pending"))?;
        if std::mem::replace(&mut claimed[index], true) {
            return Err(format!("pending entry {id} is claimed twice"));
        }
    }
    match claimed.iter().position(|claimed| !claimed) {
        Some(index) => Err(format!("pending entry {} has no consumer", group.pending[index].id)),
        None => Ok(()),
    }
}

fn verify_idempotence(idempotence: &Idempotence, at: u64) -> Result<(), Fault> {
    let Idempotence { duration_seconds, max_entries, .. } = *idempotence;
    if !(1..=86_400).contains(&duration_seconds) || !(1..=10_000).contains(&max_entries) {
        return Err(fault!(BadValue, at, "a stream remembers {max_entries} messages for {duration_seconds} seconds"));
    }
    match repeated(idempotence.producers.iter().map(|producer| &producer.name).filter(|name| !name.is_empty())) {
        Some(name) => Err(fault!(BadValue, at, "a stream has the producer {} twice", quoted(name))),
        None => Ok(()),
    }
}

fn repeated<'a>(mut names: impl Iterator<Item = &'a Vec<u8>>) -> Option<&'a Vec<u8>> {
    let mut met = HashSet::new();
    names.find(|name| !met.insert(*name))
}
