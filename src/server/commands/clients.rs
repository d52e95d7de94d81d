//! The `CLIENT` command.

use super::{DEFAULT_USER, error_quoting, ok};
use crate::encoding::number::parse_int;
use crate::engine::args::{int, is};
use crate::engine::{Args, Failure, Outcome};
use crate::resp::Replies;
use crate::server::client::{Client, ClientId, ClientStatus, ReplyMode};
use crate::server::client_state::SubscriptionKind;
use crate::server::settings::ExpiryClock;
use crate::server::state::Server;

const MAX_ATTRIBUTE_LEN: usize = 1024;

/// Checks that a client name or library attribute can be shown in `CLIENT LIST`.
pub(super) fn parse_attribute(what: &str, arg: &[u8]) -> Outcome<String> {
    if arg.len() > MAX_ATTRIBUTE_LEN {
        return Err(Failure::error(format!("ERR {what} cannot be longer than {MAX_ATTRIBUTE_LEN} bytes.")));
    }
    if arg.iter().all(u8::is_ascii_graphic) {
        Ok(String::from_utf8_lossy(arg).into_owned())
    } else {
        Err(Failure::error(format!("ERR {what} cannot contain spaces, newlines or special characters.")))
    }
}

pub(crate) fn id(server: &mut Server, client: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.int(client.id);
    Ok(())
}

pub(crate) fn get_name(server: &mut Server, client: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.bulk_or_null(Some(&client.name).filter(|name| !name.is_empty()));
    Ok(())
}

pub(crate) fn set_name(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    client.name = parse_attribute("Client names", args[2])?;
    ok(server, client, args)
}

pub(crate) fn set_info(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let field = match args[2] {
        arg if is(arg, "lib-name") => &mut client.library,
        arg if is(arg, "lib-ver") => &mut client.library_version,
        arg => return Err(error_quoting("ERR Unrecognized option '", arg, "'")),
    };
    *field = parse_attribute(&String::from_utf8_lossy(args[2]), args[3])?;
    ok(server, client, args)
}

/// Returns a client's line in `CLIENT LIST`. `db` and `reply` are passed in because the engine holds them while the
/// client is attached.
fn describe(client: &Client, db: u32, reply: &Replies, now_ms: i64) -> String {
    let Client { id, name, connection, last_command, library, library_version, .. } = client;
    let flags = [
        (client.replica.is_synced(), 'S'),
        (client.is_monitor, 'O'),
        (!client.subscriptions.is_empty(), 'P'),
        (client.transaction.is_some(), 'x'),
        (client.blocked_command.is_some(), 'b'),
        (connection.is_unix, 'U'),
    ];
    let flags: String = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
    let [sub, psub, ssub] = [SubscriptionKind::Channel, SubscriptionKind::Pattern, SubscriptionKind::Shard]
        .map(|kind| client.subscriptions.of(kind).len());
    format!(
        "id={id} addr={} laddr={} name={name} age={} idle={} flags={} db={db} sub={sub} psub={psub} ssub={ssub} \
         multi={} watch={} qbuf={} qbuf-free=0 argv-mem=0 multi-mem={} obl=0 oll=0 omem={} tot-mem={} events=r \
         cmd={last_command} user={DEFAULT_USER} redir=-1 resp={} lib-name={library} lib-ver={library_version}\n",
        connection.peer,
        connection.local,
        (now_ms - client.connected_at_ms) / 1000,
        (now_ms - client.active_at_ms) / 1000,
        if flags.is_empty() { "N" } else { &flags },
        client.transaction.as_ref().map_or(-1, |transaction| transaction.queue.len() as i64),
        client.watched.len(),
        client.input.pending(),
        client.transaction.as_ref().map_or(0, |transaction| transaction.size),
        client.unsent_len(),
        client.input.bytes.capacity() + reply.bytes.capacity(),
        if reply.is_resp3() { 3 } else { 2 },
    )
}

fn describe_current(server: &Server, client: &Client) -> String {
    describe(client, server.engine.keys.selected(), &server.engine.reply, server.wall_clock_ms)
}

pub(crate) fn info(server: &mut Server, client: &mut Client, _: Args<'_>) -> Outcome {
    let line = describe_current(server, client);
    server.engine.reply.verbatim(b"txt", line.as_bytes());
    Ok(())
}

type ClientFilter<'a> = Box<dyn Fn(&Client) -> bool + 'a>;

fn type_filter(arg: &[u8]) -> Outcome<ClientFilter<'static>> {
    match &arg.to_ascii_lowercase()[..] {
        b"normal" => Ok(Box::new(|client| !client.replica.is_synced() && client.subscriptions.is_empty())),
        b"replica" | b"slave" => Ok(Box::new(|client| client.replica.is_synced())),
        b"pubsub" => Ok(Box::new(|client| !client.subscriptions.is_empty())),
        b"master" => Ok(Box::new(|_| false)),
        _ => Err(error_quoting("ERR Unknown client type '", arg, "'")),
    }
}

