//! Opening, resetting and closing a connection, and the one user that there is.

use super::clients::label;
use super::{REDIS_VERSION, empty_array, error_about, help, ok};
use crate::encoding::number::parse_int;
use crate::engine::args::is;
use crate::engine::{Args, Failure, Outcome};
use crate::resp::Protocol;
use crate::server::Server;
use crate::server::client::{Client, Life, Replying};
use crate::server::table::Row;

pub(super) const COMMANDS: &[Row] = &[
    Row::new("hello", -1, hello).open(),
    Row::new("auth", -2, auth).open(),
    Row::new("quit", -1, quit).open().never_queued(),
    Row::new("reset", 1, reset).open().never_queued(),
    Row::new("acl|whoami", 2, who_am_i),
    Row::new("acl|users", 2, users),
    Row::new("acl|list", 2, rules),
    Row::new("acl|getuser", 3, user),
    Row::new("acl|log", -2, empty_array),
    Row::new("acl|help", 2, help),
];

pub(super) const USER: &str = "default";

fn log_in(server: &Server, client: &mut Client, user: &[u8], attempt: &[u8]) -> Outcome {
    let is_right = server.settings.password.as_ref().is_none_or(|password| password.is(attempt));
    if !is_right || user != USER.as_bytes() {
        return Err(Failure::fixed("WRONGPASS invalid username-password pair or user is disabled."));
    }
    client.is_authenticated = true;
    Ok(())
}

fn auth(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    match args {
        [_, _] if server.settings.password.is_none() => Err(Failure::fixed(
            "ERR AUTH <password> called without any password configured for the default user. \
             Are you sure your configuration is correct?",
        )),
        [_, attempt] => log_in(server, client, USER.as_bytes(), attempt),
        [_, user, attempt] => log_in(server, client, user, attempt),
        _ => Err(Failure::SYNTAX),
    }?;
    ok(server, client, args)
}

fn hello(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let protocol = match args.get(1).map(|word| parse_int(word)) {
        None => server.engine.reply.protocol,
        Some(Some(2)) => Protocol::Resp2,
        Some(Some(3)) => Protocol::Resp3,
        Some(Some(_)) => return Err(Failure::fixed("NOPROTO unsupported protocol version")),
        Some(None) => return Err(Failure::fixed("ERR Protocol version is not an integer or out of range")),
    };
    let (mut rest, mut login, mut name) = (args.get(2..).unwrap_or_default(), None, None);
    loop {
        match rest {
            [] => break,
            [option, user, attempt, more @ ..] if is(option, "auth") => (login, rest) = (Some((user, attempt)), more),
            [option, word, more @ ..] if is(option, "setname") => {
                (name, rest) = (Some(label("Client names", word)?), more)
            }
            [option, ..] => return Err(error_about("ERR Syntax error in HELLO option '", option, "'")),
        }
    }
    login.map_or(Ok(()), |(user, attempt)| log_in(server, client, user, attempt))?;
    if !client.is_authenticated {
        return Err(Failure::fixed(
            "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO <proto> AUTH <user> \
             <pass> option can be used to authenticate the client and select the RESP protocol version at the same time",
        ));
    }
    if let Some(name) = name {
        client.name = name;
    }
    let reply = &mut server.engine.reply;
    reply.protocol = protocol;
    reply.map(7);
    ["server", "redis", "version", REDIS_VERSION, "proto"].iter().for_each(|word| reply.bulk(word));
    reply.int(if protocol == Protocol::Resp3 { 3 } else { 2 });
    reply.bulk("id");
    reply.int(client.id);
    ["mode", "standalone", "role", "master", "modules"].iter().for_each(|word| reply.bulk(word));
    reply.array(0);
    Ok(())
}

fn quit(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    client.life = Life::Closing;
    ok(server, client, args)
}

fn reset(server: &mut Server, client: &mut Client, _: Args<'_>) -> Outcome {
    server.watchers.forget(client);
    server.stop_pushing(client);
    (client.transaction, client.replying, client.name) = (None, Replying::On, String::new());
    client.is_authenticated = server.settings.password.is_none();
    server.engine.keys.select(0);
    server.engine.reply.protocol = Protocol::Resp2;
    server.engine.reply.status("RESET");
    Ok(())
}

fn who_am_i(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.bulk(USER);
    Ok(())
}

fn users(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    server.engine.reply.array(1);
    who_am_i(server, client, args)
}

fn rules(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    let password = if server.settings.password.is_none() { " nopass" } else { "" };
    server.engine.reply.array(1);
    server.engine.reply.bulk(format!("user {USER} on{password} ~* &* +@all"));
    Ok(())
}

fn user(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let reply = &mut server.engine.reply;
    if args[2] != USER.as_bytes() {
        reply.null();
        return Ok(());
    }
    let flags: &[_] = if server.settings.password.is_none() { &["on", "nopass"] } else { &["on"] };
    reply.map(6);
    reply.bulk("flags");
    reply.set(flags.len());
    flags.iter().chain(&["passwords"]).for_each(|word| reply.bulk(word));
    reply.array(0);
    ["commands", "+@all", "keys", "~*", "channels", "&*", "selectors"].iter().for_each(|word| reply.bulk(word));
    reply.array(0);
    Ok(())
}
