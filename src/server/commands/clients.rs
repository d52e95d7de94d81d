//! `CLIENT`

use super::connection::USER;
use super::{error_about, help, ok};
use crate::encoding::number::parse_int;
use crate::engine::args::{int, is};
use crate::engine::{Args, Failure, Outcome};
use crate::resp::Replies;
use crate::server::client::{Client, ClientId, Life, Replying};
use crate::server::subscribers::Kind;
use crate::server::table::Row;
use crate::server::{Server, Time};

pub(super) const COMMANDS: &[Row] = &[
    Row::new("client|id", 2, id),
    Row::new("client|getname", 2, get_name),
    Row::new("client|setname", 3, set_name),
    Row::new("client|setinfo", 4, set_info),
    Row::new("client|info", 2, info),
    Row::new("client|list", -2, list),
    Row::new("client|kill", -3, kill),
    Row::new("client|unblock", -3, unblock),
    Row::new("client|reply", 3, reply),
    // Nothing is evicted and no key's use is recorded, so both hold for every client.
    Row::new("client|no-evict", 3, switch),
    Row::new("client|no-touch", 3, switch),
    Row::new("client|tracking", -3, tracking),
    Row::new("client|help", 2, help),
];

const LONGEST_LABEL: usize = 1024;

/// A word that can stand in `CLIENT LIST`.
pub(super) fn label(what: &str, word: &[u8]) -> Outcome<String> {
    if word.len() > LONGEST_LABEL {
        return Err(Failure::error(format!("ERR {what} cannot be longer than {LONGEST_LABEL} bytes.")));
    }
    match word.iter().all(u8::is_ascii_graphic) {
        true => Ok(String::from_utf8_lossy(word).into_owned()),
        false => Err(Failure::error(format!("ERR {what} cannot contain spaces, newlines or special characters."))),
    }
}

fn id(server: &mut Server, client: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.int(client.id);
    Ok(())
}

fn get_name(server: &mut Server, client: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.bulk_or_null(Some(&client.name).filter(|name| !name.is_empty()));
    Ok(())
}

fn set_name(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    client.name = label("Client names", args[2])?;
    ok(server, client, args)
}

fn set_info(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let field = match args[2] {
        word if is(word, "lib-name") => &mut client.library,
        word if is(word, "lib-ver") => &mut client.library_version,
        word => return Err(error_about("ERR Unrecognized option '", word, "'")),
    };
    *field = label(&String::from_utf8_lossy(args[2]), args[3])?;
    ok(server, client, args)
}

/// `db` and `reply` are the client's, wherever they are just now.
fn describe(client: &Client, db: u32, reply: &Replies, now_ms: i64) -> String {
    let Client { id, name, connection, last_command, library, library_version, .. } = client;
    let flags = [
        (client.replica.is_synced(), 'S'),
        (client.is_monitor, 'O'),
        (!client.subscriptions.is_empty(), 'P'),
        (client.transaction.is_some(), 'x'),
        (client.wait.is_some(), 'b'),
        (connection.is_unix, 'U'),
    ];
    let flags: String = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
    let [sub, psub, ssub] = [Kind::Channel, Kind::Pattern, Kind::Shard].map(|kind| client.subscriptions.of(kind).len());
    format!(
        "id={id} addr={} laddr={} name={name} age={} idle={} flags={} db={db} sub={sub} psub={psub} ssub={ssub} \
         multi={} watch={} qbuf={} qbuf-free=0 argv-mem=0 multi-mem={} obl=0 oll=0 omem={} tot-mem={} events=r cmd={last_command} \
         user={USER} redir=-1 resp={} lib-name={library} lib-ver={library_version}\n",
        connection.peer,
        connection.local,
        (now_ms - client.connected_at_ms) / 1000,
        (now_ms - client.active_at_ms) / 1000,
        if flags.is_empty() { "N" } else { &flags },
        client.transaction.as_ref().map_or(-1, |transaction| transaction.queue.len() as i64),
        client.watched.len(),
        client.input.pending(),
        client.transaction.as_ref().map_or(0, |transaction| transaction.size),
        client.unread(),
        client.input.bytes.capacity() + reply.bytes.capacity(),
        if reply.is_resp3() { 3 } else { 2 },
    )
}

fn describe_own(server: &Server, client: &Client) -> String {
    describe(client, server.engine.keys.selected(), &server.engine.reply, server.real_ms)
}

fn info(server: &mut Server, client: &mut Client, _: Args<'_>) -> Outcome {
    let line = describe_own(server, client);
    server.engine.reply.verbatim(b"txt", line.as_bytes());
    Ok(())
}

type Filter<'a> = Box<dyn Fn(&Client) -> bool + 'a>;

fn of_type(word: &[u8]) -> Outcome<Filter<'static>> {
    match &word.to_ascii_lowercase()[..] {
        b"normal" => Ok(Box::new(|client| !client.replica.is_synced() && client.subscriptions.is_empty())),
        b"replica" | b"slave" => Ok(Box::new(|client| client.replica.is_synced())),
        b"pubsub" => Ok(Box::new(|client| !client.subscriptions.is_empty())),
        b"master" => Ok(Box::new(|_| false)),
        _ => Err(error_about("ERR Unknown client type '", word, "'")),
    }
}