pub(crate) fn list(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let is_wanted: ClientFilter<'_> = match &args[2..] {
        [] => Box::new(|_| true),
        [option, kind] if is(option, "type") => type_filter(kind)?,
        [option, ids @ ..] if is(option, "id") && !ids.is_empty() => {
            let ids: Option<Vec<_>> = ids.iter().map(|arg| parse_int(arg)).collect();
            let ids = ids.ok_or(Failure::fixed("ERR Invalid client ID"))?;
            Box::new(move |client| ids.contains(&(client.id as i64)))
        }
        _ => return Err(Failure::SYNTAX),
    };
    let others = server.clients.values().filter(|other| other.status != ClientStatus::Closed && is_wanted(other));
    let mut lines: Vec<_> =
        others.map(|other| (other.id, describe(other, other.db, &other.reply, server.wall_clock_ms))).collect();
    lines.extend(is_wanted(client).then(|| (client.id, describe_current(server, client))));
    lines.sort_unstable();
    server.engine.reply.verbatim(b"txt", lines.into_iter().map(|(_, line)| line).collect::<String>().as_bytes());
    Ok(())
}

fn kill_filter<'a>(option: &[u8], value: &'a [u8], now_ms: i64) -> Outcome<ClientFilter<'a>> {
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
        b"type" => type_filter(value)?,
        b"addr" => Box::new(move |client| client.connection.peer.as_bytes() == value),
        b"laddr" => Box::new(move |client| client.connection.local.as_bytes() == value),
        b"user" if value == DEFAULT_USER.as_bytes() => Box::new(|_| true),
        b"user" => return Err(error_quoting("ERR No such user '", value, "'")),
        _ => return Err(Failure::SYNTAX),
    })
}

pub(crate) fn kill(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let is_old_form = args.len() == 3;
    let mut filters = Vec::new();
    let mut skip_me = !is_old_form;
    for pair in args[2..].chunks(2) {
        match *pair {
            [address] if is_old_form => filters.push(kill_filter(b"addr", address, server.wall_clock_ms)?),
            [option, value] if is(option, "skipme") && (is(value, "yes") || is(value, "no")) => {
                skip_me = is(value, "yes")
            }
            [option, value] => filters.push(kill_filter(option, value, server.wall_clock_ms)?),
            _ => return Err(Failure::SYNTAX),
        }
    }
    let is_match =
        |client: &Client| client.status != ClientStatus::Closed && filters.iter().all(|filter| filter(client));
    let mut killed = 0;
    for other in server.clients.values_mut().filter(|other| is_match(other)) {
        other.status = ClientStatus::Closed;
        killed += 1;
        other.schedule(&mut server.scheduled);
    }
    if !skip_me && is_match(client) {
        client.status = ClientStatus::Closing;
        killed += 1;
    }
    match (is_old_form, killed) {
        (true, 0) => return Err(Failure::fixed("ERR No such client")),
        (true, _) => server.engine.reply.ok(),
        (false, _) => server.engine.reply.int(killed),
    }
    Ok(())
}

pub(crate) fn unblock(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let error = match &args[3..] {
        [] => None,
        [arg] if is(arg, "timeout") => None,
        [arg] if is(arg, "error") => Some("UNBLOCKED client unblocked via CLIENT UNBLOCK"),
        [_] => return Err(Failure::fixed("ERR CLIENT UNBLOCK reason should be TIMEOUT or ERROR")),
        _ => return Err(Failure::SYNTAX),
    };
    let was_blocked = ClientId::try_from(int(args[2])?).is_ok_and(|id| server.unblock_client(id, error));
    server.engine.reply.flag(was_blocked);
    Ok(())
}

pub(crate) fn set_reply_mode(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    client.reply_mode = match &args[2].to_ascii_lowercase()[..] {
        b"on" => ReplyMode::On,
        b"skip" if client.reply_mode != ReplyMode::Off => ReplyMode::SkipNext,
        b"off" | b"skip" => ReplyMode::Off,
        _ => return Err(Failure::SYNTAX),
    };
    ok(server, client, args)
}

pub(crate) fn accept_on_off(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    if is(args[2], "on") || is(args[2], "off") { ok(server, client, args) } else { Err(Failure::SYNTAX) }
}

/// Accepts tracking only if no key can change, because then no invalidation message is ever due.
pub(crate) fn tracking(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let can_change = server.settings.is_writable || matches!(server.settings.time, ExpiryClock::Running { .. });
    if can_change && is(args[2], "on") {
        return Err(Failure::Unsupported("CLIENT TRACKING while keys can change".into()));
    }
    accept_on_off(server, client, args)
}
