//! Connection and server administration commands. No server writes them to an AOF, but a file that was edited or
//! captured may hold them. Each row lists the servers that were seen to load an AOF that held the command.

use super::Args;
use super::args::is;
use crate::model::Servers;

pub(crate) struct ServerCommand {
    pub(crate) name: &'static str,
    pub(crate) arity: i8,
    servers: Servers,
    /// Whether it may change keys, or what later commands do to them. A replay cannot skip such a command.
    pub(crate) affects_keys: bool,
}

const fn row(name: &'static str, arity: i8, servers: Servers) -> ServerCommand {
    ServerCommand { name, arity, servers, affects_keys: false }
}

const ALL: Servers = Servers::ALL;
const SINCE_6_2: Servers = Servers::since(6, 2);
const SINCE_7: Servers = Servers::since(7, 0);
const SINCE_7_4: Servers = Servers::since(7, 4).or(Servers::since_valkey(9, 0));

const ROWS: &[ServerCommand] = &[
    row("acl", -2, SINCE_6_2),
    row("asking", 1, ALL),
    row("auth", -2, ALL),
    row("bgrewriteaof", 1, ALL),
    row("bgsave", -1, ALL),
    row("client", -2, ALL),
    row("cluster", -2, ALL),
    row("command", -1, ALL),
    row("config", -2, ALL),
    ServerCommand { affects_keys: true, ..row("debug", -2, ALL) },
    row("failover", -1, SINCE_6_2),
    row("hello", -1, SINCE_6_2),
    row("host:", -1, Servers::NONE),
    row("info", -1, ALL),
    row("lastsave", 1, ALL),
    row("latency", -2, ALL),
    row("lolwut", -1, ALL),
    row("memory", -2, ALL),
    ServerCommand { affects_keys: true, ..row("migrate", -6, ALL) },
    row("module", -2, ALL),
    row("monitor", 1, SINCE_6_2),
    row("post", -1, Servers::NONE),
    row("psubscribe", -2, SINCE_6_2),
    row("psync", -3, Servers::NONE),
    row("pubsub", -2, ALL),
    row("punsubscribe", -1, SINCE_7),
    row("quit", -1, SINCE_7),
    row("readonly", 1, ALL),
    row("readwrite", 1, ALL),
    row("replicaof", 3, ALL),
    row("reset", 1, SINCE_7),
    row("role", 1, ALL),
    row("save", 1, ALL),
    row("shutdown", -1, SINCE_7),
    row("slaveof", 3, ALL),
    row("slowlog", -2, ALL),
    row("ssubscribe", -2, SINCE_7),
    row("subscribe", -2, SINCE_6_2),
    row("sunsubscribe", -1, SINCE_7),
    row("sync", 1, SINCE_7),
    row("unsubscribe", -1, SINCE_7),
    row("unwatch", 1, ALL),
    row("wait", 3, SINCE_7_4),
    row("waitaof", 4, SINCE_7_4),
    // A write to a watched key aborts the next transaction.
    ServerCommand { affects_keys: true, ..row("watch", -2, ALL) },
];

impl ServerCommand {
    pub(crate) fn named(name: &[u8]) -> Option<&'static ServerCommand> {
        ROWS.iter().find(|row| is(name, row.name))
    }

    /// Returns the servers that load an AOF that holds the command with these arguments.
    pub(crate) fn servers_for(&self, args: Args<'_>) -> Servers {
        match self.name {
            "shutdown" if args[1..].iter().any(|arg| is(arg, "now")) => SINCE_7.others(),
            "replicaof" | "slaveof" if !args.get(1).is_some_and(|host| is(host, "no")) => SINCE_7,
            _ => self.servers,
        }
    }
}
