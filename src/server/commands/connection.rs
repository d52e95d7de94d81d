//! The commands that authenticate, reset and close a connection, and `ACL` for the default user, who is the only one.

use super::clients::parse_attribute;
use super::{DEFAULT_USER, REDIS_VERSION, error_quoting, ok};
use crate::encoding::number::parse_int;
use crate::engine::args::is;
use crate::engine::{Args, Failure, Outcome};
use crate::resp::Protocol;
use crate::server::client::{Client, ClientStatus, ReplyMode};
use crate::server::state::Server;

fn log_in(server: &Server, client: &mut Client, user: &[u8], attempt: &[u8]) -> Outcome {
    let is_correct = server.settings.password.as_ref().is_none_or(|password| password.matches(attempt));
    if !is_correct || user != DEFAULT_USER.as_bytes() {
        return Err(Failure::fixed("WRONGPASS invalid username-password pair or user is disabled."));
    }
    client.is_authenticated = true;
    Ok(())
}

pub(crate) fn auth(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    match args {
        [_, _] if server.settings.password.is_none() => Err(Failure::fixed(
            "ERR AUTH <password> called without any password configured for the default user. \
             Are you sure your configuration is correct?",
        )),
        [_, attempt] => log_in(server, client, DEFAULT_USER.as_bytes(), attempt),
        [_, user, attempt] => log_in(server, client, user, attempt),
        _ => Err(Failure::SYNTAX),
    }?;
    ok(server, client, args)
}

pub(crate) fn hello(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let protocol = match args.get(1).map(|arg| parse_int(arg)) {
        None => server.engine.reply.protocol,
        Some(Some(2)) => Protocol::Resp2,
        Some(Some(3)) => Protocol::Resp3,
        Some(Some(_)) => return Err(Failure::fixed("NOPROTO unsupported protocol version")),
        Some(None) => return Err(Failure::fixed("ERR Protocol version is not an integer or out of range")),
    };
    let mut rest = args.get(2..).unwrap_or_default();
    let mut login = None;
    let mut name = None;
    loop {
        match rest {
            [] => break,
            [option, user, attempt, more @ ..] if is(option, "auth") => {
                login = Some((user, attempt));
                rest = more;
            }
            [option, arg, more @ ..] if is(option, "setname") => {
                name = Some(parse_attribute("Client names", arg)?);
                rest = more;
            }
            [option, ..] => return Err(error_quoting("ERR Syntax error in HELLO option '", option, "'")),
        }
    }
    login.map_or(Ok(()), |(user, attempt)| log_in(server, client, user, attempt))?;
    if !client.is_authenticated {
        return Err(Failure::fixed(
            "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO <proto> AUTH \
             <user> <pass> option can be used to authenticate the client and select the RESP protocol version at the \
             same time",
        ));
    }
    if let Some(name) = name {
        client.name = name;
    }
    let reply = &mut server.engine.reply;
    reply.protocol = protocol;
    reply.map(7);
    ["server", "redis", "version", REDIS_VERSION, "proto"].iter().for_each(|arg| reply.bulk(arg));
    reply.int(if protocol == Protocol::Resp3 { 3 } else { 2 });
    reply.bulk("id");
    reply.int(client.id);
    ["mode", "standalone", "role", "master", "modules"].iter().for_each(|arg| reply.bulk(arg));
    reply.array(0);
    Ok(())
}

pub(crate) fn quit(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    client.status = ClientStatus::Closing;
    ok(server, client, args)
}

pub(crate) fn reset(server: &mut Server, client: &mut Client, _: Args<'_>) -> Outcome {
    server.watchers.remove_client(client);
    server.stop_pushing(client);
    client.transaction = None;
    client.reply_mode = ReplyMode::On;
    client.name = String::new();
    client.is_authenticated = server.settings.password.is_none();
    server.engine.keys.select(0);
    server.engine.reply.protocol = Protocol::Resp2;
    server.engine.reply.status("RESET");
    Ok(())
}

pub(crate) fn acl_whoami(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.bulk(DEFAULT_USER);
    Ok(())
}

pub(crate) fn acl_users(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    server.engine.reply.array(1);
    acl_whoami(server, client, args)
}

pub(crate) fn acl_list(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    let password = if server.settings.password.is_none() { " nopass" } else { "" };
    server.engine.reply.array(1);
    server.engine.reply.bulk(format!("user {DEFAULT_USER} on{password} ~* &* +@all"));
    Ok(())
}

pub(crate) fn acl_getuser(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let reply = &mut server.engine.reply;
    if args[2] != DEFAULT_USER.as_bytes() {
        reply.null();
        return Ok(());
    }
    let flags: &[_] = if server.settings.password.is_none() { &["on", "nopass"] } else { &["on"] };
    reply.map(6);
    reply.bulk("flags");
    reply.set(flags.len());
    flags.iter().chain(&["passwords"]).for_each(|arg| reply.bulk(arg));
    reply.array(0);
    ["commands", "+@all", "keys", "~*", "channels", "&*", "selectors"].iter().for_each(|arg| reply.bulk(arg));
    reply.array(0);
    Ok(())
}
