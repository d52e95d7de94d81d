//! `MULTI`, `EXEC` and `WATCH`.

use super::ok;
use crate::engine::{Args, Failure, Outcome};
use crate::server::client::{Client, ClientStatus};
use crate::server::client_state::Transaction;
use crate::server::command::{CommandRef, as_slices};
use crate::server::state::Server;

pub(crate) fn multi(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    if client.transaction.is_some() {
        return Err(Failure::fixed("ERR MULTI calls can not be nested"));
    }
    client.transaction = Some(Transaction::default());
    ok(server, client, args)
}

/// Runs each queued command with `execute`.
pub(crate) fn exec(
    server: &mut Server,
    client: &mut Client,
    execute: fn(&mut Server, &mut Client, CommandRef, Args<'_>) -> Outcome,
) -> Outcome {
    let transaction = client.transaction.take().ok_or(Failure::fixed("ERR EXEC without MULTI"))?;
    // A watched key that has expired counts as changed, even if no command has touched it.
    let selected = server.engine.keys.selected();
    for (db, key) in &client.watched {
        server.engine.keys.select(*db);
        server.engine.expire_if_needed(key);
    }
    server.engine.keys.select(selected);
    server.propagate_effects();
    let was_touched = server.watchers.remove_client(client);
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
    for (command, args) in &transaction.queue {
        // Every queued command runs. If the replies exceed the memory limit, the connection is closed.
        let reply_start = server.engine.reply.bytes.len();
        if let Err(failure) = execute(server, client, *command, &as_slices(args)) {
            server.reply_error(&failure);
        }
        outcome = outcome.and_then(|()| server.engine.budget.claim(server.engine.reply.bytes.len() - reply_start));
        if outcome.is_err() {
            server.engine.reply.bytes.truncate(reply_start);
            client.status = ClientStatus::Closed;
        }
    }
    Ok(())
}

pub(crate) fn discard(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    client.transaction.take().ok_or(Failure::fixed("ERR DISCARD without MULTI"))?;
    unwatch(server, client, args)
}

pub(crate) fn watch(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    if client.transaction.is_some() {
        return Err(Failure::fixed("ERR WATCH inside MULTI is not allowed"));
    }
    args[1..].iter().for_each(|key| server.engine.expire_if_needed(key));
    server.propagate_effects();
    for key in &args[1..] {
        server.watchers.add(client, server.engine.keys.selected(), key, server.engine.keys.get(key).is_some());
    }
    ok(server, client, args)
}

pub(crate) fn unwatch(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    server.watchers.remove_client(client);
    ok(server, client, args)
}
