//! The replication commands. The server is always a primary.

use std::time::Duration;

use super::{error_quoting, ok};
use crate::encoding::number::{parse_int, parse_unsigned};
use crate::engine::args::{int, is};
use crate::engine::{Args, Blocked, Failure, Outcome};
use crate::resp::push_header;
use crate::server::client::{Client, ClientStatus, ReplyMode, SyncDump};
use crate::server::replication::AckTarget;
use crate::server::state::Server;

/// The limit on concurrent full syncs. Each needs a temporary file as large as the dump.
const MAX_FULL_SYNCS: usize = 8;

fn host(client: &Client) -> &str {
    client.connection.peer.rsplit_once(':').map_or("", |(host, _)| host).trim_matches(['[', ']'])
}

pub(crate) fn sync(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    if client.receives_pushes() {
        return Err(Failure::fixed("ERR a subscriber or a monitor cannot become a replica"));
    }
    if let [_, id, next_byte, ..] = *args {
        // A replica counts the stream's bytes from 1.
        let offset = u64::try_from(int(next_byte)?.saturating_sub(1)).ok();
        let replication = &server.replication;
        let is_in_backlog = |offset: &u64| {
            replication.backlog_start().is_some_and(|start| (start..=replication.offset()).contains(offset))
        };
        if let Some(offset) = offset.filter(|offset| is(id, &replication.id) && is_in_backlog(offset)) {
            server.engine.reply.status(format!("CONTINUE {}", replication.id));
            server.stats.partial_syncs += 1;
            register_replica(server, client, offset);
            return Ok(());
        }
        server.stats.refused_partial_syncs += u64::from(id != b"?");
    }
    if server.clients.values().filter(|other| other.sync_dump.is_some()).count() >= MAX_FULL_SYNCS {
        return Err(Failure::fixed("ERR too many full syncs are in progress; try again later"));
    }
    let (file, length) = server.dump_for_replica()?;
    let reply = &mut server.engine.reply;
    if args.len() > 1 {
        reply.status(format!("FULLRESYNC {} {}", server.replication.id, server.replication.offset()));
    }
    push_header(&mut reply.bytes, b'$', length);
    client.sync_dump = Some(SyncDump { at: reply.bytes.len(), file, remaining: 0..length });
    server.replication.start_full_sync();
    register_replica(server, client, server.replication.offset());
    if client.replica.is_rdb_only {
        client.status = ClientStatus::Closing;
    }
    server.stats.full_syncs += 1;
    Ok(())
}

fn register_replica(server: &mut Server, client: &mut Client, offset: u64) {
    client.reply_mode = ReplyMode::On;
    client.replica.sent_offset = Some(offset);
    client.replica.acknowledged_at_ms = server.wall_clock_ms;
    server.replication.replica_ids.insert(client.id);
}

pub(crate) fn replconf(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let (pairs, []) = args[1..].as_chunks::<2>() else { return Err(Failure::SYNTAX) };
    for [option, value] in pairs {
        match &option.to_ascii_lowercase()[..] {
            b"listening-port" => client.replica.port = int(value)?,
            b"rdb-only" => client.replica.is_rdb_only = int(value)? == 1,
            b"ack" => {
                client.replica.acknowledged = client.replica.acknowledged.max(parse_unsigned(value));
                client.replica.acknowledged_at_ms = server.wall_clock_ms;
                return Ok(());
            }
            b"capa" | b"ip-address" | b"version" => {}
            _ => return Err(error_quoting("ERR Unrecognized REPLCONF option: ", option, "")),
        }
    }
    ok(server, client, args)
}

pub(crate) fn role(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    let describe = |client: &Client| {
        [host(client).to_owned(), client.replica.port.to_string(), client.replica.acknowledged.unwrap_or(0).to_string()]
    };
    let replicas: Vec<_> = server.replicas().map(describe).collect();
    let reply = &mut server.engine.reply;
    reply.array(3);
    reply.bulk("master");
    reply.int(server.replication.offset());
    reply.array(replicas.len());
    for replica in replicas {
        reply.array(3);
        replica.iter().for_each(|arg| reply.bulk(arg));
    }
    Ok(())
}

/// Waits until the replicas have acknowledged all writes so far, whichever client made them.
pub(crate) fn wait(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let target = AckTarget { offset: server.replication.last_write_offset, replicas: int(args[1])? };
    let timeout_ms = parse_int(args[2]).ok_or(Failure::fixed("ERR timeout is not an integer or out of range"))?;
    let timeout_ms = u64::try_from(timeout_ms).or(Err(Failure::fixed("ERR timeout is negative")))?;
    let count = server.count_replicas_at(target.offset);
    if count as i64 >= target.replicas || !server.engine.may_block {
        server.engine.reply.int(count);
        return Ok(());
    }
    server.replication.send_command(&["REPLCONF", "GETACK", "*"]);
    server.replication.ack_targets.insert(client.id, target);
    let timeout = (timeout_ms > 0).then(|| Duration::from_millis(timeout_ms));
    Err(Failure::Blocked(Box::new(Blocked { keys: Vec::new(), timeout, retry_as: None })))
}

/// Accepts only `NO ONE`: the server never connects to an address that a client names.
pub(crate) fn replicaof(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let is_no_one = is(args[1], "no") && is(args[2], "one");
    if is_no_one { ok(server, client, args) } else { Err(Failure::Unsupported("being a replica".into())) }
}

pub(super) fn info(server: &Server) -> Vec<String> {
    let mut lines = vec!["role:master".into(), format!("connected_slaves:{}", server.replicas().count())];
    lines.extend(server.replicas().enumerate().map(|(index, client)| {
        let state = if client.sync_dump.is_some() { "send_bulk" } else { "online" };
        let offset = client.replica.acknowledged.unwrap_or(0);
        let lag = (server.wall_clock_ms - client.replica.acknowledged_at_ms) / 1000;
        format!("slave{index}:ip={},port={},state={state},offset={offset},lag={lag}", host(client), client.replica.port)
    }));
    let start = server.replication.backlog_start();
    let offset = server.replication.offset();
    lines.extend([
        format!("master_replid:{}", server.replication.id),
        format!("master_repl_offset:{offset}"),
        format!("repl_backlog_active:{}", u8::from(start.is_some())),
        format!("repl_backlog_size:{}", server.config.backlog_size),
        format!("repl_backlog_first_byte_offset:{}", start.map_or(0, |start| start + 1)),
        format!("repl_backlog_histlen:{}", start.map_or(0, |start| offset - start)),
    ]);
    lines
}
