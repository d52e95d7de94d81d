//! The state that follows a stream's nodes. The numbers on the right are the layout versions that added each field.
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

use super::stream::SeenIds;
use crate::diagnostics::{Fault, fault, quoted};
use crate::encoding::Cursor;
use crate::model::{Consumer, ConsumerGroup, Idempotence, PendingEntry, Producer, StreamId, StreamState};
use crate::rdb::format::Encoding;

/// Reads the fields of a stream's state. Each call names its field, so that `inspect` labels exactly what is read.
pub(super) trait StateReader: Sized {
    fn number(&mut self, name: &str) -> Result<u64, Fault>;

    fn text(&mut self, name: &str) -> Result<Vec<u8>, Fault>;

    fn time(&mut self, name: &str) -> Result<i64, Fault>;

    /// Reads an ID that is stored as two lengths.
    fn id(&mut self, name: &str) -> Result<StreamId, Fault>;

    /// Reads an ID that is stored as sixteen bytes.
    fn raw_id(&mut self, name: &str) -> Result<StreamId, Fault>;

    /// Reads a count and that many items. The count is not trusted: the vector grows only as items are read.
    fn counted<T>(&mut self, name: &str, item: impl FnMut(&mut Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault>;
}

impl StateReader for Cursor<'_> {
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

/// Reads the state without checking it. See [`verify`].
pub(crate) fn read(encoding: Encoding, cursor: &mut Cursor<'_>) -> Result<StreamState, Fault> {
    read_from(encoding.stream_layout(), cursor)
}

pub(super) fn read_from(layout: u8, reader: &mut impl StateReader) -> Result<StreamState, Fault> {
    let length = reader.number("length")?;
    let last_id = reader.id("last ID")?;
    let mut state = StreamState { length, last_id, entries_added: length, ..StreamState::default() };
    if layout >= 2 {
        state.first_id = reader.id("first ID")?;
        state.max_deleted_id = reader.id("highest deleted ID")?;
        state.entries_added = reader.number("entries added")?;
    }
    state.groups = reader.counted("groups", |reader| group(layout, reader))?;
    if layout >= 4 {
        state.idempotence = Some(idempotence(reader)?);
    }
    Ok(state)
}

fn group(layout: u8, reader: &mut impl StateReader) -> Result<ConsumerGroup, Fault> {
    Ok(ConsumerGroup {
        name: reader.text("group")?,
        last_delivered_id: reader.id("last delivered ID")?,
        entries_read: if layout >= 2 {
            Some(reader.number("entries read")?).filter(|&read| read != u64::MAX)
        } else {
            None
        },
        pending: reader.counted("pending entries", |reader| {
            let id = reader.raw_id("entry")?;
            let delivered_at_ms = reader.time("delivered")?;
            Ok(PendingEntry { id, delivered_at_ms, deliveries: reader.number("deliveries")? })
        })?,
        consumers: reader.counted("consumers", |reader| {
            let name = reader.text("consumer")?;
            let seen_at_ms = reader.time("seen")?;
            let active_at_ms = if layout >= 3 { reader.time("active")? } else { seen_at_ms };
            Ok(Consumer { name, seen_at_ms, active_at_ms, pending: id_list("pending entries", reader)? })
        })?,
        released: if layout >= 5 { id_list("released entries", reader)? } else { Vec::new() },
    })
}

fn id_list(name: &str, reader: &mut impl StateReader) -> Result<Vec<StreamId>, Fault> {
    reader.counted(name, |reader| reader.raw_id("entry"))
}

fn idempotence(reader: &mut impl StateReader) -> Result<Idempotence, Fault> {
    Ok(Idempotence {
        duration_seconds: reader.number("IDMP duration")?,
        max_entries: reader.number("IDMP size")?,
        producers: reader.counted("producers", |reader| {
            let name = reader.text("producer")?;
            let messages = reader.counted("messages", |reader| Ok((reader.text("message")?, reader.id("entry")?)))?;
            Ok(Producer { name, messages })
        })?,
        added: reader.number("messages added")?,
        duplicates: reader.number("duplicates")?,
    })
}

/// Checks the counters of `state`, which starts at offset `at`, against the entries that were seen, and corrects them.
/// Returns the first mismatch.
pub(super) fn correct_counters(state: &mut StreamState, entry_count: u64, seen: SeenIds, at: u64) -> Option<Fault> {
    let mut first = None;
    let mut wrong = |fault| _ = first.get_or_insert(fault);
    let StreamState { length, last_id, entries_added, .. } = *state;
    if length != entry_count {
        wrong(fault!(BadStreamCounter, at, "a stream's length is {length}, but it has {entry_count} entries"));
        state.length = entry_count;
    }
    if let Some(last) = seen.last.filter(|&last| last > last_id) {
        wrong(fault!(BadStreamCounter, at, "a stream's last ID is {last_id}, but it contains entry {last}"));
        state.last_id = last;
    }
    if entries_added < entry_count {
        wrong(fault!(BadStreamCounter, at, "a stream's entries-added, {entries_added}, is less than its length"));
        state.entries_added = entry_count;
    }
    for group in &mut state.groups {
        // A server recomputes a count that is unknown.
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

/// Checks that the groups and IDMP records of `state`, which starts at offset `at`, are consistent.
pub(super) fn verify(state: &StreamState, at: u64) -> Result<(), Fault> {
    if let Some(name) = first_duplicate(state.groups.iter().map(|group| &group.name)) {
        return Err(fault!(BadStreamGroup, at, "a stream has the group {} twice", quoted(name)));
    }
    for group in &state.groups {
        if let Err(problem) = verify_group(group) {
            return Err(fault!(BadStreamGroup, at, "in group {}, {problem}", quoted(&group.name)));
        }
    }
    state.idempotence.as_ref().map_or(Ok(()), |idempotence| verify_idempotence(idempotence, at))
}

/// Checks that each pending entry belongs to exactly one consumer, or is released.
fn verify_group(group: &ConsumerGroup) -> Result<(), String> {
    if let Some(pair) = group.pending.windows(2).find(|pair| pair[0].id >= pair[1].id) {
        return Err(format!("pending entry {} is out of order: it follows {}", pair[1].id, pair[0].id));
    }
    if let Some(name) = first_duplicate(group.consumers.iter().map(|consumer| &consumer.name)) {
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
        return Err(fault!(
            BadValue,
            at,
            "a stream's IDMP limits are out of range: {max_entries} messages, {duration_seconds} seconds"
        ));
    }
    match first_duplicate(idempotence.producers.iter().map(|producer| &producer.name).filter(|name| !name.is_empty())) {
        Some(name) => Err(fault!(BadValue, at, "a stream has the producer {} twice", quoted(name))),
        None => Ok(()),
    }
}

fn first_duplicate<'a>(mut names: impl Iterator<Item = &'a Vec<u8>>) -> Option<&'a Vec<u8>> {
    let mut seen = HashSet::new();
    names.find(|name| !seen.insert(*name))
}
