//! Sends Pub/Sub messages, keyspace notifications and `MONITOR` lines to clients.

use super::client::{Client, ClientId, ClientStatus};
use super::state::Server;
use super::subscribers::append_frame;
use crate::engine::Class;
use crate::resp::push_command;

/// A subscriber or monitor is disconnected when its unsent output exceeds this.
const MAX_UNSENT_PUSHES: usize = 32 << 20;

impl Server {
    pub(super) fn publish_message(&mut self, channel: &[u8], message: &[u8], is_sharded: bool) {
        let mut frame = Vec::new();
        for (id, pattern) in self.subscribers.receivers(channel, is_sharded) {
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
        let Some(client) = self.clients.get_mut(&id) else {
            return self.subscribers.deferred.push((id, frame.to_vec()));
        };
        if client.status == ClientStatus::Open
            && client.prepare_push(MAX_UNSENT_PUSHES, &mut self.scheduled, self.settings.warn)
        {
            append_frame(&mut client.reply, frame);
        }
    }

    /// Ends the client's subscriptions and its monitoring.
    pub(super) fn stop_pushing(&mut self, client: &mut Client) {
        self.subscribers.remove_client(client);
        self.set_monitoring(client, false);
    }

    pub(super) fn set_monitoring(&mut self, client: &mut Client, is_monitor: bool) {
        if std::mem::replace(&mut client.is_monitor, is_monitor) != is_monitor {
            self.monitors.retain(|id| *id != client.id);
            self.monitors.extend(is_monitor.then_some(client.id));
            self.engine.effects.is_monitored = !self.monitors.is_empty();
        }
    }

    /// Publishes the keyspace notifications for one event.
    pub(super) fn notify(&mut self, db: u32, class: Class, event: &str, key: &[u8]) {
        let flags = &self.config.notify_flags;
        if self.subscribers.is_empty() || !flags.has_class(class) {
            return;
        }
        let channels =
            [(flags.has('K'), "keyspace", key, event.as_bytes()), (flags.has('E'), "keyevent", event.as_bytes(), key)];
        for (_, family, topic, message) in channels.into_iter().filter(|channel| channel.0) {
            self.publish_message(&[format!("__{family}@{db}__:").as_bytes(), topic].concat(), message, false);
        }
    }
}
