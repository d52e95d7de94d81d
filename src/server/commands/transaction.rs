//! `MULTI`, `EXEC` and `WATCH`.

use super::ok;
use crate::engine::{Args, Failure, Outcome};
use crate::server::Server;
use crate::server::client::{Client, Life};
use crate::server::dispatch::{borrowed, owned};
use crate::server::table::{Command, Row};

pub(super) const COMMANDS: &[Row] = &[
    Row::new("multi", 1, multi).never_queued(),
    Row::new("exec", 1, exec).never_queued(),
    Row::new("discard", 1, discard).never_queued(),
    Row::new("watch", -2, watch).never_queued(),
    Row::new("unwatch", 1, unwatch),
];

#[derive(Default)]
pub(in crate::server) struct Transaction {
    pub(in crate::server) queue: Vec<(Command, Vec<Vec<u8>>)>,
    /// Roughly the bytes that the queue takes.
    pub(in crate::server) size: usize,
    /// Whether a command was refused.
    pub(in crate::server) has_failed: bool,
}

impl Transaction {
    pub(in crate::server) fn push(&mut self, command: Command, args: Args<'_>) {
        self.size += args.iter().map(|word| word.len() + 48).sum::<usize>();
        self.queue.push((command, owned(args)));
    }
}

fn multi(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    if client.transaction.is_some() {
        return Err(Failure::fixed("ERR MULTI calls can not be nested"));
    }
    client.transaction = Some(Transaction::default());
    ok(server, client, args)
}

fn exec(server: &mut Server, client: &mut Client, _: Args<'_>) -> Outcome {
    let transaction = client.transaction.take().ok_or(Failure::fixed("ERR EXEC without MULTI"))?;
    // A watched key that has run out of time has changed, though nobody has touched it.
    let selected = server.engine.keys.selected();
    for (db, key) in &client.watched {
        server.engine.keys.select(*db);
        server.engine.expire_if_due(key);
    }
    server.engine.keys.select(selected);
    server.spread_effects();
    let was_touched = server.watchers.forget(client);
    if transaction.has_failed {
        return Err(Failure::fixed("EXECABORT Transaction discarded because of previous errors."));
    }
    if was_touched {
        server.engine.reply.null_array();
        return Ok(());
    }
    server.engine.may_block = false;
    server.engine.reply.array(transaction.queue.len());
    let mut outcome = Ok(());
    for (command, words) in &transaction.queue {
        // All of it runs, but replies that memory cannot hold end the connection.
        let replied = server.engine.reply.bytes.len();
        if let Err(failure) = server.execute_in_view(client, *command, &borrowed(words)) {
            server.fail(&failure);
        }
        outcome = outcome.and_then(|()| server.engine.budget.claim(server.engine.reply.bytes.len() - replied));
        if outcome.is_err() {
            server.engine.reply.bytes.truncate(replied);
            client.life = Life::Closed;
        }
    }
    Ok(())
}

fn discard(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    client.transaction.take().ok_or(Failure::fixed("ERR DISCARD without MULTI"))?;
    unwatch(server, client, args)
}

fn watch(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    if client.transaction.is_some() {
        return Err(Failure::fixed("ERR WATCH inside MULTI is not allowed"));
    }
    args[1..].iter().for_each(|key| server.engine.expire_if_due(key));
    server.spread_effects();
    for key in &args[1..] {
        server.watchers.add(client, server.engine.keys.selected(), key, server.engine.keys.get(key).is_some());
    }
    ok(server, client, args)
}

fn unwatch(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    server.watchers.forget(client);
    ok(server, client, args)
}
