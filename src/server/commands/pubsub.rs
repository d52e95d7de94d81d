//! The Pub/Sub commands and `MONITOR`.

use super::ok;
use crate::encoding::glob;
use crate::engine::args::is;
use crate::engine::{Args, Failure, Outcome};
use crate::server::client::Client;
use crate::server::client_state::SubscriptionKind::{self, Channel, Pattern, Shard};
use crate::server::command::CommandRef;
use crate::server::state::Server;

/// Returns the command to run for a RESP2 subscriber. Most are refused, because such a client cannot distinguish their
/// replies from messages.
pub(crate) fn for_subscriber(command: CommandRef) -> Outcome<CommandRef> {
    match command.name() {
        "ping" => Ok(CommandRef::SubscriberPing),
        name if name.ends_with("subscribe") || name == "quit" || name == "reset" => Ok(command),
        name => Err(Failure::error(format!(
            "ERR Can't execute '{name}': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed in \
             this context"
        ))),
    }
}

pub(crate) fn subscriber_ping(server: &mut Server, args: Args<'_>) -> Outcome {
    if args.len() > 2 {
        return Err(Failure::wrong_arity(args[0]));
    }
    server.engine.reply.array(2);
    server.engine.reply.bulk("pong");
    server.engine.reply.bulk(args.get(1).copied().unwrap_or_default());
    Ok(())
}

fn reply_subscription(
    server: &mut Server,
    client: &Client,
    command: &[u8],
    name: Option<&[u8]>,
    kind: SubscriptionKind,
) {
    let reply = &mut server.engine.reply;
    let count = |kind| client.subscriptions.of(kind).len();
    reply.push(3);
    reply.bulk(command.to_ascii_lowercase());
    reply.bulk_or_null(name);
    reply.int(if kind == Shard { count(Shard) } else { count(Channel) + count(Pattern) });
}

pub(crate) fn subscribe(server: &mut Server, client: &mut Client, args: Args<'_>, kind: SubscriptionKind) -> Outcome {
    server.engine.budget.claim(args.iter().map(|name| 3 * name.len() + 256).sum())?;
    for name in &args[1..] {
        server.subscribers.add(client, kind, name);
        reply_subscription(server, client, args[0], Some(name), kind);
    }
    Ok(())
}

pub(crate) fn unsubscribe(server: &mut Server, client: &mut Client, args: Args<'_>, kind: SubscriptionKind) -> Outcome {
    let names: Vec<_> = match &args[1..] {
        [] => client.subscriptions.of(kind).iter().cloned().collect(),
        names => names.iter().map(|name| name.to_vec()).collect(),
    };
    if names.is_empty() {
        reply_subscription(server, client, args[0], None, kind);
    }
    for name in names {
        server.subscribers.remove(client, kind, &name);
        reply_subscription(server, client, args[0], Some(&name), kind);
    }
    Ok(())
}

pub(crate) fn publish(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let is_sharded = is(args[0], "spublish");
    server.engine.reply.int(server.subscribers.receivers(args[1], is_sharded).len());
    server.engine.effects.published(args[1], args[2], is_sharded);
    Ok(())
}

pub(crate) fn channels(server: &mut Server, args: Args<'_>, kind: SubscriptionKind) -> Outcome {
    if args.len() > 3 {
        return Err(super::error_quoting(
            "ERR unknown subcommand or wrong number of arguments for '",
            args[1],
            "'. Try PUBSUB HELP.",
        ));
    }
    let is_wanted = |name: &&Vec<u8>| args.get(2).is_none_or(|pattern| glob::matches(pattern, name));
    let names: Vec<_> = server.subscribers.of(kind).keys().filter(is_wanted).collect();
    server.engine.reply.array(names.len());
    names.into_iter().for_each(|name| server.engine.reply.bulk(name));
    Ok(())
}

pub(crate) fn count_subscribers(server: &mut Server, args: Args<'_>, kind: SubscriptionKind) -> Outcome {
    server.engine.reply.array(2 * args[2..].len());
    for name in &args[2..] {
        server.engine.reply.bulk(name);
        server.engine.reply.int(server.subscribers.of(kind).get(*name).map_or(0, |clients| clients.len()));
    }
    Ok(())
}

pub(crate) fn count_patterns(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.int(server.subscribers.of(Pattern).len());
    Ok(())
}

pub(crate) fn monitor(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    server.set_monitoring(client, true);
    ok(server, client, args)
}
