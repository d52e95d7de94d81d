//! Who listens to which channels, and pushing messages to them.

use std::collections::{BTreeMap, BTreeSet};

use super::Server;
use super::client::{Client, ClientId, Life};
use crate::encoding::glob;
use crate::resp::{Replies, push_command};

/// A subscriber or a monitor that has more than this to read is dropped.
const UNREAD_PUSHES: usize = 32 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Channel,
    Pattern,
    Shard,
}

/// One client's, by [`Kind`].
#[derive(Default)]
pub(super) struct Subscriptions([BTreeSet<Vec<u8>>; 3]);

impl Subscriptions {
    pub(super) fn of(&self, kind: Kind) -> &BTreeSet<Vec<u8>> {
        &self.0[kind as usize]
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().all(BTreeSet::is_empty)
    }
}

type Audiences = BTreeMap<Vec<u8>, BTreeSet<ClientId>>;

#[derive(Default)]
pub(super) struct Subscribers {
    audiences: [Audiences; 3],
    /// What was pushed to clients while they were being served. It follows the reply to their command.
    held: Vec<(ClientId, Vec<u8>)>,
}

impl Subscribers {
    pub(super) fn of(&self, kind: Kind) -> &Audiences {
        &self.audiences[kind as usize]
    }

    pub(super) fn is_empty(&self) -> bool {
        self.audiences.iter().all(Audiences::is_empty)
    }

    pub(super) fn add(&mut self, client: &mut Client, kind: Kind, name: &[u8]) {
        client.subscriptions.0[kind as usize].insert(name.to_vec());
        self.audiences[kind as usize].entry(name.to_vec()).or_default().insert(client.id);
    }

    pub(super) fn remove(&mut self, client: &mut Client, kind: Kind, name: &[u8]) {
        client.subscriptions.0[kind as usize].remove(name);
        let audiences = &mut self.audiences[kind as usize];
        if audiences.get_mut(name).is_some_and(|audience| audience.remove(&client.id) && audience.is_empty()) {
            audiences.remove(name);
        }
    }

    pub(super) fn forget(&mut self, client: &mut Client) {
        for kind in [Kind::Channel, Kind::Pattern, Kind::Shard] {
            client.subscriptions.of(kind).clone().iter().for_each(|name| self.remove(client, kind, name));
        }
    }

    /// Each client that hears `channel`, with the pattern that it hears it by.
    pub(super) fn hearing(&self, channel: &[u8], is_sharded: bool) -> Vec<(ClientId, Option<Vec<u8>>)> {
        let direct = self.of(if is_sharded { Kind::Shard } else { Kind::Channel }).get(channel);
        let patterns =
            self.of(Kind::Pattern).iter().filter(|(pattern, _)| !is_sharded && glob::matches(pattern, channel));
        let by_pattern = patterns.flat_map(|(pattern, ids)| ids.iter().map(|id| (*id, Some(pattern.clone()))));
        direct.into_iter().flatten().map(|id| (*id, None)).chain(by_pattern).collect()
    }

    /// `reply` is the client's own, wherever it is just now.
    #[inline]
    pub(super) fn release_held(&mut self, id: ClientId, reply: &mut Replies) {
        if !self.held.is_empty() {
            self.held.extract_if(.., |held| held.0 == id).for_each(|(_, frame)| append(reply, &frame));
        }
    }
}

/// `frame` is in RESP2, where an array stands for a push.
fn append(reply: &mut Replies, frame: &[u8]) {
    match frame {
        [b'*', rest @ ..] if reply.is_resp3() => {
            reply.bytes.push(b'>');
            reply.bytes.extend_from_slice(rest);
        }
        _ => reply.bytes.extend_from_slice(frame),
    }
}

impl Server {
    pub(super) fn deliver(&mut self, channel: &[u8], message: &[u8], is_sharded: bool) {
        let mut frame = Vec::new();
        for (id, pattern) in self.subscribers.hearing(channel, is_sharded) {
            frame.clear();
            match pattern {
                Some(pattern) => push_command(&mut frame, &[b"pmessage", &pattern[..], channel, message]),
                None if is_sharded => push_command(&mut frame, &[b"smessage", channel, message]),
                None => push_command(&mut frame, &[b"message", channel, message]),
            }
            self.push(id, &frame);
        }
    }

    pub(super) fn push(&mut self, id: ClientId, frame: &[u8]) {
        let Some(client) = self.clients.get_mut(&id) else { return self.subscribers.held.push((id, frame.to_vec())) };
        if client.life == Life::Open && client.make_room(UNREAD_PUSHES, &mut self.due, self.settings.warn) {
            append(&mut client.reply, frame);
        }
    }

    /// Ends its subscriptions and its monitoring.
    pub(super) fn stop_pushing(&mut self, client: &mut Client) {
        self.subscribers.forget(client);
        self.set_monitoring(client, false);
    }
}
