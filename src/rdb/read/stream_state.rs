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

/// Where the parts come from. Each is asked for by its name, so that `inspect` lists the very layout that is read.
pub(super) trait Parts: Sized {
    fn number(&mut self, name: &str) -> Result<u64, Fault>;

    fn text(&mut self, name: &str) -> Result<Vec<u8>, Fault>;

    fn time(&mut self, name: &str) -> Result<i64, Fault>;

    /// As two lengths.
    fn id(&mut self, name: &str) -> Result<StreamId, Fault>;

    /// As sixteen bytes.
    fn raw_id(&mut self, name: &str) -> Result<StreamId, Fault>;

    /// A count, and that many items. The vector grows with the items that are there, not with the count.
    fn counted<T>(&mut self, name: &str, item: impl FnMut(&mut Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault>;
}

impl Parts for Cursor<'_> {
    fn number(&mut self, _: &str) -> Result<u64, Fault> {
        self.length()
    }

    fn text(&mut self, _: &str) -> Result<Vec<u8>, Fault> {
        self.owned_string()
    }

    fn time(&mut self, _: &str) -> Result<i64, Fault> {
        self.i64_le()
    }

    fn id(&mut self, _: &str) -> Result<StreamId, Fault> {
        Ok(StreamId { ms: self.length()?, seq: self.length()? })
    }

    fn raw_id(&mut self, _: &str) -> Result<StreamId, Fault> {
        self.array().map(StreamId::from_be_bytes)
    }

    fn counted<T>(&mut self, _: &str, mut item: impl FnMut(&mut Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        (0..self.length()?).map(|_| item(self)).collect()
    }
}

/// Reads without judging; see [`verify`].
pub(crate) fn read(encoding: Encoding, cursor: &mut Cursor<'_>) -> Result<StreamState, Fault> {
    read_from(encoding.stream_layout(), cursor)
}

pub(super) fn read_from(layout: u8, parts: &mut impl Parts) -> Result<StreamState, Fault> {
    let (length, last_id) = (parts.number("length")?, parts.id("last ID")?);
    let mut state = StreamState { length, last_id, entries_added: length, ..StreamState::default() };
    if layout >= 2 {
        state.first_id = parts.id("first ID")?;
        state.max_deleted_id = parts.id("highest deleted ID")?;
        state.entries_added = parts.number("entries added")?;
    }
    state.groups = parts.counted("groups", |parts| group(layout, parts))?;
    if layout >= 4 {
        state.idempotence = Some(idempotence(parts)?);
    }
    Ok(state)
}

fn group(layout: u8, parts: &mut impl Parts) -> Result<Group, Fault> {
    Ok(Group {
        name: parts.text("group")?,
        last_delivered_id: parts.id("last delivered ID")?,
        entries_read: if layout >= 2 {
            Some(parts.number("entries read")?).filter(|&read| read != u64::MAX)
        } else {
            None
        },
        pending: parts.counted("pending entries", |parts| {
            let (id, delivered_at_ms) = (parts.raw_id("entry")?, parts.time("delivered")?);
            Ok(Pending { id, delivered_at_ms, deliveries: parts.number("deliveries")? })
        })?,
        consumers: parts.counted("consumers", |parts| {
            let (name, seen_at_ms) = (parts.text("consumer")?, parts.time("seen")?);
            let active_at_ms = if layout >= 3 { parts.time("active")? } else { seen_at_ms };
            Ok(Consumer { name, seen_at_ms, active_at_ms, pending: entries("pending entries", parts)? })
        })?,
        released: if layout >= 5 { entries("released entries", parts)? } else { Vec::new() },
    })
}

fn entries(name: &str, parts: &mut impl Parts) -> Result<Vec<StreamId>, Fault> {
    parts.counted(name, |parts| parts.raw_id("entry"))
}

fn idempotence(parts: &mut impl Parts) -> Result<Idempotence, Fault> {
    Ok(Idempotence {
        duration_seconds: parts.number("IDMP duration")?,
        max_entries: parts.number("IDMP size")?,
        producers: parts.counted("producers", |parts| {
            let name = parts.text("producer")?;
            let messages = parts.counted("messages", |parts| Ok((parts.text("message")?, parts.id("entry")?)))?;
            Ok(Producer { name, messages })
        })?,
        added: parts.number("messages added")?,
        duplicates: parts.number("duplicates")?,
    })
}

/// Holds the counters of `state`, which starts at offset `at`, against the `entries` that were seen, and corrects
/// them. Returns what was wrong first.
pub(super) fn correct_counters(state: &mut StreamState, entries: u64, seen: Seen, at: u64) -> Option<Fault> {
    let mut first = None;
    let mut wrong = |fault| _ = first.get_or_insert(fault);
    let StreamState { length, last_id, entries_added, .. } = *state;
    if length != entries {
        wrong(fault!(BadStreamCounter, at, "a stream's length is {length}, but it holds {entries} entries"));
        state.length = entries;
    }
    if let Some(last) = seen.last.filter(|&last| last > last_id) {
        wrong(fault!(BadStreamCounter, at, "a stream's last ID is {last_id}, but it holds entry {last}"));
        state.last_id = last;
    }
    if entries_added < entries {
        wrong(fault!(BadStreamCounter, at, "a stream's entries-added, {entries_added}, is under its length"));
        state.entries_added = entries;
    }
    for group in &mut state.groups {
        // A server works out a count that it does not know.
        if let Some(read) = group.entries_read.take_if(|read| *read > state.entries_added) {
            let name = quoted(&group.name);
            wrong(fault!(
                BadStreamCounter,
                at,
                "the entries-read of group {name} is {read}, but only {entries_added} entries were ever added"
            ));
        }
    }
    first
}

/// Holds the rest of `state`, which starts at offset `at`, against itself.
pub(super) fn verify(state: &StreamState, at: u64) -> Result<(), Fault> {
    if let Some(name) = repeated(state.groups.iter().map(|group| &group.name)) {
        return Err(fault!(BadStreamGroup, at, "a stream has the group {} twice", quoted(name)));
    }
    for group in &state.groups {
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
