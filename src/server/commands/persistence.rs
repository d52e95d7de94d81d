//! `SAVE`, `BGSAVE`, `LASTSAVE` and `SHUTDOWN`.

use super::ok;
use crate::engine::args::is;
use crate::engine::{Args, Failure, Outcome};
use crate::server::client::{Client, ClientStatus};
use crate::server::state::Server;

pub(crate) fn save(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    server.save()?;
    ok(server, client, args)
}

/// Saves in the foreground, so the save has finished by the time the reply says that it has started.
pub(crate) fn bgsave(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    if args.len() > 2 || args.get(1).is_some_and(|arg| !is(arg, "schedule")) {
        return Err(Failure::SYNTAX);
    }
    server.save()?;
    server.engine.reply.status("Background saving started");
    Ok(())
}

pub(crate) fn last_save(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.int(server.last_save.at_ms / 1000);
    Ok(())
}

/// Saves only if `SAVE` is given, like a Redis that has no save points.
pub(crate) fn shutdown(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let has = |option: &str| args[1..].iter().any(|arg| is(arg, option));
    let is_known = |arg: &&[u8]| ["save", "nosave", "now", "force", "abort"].iter().any(|option| is(arg, option));
    if !args[1..].iter().all(is_known) || has("save") && has("nosave") || has("abort") && args.len() > 2 {
        return Err(Failure::SYNTAX);
    }
    if has("abort") {
        return Err(Failure::fixed("ERR No shutdown in progress."));
    }
    if has("save") {
        server.save().or_else(|failure| if has("force") { Ok(()) } else { Err(failure) })?;
    }
    server.is_stopping = true;
    client.status = ClientStatus::Closing;
    Ok(())
}
