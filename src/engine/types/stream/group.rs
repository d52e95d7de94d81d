//! A consumer group: its consumers, and the entries that were delivered but not yet acknowledged.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::model::{self, StreamId};

/// A consumer's name, shared with each of its deliveries.
pub(crate) type ConsumerName = Arc<[u8]>;

#[derive(Clone, Default)]
pub(crate) struct Group {
    pub(crate) last_delivered_id: StreamId,
    pub(crate) entries_read: Option<u64>,
    pending: BTreeMap<StreamId, Delivery>,
    consumers: BTreeMap<ConsumerName, Consumer>,
    /// The number of deliveries and releases so far, which gives each its sequence number.
    last_sequence: u64,
    /// The pending entries by idle time. Only `XREADGROUP ... CLAIM` needs this, so the first such call builds it.
    by_idle_time: Option<BTreeMap<IdleOrder, StreamId>>,
}

#[derive(Clone)]
pub(crate) struct Delivery {
    /// The consumer, or `None` once `XNACK` has released the entry.
    pub(crate) owner: Option<ConsumerName>,
    pub(crate) at_ms: i64,
    pub(crate) count: u64,
    sequence: u64,
}

/// A sort key that puts released entries first, then orders by delivery time, then by sequence number.
type IdleOrder = (Option<i64>, u64);

#[derive(Clone)]
pub(crate) struct Consumer {
    pub(crate) seen_at_ms: i64,
    /// The consumer's active time, which is -1 until an entry is delivered to it.
    pub(crate) active_at_ms: i64,
    pub(crate) pending: BTreeSet<StreamId>,
}

impl Delivery {
    /// Returns whether the entry has been idle for at least `min_ms`. A released entry always counts as idle.
    pub(crate) fn is_idle_for(&self, min_ms: i64, now_ms: i64) -> bool {
        self.owner.is_none() || min_ms <= 0 || now_ms.saturating_sub(self.at_ms) >= min_ms
    }

    fn idle_order(&self) -> IdleOrder {
        (self.owner.as_ref().map(|_| self.at_ms), self.sequence)
    }
}

impl Group {
    pub(crate) fn new(last_delivered_id: StreamId, entries_read: Option<u64>) -> Self {
        Group { last_delivered_id, entries_read, ..Group::default() }
    }

    pub(crate) fn pending(&self) -> &BTreeMap<StreamId, Delivery> {
        &self.pending
    }

    pub(crate) fn consumers(&self) -> &BTreeMap<ConsumerName, Consumer> {
        &self.consumers
    }

    pub(crate) fn released(&self) -> usize {
        self.pending.len() - self.consumers.values().map(|consumer| consumer.pending.len()).sum::<usize>()
    }

    /// Updates a consumer's seen time, creating the consumer if needed. Returns its name and whether it is new.
    pub(crate) fn touch_consumer(&mut self, name: &[u8], at_ms: i64) -> (ConsumerName, bool) {
        use std::ops::Bound::Included;
        if let Some((name, known)) = self.consumers.range_mut::<[u8], _>((Included(name), Included(name))).next() {
            known.seen_at_ms = at_ms;
            return (name.clone(), false);
        }
        let name = ConsumerName::from(name);
        self.consumers.insert(name.clone(), Consumer { seen_at_ms: at_ms, active_at_ms: -1, pending: BTreeSet::new() });
        (name, true)
    }

    pub(crate) fn mark_active(&mut self, name: &[u8]) {
        if let Some(consumer) = self.consumers.get_mut(name) {
            consumer.active_at_ms = consumer.seen_at_ms;
        }
    }

    /// Removes a consumer, and returns the number of pending entries removed with it.
    pub(crate) fn remove_consumer(&mut self, name: &[u8]) -> Option<usize> {
        let consumer = self.consumers.remove(name)?;
        Some(consumer.pending.into_iter().filter(|&id| self.acknowledge(id)).count())
    }

