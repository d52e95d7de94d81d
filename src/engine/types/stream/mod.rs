//! A stream: entries ordered by ID, counters and consumer groups. Unlike other collections, it may be empty.

mod entries;
mod group;
mod producers;

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

pub(crate) use entries::{Entries, Entry, Threshold};
pub(crate) use group::{ConsumerName, Delivery, Group};
pub(crate) use producers::Producers;

use super::collection::{Collection, visit_stored};
use crate::encoding::Element;
use crate::model::{KeyType, StreamId, StreamState, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read;

#[derive(Clone, Default)]
pub(crate) struct Stream(Box<StreamData>);

#[derive(Clone, Default)]
pub(crate) struct StreamData {
    pub(crate) history: History,
    pub(crate) groups: Groups,
    pub(crate) producers: Producers,
}

pub(crate) type Groups = BTreeMap<Vec<u8>, Group>;

/// The entries, and the counters that also cover deleted entries.
#[derive(Clone, Default)]
pub(crate) struct History {
    pub(crate) entries: Entries,
    pub(crate) last_id: StreamId,
    pub(crate) max_deleted_id: StreamId,
    pub(crate) entries_added: u64,
}

impl History {
    /// Appends an entry. `id` must be greater than `last_id`.
    pub(crate) fn add(&mut self, id: StreamId, fields: &[[&[u8]; 2]]) {
        self.entries.push(id, fields);
        self.last_id = id;
        self.entries_added += u64::from(self.entries_added < i64::MAX as u64);
    }

    /// Deletes an entry, and returns whether it existed.
    pub(crate) fn delete(&mut self, id: StreamId) -> bool {
        let existed = self.entries.remove(id);
        if existed {
            self.max_deleted_id = self.max_deleted_id.max(id);
        }
        existed
    }

    pub(crate) fn first_id(&self) -> StreamId {
        self.entries.first().map_or(StreamId::MIN, |entry| entry.id)
    }

    /// Advances `group` to the entry `id`, which is its next unread entry.
    pub(crate) fn advance(&self, group: &mut Group, id: StreamId) {
        let last = std::mem::replace(&mut group.last_delivered_id, id);
        group.entries_read = match group.entries_read {
            Some(read) if last >= self.first_id() && !self.has_deletions_from(last) => Some(read.saturating_add(1)),
            _ => self.added_up_to(id),
        };
    }

    /// Returns the number of entries that `group` has yet to read, or `None` if deletions make it unknown.
    pub(crate) fn lag(&self, group: &Group) -> Option<i64> {
        let last = group.last_delivered_id;
        let length = self.entries.len();
        if length == 0 || last.max(self.max_deleted_id) < self.first_id() {
            return Some(length as i64);
        }
        let read = group.entries_read.filter(|_| !self.has_deletions_from(last)).or_else(|| self.added_up_to(last))?;
        Some(self.entries_added.wrapping_sub(read) as i64)
    }

    fn has_deletions_from(&self, id: StreamId) -> bool {
        self.max_deleted_id != StreamId::MIN && id <= self.max_deleted_id
    }

    /// Returns the number of entries added up to `id`, if the counters determine it. The stream must not be empty.
    fn added_up_to(&self, id: StreamId) -> Option<u64> {
        let first = self.first_id();
        if id != StreamId::MIN && id < self.max_deleted_id {
            None
        } else if id >= self.last_id {
            (id == self.last_id).then_some(self.entries_added)
        } else {
            let deleted = self.entries_added.saturating_sub(self.entries.len() as u64);
            (id <= first && !self.has_deletions_from(first)).then_some(deleted + u64::from(id == first))
        }
    }
}

impl Deref for Stream {
    type Target = StreamData;

    fn deref(&self) -> &StreamData {
        &self.0
    }
}

impl DerefMut for Stream {
    fn deref_mut(&mut self) -> &mut StreamData {
        &mut self.0
    }
}

impl Collection for Stream {
    const TYPE: KeyType = KeyType::Stream;

    fn unpack(stored: &read::Value<'_>) -> Self {
        visit_stored(stored, Stream::default())
    }

    fn visit(&self, visitor: &mut impl Visitor) {
        let History { ref entries, last_id, max_deleted_id, entries_added } = self.history;
        let mut fields = Vec::new();
        for entry in entries.iter() {
            fields.clear();
            fields.extend(entry.fields().map(|(name, value)| (Element::Bytes(name), Element::Bytes(value))));
            visitor.stream_entry(entry.id, &fields);
        }
        visitor.stream_state(StreamState {
            length: entries.len() as u64,
            last_id,
            first_id: self.history.first_id(),
            max_deleted_id,
            entries_added,
            groups: self.groups.iter().map(|(name, group)| group.to_model(name, entries_added)).collect(),
            idempotence: Some(self.producers.to_model()),
        });
    }

    fn plain_encoding(&self) -> Encoding {
        Encoding::Stream5
    }

    fn encoding_name(&self) -> &'static str {
        "stream"
    }

    fn len(&self) -> usize {
        self.history.entries.len()
    }
}

impl Visitor for Stream {
    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        let fields: Vec<_> = fields.iter().map(|(name, value)| [text(*name), text(*value)]).collect();
        self.history.entries.push(id, &fields);
    }

    fn stream_state(&mut self, state: StreamState) {
        let history = &mut self.history;
        history.last_id = state.last_id;
        history.max_deleted_id = state.max_deleted_id;
        history.entries_added = state.entries_added;
        self.groups = state.groups.iter().map(|group| (group.name.clone(), Group::from_model(group))).collect();
        self.producers = state.idempotence.map(Producers::from_model).unwrap_or_default();
    }

    ignore_elements!(string, item, member, scored, field, slot, last_insert, path, bitmap, bits, arrival_time, opaque);
}

fn text(element: Element<'_>) -> std::borrow::Cow<'_, [u8]> {
    match element {
        Element::Bytes(bytes) => bytes.into(),
        Element::Int(_) => element.to_vec().into(),
    }
}