fn list(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let is_wanted: Filter<'_> = match &args[2..] {
        [] => Box::new(|_| true),
        [option, kind] if is(option, "type") => of_type(kind)?,
        [option, ids @ ..] if is(option, "id") && !ids.is_empty() => {
            let ids: Option<Vec<_>> = ids.iter().map(|word| parse_int(word)).collect();
            let ids = ids.ok_or(Failure::fixed("ERR Invalid client ID"))?;
            Box::new(move |client| ids.contains(&(client.id as i64)))
        }
        _ => return Err(Failure::SYNTAX),
    };
    let others = server.clients.values().filter(|other| other.life != Life::Closed && is_wanted(other));
    let mut lines: Vec<_> =
        others.map(|other| (other.id, describe(other, other.db, &other.reply, server.real_ms))).collect();
    lines.extend(is_wanted(client).then(|| (client.id, describe_own(server, client))));
    lines.sort_unstable();
    server.engine.reply.verbatim(b"txt", lines.into_iter().map(|(_, line)| line).collect::<String>().as_bytes());
    Ok(())
}

fn kill_filter<'a>(option: &[u8], value: &'a [u8], now_ms: i64) -> Outcome<Filter<'a>> {
    Ok(match &option.to_ascii_lowercase()[..] {
        b"id" => {
            let id = parse_int(value).filter(|&id| id > 0);
            let id = id.ok_or(Failure::fixed("ERR client-id should be greater than 0"))?;
            Box::new(move |client| client.id as i64 == id)
        }
        b"maxage" => {
            let seconds = int(value)?;
            Box::new(move |client| (now_ms - client.connected_at_ms) / 1000 >= seconds)
        }
        b"type" => of_type(value)?,
        b"addr" => Box::new(move |client| client.connection.peer.as_bytes() == value),
        b"laddr" => Box::new(move |client| client.connection.local.as_bytes() == value),
        b"user" if value == USER.as_bytes() => Box::new(|_| true),
        b"user" => return Err(error_about("ERR No such user '", value, "'")),
        _ => return Err(Failure::SYNTAX),
    })
}

fn kill(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let is_old_form = args.len() == 3;
    let (mut filters, mut skips_own) = (Vec::new(), !is_old_form);
    for pair in args[2..].chunks(2) {
        match *pair {
            [address] if is_old_form => filters.push(kill_filter(b"addr", address, server.real_ms)?),
            [option, value] if is(option, "skipme") && (is(value, "yes") || is(value, "no")) => {
                skips_own = is(value, "yes")
            }
            [option, value] => filters.push(kill_filter(option, value, server.real_ms)?),
            _ => return Err(Failure::SYNTAX),
        }
    }
    let is_meant = |client: &Client| client.life != Life::Closed && filters.iter().all(|filter| filter(client));
    let mut killed = 0;
    for other in server.clients.values_mut().filter(|other| is_meant(other)) {
        (other.life, killed) = (Life::Closed, killed + 1);
        other.schedule(&mut server.due);
    }
    if !skips_own && is_meant(client) {
        (client.life, killed) = (Life::Closing, killed + 1);
    }
    match (is_old_form, killed) {
        (true, 0) => return Err(Failure::fixed("ERR No such client")),
        (true, _) => server.engine.reply.ok(),
        (false, _) => server.engine.reply.int(killed),
    }
    Ok(())
}

fn unblock(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let error = match &args[3..] {
        [] => None,
        [word] if is(word, "timeout") => None,
        [word] if is(word, "error") => Some("UNBLOCKED client unblocked via CLIENT UNBLOCK"),
        [_] => return Err(Failure::fixed("ERR CLIENT UNBLOCK reason should be TIMEOUT or ERROR")),
        _ => return Err(Failure::SYNTAX),
    };
    let was_waiting = ClientId::try_from(int(args[2])?).is_ok_and(|id| server.interrupt(id, error));
    server.engine.reply.flag(was_waiting);
    Ok(())
}

fn reply(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    client.replying = match &args[2].to_ascii_lowercase()[..] {
        b"on" => Replying::On,
        b"skip" if client.replying != Replying::Off => Replying::SkipNext,
        b"off" | b"skip" => Replying::Off,
        _ => return Err(Failure::SYNTAX),
    };
    ok(server, client, args)
}

fn switch(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    if is(args[2], "on") || is(args[2], "off") { ok(server, client, args) } else { Err(Failure::SYNTAX) }
}

/// Where no key can change, there is never anything to tell a client that caches.
fn tracking(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let can_change = server.settings.is_writable || matches!(server.settings.time, Time::Running { .. });
    if can_change && is(args[2], "on") {
        return Err(Failure::Unsupported("CLIENT TRACKING while keys can change".into()));
    }
    switch(server, client, args)
}
