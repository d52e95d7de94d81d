//! Sends the replication stream to replicas.

use super::client::ClientStatus;
use super::replication::Replication;
use super::state::Server;

/// The interval between pings. A replica that receives nothing for a minute disconnects.
const PING_PERIOD_MS: u64 = 10_000;
/// A replica is disconnected when its unsent output exceeds this plus the backlog size.
const MAX_UNSENT_STREAM: usize = 256 << 20;

impl Server {
    pub(super) fn ping_replicas(&mut self) {
        if self.wall_clock_ms.abs_diff(self.replication.pinged_at_ms) >= PING_PERIOD_MS {
            self.replication.pinged_at_ms = self.wall_clock_ms;
            self.replication.send_command(&["PING"]);
        }
    }

    /// Sends each replica the new part of the stream, and ends each `WAIT` that is satisfied. Runs after an iteration's
    /// commands.
    pub(super) fn feed_replicas(&mut self) {
        let Replication { pending, backlog: Some(backlog), backlog_end, replica_ids, .. } = &mut self.replication
        else {
            return;
        };
        *backlog_end += pending.bytes.len() as u64;
        backlog.extend(std::mem::take(&mut pending.bytes));
        for id in replica_ids.iter() {
            let Some(client) = self.clients.get_mut(id).filter(|client| client.status == ClientStatus::Open) else {
                continue;
            };
            let missing_len =
                client.replica.sent_offset.replace(*backlog_end).map_or(0, |sent_offset| *backlog_end - sent_offset);
            if missing_len > 0
                && client.prepare_push(
                    MAX_UNSENT_STREAM + self.config.backlog_size,
                    &mut self.scheduled,
                    self.settings.warn,
                )
            {
                client.reply.bytes.extend(backlog.range(backlog.len() - missing_len as usize..));
            }
        }
        backlog.drain(..backlog.len().saturating_sub(self.config.backlog_size));
        backlog.shrink_to(4 * self.config.backlog_size);

        let ack_targets = self.replication.ack_targets.iter();
        let done = ack_targets.filter(|(_, target)| self.count_replicas_at(target.offset) as i64 >= target.replicas);
        for id in done.map(|(id, _)| *id).collect::<Vec<_>>() {
            self.unblock_client(id, None);
        }
    }
}
