//! Saving and stopping.

use super::ok;
use crate::engine::args::is;
use crate::engine::{Args, Failure, Outcome};
use crate::server::Server;
use crate::server::client::{Client, Life};
use crate::server::table::Row;

pub(super) const COMMANDS: &[Row] = &[
    Row::new("save", 1, save).not_in_transaction(),
    Row::new("bgsave", -1, save_as_if_in_background),
    Row::new("lastsave", 1, last_save),
    Row::new("shutdown", -1, shut_down).not_in_transaction(),
];

fn save(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    server.save()?;
    ok(server, client, args)
}

/// It has finished by the time that it says it has started.
fn save_as_if_in_background(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    if args.len() > 2 || args.get(1).is_some_and(|word| !is(word, "schedule")) {
        return Err(Failure::SYNTAX);
    }
    server.save()?;
    server.engine.reply.status("Background saving started");
    Ok(())
}

fn last_save(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.int(server.last_save.at_ms / 1000);
    Ok(())
}

/// As with a Redis that has no save points, it saves only when told to.
fn shut_down(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let has = |option: &str| args[1..].iter().any(|word| is(word, option));
    let is_known = |word: &&[u8]| ["save", "nosave", "now", "force", "abort"].iter().any(|option| is(word, option));
    if !args[1..].iter().all(is_known) || has("save") && has("nosave") || has("abort") && args.len() > 2 {
        return Err(Failure::SYNTAX);
    }
    if has("abort") {
        return Err(Failure::fixed("ERR No shutdown in progress."));
    }
    if has("save") {
        server.save().or_else(|failure| if has("force") { Ok(()) } else { Err(failure) })?;
    }
    (server.is_stopping, client.life) = (true, Life::Closing);
    Ok(())
}
