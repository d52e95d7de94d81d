//! From a client's bytes to its replies: the checks before a command, in Redis's order, and running it.

use super::client::{Client, Input, Life, Replying};
use super::table::{self, Command, InTransaction};
use super::{Server, commands};
use crate::engine::{Access, Args, Failure, Outcome};
use crate::resp::{Request, RequestLimits};

/// After this many of one client's commands, the others have their turn.
const COMMANDS_IN_A_TURN: usize = 4096;
const BEFORE_AUTHENTICATION: RequestLimits = RequestLimits { words: 10, word_length: 16 << 10 };
const MOST_WORDS: usize = 1 << 24;

impl Server {
    /// Lends the engine the client's replies and database.
    pub(super) fn enter(&mut self, client: &mut Client) {
        std::mem::swap(&mut self.engine.reply, &mut client.reply);
        self.engine.keys.select(client.db);
    }

    pub(super) fn leave(&mut self, client: &mut Client) {
        std::mem::swap(&mut self.engine.reply, &mut client.reply);
        client.db = self.engine.keys.selected();
    }

    /// Returns whether it stopped before the input did.
    pub(super) fn run_requests(&mut self, client: &mut Client) -> bool {
        if client.input.pending() == 0 {
            return false;
        }
        self.read_clock();
        if client.is_authenticated {
            client.active_at_ms = self.real_ms;
        }
        let mut input = std::mem::take(&mut client.input);
        self.enter(client);
        let has_more = self.run_batch(client, &mut input);
        self.leave(client);
        input.compact();
        client.input = input;
        has_more
    }

    fn run_batch(&mut self, client: &mut Client, Input { bytes, start, reader, .. }: &mut Input) -> bool {
        let mut args = Vec::new();
        for _ in 0..COMMANDS_IN_A_TURN {
            if !client.may_run(&self.engine.reply) || self.is_stopping {
                break;
            }
            let limits = match client.is_authenticated {
                true => RequestLimits { words: MOST_WORDS, word_length: self.config.max_word },
                false => BEFORE_AUTHENTICATION,
            };
            args.clear();
            match reader.read(&bytes[*start..], limits, &mut args) {
                Ok(Request::Partial) => return false,
                Ok(Request::Array(length)) => {
                    *start += length;
                    self.answer(client, &args);
                }
                Ok(Request::Inline(length, words)) => {
                    *start += length;
                    self.answer(client, &borrowed(&words));
                }
                Err(error) => {
                    self.engine.reply.error(format!("ERR Protocol error: {error}"));
                    client.life = Life::Closing;
                }
            }
            if self.waiters.has_ready() {
                self.leave(client);
                self.serve_waiters();
                self.subscribers.release_held(client.id, &mut client.reply);
                self.enter(client);
            }
        }
        true
    }

    #[inline]
    fn answer(&mut self, client: &mut Client, args: Args<'_>) {
        if args.is_empty() {
            return;
        }
        let (replied, was_replica) = (self.engine.reply.bytes.len(), client.replica.is_synced());
        let mut has_written = false;
        match (self.admit(client, args), &mut client.transaction) {
            (Err(failure), _) => self.reject(client, args, failure),
            (Ok(command), Some(transaction)) if command.in_transaction() != InTransaction::Runs => {
                transaction.push(command, args);
                self.engine.reply.status("QUEUED");
            }
            (Ok(command), _) => {
                self.engine.may_block = true;
                let changes = self.changes;
                match self.execute_in_view(client, command, args) {
                    Ok(()) => {}
                    Err(Failure::Blocked(blocked)) => self.start_waiting(client, command, args, *blocked),
                    Err(failure) => self.fail(&failure),
                }
                self.spread_effects();
                has_written = self.changes != changes && !command.is_read();
            }
        }
        // A replica would take a reply for a part of the stream.
        if client.replying != Replying::On || was_replica {
            self.engine.reply.bytes.truncate(replied);
            client.replying = match client.replying {
                Replying::SkipNext => Replying::Skip,
                Replying::Skip => Replying::On,
                other => other,
            };
        }
        if has_written {
            self.hold_for_journal(client.id, replied..self.engine.reply.bytes.len());
        }
        self.subscribers.release_held(client.id, &mut self.engine.reply);
    }

