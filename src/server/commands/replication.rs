//! The commands of a primary.

use std::time::Duration;

use super::{error_about, ok};
use crate::encoding::number::{parse_int, parse_unsigned};
use crate::engine::args::{int, is};
use crate::engine::{Args, Blocked, Failure, Outcome};
use crate::resp::push_header;
use crate::server::Server;
use crate::server::client::{Attachment, Client, Life, Replying};
use crate::server::replicas::Awaited;
use crate::server::table::Row;

pub(super) const COMMANDS: &[Row] = &[
    Row::new("sync", 1, sync).not_in_transaction(),
    Row::new("psync", -3, sync).not_in_transaction(),
    Row::new("replconf", -1, configure),
    Row::new("role", 1, role),
    Row::new("wait", 3, wait),
    Row::new("replicaof", 3, follow),
    Row::new("slaveof", 3, follow),
];

/// Each takes a temporary file of the dump's size.
const MOST_SYNCS: usize = 8;

fn host(client: &Client) -> &str {
    client.connection.peer.rsplit_once(':').map_or("", |(host, _)| host).trim_matches(['[', ']'])
}

fn sync(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    if client.is_listening() {
        return Err(Failure::fixed("ERR a subscriber or a monitor cannot become a replica"));
    }
    if let [_, id, next_byte, ..] = *args {
        // A replica counts the stream's bytes from 1.
        let offset = u64::try_from(int(next_byte)?.saturating_sub(1)).ok();
        let replication = &server.replication;
        let is_kept = |offset: &u64| {
            replication.backlog_start().is_some_and(|start| (start..=replication.offset()).contains(offset))
        };
        if let Some(offset) = offset.filter(|offset| is(id, &replication.id) && is_kept(offset)) {
            server.engine.reply.status(format!("CONTINUE {}", replication.id));
            server.stats.partial_syncs += 1;
            start_feeding(server, client, offset);
            return Ok(());
        }
        server.stats.refused_partial_syncs += u64::from(id != b"?");
    }
    if server.clients.values().filter(|other| other.attachment.is_some()).count() >= MOST_SYNCS {
        return Err(Failure::fixed("ERR too many full syncs are under way; try again later"));
    }
    let (file, length) = server.dump_for_replica()?;
    let reply = &mut server.engine.reply;
    if args.len() > 1 {
        reply.status(format!("FULLRESYNC {} {}", server.replication.id, server.replication.offset()));
    }
    push_header(&mut reply.bytes, b'$', length);
    client.attachment = Some(Attachment { at: reply.bytes.len(), file, left: 0..length });
    server.replication.start_afresh();
    start_feeding(server, client, server.replication.offset());
    if client.replica.wants_only_the_dump {
        client.life = Life::Closing;
    }
    server.stats.full_syncs += 1;
    Ok(())
}

fn start_feeding(server: &mut Server, client: &mut Client, offset: u64) {
    client.replying = Replying::On;
    (client.replica.fed_to, client.replica.acknowledged_at_ms) = (Some(offset), server.real_ms);
    server.replication.followers.insert(client.id);
}

fn configure(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let (pairs, []) = args[1..].as_chunks::<2>() else { return Err(Failure::SYNTAX) };
    for [option, value] in pairs {
        match &option.to_ascii_lowercase()[..] {
            b"listening-port" => client.replica.port = int(value)?,
            b"rdb-only" => client.replica.wants_only_the_dump = int(value)? == 1,
            b"ack" => {
                client.replica.acknowledged = client.replica.acknowledged.max(parse_unsigned(value));
                client.replica.acknowledged_at_ms = server.real_ms;
                return Ok(());
            }
            b"capa" | b"ip-address" | b"version" => {}
            _ => return Err(error_about("ERR Unrecognized REPLCONF option: ", option, "")),
        }
    }
    ok(server, client, args)
}

fn role(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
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
        replica.iter().for_each(|word| reply.bulk(word));
    }
    Ok(())
}

/// Waits for all writes so far, whichever client made them.
fn wait(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let awaited = Awaited { offset: server.replication.written_to, replicas: int(args[1])? };
    let timeout_ms = parse_int(args[2]).ok_or(Failure::fixed("ERR timeout is not an integer or out of range"))?;
    let timeout_ms = u64::try_from(timeout_ms).or(Err(Failure::fixed("ERR timeout is negative")))?;
    let count = server.replicas_at(awaited.offset);
    if count as i64 >= awaited.replicas || !server.engine.may_block {
        server.engine.reply.int(count);
        return Ok(());
    }
    server.replication.tell(&["REPLCONF", "GETACK", "*"]);
    server.replication.awaited.insert(client.id, awaited);
    let timeout = (timeout_ms > 0).then(|| Duration::from_millis(timeout_ms));
    Err(Failure::Blocked(Box::new(Blocked { keys: Vec::new(), timeout, retry_as: None })))
}

/// The server never connects to an address that a client names.
fn follow(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let is_nobody = is(args[1], "no") && is(args[2], "one");
    if is_nobody { ok(server, client, args) } else { Err(Failure::Unsupported("being a replica".into())) }
}

pub(super) fn info(server: &Server) -> Vec<String> {
    let mut lines = vec!["role:master".into(), format!("connected_slaves:{}", server.replicas().count())];
    lines.extend(server.replicas().enumerate().map(|(index, client)| {
        let state = if client.attachment.is_some() { "send_bulk" } else { "online" };
        let (offset, lag) =
            (client.replica.acknowledged.unwrap_or(0), (server.real_ms - client.replica.acknowledged_at_ms) / 1000);
        format!("slave{index}:ip={},port={},state={state},offset={offset},lag={lag}", host(client), client.replica.port)
    }));
    let (start, offset) = (server.replication.backlog_start(), server.replication.offset());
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
