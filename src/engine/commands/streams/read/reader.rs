//! Delivers entries to a consumer for `XREADGROUP`, and records them as pending.

use std::ops::Bound::{Excluded, Unbounded};

use super::response::ReadResponse;
use crate::engine::commands::streams::claim::next_delivery_count;
use crate::engine::commands::streams::propagate::GroupPropagator;
use crate::engine::commands::streams::replies::{reply_entry, reply_id};
use crate::engine::types::stream::{ConsumerName, Entry, Group, History};
use crate::model::StreamId;

pub(super) fn entries_after(history: &History, id: StreamId) -> impl Iterator<Item = Entry<'_>> {
    id.next().into_iter().flat_map(|first| history.entries.range(first..=StreamId::MAX))
}

/// A consumer that is reading one stream.
pub(super) struct GroupReader<'a> {
    pub(super) history: &'a History,
    pub(super) group: &'a mut Group,
    pub(super) consumer: ConsumerName,
    pub(super) propagator: GroupPropagator<'a>,
    pub(super) now_ms: i64,
    pub(super) stamp_ms: i64,
}

impl GroupReader<'_> {
    fn mark_pending(&mut self, id: StreamId, deliveries: u64) {
        self.group.assign(id, Some(&self.consumer), self.stamp_ms, deliveries);
        self.propagator.delivery(id, &self.consumer, self.stamp_ms, deliveries);
    }

    pub(super) fn read_pending(&mut self, response: &mut ReadResponse<'_>, mut id: StreamId) {
        response.claim_min_idle_ms = None;
        while let Some(&next) = self.group.consumers()[&self.consumer].pending.range((Excluded(id), Unbounded)).next()
            && response.try_add_entry()
        {
            id = next;
            if let Some(entry) = self.history.entries.get(id) {
                reply_entry(response.reply, entry);
                self.mark_pending(id, next_delivery_count(self.group.pending()[&id].count));
            } else {
                response.reply.array(2);
                reply_id(response.reply, id);
                response.reply.null_array();
            }
        }
    }

    pub(super) fn claim_idle(&mut self, response: &mut ReadResponse<'_>) {
        let Some(min_idle_ms) = response.claim_min_idle_ms else { return };
        let mut claimed = Vec::new();
        let idle = self
            .group
            .pending_by_idle_time()
            .take_while(|(_, delivery)| delivery.is_idle_for(min_idle_ms, self.now_ms));
        for (id, delivery) in idle {
            let Some(entry) = self.history.entries.get(id) else { continue };
            if !response.try_add_entry() {
                break;
            }
            response.delivery(entry, self.now_ms.saturating_sub(delivery.at_ms), delivery.count);
            claimed.push((id, next_delivery_count(delivery.count)));
        }
        for (id, deliveries) in claimed {
            self.mark_pending(id, deliveries);
            self.group.mark_active(&self.consumer);
        }
    }

    pub(super) fn read_new(&mut self, response: &mut ReadResponse<'_>) {
        let before = self.group.last_delivered_id;
        for entry in entries_after(self.history, before) {
            if !response.try_add_entry() {
                break;
            }
            self.history.advance(self.group, entry.id);
            response.delivery(entry, 0, 0);
            if !response.request.no_ack {
                self.mark_pending(entry.id, 1);
                self.group.mark_active(&self.consumer);
            }
        }
        if self.group.last_delivered_id != before {
            self.propagator.group_position(self.group);
        }
    }
}
