//! What a read in a group gives a consumer, and leaves pending for it.

use std::ops::Bound::{Excluded, Unbounded};

use super::answer::Answer;
use super::entries_after;
use crate::engine::commands::streams::claim::one_more;
use crate::engine::commands::streams::journal::Journal;
use crate::engine::commands::streams::{reply_entry, reply_id};
use crate::engine::types::stream::{Group, History, Name};
use crate::model::StreamId;

/// A consumer at one stream.
pub(super) struct Reader<'a> {
    pub(super) history: &'a History,
    pub(super) group: &'a mut Group,
    pub(super) consumer: Name,
    pub(super) journal: Journal<'a>,
    pub(super) now_ms: i64,
    pub(super) stamp_ms: i64,
}

impl Reader<'_> {
    fn take(&mut self, id: StreamId, deliveries: u64) {
        self.group.assign(id, Some(&self.consumer), self.stamp_ms, deliveries);
        self.journal.delivery(id, &self.consumer, self.stamp_ms, deliveries);
    }

    pub(super) fn own_entries(&mut self, answer: &mut Answer<'_>, mut id: StreamId) {
        answer.claims_after_ms = None;
        while let Some(&next) = self.group.consumers()[&self.consumer].pending.range((Excluded(id), Unbounded)).next()
            && answer.admit()
        {
            id = next;
            if let Some(entry) = self.history.entries.get(id) {
                reply_entry(answer.reply, entry);
                self.take(id, one_more(self.group.pending()[&id].count));
            } else {
                answer.reply.array(2);
                reply_id(answer.reply, id);
                answer.reply.null_array();
            }
        }
    }

    pub(super) fn idle_entries(&mut self, answer: &mut Answer<'_>) {
        let Some(least_ms) = answer.claims_after_ms else { return };
        let mut claimed = Vec::new();
        let idle = self.group.longest_waiting().take_while(|(_, delivery)| delivery.has_waited(least_ms, self.now_ms));
        for (id, delivery) in idle {
            let Some(entry) = self.history.entries.get(id) else { continue };
            if !answer.admit() {
                break;
            }
            answer.delivery(entry, self.now_ms.saturating_sub(delivery.at_ms), delivery.count);
            claimed.push((id, one_more(delivery.count)));
        }
        for (id, deliveries) in claimed {
            self.take(id, deliveries);
            self.group.mark_active(&self.consumer);
        }
    }

    pub(super) fn new_entries(&mut self, answer: &mut Answer<'_>) {
        let before = self.group.last_delivered_id;
        for entry in entries_after(self.history, before) {
            if !answer.admit() {
                break;
            }
            self.history.advance(self.group, entry.id);
            answer.delivery(entry, 0, 0);
            if !answer.request.needs_no_ack {
                self.take(entry.id, 1);
                self.group.mark_active(&self.consumer);
            }
        }
        if self.group.last_delivered_id != before {
            self.journal.position(self.group);
        }
    }
}
