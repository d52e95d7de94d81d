//! The subscribers of each channel and pattern.

use std::collections::{BTreeMap, BTreeSet};

use super::client::{Client, ClientId};
use super::client_state::SubscriptionKind;
use crate::encoding::glob;
use crate::resp::Replies;

type SubscribersByName = BTreeMap<Vec<u8>, BTreeSet<ClientId>>;

#[derive(Default)]
pub(super) struct Subscribers {
    by_name: [SubscribersByName; 3],
    /// Messages pushed to a client while it was being served. They are sent after the reply to its command.
    pub(super) deferred: Vec<(ClientId, Vec<u8>)>,
}

impl Subscribers {
    pub(super) fn of(&self, kind: SubscriptionKind) -> &SubscribersByName {
        &self.by_name[kind as usize]
    }

    pub(super) fn is_empty(&self) -> bool {
        self.by_name.iter().all(SubscribersByName::is_empty)
    }

    pub(super) fn add(&mut self, client: &mut Client, kind: SubscriptionKind, name: &[u8]) {
        client.subscriptions.0[kind as usize].insert(name.to_vec());
        self.by_name[kind as usize].entry(name.to_vec()).or_default().insert(client.id);
    }

    pub(super) fn remove(&mut self, client: &mut Client, kind: SubscriptionKind, name: &[u8]) {
        client.subscriptions.0[kind as usize].remove(name);
        let by_name = &mut self.by_name[kind as usize];
        if by_name.get_mut(name).is_some_and(|clients| clients.remove(&client.id) && clients.is_empty()) {
            by_name.remove(name);
        }
    }

    pub(super) fn remove_client(&mut self, client: &mut Client) {
        for kind in [SubscriptionKind::Channel, SubscriptionKind::Pattern, SubscriptionKind::Shard] {
            client.subscriptions.of(kind).clone().iter().for_each(|name| self.remove(client, kind, name));
        }
    }

    /// Returns each client that receives the messages of `channel`, with the pattern that matched, if any.
    pub(super) fn receivers(&self, channel: &[u8], is_sharded: bool) -> Vec<(ClientId, Option<Vec<u8>>)> {
        let direct = self.of(if is_sharded { SubscriptionKind::Shard } else { SubscriptionKind::Channel }).get(channel);
        let patterns = self
            .of(SubscriptionKind::Pattern)
            .iter()
            .filter(|(pattern, _)| !is_sharded && glob::matches(pattern, channel));
        let by_pattern = patterns.flat_map(|(pattern, ids)| ids.iter().map(|id| (*id, Some(pattern.clone()))));
        direct.into_iter().flatten().map(|id| (*id, None)).chain(by_pattern).collect()
    }

    /// Appends the client's deferred messages to `reply`, its output buffer.
    #[inline]
    pub(super) fn flush_deferred(&mut self, id: ClientId, reply: &mut Replies) {
        if !self.deferred.is_empty() {
            self.deferred
                .extract_if(.., |deferred| deferred.0 == id)
                .for_each(|(_, frame)| append_frame(reply, &frame));
        }
    }
}

/// Appends a RESP2 `frame`. For a RESP3 client, an array becomes a push.
pub(super) fn append_frame(reply: &mut Replies, frame: &[u8]) {
    match frame {
        [b'*', rest @ ..] if reply.is_resp3() => {
            reply.bytes.push(b'>');
            reply.bytes.extend_from_slice(rest);
        }
        _ => reply.bytes.extend_from_slice(frame),
    }
}
