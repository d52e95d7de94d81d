//! Writes a stream's nodes and state. The reader's `stream` and `stream_state` modules show the layouts.

use super::Dropped;
use super::string::{StringWriter, push_length};
use crate::encoding::Element;
use crate::encoding::listpack::Builder;
use crate::model::{Consumer, Idempotence, StreamId, StreamState};
use crate::rdb::format::{Encoding, entry_flag};

/// A server's default limits for one node.
const MAX_NODE_ENTRIES: i64 = 100;
const MAX_NODE_BYTES: usize = 4096;

/// The consumer that gets the released entries, so that they stay pending on a server that requires every pending entry
/// to have one.
const PLACEHOLDER_CONSUMER: &[u8] = b"released";

#[derive(Default)]
pub(super) struct NodeBuilder {
    base: StreamId,
    names: Vec<Vec<u8>>,
    entries: Builder,
    head: Builder,
    count: i64,
}

impl NodeBuilder {
    pub(super) fn use_compact_back_lengths(&mut self, compact: bool) {
        self.entries.compact = compact;
        self.head.compact = compact;
    }

    pub(super) fn has_room_for(&self, fields: &[(Element<'_>, Element<'_>)]) -> bool {
        let size: usize = fields.iter().map(|(field, value)| field.len() + value.len()).sum();
        self.count < MAX_NODE_ENTRIES && self.entries.size() + size < MAX_NODE_BYTES
    }

    pub(super) fn push(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        if self.count == 0 {
            self.base = id;
            self.names = fields.iter().map(|(field, _)| field.to_vec()).collect();
        }
        let has_master_fields =
            fields.iter().map(|&(field, _)| field).eq(self.names.iter().map(|name| Element::Bytes(name)));
        let entries = &mut self.entries;
        let count = fields.len() as i64;
        entries.push(Element::Int(if has_master_fields { entry_flag::SAME_FIELDS } else { 0 }));
        entries.push(Element::Int(id.ms.wrapping_sub(self.base.ms) as i64));
        entries.push(Element::Int(id.seq.wrapping_sub(self.base.seq) as i64));
        if has_master_fields {
            fields.iter().for_each(|&(_, value)| entries.push(value));
            entries.push(Element::Int(3 + count));
        } else {
            entries.push(Element::Int(count));
            fields.iter().flat_map(|&(field, value)| [field, value]).for_each(|part| entries.push(part));
            entries.push(Element::Int(4 + 2 * count));
        }
        self.count += 1;
    }

    /// Builds the listpack in `listpack`, and returns the node's ID, unless the node is empty.
    pub(super) fn finish(&mut self, listpack: &mut Vec<u8>) -> Option<StreamId> {
        let count = Some(std::mem::take(&mut self.count)).filter(|&count| count > 0)?;
        [count, 0, self.names.len() as i64].into_iter().for_each(|number| self.head.push(Element::Int(number)));
        self.names.iter().for_each(|name| self.head.push(Element::Bytes(name)));
        self.head.push(Element::Int(0));
        self.head.append(&mut self.entries);
        self.head.finish(listpack);
        Some(self.base)
    }
}

/// Returns the oldest encoding that stores all of `state`.
pub(crate) fn oldest_stream_encoding(state: &StreamState) -> Encoding {
    let layout = lost_in_older_layouts(state).map(|dropped| dropped.stream_layout).max().unwrap_or(1);
    Encoding::ALL.iter().copied().find(|encoding| encoding.stream_layout() == layout).unwrap_or(Encoding::Stream5)
}

/// Returns the parts of `state` that some older layout would lose.
pub(crate) fn lost_in_older_layouts(state: &StreamState) -> impl Iterator<Item = Dropped> {
    let mut consumers = state.groups.iter().flat_map(|group| &group.consumers);
    let has_counters = state.entries_added != state.length || state.max_deleted_id != StreamId::default();
    [
        (has_counters, 2, "streams' entries-added counters and max-deleted IDs"),
        (
            state.groups.iter().any(|group| group.entries_read.is_some()),
            2,
            "the entries-read counters of consumer groups",
        ),
        (
            consumers.any(|consumer| consumer.active_at_ms != consumer.seen_at_ms),
            3,
            "the active times of stream consumers",
        ),
        (state.idempotence.as_ref().is_some_and(|state| *state != Idempotence::default()), 4, "streams' IDMP records"),
        (
            state.groups.iter().any(|group| !group.released.is_empty()),
            5,
            "the release of pending entries by XNACK (they stay pending, with a consumer named \"released\")",
        ),
    ]
    .into_iter()
    .filter_map(|(is_present, stream_layout, what)| is_present.then_some(Dropped { what, stream_layout }))
}

/// Assigns the released entries to the placeholder consumer.
fn assign_released_entries(state: &mut StreamState) {
    for group in state.groups.iter_mut().filter(|group| !group.released.is_empty()) {
        let index =
            group.consumers.iter().position(|consumer| consumer.name == PLACEHOLDER_CONSUMER).unwrap_or_else(|| {
                group.consumers.push(Consumer { name: PLACEHOLDER_CONSUMER.to_vec(), ..Consumer::default() });
                group.consumers.len() - 1
            });
        group.consumers[index].pending.append(&mut group.released);
        group.consumers[index].pending.sort();
    }
}

pub(crate) fn push_state(out: &mut Vec<u8>, strings: &mut StringWriter, layout: u8, mut state: StreamState) {
    if layout < 5 {
        assign_released_entries(&mut state);
    }
    push_length(out, state.length);
    id(out, state.last_id);
    if layout >= 2 {
        id(out, state.first_id);
        id(out, state.max_deleted_id);
        push_length(out, state.entries_added);
    }
    counted(out, &state.groups, |out, group| {
        strings.push_bytes(out, &group.name);
        id(out, group.last_delivered_id);
        if layout >= 2 {
            push_length(out, group.entries_read.unwrap_or(u64::MAX));
        }
        counted(out, &group.pending, |out, pending| {
            raw_id(out, &pending.id);
            out.extend(pending.delivered_at_ms.to_le_bytes());
            push_length(out, pending.deliveries);
        });
        counted(out, &group.consumers, |out, consumer| {
            strings.push_bytes(out, &consumer.name);
            out.extend(consumer.seen_at_ms.to_le_bytes());
            if layout >= 3 {
                out.extend(consumer.active_at_ms.to_le_bytes());
            }
            counted(out, &consumer.pending, raw_id);
        });
        if layout >= 5 {
            counted(out, &group.released, raw_id);
        }
    });
    if layout >= 4 {
        push_idempotence(out, strings, &state.idempotence.unwrap_or_default());
    }
}

fn push_idempotence(out: &mut Vec<u8>, strings: &mut StringWriter, state: &Idempotence) {
    push_length(out, state.duration_seconds);
    push_length(out, state.max_entries);
    counted(out, &state.producers, |out, producer| {
        strings.push_bytes(out, &producer.name);
        counted(out, &producer.messages, |out, (name, entry)| {
            strings.push_bytes(out, name);
            id(out, *entry);
        });
    });
    push_length(out, state.added);
    push_length(out, state.duplicates);
}

fn counted<T>(out: &mut Vec<u8>, items: &[T], mut push: impl FnMut(&mut Vec<u8>, &T)) {
    push_length(out, items.len() as u64);
    items.iter().for_each(|item| push(out, item));
}

fn id(out: &mut Vec<u8>, id: StreamId) {
    push_length(out, id.ms);
    push_length(out, id.seq);
}

fn raw_id(out: &mut Vec<u8>, id: &StreamId) {
    out.extend(id.to_be_bytes());
}
