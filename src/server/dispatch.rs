//! Parses a client's requests, checks each command in the same order as Redis, and runs it.

use super::client::{Client, ClientStatus, QueryBuffer, ReplyMode};
use super::command::{CommandRef, InTransaction, as_slices};
use super::state::{Server, key_type};
use super::{commands, table};
use crate::engine::args::is;
use crate::engine::{Access, Args, Failure, Outcome};
use crate::resp::{Request, RequestLimits};

/// The limit on one client's commands in an iteration of the event loop, so that it cannot starve the others.
const MAX_COMMANDS_PER_ITERATION: usize = 4096;
const UNAUTHENTICATED_LIMITS: RequestLimits = RequestLimits { args: 10, arg_len: 16 << 10 };
const MAX_ARGS: usize = 1 << 24;

impl Server {
    /// Runs the client's buffered requests. Returns whether it stopped before the end of the input.
    pub(super) fn run_requests(&mut self, client: &mut Client) -> bool {
        if client.input.pending() == 0 {
            return false;
        }
        self.read_clock();
        if client.is_authenticated {
            client.active_at_ms = self.wall_clock_ms;
        }
        let mut input = std::mem::take(&mut client.input);
        self.attach(client);
        let has_more = self.run_batch(client, &mut input);
        self.detach(client);
        input.compact();
        client.input = input;
        has_more
    }

    fn run_batch(&mut self, client: &mut Client, QueryBuffer { bytes, start, reader, .. }: &mut QueryBuffer) -> bool {
        let mut args = Vec::new();
        for _ in 0..MAX_COMMANDS_PER_ITERATION {
            if !client.may_run(&self.engine.reply) || self.is_stopping {
                break;
            }
            let limits = if client.is_authenticated {
                RequestLimits { args: MAX_ARGS, arg_len: self.config.max_bulk_len }
            } else {
                UNAUTHENTICATED_LIMITS
            };
            args.clear();
            match reader.read(&bytes[*start..], limits, &mut args) {
                Ok(Request::Partial) => return false,
                Ok(Request::Array(length)) => {
                    *start += length;
                    self.process_command(client, &args);
                }
                Ok(Request::Inline(length, argv)) => {
                    *start += length;
                    self.process_command(client, &as_slices(&argv));
                }
                Err(error) => {
                    self.engine.reply.error(format!("ERR Protocol error: {error}"));
                    client.status = ClientStatus::Closing;
                }
            }
            if self.blocked_clients.has_ready() {
                self.detach(client);
                self.serve_blocked_clients();
                self.subscribers.flush_deferred(client.id, &mut client.reply);
                self.attach(client);
            }
        }
        true
    }

