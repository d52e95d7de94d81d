//! A consumer group: who was given which entry, and has yet to acknowledge it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::model::{self, StreamId};

/// A consumer's name, shared with each of its deliveries.
pub(crate) type Name = Arc<[u8]>;

#[derive(Clone, Default)]
pub(crate) struct Group {
    pub(crate) last_delivered_id: StreamId,
    pub(crate) entries_read: Option<u64>,
    pending: BTreeMap<StreamId, Delivery>,
    consumers: BTreeMap<Name, Consumer>,
    /// The number of deliveries and releases so far.
    turns: u64,
    /// Only `XREADGROUP ... CLAIM` needs this order, so it is kept from the first such call on.
    by_age: Option<BTreeMap<Age, StreamId>>,
}

#[derive(Clone)]
pub(crate) struct Delivery {
    /// `None` once `XNACK` has released the entry.
    pub(crate) owner: Option<Name>,
    pub(crate) at_ms: i64,
    pub(crate) count: u64,
    turn: u64,
}

/// Released entries first, then by time, then by turn.
type Age = (Option<i64>, u64);

#[derive(Clone)]
pub(crate) struct Consumer {
    pub(crate) seen_at_ms: i64,
    /// -1 until it is given an entry.
    pub(crate) active_at_ms: i64,
    pub(crate) pending: BTreeSet<StreamId>,
}

impl Delivery {
    /// A released entry has waited long enough for anyone.
    pub(crate) fn has_waited(&self, least_ms: i64, now_ms: i64) -> bool {
        self.owner.is_none() || least_ms <= 0 || now_ms.saturating_sub(self.at_ms) >= least_ms
    }

    fn age(&self) -> Age {
        (self.owner.as_ref().map(|_| self.at_ms), self.turn)
    }
}

impl Group {
    pub(crate) fn new(last_delivered_id: StreamId, entries_read: Option<u64>) -> Self {
        Group { last_delivered_id, entries_read, ..Group::default() }
    }

    pub(crate) fn pending(&self) -> &BTreeMap<StreamId, Delivery> {
        &self.pending
    }

    pub(crate) fn consumers(&self) -> &BTreeMap<Name, Consumer> {
        &self.consumers
    }

    pub(crate) fn released(&self) -> usize {
        self.pending.len() - self.consumers.values().map(|consumer| consumer.pending.len()).sum::<usize>()
    }

    /// Notes that a consumer was seen. Also returns whether it is new.
    pub(crate) fn meet(&mut self, name: &[u8], at_ms: i64) -> (Name, bool) {
        use std::ops::Bound::Included;
        if let Some((name, known)) = self.consumers.range_mut::<[u8], _>((Included(name), Included(name))).next() {
            known.seen_at_ms = at_ms;
            return (name.clone(), false);
        }
        let name = Name::from(name);
        self.consumers.insert(name.clone(), Consumer { seen_at_ms: at_ms, active_at_ms: -1, pending: BTreeSet::new() });
        (name, true)
    }

    pub(crate) fn mark_active(&mut self, name: &[u8]) {
        if let Some(consumer) = self.consumers.get_mut(name) {
            consumer.active_at_ms = consumer.seen_at_ms;
        }
    }

    /// Returns how many pending entries went with the consumer.
    pub(crate) fn remove_consumer(&mut self, name: &[u8]) -> Option<usize> {
        let consumer = self.consumers.remove(name)?;
        Some(consumer.pending.into_iter().filter(|&id| self.acknowledge(id)).count())
    }

    /// Makes `id` pending for `owner`, whom the group has met, or for nobody.
    pub(crate) fn assign(&mut self, id: StreamId, owner: Option<&Name>, at_ms: i64, count: u64) {
        self.turns += 1;
        let delivery = Delivery { owner: owner.cloned(), at_ms, count, turn: self.turns };
        if let Some(by_age) = &mut self.by_age {
            by_age.insert(delivery.age(), id);
        }
        if let Some(earlier) = self.pending.insert(id, delivery) {
            self.unlink(id, &earlier);
        }
        if let Some(consumer) = owner.and_then(|name| self.consumers.get_mut(name)) {
            consumer.pending.insert(id);
        }
    }

    /// Returns whether `id` was pending.
    pub(crate) fn acknowledge(&mut self, id: StreamId) -> bool {
        self.pending.remove(&id).map(|delivery| self.unlink(id, &delivery)).is_some()
    }

    fn unlink(&mut self, id: StreamId, delivery: &Delivery) {
        if let Some(by_age) = &mut self.by_age {
            by_age.remove(&delivery.age());
        }
        if let Some(consumer) = delivery.owner.as_ref().and_then(|name| self.consumers.get_mut(name)) {
            consumer.pending.remove(&id);
        }
    }

    /// The pending entries, from the one that has waited longest.
    pub(crate) fn longest_waiting(&mut self) -> impl Iterator<Item = (StreamId, &Delivery)> {
        let pending = &self.pending;
        let index = || pending.iter().map(|(id, delivery)| (delivery.age(), *id)).collect();
        self.by_age.get_or_insert_with(index).values().map(|id| (*id, &pending[id]))
    }

    pub(super) fn from_model(stored: &model::Group) -> Self {
        let mut group = Group::new(stored.last_delivered_id, stored.entries_read);
        let assign = |group: &mut Group, ids: &[StreamId], owner: Option<&Name>| {
            for pending in ids.iter().filter_map(|id| Some(stored.pending[stored.find_pending(*id)?])) {
                group.assign(pending.id, owner, pending.delivered_at_ms, pending.deliveries);
            }
        };
        for model::Consumer { name, seen_at_ms, active_at_ms, pending } in &stored.consumers {
            let name = Name::from(name.as_slice());
            let consumer = Consumer { seen_at_ms: *seen_at_ms, active_at_ms: *active_at_ms, pending: BTreeSet::new() };
            group.consumers.insert(name.clone(), consumer);
            assign(&mut group, pending, Some(&name));
        }
        assign(&mut group, &stored.released, None);
        group
    }

    pub(super) fn to_model(&self, name: &[u8], entries_added: u64) -> model::Group {
        let pending = self.pending.iter();
        let mut released: Vec<_> = pending.clone().filter(|(_, delivery)| delivery.owner.is_none()).collect();
        released.sort_by_key(|(_, delivery)| delivery.turn);
        let consumer = |(name, consumer): (&Name, &Consumer)| model::Consumer {
            name: name.to_vec(),
            seen_at_ms: consumer.seen_at_ms,
            active_at_ms: consumer.active_at_ms,
            pending: consumer.pending.iter().copied().collect(),
        };
        model::Group {
            name: name.to_vec(),
            last_delivered_id: self.last_delivered_id,
            // A wrong ENTRIESREAD can lead the count past this, and a server refuses such a dump.
            entries_read: self.entries_read.map(|read| read.min(entries_added)),
            pending: pending
                .map(|(&id, last)| model::Pending { id, delivered_at_ms: last.at_ms, deliveries: last.count })
                .collect(),
            consumers: self.consumers.iter().map(consumer).collect(),
            released: released.into_iter().map(|(id, _)| *id).collect(),
        }
    }
}
