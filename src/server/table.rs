//! The table of the server's commands. Looks up and runs a command from this table or from the engine's.
//!
//! `EXEC`, `COMMAND` and `HELP` need the table themselves, so it passes them what they need as arguments.

use super::client::Client;
use super::client_state::SubscriptionKind::{Channel, Pattern, Shard};
use super::command::{CommandRef, ServerSpec};
use super::commands::{
    clients, config, connection, diagnostics, empty_array, info, introspection, ok, persistence, pubsub, replication,
    transaction,
};
use super::state::Server;
use crate::engine::args::is;
use crate::engine::table::{self as engine_table, Rejection};
use crate::engine::{Access, Args, Failure, Outcome, arity_allows};

/// Writes its reply to `server.engine.reply`. It may fail only before it has written anything.
type ServerHandler = fn(&mut Server, &mut Client, Args<'_>) -> Outcome;

static COMMANDS: &[(ServerSpec, ServerHandler)] = &[
    (ServerSpec::new("multi", 1).never_queued(), transaction::multi),
    (ServerSpec::new("exec", 1).never_queued(), |server, client, _| {
        transaction::exec(server, client, execute_monitored)
    }),
    (ServerSpec::new("discard", 1).never_queued(), transaction::discard),
    (ServerSpec::new("watch", -2).never_queued(), transaction::watch),
    (ServerSpec::new("unwatch", 1), transaction::unwatch),
    (ServerSpec::new("hello", -1).no_auth(), connection::hello),
    (ServerSpec::new("auth", -2).no_auth(), connection::auth),
    (ServerSpec::new("quit", -1).no_auth().never_queued(), connection::quit),
    (ServerSpec::new("reset", 1).no_auth().never_queued(), connection::reset),
    (ServerSpec::new("acl|whoami", 2), connection::acl_whoami),
    (ServerSpec::new("acl|users", 2), connection::acl_users),
    (ServerSpec::new("acl|list", 2), connection::acl_list),
    (ServerSpec::new("acl|getuser", 3), connection::acl_getuser),
    (ServerSpec::new("acl|log", -2), empty_array),
    (ServerSpec::new("acl|help", 2), help),
    (ServerSpec::new("client|id", 2), clients::id),
    (ServerSpec::new("client|getname", 2), clients::get_name),
    (ServerSpec::new("client|setname", 3), clients::set_name),
    (ServerSpec::new("client|setinfo", 4), clients::set_info),
    (ServerSpec::new("client|info", 2), clients::info),
    (ServerSpec::new("client|list", -2), clients::list),
    (ServerSpec::new("client|kill", -3), clients::kill),
    (ServerSpec::new("client|unblock", -3), clients::unblock),
    (ServerSpec::new("client|reply", 3), clients::set_reply_mode),
    // Nothing is evicted and no access time is recorded, so both are always in effect.
    (ServerSpec::new("client|no-evict", 3), clients::accept_on_off),
    (ServerSpec::new("client|no-touch", 3), clients::accept_on_off),
    (ServerSpec::new("client|tracking", -3), clients::tracking),
    (ServerSpec::new("client|help", 2), help),
    (ServerSpec::new("config|get", -3), config::get),
    (ServerSpec::new("config|set", -4), config::set),
    (ServerSpec::new("config|resetstat", 2), config::reset_stats),
    (ServerSpec::new("config|rewrite", 2), |_, _, _| {
        Err(Failure::fixed("ERR The server is running without a config file"))
    }),
    (ServerSpec::new("config|help", 2), help),
    (ServerSpec::new("info", -1), info::info),
    (ServerSpec::new("command", -1), |server, _, args| introspection::info(server, args, &all())),
    (ServerSpec::new("command|info", -2), |server, _, args| introspection::info(server, args, &all())),
    (ServerSpec::new("command|count", 2), |server, _, _| introspection::count(server, &all())),
    (ServerSpec::new("command|list", -2), |server, _, args| introspection::list(server, args, &all())),
    (ServerSpec::new("command|getkeys", -3), |server, _, args| introspection::keys(server, args, resolve(&args[2..]))),
    // After an error, redis-cli uses its built-in help, which is better than an empty reply.
    (ServerSpec::new("command|docs", -2), |_, _, _| Err(Failure::Unsupported("COMMAND DOCS".into()))),
    (ServerSpec::new("command|help", 2), help),
    (ServerSpec::new("save", 1).not_in_transaction(), persistence::save),
    (ServerSpec::new("bgsave", -1), persistence::bgsave),
    (ServerSpec::new("lastsave", 1), persistence::last_save),
    (ServerSpec::new("shutdown", -1).not_in_transaction(), persistence::shutdown),
    (ServerSpec::new("subscribe", -2), |server, client, args| pubsub::subscribe(server, client, args, Channel)),
    (ServerSpec::new("psubscribe", -2), |server, client, args| pubsub::subscribe(server, client, args, Pattern)),
    (ServerSpec::new("ssubscribe", -2), |server, client, args| pubsub::subscribe(server, client, args, Shard)),
    (ServerSpec::new("unsubscribe", -1), |server, client, args| pubsub::unsubscribe(server, client, args, Channel)),
    (ServerSpec::new("punsubscribe", -1), |server, client, args| pubsub::unsubscribe(server, client, args, Pattern)),
    (ServerSpec::new("sunsubscribe", -1), |server, client, args| pubsub::unsubscribe(server, client, args, Shard)),
    (ServerSpec::new("publish", 3), pubsub::publish),
    (ServerSpec::new("spublish", 3), pubsub::publish),
    (ServerSpec::new("pubsub|channels", -2), |server, _, args| pubsub::channels(server, args, Channel)),
    (ServerSpec::new("pubsub|shardchannels", -2), |server, _, args| pubsub::channels(server, args, Shard)),
    (ServerSpec::new("pubsub|numsub", -2), |server, _, args| pubsub::count_subscribers(server, args, Channel)),
    (ServerSpec::new("pubsub|shardnumsub", -2), |server, _, args| pubsub::count_subscribers(server, args, Shard)),
    (ServerSpec::new("pubsub|numpat", 2), pubsub::count_patterns),
    (ServerSpec::new("pubsub|help", 2), help),
    (ServerSpec::new("monitor", 1).not_in_transaction(), pubsub::monitor),
    (ServerSpec::new("sync", 1).not_in_transaction(), replication::sync),
    (ServerSpec::new("psync", -3).not_in_transaction(), replication::sync),
    (ServerSpec::new("replconf", -1), replication::replconf),
    (ServerSpec::new("role", 1), replication::role),
    (ServerSpec::new("wait", 3), replication::wait),
    (ServerSpec::new("replicaof", 3), replication::replicaof),
    (ServerSpec::new("slaveof", 3), replication::replicaof),
    (ServerSpec::new("memory|usage", -3), diagnostics::memory_usage),
    (ServerSpec::new("memory|stats", 2), diagnostics::memory_stats),
    (ServerSpec::new("memory|purge", 2), ok),
    (ServerSpec::new("memory|help", 2), help),
    (ServerSpec::new("debug|set-active-expire", 3), diagnostics::set_active_expiry),
    (ServerSpec::new("debug|help", 2), help),
    (ServerSpec::new("slowlog|get", -2), empty_array),
    (ServerSpec::new("slowlog|len", 2), diagnostics::reply_zero),
    (ServerSpec::new("slowlog|reset", 2), ok),
    (ServerSpec::new("slowlog|help", 2), help),
    (ServerSpec::new("latency|latest", 2), empty_array),
    (ServerSpec::new("latency|history", 3), empty_array),
    (ServerSpec::new("latency|reset", -2), diagnostics::reply_zero),
    (ServerSpec::new("latency|help", 2), help),
    (ServerSpec::new("module|list", 2), empty_array),
    (ServerSpec::new("module|help", 2), help),
    (ServerSpec::new("cluster", -2), diagnostics::no_cluster),
    (ServerSpec::new("readonly", 1), diagnostics::no_cluster),
    (ServerSpec::new("readwrite", 1), diagnostics::no_cluster),
    (ServerSpec::new("asking", 1), diagnostics::no_cluster),
];

/// Handles the `HELP` subcommand of any container command.
fn help(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let family = String::from_utf8_lossy(args[0]).to_lowercase();
    let subcommands = COMMANDS.iter().filter_map(|(spec, _)| spec.name.strip_prefix(&family)?.strip_prefix('|'));
    let title = format!("{} <subcommand> [<arg> ...], where the subcommand is one of:", family.to_uppercase());
    let lines: Vec<_> = [title].into_iter().chain(subcommands.map(str::to_uppercase)).collect();
    server.engine.reply.help(&lines.iter().map(String::as_str).collect::<Vec<_>>());
    Ok(())
}

fn server_commands() -> impl Iterator<Item = CommandRef> {
    COMMANDS.iter().zip(0..).map(|((spec, _), index)| CommandRef::Server { spec, index })
}

/// Returns the commands of both tables. A server command replaces the engine's session command of the same name.
fn all() -> Vec<CommandRef> {
    let kept = engine_table::all().filter(|spec| server_commands().all(|command| command.name() != spec.name));
    kept.map(CommandRef::Engine).chain(server_commands()).collect()
}

/// Looks up a command and checks its arity. `args` must not be empty.
#[inline]
pub(super) fn resolve(args: Args<'_>) -> Result<CommandRef, Rejection> {
    match engine_table::resolve(args) {
        Ok(spec) if spec.access != Access::Session || spec.name == "ping" => Ok(CommandRef::Engine(spec)),
        other => resolve_server_command(args).unwrap_or(other.map(CommandRef::Engine)),
    }
}

fn resolve_server_command(args: Args<'_>) -> Option<Result<CommandRef, Rejection>> {
    let mut found = None;
    let mut family = None;
    for command in server_commands() {
        let split_name = command.name().split_at_checked(args[0].len());
        match split_name.filter(|(name, _)| is(args[0], name) && !name.contains('|')) {
            Some((_, "")) => found = found.or(Some(command)),
            Some((name, rest)) if rest.starts_with('|') => {
                family = Some(name);
                found = args.get(1).is_some_and(|second| is(second, &rest[1..])).then_some(command).or(found);
            }
            _ => {}
        }
    }
    Some(match (found, family) {
        (Some(command), Some(family)) if command.name() == family && args.len() > 1 => {
            Err(Rejection::UnknownSubcommand(family))
        }
        (Some(command), _) if arity_allows(command.arity(), args.len()) => Ok(command),
        (Some(command), _) => Err(Rejection::WrongArity(command.name())),
        (None, Some(family)) if args.len() > 1 => Err(Rejection::UnknownSubcommand(family)),
        (None, family) => Err(Rejection::WrongArity(family?)),
    })
}

/// Runs a command and shows it to monitors. As in Redis, a script is shown before its commands, and `EXEC` after them.
#[inline]
pub(super) fn execute_monitored(
    server: &mut Server,
    client: &mut Client,
    command: CommandRef,
    args: Args<'_>,
) -> Outcome {
    if server.monitors.is_empty() {
        return execute(server, client, command, args);
    }
    if ["eval", "fcall"].iter().any(|prefix| command.name().starts_with(prefix)) {
        server.record_call(client, command, args);
        return execute(server, client, command, args);
    }
    let outcome = execute(server, client, command, args);
    server.record_call(client, command, args);
    outcome
}

/// Runs a command, whether it has just arrived, was queued in a transaction, or was blocked.
#[inline]
pub(super) fn execute(server: &mut Server, client: &mut Client, command: CommandRef, args: Args<'_>) -> Outcome {
    server.stats.commands += 1;
    match command {
        CommandRef::Engine(spec) => server.engine.execute(spec, args),
        CommandRef::Server { index, .. } => {
            let (_, handler) = COMMANDS[usize::from(index)];
            handler(server, client, args)
        }
        CommandRef::SubscriberPing => pubsub::subscriber_ping(server, args),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_is_found_in_any_letter_case() {
        for (position, (spec, _)) in COMMANDS.iter().enumerate() {
            let name = spec.name.to_uppercase();
            let mut args: Vec<&[u8]> = name.split('|').map(str::as_bytes).collect();
            args.resize(spec.arity.unsigned_abs().into(), b"1");
            let found = resolve(&args);
            assert!(matches!(found, Ok(CommandRef::Server { index, .. }) if usize::from(index) == position), "{name}");
        }
    }
}
