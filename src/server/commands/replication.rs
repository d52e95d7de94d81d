//! Being a primary, as far as a full sync goes.

use super::{error_about, ok};
use crate::encoding::number::parse_int;
use crate::engine::args::{int, is};
use crate::engine::{Args, Failure, Outcome};
use crate::resp::push_header;
use crate::server::Server;
use crate::server::client::{Attachment, Client, Life, Replying};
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

/// A replica that hears nothing for a minute drops its link, and asks for all the data again.
const PING_PERIOD_MS: i64 = 10_000;
const PING: &[u8] = b"*1\r\n$4\r\nPING\r\n";
/// Each takes a temporary file of the dump's size.
const MOST_SYNCS: usize = 8;

pub(in crate::server) struct Replication {
    pub(super) id: String,
    /// The bytes of the stream that follows the dump.
    offset: u64,
    pinged_at_ms: i64,
}

impl Replication {
    pub(in crate::server) fn new() -> Self {
        Replication { id: (0..40).map(|_| fastrand::digit(16)).collect(), offset: 0, pinged_at_ms: 0 }
    }
}

/// What a client has said and done as a replica.
#[derive(Default)]
pub(in crate::server) struct Replica {
    port: i64,
    wants_only_the_dump: bool,
    /// The server's count of writes when its dump was made.
    synced_at_change: Option<u64>,
    acknowledged: Option<i64>,
}

impl Replica {
    #[inline]
    pub(in crate::server) fn is_synced(&self) -> bool {
        self.synced_at_change.is_some()
    }
}

impl Server {
    pub(in crate::server) fn ping_replicas(&mut self) {
        if self.real_ms.abs_diff(self.replication.pinged_at_ms) < PING_PERIOD_MS as u64 {
            return;
        }
        self.replication.pinged_at_ms = self.real_ms;
        if self.replicas().next().is_some() {
            self.replication.offset += PING.len() as u64;
        }
        for client in self.clients.values_mut().filter(|client| is_replica(client)) {
            client.reply.bytes.extend_from_slice(PING);
            client.schedule(&mut self.due);
        }
    }

    fn replicas(&self) -> impl Iterator<Item = &Client> {
        self.clients.values().map(|client| &**client).filter(|client| is_replica(client))
    }
}

fn is_replica(client: &Client) -> bool {
    client.replica.is_synced() && client.life == Life::Open
}

fn host(client: &Client) -> &str {
    client.connection.peer.rsplit_once(':').map_or("", |(host, _)| host).trim_matches(['[', ']'])
}

fn sync(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    if client.replica.is_synced() {
        return Ok(());
    }
    if server.clients.values().filter(|other| other.attachment.is_some()).count() >= MOST_SYNCS {
        return Err(Failure::fixed("ERR too many full syncs are under way; try again later"));
    }
    let (file, length) = server.dump_for_replica()?;
    let reply = &mut server.engine.reply;
    if args.len() > 1 {
        reply.status(format!("FULLRESYNC {} {}", server.replication.id, server.replication.offset));
    }
    push_header(&mut reply.bytes, b'$', length);
    client.attachment = Some(Attachment { at: reply.bytes.len(), file, left: 0..length });
    client.replying = Replying::On;
    client.replica.synced_at_change = Some(server.changes);
    if client.replica.wants_only_the_dump {
        client.life = Life::Closing;
    }
    server.stats.full_syncs += 1;
    Ok(())
}

fn configure(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let (pairs, []) = args[1..].as_chunks::<2>() else { return Err(Failure::SYNTAX) };
    for [option, value] in pairs {
        match &option.to_ascii_lowercase()[..] {
            b"listening-port" => client.replica.port = int(value)?,
            b"rdb-only" => client.replica.wants_only_the_dump = int(value)? == 1,
            b"ack" => {
                client.replica.acknowledged = parse_int(value);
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
    reply.int(server.replication.offset);
    reply.array(replicas.len());
    for replica in replicas {
        reply.array(3);
        replica.iter().for_each(|word| reply.bulk(word));
    }
    Ok(())
}

/// A replica is sent no writes, so it has them all only if there was none since its dump. Waiting would change nothing.
fn wait(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    int(args[1])?;
    if parse_int(args[2]).ok_or(Failure::fixed("ERR timeout is not an integer or out of range"))? < 0 {
        return Err(Failure::fixed("ERR timeout is negative"));
    }
    let has_all =
        |replica: &Replica| replica.acknowledged.is_some() && replica.synced_at_change == Some(server.changes);
    let count = server.replicas().filter(|client| has_all(&client.replica)).count();
    server.engine.reply.int(count);
    Ok(())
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
        let (offset, lag) = (client.replica.acknowledged.unwrap_or(0), (server.real_ms - client.active_at_ms) / 1000);
        format!("slave{index}:ip={},port={},state={state},offset={offset},lag={lag}", host(client), client.replica.port)
    }));
    lines.push(format!("master_replid:{}", server.replication.id));
    lines.push(format!("master_repl_offset:{}", server.replication.offset));
    lines
}
