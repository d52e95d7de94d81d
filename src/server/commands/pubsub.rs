//! Publishing, subscribing and `MONITOR`.

use super::{help, ok};
use crate::encoding::glob;
use crate::engine::args::is;
use crate::engine::{Args, Failure, Outcome};
use crate::server::Server;
use crate::server::client::Client;
use crate::server::subscribers::Kind::{self, Channel, Pattern, Shard};
use crate::server::table::{Command, Row};

pub(super) const COMMANDS: &[Row] = &[
    Row::new("subscribe", -2, |server, client, args| subscribe(server, client, args, Channel)),
    Row::new("psubscribe", -2, |server, client, args| subscribe(server, client, args, Pattern)),
    Row::new("ssubscribe", -2, |server, client, args| subscribe(server, client, args, Shard)),
    Row::new("unsubscribe", -1, |server, client, args| unsubscribe(server, client, args, Channel)),
    Row::new("punsubscribe", -1, |server, client, args| unsubscribe(server, client, args, Pattern)),
    Row::new("sunsubscribe", -1, |server, client, args| unsubscribe(server, client, args, Shard)),
    Row::new("publish", 3, publish),
    Row::new("spublish", 3, publish),
    Row::new("pubsub|channels", -2, |server, _, args| channels(server, args, Channel)),
    Row::new("pubsub|shardchannels", -2, |server, _, args| channels(server, args, Shard)),
    Row::new("pubsub|numsub", -2, |server, _, args| count_subscribers(server, args, Channel)),
    Row::new("pubsub|shardnumsub", -2, |server, _, args| count_subscribers(server, args, Shard)),
    Row::new("pubsub|numpat", 2, count_patterns),
    Row::new("pubsub|help", 2, help),
    Row::new("monitor", 1, monitor).not_in_transaction(),
];

static PING: Row = Row::new("ping", -1, ping);

/// What a subscriber that speaks RESP2 runs for `command`. It could not tell most replies from messages.
pub(in crate::server) fn for_subscriber(command: Command) -> Outcome<Command> {
    match command.name() {
        "ping" => Ok(Command::Server(&PING)),
        name if name.ends_with("subscribe") || name == "quit" || name == "reset" => Ok(command),
        name => Err(Failure::error(format!(
            "ERR Can't execute '{name}': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed in this context"
        ))),
    }
}

fn ping(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    if args.len() > 2 {
        return Err(Failure::wrong_arity(args[0]));
    }
    server.engine.reply.array(2);
    server.engine.reply.bulk("pong");
    server.engine.reply.bulk(args.get(1).copied().unwrap_or_default());
    Ok(())
}

fn confirm(server: &mut Server, client: &Client, command: &[u8], name: Option<&[u8]>, kind: Kind) {
    let (reply, count) = (&mut server.engine.reply, |kind| client.subscriptions.of(kind).len());
    reply.push(3);
    reply.bulk(command.to_ascii_lowercase());
    reply.bulk_or_null(name);
    reply.int(if kind == Shard { count(Shard) } else { count(Channel) + count(Pattern) });
}

fn subscribe(server: &mut Server, client: &mut Client, args: Args<'_>, kind: Kind) -> Outcome {
    server.engine.budget.claim(args.iter().map(|name| 3 * name.len() + 256).sum())?;
    for name in &args[1..] {
        server.subscribers.add(client, kind, name);
        confirm(server, client, args[0], Some(name), kind);
    }
    Ok(())
}

fn unsubscribe(server: &mut Server, client: &mut Client, args: Args<'_>, kind: Kind) -> Outcome {
    let names: Vec<_> = match &args[1..] {
        [] => client.subscriptions.of(kind).iter().cloned().collect(),
        names => names.iter().map(|name| name.to_vec()).collect(),
    };
    if names.is_empty() {
        confirm(server, client, args[0], None, kind);
    }
    for name in names {
        server.subscribers.remove(client, kind, &name);
        confirm(server, client, args[0], Some(&name), kind);
    }
    Ok(())
}

fn publish(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let is_sharded = is(args[0], "spublish");
    server.engine.reply.int(server.subscribers.hearing(args[1], is_sharded).len());
    server.engine.effects.published(args[1], args[2], is_sharded);
    Ok(())
}

fn channels(server: &mut Server, args: Args<'_>, kind: Kind) -> Outcome {
    if args.len() > 3 {
        return Err(super::error_about(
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

fn count_subscribers(server: &mut Server, args: Args<'_>, kind: Kind) -> Outcome {
    server.engine.reply.array(2 * args[2..].len());
    for name in &args[2..] {
        server.engine.reply.bulk(name);
        server.engine.reply.int(server.subscribers.of(kind).get(*name).map_or(0, |audience| audience.len()));
    }
    Ok(())
}

fn count_patterns(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.int(server.subscribers.of(Pattern).len());
    Ok(())
}

fn monitor(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    server.set_monitoring(client, true);
    ok(server, client, args)
}
