//! Commands that wait for a key. Each is run again when one of its keys changes, the longest waiting first.

use std::collections::{BTreeSet, VecDeque};

use super::Server;
use super::client::{Client, ClientId, Life};
use super::dispatch::{borrowed, owned};
use super::table::Command;
use super::watching::ByKey;
use crate::engine::{Args, Blocked, Failure};
use crate::model::KeyType;

pub(super) struct Wait {
    command: Command,
    words: Vec<Vec<u8>>,
    keys: Vec<Vec<u8>>,
    deadline_ms: Option<i64>,
}

impl Wait {
    /// A value of another type leaves it waiting, but a group's reader must hear that its stream is gone.
    fn is_woken_by(&self, found: Option<KeyType>) -> bool {
        match self.command.name() {
            "xreadgroup" => true,
            "xread" => found == Some(KeyType::Stream),
            name if name.starts_with("bz") => found == Some(KeyType::SortedSet),
            _ => found == Some(KeyType::List),
        }
    }
}

#[derive(Default)]
pub(super) struct Waiters {
    clients: ByKey<ClientId>,
    deadlines: BTreeSet<(i64, ClientId)>,
    /// Keys that have changed while somebody waits for them.
    ready: VecDeque<(u32, Vec<u8>)>,
}

impl Waiters {
    pub(super) fn next_deadline_ms(&self) -> Option<i64> {
        self.deadlines.first().map(|(deadline, _)| *deadline)
    }

    #[inline]
    pub(super) fn has_ready(&self) -> bool {
        !self.ready.is_empty()
    }

    pub(super) fn touch(&mut self, db: u32, key: &[u8]) {
        let is_repeat = self.ready.back().is_some_and(|last| last.0 == db && last.1 == key);
        if !is_repeat && !self.clients.get(db, key).is_empty() {
            self.ready.push_back((db, key.to_vec()));
        }
    }

    pub(super) fn touch_all(&mut self, db: Option<u32>) {
        self.ready.extend(self.clients.iter(db).map(|(db, key, _)| (db, key.to_vec())));
    }
}

impl Server {
    pub(super) fn start_waiting(&mut self, client: &mut Client, command: Command, args: Args<'_>, blocked: Blocked) {
        let Blocked { mut keys, timeout, retry_as } = blocked;
        keys.sort_unstable();
        keys.dedup();
        keys.iter().for_each(|key| self.waiters.clients.add(self.engine.keys.selected(), key, client.id));
        // The clock has dropped a part of a millisecond, and no wait may end early.
        let deadline_ms = timeout.map(|timeout| (self.real_ms + 1).saturating_add_unsigned(timeout.as_millis() as u64));
        self.waiters.deadlines.extend(deadline_ms.map(|deadline| (deadline, client.id)));
        client.wait = Some(Wait { command, words: retry_as.unwrap_or_else(|| owned(args)), keys, deadline_ms });
    }

    pub(super) fn stop_waiting(&mut self, client: &mut Client) {
        let Some(wait) = client.wait.take() else { return };
        wait.keys.iter().for_each(|key| self.waiters.clients.remove(client.db, key, |id| *id == client.id));
        if let Some(deadline) = wait.deadline_ms {
            self.waiters.deadlines.remove(&(deadline, client.id));
        }
        self.replication.awaited.remove(&client.id);
        client.active_at_ms = self.real_ms;
        client.schedule(&mut self.due);
    }

    /// Ends a wait as its timeout does, or with `error`. Returns whether the client was waiting.
    pub(super) fn interrupt(&mut self, id: ClientId, error: Option<&str>) -> bool {
        let Some(mut client) = self.clients.remove(&id) else { return false };
        let was_waiting = client.wait.is_some();
        match error {
            _ if !was_waiting => {}
            Some(error) => client.reply.error(error),
            None => match self.replication.awaited.get(&id) {
                Some(awaited) => client.reply.int(self.replicas_at(awaited.offset)),
                None => client.reply.null_array(),
            },
        }
        self.stop_waiting(&mut client);
        self.clients.insert(id, client);
        was_waiting
    }

    pub(super) fn time_out_waiters(&mut self) {
        while self.waiters.next_deadline_ms().is_some_and(|deadline| deadline <= self.real_ms)
            && let Some((_, id)) = self.waiters.deadlines.pop_first()
        {
            self.interrupt(id, None);
        }
    }

    /// No client may have been entered.
    pub(super) fn serve_waiters(&mut self) {
        while let Some((db, key)) = self.waiters.ready.pop_front() {
            for id in self.waiters.clients.get(db, &key).to_vec() {
                let found = self.key_type(db, &key);
                // What is popped for a client that has gone is lost.
                let is_woken = |client: &Client| {
                    let is_there = client.life == Life::Open && !client.input.is_ending;
                    is_there && client.wait.as_ref().is_some_and(|wait| wait.is_woken_by(found))
                };
                if self.clients.get(&id).is_some_and(|client| is_woken(client))
                    && let Some(mut client) = self.clients.remove(&id)
                {
                    self.retry(&mut client);
                    self.clients.insert(id, client);
                }
            }
        }
    }

    fn retry(&mut self, client: &mut Client) {
        let Some(wait) = client.wait.take() else { return };
        let (replied, changes) = (client.reply.bytes.len(), self.changes);
        self.enter(client);
        self.engine.may_block = true;
        let outcome = self.execute(client, wait.command, &borrowed(&wait.words));
        let still_waits = matches!(outcome, Err(Failure::Blocked(_)));
        if !still_waits && let Err(failure) = outcome {
            self.fail(&failure);
        }
        self.leave(client);
        let wait_may_write = !wait.command.is_read();
        client.wait = Some(wait);
        if !still_waits {
            self.stop_waiting(client);
        }
        self.spread_effects();
        if self.changes != changes && wait_may_write {
            self.hold_for_journal(client.id, replied..client.reply.bytes.len());
        }
        self.subscribers.release_held(client.id, &mut client.reply);
    }
}
