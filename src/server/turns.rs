//! The event loop.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use mio::{Events, Interest, Poll, Registry, Token};

use super::client::{Client, ClientId, Life};
use super::net::LISTENING;
use super::{Server, Time};
use crate::diagnostics::{Error, Result};
use crate::io::pipeline;

/// How often the chores are done.
const TICK_MS: i64 = 100;
/// A client on this machine pays for waking us, which costs more than its commands do. This many looks for more
/// requests take some tens of microseconds.
const LOOKS_BEFORE_SLEEP: u32 = 200;
/// The most that one client has read in a turn.
const READ_SIZE: usize = 64 << 10;
/// A client that gives no password must not keep its place from one that would.
const TIME_TO_AUTHENTICATE_MS: i64 = 30_000;

impl Server {
    /// Serves until `stop` is set or a client sends `SHUTDOWN`.
    pub(crate) fn run(&mut self, stop: &AtomicBool) -> Result<()> {
        let outcome = self.take_turns(stop).map_err(Error::io("wait for", Path::new("clients")));
        self.finish_journal().and(outcome)
    }

    fn take_turns(&mut self, stop: &AtomicBool) -> io::Result<()> {
        let (mut poll, mut events) = (Poll::new()?, Events::with_capacity(1024));
        self.listeners.register(poll.registry())?;
        let (mut scratch, mut turn) = (vec![0; READ_SIZE], Vec::new());
        let (mut last_id, mut next_tick_ms) = (0, self.real_ms);
        // With one core, looking would only keep the client from running.
        let (looks, mut looks_left) = (if pipeline::threads() > 1 { LOOKS_BEFORE_SLEEP } else { 0 }, 0u32);
        while !self.is_stopping && !stop.load(Ordering::Relaxed) {
            let wake_ms = self.waiters.next_deadline_ms().map_or(next_tick_ms, |deadline| deadline.min(next_tick_ms));
            looks_left = if events.is_empty() { looks_left.saturating_sub(1) } else { looks };
            let may_sleep = self.due.is_empty() && looks_left == 0;
            let pause_ms = if may_sleep { (wake_ms - self.real_ms).clamp(0, TICK_MS) } else { 0 };
            match poll.poll(&mut events, Some(Duration::from_millis(pause_ms as u64))) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                other => other?,
            }
            self.read_clock();
            // The second case is a clock that was set back.
            let is_tick = self.real_ms >= next_tick_ms || next_tick_ms - self.real_ms > TICK_MS;
            // A tick also takes those who came while we had no file to spare.
            if is_tick || events.iter().any(|event| event.token() == LISTENING) {
                self.accept(poll.registry(), &mut last_id);
            }
            for event in &events {
                if let Some(client) = self.clients.get_mut(&event.token().0) {
                    client.input.is_ending |= event.is_read_closed() || event.is_error();
                    client.input.is_readable |= event.is_readable() || client.input.is_ending;
                    client.schedule(&mut self.due);
                }
            }
            self.time_out_waiters();
            if is_tick {
                next_tick_ms = self.real_ms + if self.tick() { 1 } else { TICK_MS };
            }
            std::mem::swap(&mut turn, &mut self.due);
            // A reply that leaves at once lets its client work while we serve the next.
            if self.journal.is_none() {
                for id in turn.drain(..) {
                    self.read_and_run(id, &mut scratch);
                    self.write(id, &mut scratch);
                }
            }
            // With a journal, all of a turn's commands have run, and are on record, before any of their replies leaves.
            turn.iter().for_each(|&id| self.read_and_run(id, &mut scratch));
            self.write_journal(is_tick);
            self.feed_replicas();
            turn.drain(..).for_each(|id| self.write(id, &mut scratch));
        }
        Ok(())
    }

    fn accept(&mut self, registry: &Registry, last_id: &mut ClientId) {
        while let Some(mut connection) = self.listeners.accept() {
            *last_id += 1;
            if self.clients.len() >= self.config.max_clients {
                self.stats.rejected_connections += 1;
                // It is turned away whether or not it hears why.
                let _ = connection.socket.write(b"-ERR max number of clients reached\r\n");
            } else if connection
                .socket
                .register(registry, Token(*last_id), Interest::READABLE | Interest::WRITABLE)
                .is_ok()
            {
                self.stats.connections += 1;
                let client = Client::new(*last_id, connection, self.settings.password.is_none(), self.real_ms);
                self.clients.insert(client.id, Box::new(client));
            }
        }
    }

    /// Returns whether there is more to do at once.
    fn tick(&mut self) -> bool {
        let idle_limit_ms = self.config.timeout_seconds as i64 * 1000;
        for client in self.clients.values_mut() {
            let is_busy = client.wait.is_some() || client.is_listening();
            let is_idle = idle_limit_ms > 0 && !is_busy && self.real_ms - client.active_at_ms > idle_limit_ms;
            if is_idle || !client.is_authenticated && self.real_ms - client.active_at_ms > TIME_TO_AUTHENTICATE_MS {
                client.life = Life::Closed;
                client.schedule(&mut self.due);
            }
        }
        self.ping_replicas();
        let is_expiring = self.config.expires_actively && matches!(self.settings.time, Time::Running { .. });
        let is_behind = is_expiring && self.engine.expire_some(&mut self.sweep);
        self.spread_expiries();
        self.serve_waiters();
        is_behind
    }

    fn read_and_run(&mut self, id: ClientId, scratch: &mut [u8]) {
        let Some(mut client) = self.clients.remove(&id) else { return };
        client.is_due = false;
        if client.input.is_readable {
            let length = client.read(scratch);
            self.stats.bytes_in += length as u64;
            let limit = if client.is_authenticated { self.config.max_input } else { 2 * READ_SIZE };
            let held = client.input.pending() + client.transaction.as_ref().map_or(0, |queue| queue.size);
            if held > limit || held > READ_SIZE && self.engine.budget.claim(length).is_err() {
                (self.settings.warn)(&format!("closed client {id}, whose requests take too much memory"));
                client.life = Life::Closed;
            }
        }
        let has_more = self.run_requests(&mut client);
        if client.input.has_ended && client.life == Life::Open && (!has_more || client.wait.is_some()) {
            self.stop_waiting(&mut client);
            client.life = Life::Closing;
        }
        client.input.is_backlogged = has_more;
        self.clients.insert(id, client);
    }

    fn write(&mut self, id: ClientId, scratch: &mut [u8]) {
        let Some(client) = self.clients.get_mut(&id) else { return };
        let (length, has_more) = if client.life == Life::Closed { (0, false) } else { client.write(scratch) };
        self.stats.bytes_out += length as u64;
        if length > 0 && client.is_authenticated {
            client.active_at_ms = self.real_ms;
        }
        if client.life == Life::Closed || client.life == Life::Closing && !client.has_output() {
            if let Some(mut client) = self.clients.remove(&id) {
                self.stop_waiting(&mut client);
                self.watchers.forget(&mut client);
                self.stop_pushing(&mut client);
                self.replication.followers.remove(&id);
            }
        } else if has_more || client.input.is_readable || client.input.is_backlogged && client.may_run(&client.reply) {
            client.schedule(&mut self.due);
        }
    }
}