    /// Makes `id` pending for `owner`, which must be an existing consumer, or for no consumer.
    pub(crate) fn assign(&mut self, id: StreamId, owner: Option<&ConsumerName>, at_ms: i64, count: u64) {
        self.last_sequence += 1;
        let delivery = Delivery { owner: owner.cloned(), at_ms, count, sequence: self.last_sequence };
        if let Some(by_idle_time) = &mut self.by_idle_time {
            by_idle_time.insert(delivery.idle_order(), id);
        }
        if let Some(earlier) = self.pending.insert(id, delivery) {
            self.unlink(id, &earlier);
        }
        if let Some(consumer) = owner.and_then(|name| self.consumers.get_mut(name)) {
            consumer.pending.insert(id);
        }
    }

    /// Acknowledges `id`, and returns whether it was pending.
    pub(crate) fn acknowledge(&mut self, id: StreamId) -> bool {
        self.pending.remove(&id).map(|delivery| self.unlink(id, &delivery)).is_some()
    }

    fn unlink(&mut self, id: StreamId, delivery: &Delivery) {
        if let Some(by_idle_time) = &mut self.by_idle_time {
            by_idle_time.remove(&delivery.idle_order());
        }
        if let Some(consumer) = delivery.owner.as_ref().and_then(|name| self.consumers.get_mut(name)) {
            consumer.pending.remove(&id);
        }
    }

    /// Returns the pending entries, starting with the one that has been idle longest.
    pub(crate) fn pending_by_idle_time(&mut self) -> impl Iterator<Item = (StreamId, &Delivery)> {
        let pending = &self.pending;
        let index = || pending.iter().map(|(id, delivery)| (delivery.idle_order(), *id)).collect();
        self.by_idle_time.get_or_insert_with(index).values().map(|id| (*id, &pending[id]))
    }

    pub(super) fn from_model(stored: &model::ConsumerGroup) -> Self {
        let mut group = Group::new(stored.last_delivered_id, stored.entries_read);
        let assign = |group: &mut Group, ids: &[StreamId], owner: Option<&ConsumerName>| {
            for pending in ids.iter().filter_map(|id| Some(stored.pending[stored.find_pending(*id)?])) {
                group.assign(pending.id, owner, pending.delivered_at_ms, pending.deliveries);
            }
        };
        for model::Consumer { name, seen_at_ms, active_at_ms, pending } in &stored.consumers {
            let name = ConsumerName::from(name.as_slice());
            let consumer = Consumer { seen_at_ms: *seen_at_ms, active_at_ms: *active_at_ms, pending: BTreeSet::new() };
            group.consumers.insert(name.clone(), consumer);
            assign(&mut group, pending, Some(&name));
        }
        assign(&mut group, &stored.released, None);
        group
    }

    pub(super) fn to_model(&self, name: &[u8], entries_added: u64) -> model::ConsumerGroup {
        let pending = self.pending.iter();
        let mut released: Vec<_> = pending.clone().filter(|(_, delivery)| delivery.owner.is_none()).collect();
        released.sort_by_key(|(_, delivery)| delivery.sequence);
        let consumer = |(name, consumer): (&ConsumerName, &Consumer)| model::Consumer {
            name: name.to_vec(),
            seen_at_ms: consumer.seen_at_ms,
            active_at_ms: consumer.active_at_ms,
            pending: consumer.pending.iter().copied().collect(),
        };
        model::ConsumerGroup {
            name: name.to_vec(),
            last_delivered_id: self.last_delivered_id,
            // A wrong ENTRIESREAD can push the count past `entries_added`, and a server refuses such a dump.
            entries_read: self.entries_read.map(|read| read.min(entries_added)),
            pending: pending
                .map(|(&id, last)| model::PendingEntry { id, delivered_at_ms: last.at_ms, deliveries: last.count })
                .collect(),
            consumers: self.consumers.iter().map(consumer).collect(),
            released: released.into_iter().map(|(id, _)| *id).collect(),
        }
    }
}
