//! The `INFO` command.

use super::{REDIS_VERSION, replication};
use crate::engine::args::is;
use crate::engine::{Args, Budget, Outcome};
use crate::server::client::Client;
use crate::server::client_state::SubscriptionKind;
use crate::server::settings::ExpiryClock;
use crate::server::state::Server;

/// The `name:value` lines of one section.
type InfoLines = Vec<String>;
type InfoSection = fn(&Server) -> InfoLines;

const SECTIONS: &[(&str, InfoSection)] = &[
    ("Server", server_section),
    ("Clients", clients),
    ("Memory", memory),
    ("Persistence", persistence),
    ("Stats", stats),
    ("Replication", replication::info),
    ("Modules", |_| Vec::new()),
    ("Cluster", |_| vec!["cluster_enabled:0".into()]),
    ("Keyspace", keyspace),
];

pub(crate) fn info(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let is_named = |name: &str| args[1..].iter().any(|arg| is(arg, name));
    let wants_all = args.len() == 1 || ["all", "default", "everything"].into_iter().any(is_named);
    let sections = SECTIONS.iter().filter(|(name, _)| wants_all || is_named(name)).map(|(name, lines)| {
        [format!("# {name}")].into_iter().chain(lines(server)).map(|line| line + "\r\n").collect::<String>()
    });
    let text = sections.collect::<Vec<_>>().join("\r\n");
    server.engine.reply.verbatim(b"txt", text.as_bytes());
    Ok(())
}

fn server_section(server: &Server) -> InfoLines {
    let uptime = (server.wall_clock_ms - server.started_at_ms) / 1000;
    vec![
        format!("redis_version:{REDIS_VERSION}"),
        format!("rdbkit_version:{}", env!("CARGO_PKG_VERSION")),
        format!("rdbkit_writable:{}", u8::from(server.settings.is_writable)),
        format!(
            "rdbkit_clock:{}",
            if matches!(server.settings.time, ExpiryClock::Frozen { .. }) { "still" } else { "running" }
        ),
        "redis_mode:standalone".into(),
        format!("os:{} {}", std::env::consts::OS, std::env::consts::ARCH),
        format!("arch_bits:{}", usize::BITS),
        format!("process_id:{}", std::process::id()),
        format!("run_id:{}", server.replication.id),
        format!("tcp_port:{}", server.listeners.address().map_or(0, |address| address.port())),
        format!("server_time_usec:{}", server.engine.now_ms.saturating_mul(1000)),
        format!("uptime_in_seconds:{uptime}"),
        format!("uptime_in_days:{}", uptime / 86_400),
    ]
}

fn clients(server: &Server) -> InfoLines {
    let count = |is_match: fn(&Client) -> bool| server.clients.values().filter(|client| is_match(client)).count();
    vec![
        format!("connected_clients:{}", 1 + count(|client| !client.replica.is_synced())),
        format!("maxclients:{}", server.config.max_clients),
        format!("blocked_clients:{}", count(|client| client.blocked_command.is_some())),
        format!("pubsub_clients:{}", count(|client| !client.subscriptions.is_empty())),
    ]
}

fn memory(_: &Server) -> InfoLines {
    let used = Budget::used();
    let human = format!("{:.2}M", used as f64 / f64::from(1 << 20));
    vec![
        format!("used_memory:{used}"),
        format!("used_memory_human:{human}"),
        format!("used_memory_rss:{used}"),
        format!("used_memory_rss_human:{human}"),
        "maxmemory:0".into(),
        "maxmemory_policy:noeviction".into(),
    ]
}

fn persistence(server: &Server) -> InfoLines {
    let journal = server.journal.as_ref();
    let mut lines = vec![
        "loading:0".into(),
        "async_loading:0".into(),
        format!("rdb_changes_since_last_save:{}", server.unsaved_changes()),
        "rdb_bgsave_in_progress:0".into(),
        format!("rdb_last_save_time:{}", server.last_save.at_ms / 1000),
        format!("rdb_last_bgsave_status:{}", if server.last_save.has_failed { "err" } else { "ok" }),
        format!("aof_enabled:{}", u8::from(journal.is_some())),
        "aof_rewrite_in_progress:0".into(),
        format!("aof_last_write_status:{}", if server.journal_write_error().is_some() { "err" } else { "ok" }),
    ];
    lines.extend(journal.map(|journal| format!("aof_current_size:{}", journal.length)));
    lines
}

fn stats(server: &Server) -> InfoLines {
    let stats = &server.stats;
    let counts = [
        ("total_connections_received", stats.connections),
        ("total_commands_processed", stats.commands),
        ("total_net_input_bytes", stats.bytes_in),
        ("total_net_output_bytes", stats.bytes_out),
        ("rejected_connections", stats.rejected_connections),
        ("sync_full", stats.full_syncs),
        ("sync_partial_ok", stats.partial_syncs),
        ("sync_partial_err", stats.refused_partial_syncs),
        ("expired_keys", stats.expired_keys),
        ("evicted_keys", 0),
        ("pubsub_channels", server.subscribers.of(SubscriptionKind::Channel).len() as u64),
        ("pubsub_patterns", server.subscribers.of(SubscriptionKind::Pattern).len() as u64),
        ("pubsubshard_channels", server.subscribers.of(SubscriptionKind::Shard).len() as u64),
        ("total_error_replies", stats.errors),
    ];
    counts.iter().map(|(name, count)| format!("{name}:{count}")).collect()
}

fn keyspace(server: &Server) -> InfoLines {
    let databases = server.engine.keys.databases();
    databases.map(|(db, keys)| format!("db{db}:keys={},expires={},avg_ttl=0", keys.len(), keys.expiring())).collect()
}
