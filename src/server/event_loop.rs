//! The event loop.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use mio::{Events, Interest, Poll, Registry, Token};

use super::client::{Client, ClientId, ClientStatus};
use super::net::LISTENER_TOKEN;
use super::settings::ExpiryClock;
use super::state::Server;
use crate::diagnostics::{Error, Result};
use crate::io::pipeline;

/// The interval between runs of the periodic tasks.
const TICK_MS: i64 = 100;
/// The number of non-blocking polls before the loop sleeps, which take some tens of microseconds in all. For a local
/// client, waking the server would cost more than its commands do.
const POLLS_BEFORE_SLEEP: u32 = 200;
/// The limit on the bytes read from one client in an iteration.
const READ_SIZE: usize = 64 << 10;
/// The time a client has to authenticate, so that unauthenticated clients cannot use up the connection limit.
const AUTH_TIMEOUT_MS: i64 = 30_000;

impl Server {
    /// Serves until `stop` is set or a client sends `SHUTDOWN`.
    pub(crate) fn run(&mut self, stop: &AtomicBool) -> Result<()> {
        let outcome = self.event_loop(stop).map_err(Error::io("wait for", Path::new("clients")));
        self.finish_journal().and(outcome)
    }

    fn event_loop(&mut self, stop: &AtomicBool) -> io::Result<()> {
        let mut poll = Poll::new()?;
        let mut events = Events::with_capacity(1024);
        self.listeners.register(poll.registry())?;
        let mut scratch = vec![0; READ_SIZE];
        let mut batch = Vec::new();
        let mut last_id = 0;
        let mut next_tick_ms = self.wall_clock_ms;
        // With one core, spinning would only keep the client from running.
        let spin_polls = if pipeline::threads() > 1 { POLLS_BEFORE_SLEEP } else { 0 };
        let mut polls_left = 0u32;
        while !self.is_stopping && !stop.load(Ordering::Relaxed) {
            let wake_ms =
                self.blocked_clients.next_deadline_ms().map_or(next_tick_ms, |deadline| deadline.min(next_tick_ms));
            polls_left = if events.is_empty() { polls_left.saturating_sub(1) } else { spin_polls };
            let may_sleep = self.scheduled.is_empty() && polls_left == 0;
            let pause_ms = if may_sleep { (wake_ms - self.wall_clock_ms).clamp(0, TICK_MS) } else { 0 };
            match poll.poll(&mut events, Some(Duration::from_millis(pause_ms as u64))) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                other => other?,
            }
            self.read_clock();
            // The second condition detects a clock that was set back.
            let is_tick = self.wall_clock_ms >= next_tick_ms || next_tick_ms - self.wall_clock_ms > TICK_MS;
            // A tick also accepts the connections that arrived while no file descriptor was free.
            if is_tick || events.iter().any(|event| event.token() == LISTENER_TOKEN) {
                self.accept(poll.registry(), &mut last_id);
            }
            for event in &events {
                if let Some(client) = self.clients.get_mut(&event.token().0) {
                    client.input.is_peer_closed |= event.is_read_closed() || event.is_error();
                    client.input.is_readable |= event.is_readable() || client.input.is_peer_closed;
                    client.schedule(&mut self.scheduled);
                }
            }
            self.time_out_blocked_clients();
            if is_tick {
                next_tick_ms = self.wall_clock_ms + if self.tick() { 1 } else { TICK_MS };
            }
            std::mem::swap(&mut batch, &mut self.scheduled);
            // Sending a reply at once lets its client work while the next client is served.
            if self.journal.is_none() {
                for id in batch.drain(..) {
                    self.read_and_run(id, &mut scratch);
                    self.write(id, &mut scratch);
                }
            }
            // With a journal, all the commands of an iteration run and are journaled before any reply is sent.
            batch.iter().for_each(|&id| self.read_and_run(id, &mut scratch));
            self.write_journal(is_tick);
            self.feed_replicas();
            batch.drain(..).for_each(|id| self.write(id, &mut scratch));
        }
        Ok(())
    }

    fn accept(&mut self, registry: &Registry, last_id: &mut ClientId) {
        while let Some(mut connection) = self.listeners.accept() {
            *last_id += 1;
            if self.clients.len() >= self.config.max_clients {
                self.stats.rejected_connections += 1;
                // The connection is closed whether or not the error reaches the client.
                let _ = connection.socket.write(b"-ERR max number of clients reached\r\n");
            } else if connection
                .socket
                .register(registry, Token(*last_id), Interest::READABLE | Interest::WRITABLE)
                .is_ok()
            {
                self.stats.connections += 1;
                let client = Client::new(*last_id, connection, self.settings.password.is_none(), self.wall_clock_ms);
                self.clients.insert(client.id, Box::new(client));
            }
        }
    }

    /// Runs the periodic tasks. Returns whether active expiry is behind, so that the next tick should come at once.
    fn tick(&mut self) -> bool {
        let idle_limit_ms = self.config.timeout_seconds as i64 * 1000;
        for client in self.clients.values_mut() {
            let is_busy = client.blocked_command.is_some() || client.receives_pushes();
            let is_idle = idle_limit_ms > 0 && !is_busy && self.wall_clock_ms - client.active_at_ms > idle_limit_ms;
            if is_idle || !client.is_authenticated && self.wall_clock_ms - client.active_at_ms > AUTH_TIMEOUT_MS {
                client.status = ClientStatus::Closed;
                client.schedule(&mut self.scheduled);
            }
        }
        self.ping_replicas();
        let is_expiring = self.config.expires_actively && matches!(self.settings.time, ExpiryClock::Running { .. });
        let is_behind = is_expiring && self.engine.active_expire_cycle(&mut self.sweep);
        self.propagate_expiries();
        self.serve_blocked_clients();
        is_behind
    }

    fn read_and_run(&mut self, id: ClientId, scratch: &mut [u8]) {
        let Some(mut client) = self.clients.remove(&id) else { return };
        client.is_scheduled = false;
        if client.input.is_readable {
            let length = client.read(scratch);
            self.stats.bytes_in += length as u64;
            let limit = if client.is_authenticated { self.config.max_query_buffer } else { 2 * READ_SIZE };
            let pending_len =
                client.input.pending() + client.transaction.as_ref().map_or(0, |transaction| transaction.size);
            if pending_len > limit || pending_len > READ_SIZE && self.engine.budget.claim(length).is_err() {
                (self.settings.warn)(&format!("closed client {id}: its pending requests use too much memory"));
                client.status = ClientStatus::Closed;
            }
        }
        let has_more = self.run_requests(&mut client);
        if client.input.is_at_eof
            && client.status == ClientStatus::Open
            && (!has_more || client.blocked_command.is_some())
        {
            self.clear_blocked(&mut client);
            client.status = ClientStatus::Closing;
        }
        client.input.is_backlogged = has_more;
        self.clients.insert(id, client);
    }

    fn write(&mut self, id: ClientId, scratch: &mut [u8]) {
        let Some(client) = self.clients.get_mut(&id) else { return };
        let (length, has_more) = if client.status == ClientStatus::Closed { (0, false) } else { client.write(scratch) };
        self.stats.bytes_out += length as u64;
        if length > 0 && client.is_authenticated {
            client.active_at_ms = self.wall_clock_ms;
        }
        if client.status == ClientStatus::Closed || client.status == ClientStatus::Closing && !client.has_output() {
            if let Some(mut client) = self.clients.remove(&id) {
                self.clear_blocked(&mut client);
                self.watchers.remove_client(&mut client);
                self.stop_pushing(&mut client);
                self.replication.replica_ids.remove(&id);
            }
        } else if has_more || client.input.is_readable || client.input.is_backlogged && client.may_run(&client.reply) {
            client.schedule(&mut self.scheduled);
        }
    }
}
