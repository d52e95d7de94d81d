//! Blocking and unblocking clients.

use super::client::{Client, ClientId};
use super::client_state::BlockedCommand;
use super::command::{CommandRef, to_owned_args};
use super::state::Server;
use crate::engine::{Args, Blocked};

impl Server {
    pub(super) fn block_client(&mut self, client: &mut Client, command: CommandRef, args: Args<'_>, blocked: Blocked) {
        let Blocked { mut keys, timeout, retry_as } = blocked;
        keys.sort_unstable();
        keys.dedup();
        keys.iter().for_each(|key| self.blocked_clients.clients.add(self.engine.keys.selected(), key, client.id));
        // The clock is rounded down to a millisecond, so add one: a timeout must never fire early.
        let deadline_ms =
            timeout.map(|timeout| (self.wall_clock_ms + 1).saturating_add_unsigned(timeout.as_millis() as u64));
        self.blocked_clients.deadlines.extend(deadline_ms.map(|deadline| (deadline, client.id)));
        let args = retry_as.unwrap_or_else(|| to_owned_args(args));
        client.blocked_command = Some(BlockedCommand { command, args, keys, deadline_ms });
    }

    pub(super) fn clear_blocked(&mut self, client: &mut Client) {
        let Some(blocked) = client.blocked_command.take() else { return };
        blocked.keys.iter().for_each(|key| self.blocked_clients.clients.remove(client.db, key, |id| *id == client.id));
        if let Some(deadline) = blocked.deadline_ms {
            self.blocked_clients.deadlines.remove(&(deadline, client.id));
        }
        self.replication.ack_targets.remove(&client.id);
        client.active_at_ms = self.wall_clock_ms;
        client.schedule(&mut self.scheduled);
    }

    /// Unblocks a client with `error`, or else with its command's timeout reply. Returns whether it was blocked.
    pub(super) fn unblock_client(&mut self, id: ClientId, error: Option<&str>) -> bool {
        let Some(mut client) = self.clients.remove(&id) else { return false };
        let was_blocked = client.blocked_command.is_some();
        match error {
            _ if !was_blocked => {}
            Some(error) => client.reply.error(error),
            None => match self.replication.ack_targets.get(&id) {
                Some(target) => client.reply.int(self.count_replicas_at(target.offset)),
                None => client.reply.null_array(),
            },
        }
        self.clear_blocked(&mut client);
        self.clients.insert(id, client);
        was_blocked
    }

    pub(super) fn time_out_blocked_clients(&mut self) {
        while self.blocked_clients.next_deadline_ms().is_some_and(|deadline| deadline <= self.wall_clock_ms)
            && let Some((_, id)) = self.blocked_clients.deadlines.pop_first()
        {
            self.unblock_client(id, None);
        }
    }
}