    #[inline]
    fn admit(&mut self, client: &mut Client, args: Args<'_>) -> Outcome<Command> {
        let command = table::resolve(args).map_err(|rejection| rejection.failure(args))?;
        client.last_command = command.name();
        if !client.is_authenticated && !matches!(command, Command::Server(row) if row.is_open) {
            return Err(Failure::fixed("NOAUTH Authentication required."));
        }
        if client.transaction.is_some() && command.in_transaction() == InTransaction::Refused {
            return Err(Failure::fixed("ERR Command not allowed inside a transaction"));
        }
        if !client.subscriptions.is_empty() && !self.engine.reply.is_resp3() {
            return commands::for_subscriber(command);
        }
        if client.replica.is_synced() && !matches!(command.name(), "replconf" | "ping" | "quit") {
            return Err(Failure::fixed("ERR Replica can't interact with the keyspace"));
        }
        if let Some(refusal) = self.journal_refusal() {
            let mut queued = client.transaction.iter().filter(|_| command.name() == "exec").flat_map(|all| &all.queue);
            if writes(command, args) || queued.any(|(command, words)| writes(*command, &borrowed(words))) {
                return Err(refusal);
            }
        }
        if writes(command, args) {
            if !self.settings.is_writable {
                return Err(Failure::READ_ONLY);
            }
            // Deleting must stay possible when memory is short.
            if !matches!(command.name(), "del" | "unlink" | "flushdb" | "flushall") {
                self.engine.budget.claim(args.iter().map(|word| word.len() + 16).sum())?;
            }
        }
        Ok(command)
    }

    #[cold]
    fn reject(&mut self, client: &mut Client, args: Args<'_>, failure: Failure) {
        let is = |name: &str| args[0].eq_ignore_ascii_case(name.as_bytes());
        // A web page can have a browser send this to a local port, with commands in the body.
        if is("post") || is("host:") {
            client.life = Life::Closed;
        } else if is("exec") {
            client.transaction = None;
            self.watchers.forget(client);
            let text = failure.text();
            let cause = text.strip_prefix(b"ERR ").unwrap_or(&text);
            self.fail(&Failure::error([b"EXECABORT Transaction discarded because of: ", cause].concat()));
        } else {
            if let Some(transaction) = &mut client.transaction {
                transaction.has_failed = true;
            }
            self.fail(&failure);
        }
    }

    /// Also shows the command to monitors: a script before its commands and `EXEC` after its own, as Redis does.
    #[inline]
    pub(super) fn execute_in_view(&mut self, client: &mut Client, command: Command, args: Args<'_>) -> Outcome {
        if self.monitors.is_empty() {
            return self.execute(client, command, args);
        }
        if ["eval", "fcall"].iter().any(|start| command.name().starts_with(start)) {
            self.record_call(client, command, args);
            return self.execute(client, command, args);
        }
        let outcome = self.execute(client, command, args);
        self.record_call(client, command, args);
        outcome
    }

    /// Every command runs through here: a client's, a transaction's, and one that has waited.
    #[inline]
    pub(super) fn execute(&mut self, client: &mut Client, command: Command, args: Args<'_>) -> Outcome {
        self.stats.commands += 1;
        match command {
            Command::Engine(spec) => self.engine.execute(spec, args),
            Command::Server(row) => (row.run)(self, client, args),
        }
    }

    pub(super) fn fail(&mut self, failure: &Failure) {
        self.stats.errors += 1;
        self.engine.reply.error(failure.text());
    }
}

#[inline]
fn writes(command: Command, args: Args<'_>) -> bool {
    matches!(command, Command::Engine(spec) if spec.access == Access::Write && !only_reads(spec.name, args))
}

/// Whether a command that can write has been given none of the options that make it.
fn only_reads(name: &str, args: Args<'_>) -> bool {
    let writing = match name {
        "sort" | "georadius" | "georadiusbymember" => ["store", "storedist"],
        "bitfield" => ["set", "incrby"],
        _ => return false,
    };
    !args[2..].iter().any(|word| writing.iter().any(|option| word.eq_ignore_ascii_case(option.as_bytes())))
}

pub(super) fn borrowed(words: &[Vec<u8>]) -> Vec<&[u8]> {
    words.iter().map(Vec::as_slice).collect()
}

pub(super) fn owned(args: Args<'_>) -> Vec<Vec<u8>> {
    args.iter().map(|word| word.to_vec()).collect()
}