    /// Retries the commands that are blocked on a changed key, oldest first. No client may be attached.
    pub(super) fn serve_blocked_clients(&mut self) {
        while let Some((db, key)) = self.blocked_clients.ready.pop_front() {
            for id in self.blocked_clients.clients.get(db, &key).to_vec() {
                let found = key_type(&self.engine, db, &key);
                // An element that is popped for a disconnected client would be lost.
                let is_woken = |client: &Client| {
                    let is_connected = client.status == ClientStatus::Open && !client.input.is_peer_closed;
                    is_connected && client.blocked_command.as_ref().is_some_and(|blocked| blocked.is_woken_by(found))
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
        let Some(blocked) = client.blocked_command.take() else { return };
        let reply_start = client.reply.bytes.len();
        let changes = self.changes;
        self.attach(client);
        self.engine.may_block = true;
        let outcome = table::execute(self, client, blocked.command, &as_slices(&blocked.args));
        let is_still_blocked = matches!(outcome, Err(Failure::Blocked(_)));
        if !is_still_blocked && let Err(failure) = outcome {
            self.reply_error(&failure);
        }
        self.detach(client);
        let may_write = !blocked.command.is_read();
        client.blocked_command = Some(blocked);
        if !is_still_blocked {
            self.clear_blocked(client);
        }
        self.propagate_effects();
        if self.changes != changes && may_write {
            self.track_journal_reply(client.id, reply_start..client.reply.bytes.len());
        }
        self.subscribers.flush_deferred(client.id, &mut client.reply);
    }

    #[inline]
    fn process_command(&mut self, client: &mut Client, args: Args<'_>) {
        if args.is_empty() {
            return;
        }
        let reply_start = self.engine.reply.bytes.len();
        let was_replica = client.replica.is_synced();
        let mut has_written = false;
        match (self.check_command(client, args), &mut client.transaction) {
            (Err(failure), _) => self.reject(client, args, failure),
            (Ok(command), Some(transaction)) if command.in_transaction() != InTransaction::RunsAtOnce => {
                transaction.push(command, args);
                self.engine.reply.status("QUEUED");
            }
            (Ok(command), _) => {
                self.engine.may_block = true;
                let changes = self.changes;
                match table::execute_monitored(self, client, command, args) {
                    Ok(()) => {}
                    Err(Failure::Blocked(blocked)) => self.block_client(client, command, args, *blocked),
                    Err(failure) => self.reply_error(&failure),
                }
                self.propagate_effects();
                has_written = self.changes != changes && !command.is_read();
            }
        }
        // A replica would mistake a reply for part of the replication stream.
        if client.reply_mode != ReplyMode::On || was_replica {
            self.engine.reply.bytes.truncate(reply_start);
            client.reply_mode = match client.reply_mode {
                ReplyMode::SkipNext => ReplyMode::Skip,
                ReplyMode::Skip => ReplyMode::On,
                other => other,
            };
        }
        if has_written {
            self.track_journal_reply(client.id, reply_start..self.engine.reply.bytes.len());
        }
        self.subscribers.flush_deferred(client.id, &mut self.engine.reply);
    }

    /// Looks up the command, and checks that the client may run it now.
    #[inline]
    fn check_command(&mut self, client: &mut Client, args: Args<'_>) -> Outcome<CommandRef> {
        let command = table::resolve(args).map_err(|rejection| rejection.failure(args))?;
        client.last_command = command.name();
        if !client.is_authenticated && !matches!(command, CommandRef::Server { spec, .. } if spec.no_auth) {
            return Err(Failure::fixed("NOAUTH Authentication required."));
        }
        if client.transaction.is_some() && command.in_transaction() == InTransaction::Refused {
            return Err(Failure::fixed("ERR Command not allowed inside a transaction"));
        }
        if !client.subscriptions.is_empty() && !self.engine.reply.is_resp3() {
            return commands::pubsub::for_subscriber(command);
        }
        if client.replica.is_synced() && !matches!(command.name(), "replconf" | "ping" | "quit") {
            return Err(Failure::fixed("ERR Replica can't interact with the keyspace"));
        }
        if let Some(failure) = self.journal_write_error() {
            let mut queued = client
                .transaction
                .iter()
                .filter(|_| command.name() == "exec")
                .flat_map(|transaction| &transaction.queue);
            if is_write(command, args) || queued.any(|(command, argv)| is_write(*command, &as_slices(argv))) {
                return Err(failure);
            }
        }
        if is_write(command, args) {
            if !self.settings.is_writable {
                return Err(Failure::READ_ONLY);
            }
            // Deleting must stay possible when memory is short.
            if !matches!(command.name(), "del" | "unlink" | "flushdb" | "flushall") {
                self.engine.budget.claim(args.iter().map(|arg| arg.len() + 16).sum())?;
            }
        }
        Ok(command)
    }

    #[cold]
    fn reject(&mut self, client: &mut Client, args: Args<'_>, failure: Failure) {
        // A web page can make a browser send an HTTP request to a local port, with commands in its body.
        if is(args[0], "post") || is(args[0], "host:") {
            client.status = ClientStatus::Closed;
        } else if is(args[0], "exec") {
            client.transaction = None;
            self.watchers.remove_client(client);
            let text = failure.text();
            let cause = text.strip_prefix(b"ERR ").unwrap_or(&text);
            self.reply_error(&Failure::error([b"EXECABORT Transaction discarded because of: ", cause].concat()));
        } else {
            if let Some(transaction) = &mut client.transaction {
                transaction.has_failed = true;
            }
            self.reply_error(&failure);
        }
    }
}

#[inline]
fn is_write(command: CommandRef, args: Args<'_>) -> bool {
    matches!(command, CommandRef::Engine(spec) if spec.access == Access::Write && !has_no_write_option(spec.name, args))
}

/// Returns whether a command that may write was given none of its options that do.
fn has_no_write_option(name: &str, args: Args<'_>) -> bool {
    let write_options = match name {
        "sort" | "georadius" | "georadiusbymember" => ["store", "storedist"],
        "bitfield" => ["set", "incrby"],
        _ => return false,
    };
    !args[2..].iter().any(|arg| write_options.iter().any(|option| is(arg, option)))
}
