//! The `COMMAND` command, which describes the engine's commands and the server's as one table.

use std::collections::BTreeMap;

use crate::encoding::glob;
use crate::engine::args::is;
use crate::engine::table::Rejection;
use crate::engine::{Access, Args, Failure, Keys, Outcome};
use crate::resp::Replies;
use crate::server::command::{CommandRef, InTransaction};
use crate::server::state::Server;

/// A command and its subcommands. A container such as `CLIENT` has no `command` entry in the table.
#[derive(Default)]
struct CommandGroup {
    command: Option<CommandRef>,
    subcommands: Vec<CommandRef>,
}

fn by_name(commands: &[CommandRef]) -> BTreeMap<&'static str, CommandGroup> {
    let mut all = BTreeMap::<_, CommandGroup>::new();
    for &command in commands {
        match command.name().split_once('|') {
            Some((family, _)) => all.entry(family).or_default().subcommands.push(command),
            None => all.entry(command.name()).or_default().command = Some(command),
        }
    }
    all
}

/// Replies with the set of the flags that are on.
fn reply_flags(reply: &mut Replies, flags: &[(bool, &str)]) {
    let names = flags.iter().filter(|(is_on, _)| *is_on).map(|(_, name)| *name);
    reply.set(names.clone().count());
    names.for_each(|name| reply.status(name));
}

fn describe(reply: &mut Replies, name: &str, command: Option<CommandRef>, subcommands: &[CommandRef]) {
    let (spec, server_spec) = match command {
        Some(CommandRef::Engine(spec)) => (Some(spec), None),
        Some(CommandRef::Server { spec, .. }) => (None, Some(spec)),
        Some(CommandRef::SubscriberPing) | None => (None, None),
    };
    let has = |access| spec.is_some_and(|spec| spec.access == access);
    let keys = spec.map_or(Keys::None, |spec| spec.keys);
    let blocks = spec.is_some_and(|spec| spec.is_blocking);
    reply.array(10);
    reply.bulk(name);
    reply.int(command.map_or(-2, CommandRef::arity));
    let flags = [
        (has(Access::Write), "write"),
        (has(Access::Read), "readonly"),
        (blocks, "blocking"),
        (server_spec.is_some(), "noscript"),
        (server_spec.is_some_and(|server_spec| server_spec.no_auth), "no_auth"),
        (server_spec.is_some_and(|server_spec| server_spec.in_transaction == InTransaction::Refused), "no_multi"),
        (matches!(keys, Keys::Counted { .. } | Keys::Find(_)), "movablekeys"),
    ];
    reply_flags(reply, &flags);
    let positions: [i16; 3] = match keys {
        Keys::Range { first, last, step } => [first.into(), last.into(), step.into()],
        Keys::Counted { destination: true, .. } => [1; 3],
        _ => [0; 3],
    };
    positions.into_iter().for_each(|position| reply.int(position));
    reply_flags(reply, &[(has(Access::Write), "@write"), (has(Access::Read), "@read"), (blocks, "@blocking")]);
    // Tips and key specifications are for cluster clients.
    reply.set(0);
    reply.set(0);
    reply.array(subcommands.len());
    subcommands.iter().for_each(|&command| describe(reply, command.name(), Some(command), &[]));
}

pub(crate) fn info(server: &mut Server, args: Args<'_>, commands: &[CommandRef]) -> Outcome {
    let all = by_name(commands);
    let reply = &mut server.engine.reply;
    if args.len() <= 2 {
        reply.array(all.len());
        all.iter().for_each(|(name, group)| describe(reply, name, group.command, &group.subcommands));
        return Ok(());
    }
    reply.array(args.len() - 2);
    for arg in &args[2..] {
        let name = String::from_utf8_lossy(arg).to_lowercase();
        let family = name.split_once('|').and_then(|(family, _)| all.get(family));
        let subcommand = family.and_then(|family| family.subcommands.iter().find(|command| command.name() == name));
        match (all.get(name.as_str()), subcommand) {
            (Some(group), _) => describe(reply, &name, group.command, &group.subcommands),
            (None, Some(&command)) => describe(reply, &name, Some(command), &[]),
            (None, None) => reply.null(),
        }
    }
    Ok(())
}

pub(crate) fn count(server: &mut Server, commands: &[CommandRef]) -> Outcome {
    server.engine.reply.int(by_name(commands).len());
    Ok(())
}

pub(crate) fn list(server: &mut Server, args: Args<'_>, commands: &[CommandRef]) -> Outcome {
    let mut names: Vec<_> = by_name(commands).into_keys().collect();
    names.extend(commands.iter().map(|command| command.name()).filter(|name| name.contains('|')));
    match &args[2..] {
        [] => {}
        [by, kind, pattern] if is(by, "filterby") && is(kind, "pattern") => {
            let pattern = pattern.to_ascii_lowercase();
            names.retain(|name| glob::matches(&pattern, name.as_bytes()));
        }
        [by, kind, _] if is(by, "filterby") && is(kind, "module") => names.clear(),
        [by, kind, _] if is(by, "filterby") && is(kind, "aclcat") => {
            return Err(Failure::Unsupported("ACL categories".into()));
        }
        _ => return Err(Failure::SYNTAX),
    }
    server.engine.reply.array(names.len());
    names.iter().for_each(|name| server.engine.reply.bulk(name));
    Ok(())
}

/// `command` is the result of looking up the arguments after `GETKEYS`.
pub(crate) fn keys(server: &mut Server, args: Args<'_>, command: Result<CommandRef, Rejection>) -> Outcome {
    let mut keys = Vec::new();
    match command {
        Ok(CommandRef::Engine(spec)) if !matches!(spec.keys, Keys::None) => {
            spec.keys.for_each(&args[2..], |key| keys.push(key))
        }
        Ok(_) => return Err(Failure::fixed("ERR The command has no key arguments")),
        Err(Rejection::WrongArity(_)) => {
            return Err(Failure::fixed("ERR Invalid number of arguments specified for command"));
        }
        Err(_) => return Err(Failure::fixed("ERR Invalid command specified")),
    }
    server.engine.reply.array(keys.len());
    keys.iter().for_each(|key| server.engine.reply.bulk(key));
    Ok(())
}
