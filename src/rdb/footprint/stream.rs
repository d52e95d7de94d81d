//! Streams: listpacks in a radix tree keyed by ID, plus radix trees for the groups' pending entries.

use super::cost::Cost;
use super::layout::UsageAccounting;
use super::list::units;
use super::shape::MaxElementLen;
use super::{MemoryModel, ObjectEncoding, Shape};
use crate::diagnostics::Fault;
use crate::encoding::Element;
use crate::model::{ConsumerGroup, KeyType, StreamId, StreamState, Visitor, ignore_elements};
use crate::rdb::read::Value;

impl MemoryModel {
    pub(super) fn measure_stream(&self, value: &Value<'_>) -> Result<Shape, Fault> {
        let mut stream = StreamSizer { model: self, largest: MaxElementLen(0), parts: Cost::default() };
        let elements = value.walk(&mut stream)?.elements;
        let (mut cursor, count) = units(value)?;
        let mut tree = RadixTree::default();
        for _ in 0..count {
            if let Element::Bytes(id) = cursor.element(&mut Default::default())? {
                tree.insert(u128::from_be_bytes(id.try_into().unwrap_or_default()));
            }
            stream.parts += self.packed(cursor.string()?.len());
        }
        Ok(Shape::new(
            KeyType::Stream,
            ObjectEncoding::Stream,
            elements,
            stream.largest.0 as u64,
            stream.parts + self.tree(&tree),
        ))
    }

    fn tree(&self, tree: &RadixTree) -> Cost {
        let round = |size| self.allocator.round(size);
        let nodes = tree.nodes.max(1);
        // A leaf holds a pointer, and its parent a byte and a pointer for it. Other nodes hold a few bytes of an ID.
        let allocated = round(24) + tree.ids * (round(16) + 10) + (nodes - tree.ids) * (round(16) + 4);
        let guess = tree.ids * 16 + nodes * 244;
        Cost {
            usage: if matches!(self.accounting, UsageAccounting::AllocatedIndexes | UsageAccounting::RunningTotals) {
                allocated
            } else {
                guess
            },
            allocated,
        }
    }

    fn tree_of(&self, ids: impl Iterator<Item = StreamId>) -> Cost {
        let mut tree = RadixTree::default();
        ids.for_each(|id| tree.insert(u128::from_be_bytes(id.to_be_bytes())));
        self.tree(&tree)
    }

    fn pending_entry(&self) -> Cost {
        // From Redis 8.2, a radix tree maps each entry to the list of groups in which it is pending.
        match (self.is_redis_since(8, 2), self.accounting) {
            (false, _) => self.structure(24),
            (true, UsageAccounting::RunningTotals) if self.is_redis_since(8, 10) => {
                self.structure(64) + Cost::unreported(72)
            }
            (true, UsageAccounting::RunningTotals) => self.structure(128) + Cost::unreported(72),
            (true, _) => self.structure(32) + Cost::unreported(132),
        }
    }

    fn group(&self, group: &ConsumerGroup) -> Cost {
        let pending = group.pending.len() as u64;
        let mut cost = self.structure(40) + self.tree_of(group.pending.iter().map(|entry| entry.id));
        cost += self.pending_entry() * pending;
        // The trees that hold the group's name and those of its consumers.
        let names = 40 * group.consumers.len() as u64;
        cost += if self.accounting == UsageAccounting::RunningTotals {
            Cost::both(192 + names)
        } else {
            Cost::unreported(96 + names)
        };
        for consumer in &group.consumers {
            let name = consumer.name.len() as u64;
            cost += self.structure(32) + Cost { usage: name, ..self.string(name) };
            cost += self.tree_of(consumer.pending.iter().copied());
        }
        cost
    }
}

struct StreamSizer<'a> {
    model: &'a MemoryModel,
    largest: MaxElementLen,
    parts: Cost,
}

impl Visitor for StreamSizer<'_> {
    #[inline]
    fn stream_entry(&mut self, _: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        fields.iter().for_each(|&(field, value)| self.largest.field(field, value, None));
    }

    fn stream_state(&mut self, state: StreamState) {
        state.groups.iter().for_each(|group| self.parts += self.model.group(group));
        let messages =
            state.idempotence.iter().flat_map(|idmp| &idmp.producers).flat_map(|producer| &producer.messages);
        messages.for_each(|(id, _)| self.parts += self.model.block(32 + id.len() as u64) + Cost::both(16));
    }

    ignore_elements!(string, item, member, scored, field, slot, last_insert, path, bitmap, bits, arrival_time, opaque);
}

/// Counts the nodes of a radix tree whose IDs are inserted in ascending order.
///
/// A node is a leaf, a fork that branches on one byte, or a compressed path between those.
#[derive(Default)]
struct RadixTree {
    ids: u64,
    nodes: u64,
    last: u128,
    /// A bit for each byte of `last` at which there is a fork.
    forks: u32,
}

impl RadixTree {
    fn insert(&mut self, id: u128) {
        let shared = ((id ^ self.last).leading_zeros() / 8).min(15);
        if self.ids == 0 {
            self.nodes = 2;
        } else {
            if self.forks >> shared & 1 == 0 {
                // The fork splits a compressed path, and the parts before and after it remain as nodes.
                let has_before = shared > 0 && self.forks >> (shared - 1) & 1 == 0;
                let has_after = shared < 15 && self.forks >> (shared + 1) & 1 == 0;
                self.nodes += u64::from(has_before) + u64::from(has_after);
            }
            self.nodes += 1 + u64::from(shared < 15);
            self.forks = self.forks & ((1 << shared) - 1) | 1 << shared;
        }
        self.ids += 1;
        self.last = id;
    }
}
