//! `COMMAND`: the engine's table and the server's, as one.

use std::collections::BTreeMap;

use super::help;
use crate::encoding::glob;
use crate::engine::args::is;
use crate::engine::table::Rejection;
use crate::engine::{Access, Args, Failure, Keys, Outcome};
use crate::resp::Replies;
use crate::server::Server;
use crate::server::client::Client;
use crate::server::table::{self, Command, InTransaction, Row};

pub(super) const COMMANDS: &[Row] = &[
    Row::new("command", -1, info),
    Row::new("command|info", -2, info),
    Row::new("command|count", 2, count),
    Row::new("command|list", -2, list),
    Row::new("command|getkeys", -3, keys),
    // On an error redis-cli falls back on its own help, which is better than an empty one from us.
    Row::new("command|docs", -2, |_, _, _| Err(Failure::Unsupported("COMMAND DOCS".into()))),
    Row::new("command|help", 2, help),
];

/// A command that has subcommands may have no row of its own.
#[derive(Default)]
struct Listed {
    own: Option<Command>,
    subcommands: Vec<Command>,
}

fn listed() -> BTreeMap<&'static str, Listed> {
    let mut all = BTreeMap::<_, Listed>::new();
    for command in table::all() {
        match command.name().split_once('|') {
            Some((family, _)) => all.entry(family).or_default().subcommands.push(command),
            None => all.entry(command.name()).or_default().own = Some(command),
        }
    }
    all
}

fn statuses(reply: &mut Replies, words: &[(bool, &str)]) {
    reply.set(words.iter().filter(|word| word.0).count());
    words.iter().filter(|word| word.0).for_each(|word| reply.status(word.1));
}

fn describe(reply: &mut Replies, name: &str, command: Option<Command>, subcommands: &[Command]) {
    let (spec, row) = match command {
        Some(Command::Engine(spec)) => (Some(spec), None),
        Some(Command::Server(row)) => (None, Some(row)),
        None => (None, None),
    };
    let has = |access| spec.is_some_and(|spec| spec.access == access);
    let (keys, blocks) = (spec.map_or(Keys::None, |spec| spec.keys), spec.is_some_and(|spec| spec.is_blocking));
    reply.array(10);
    reply.bulk(name);
    reply.int(command.map_or(-2, Command::arity));
    let flags = [
        (has(Access::Write), "write"),
        (has(Access::Read), "readonly"),
        (blocks, "blocking"),
        (row.is_some(), "noscript"),
        (row.is_some_and(|row| row.is_open), "no_auth"),
        (row.is_some_and(|row| row.in_transaction == InTransaction::Refused), "no_multi"),
        (matches!(keys, Keys::Counted { .. } | Keys::Find(_)), "movablekeys"),
    ];
    statuses(reply, &flags);
    let positions: [i16; 3] = match keys {
        Keys::Range { first, last, step } => [first.into(), last.into(), step.into()],
        Keys::Counted { destination: true, .. } => [1; 3],
        _ => [0; 3],
    };
    positions.into_iter().for_each(|position| reply.int(position));
    statuses(reply, &[(has(Access::Write), "@write"), (has(Access::Read), "@read"), (blocks, "@blocking")]);
    // Tips and key specifications are for cluster clients.
    reply.set(0);
    reply.set(0);
    reply.array(subcommands.len());
    subcommands.iter().for_each(|&command| describe(reply, command.name(), Some(command), &[]));
}

fn info(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let (all, reply) = (listed(), &mut server.engine.reply);
    if args.len() <= 2 {
        reply.array(all.len());
        all.iter().for_each(|(name, listed)| describe(reply, name, listed.own, &listed.subcommands));
        return Ok(());
    }
    reply.array(args.len() - 2);
    for word in &args[2..] {
        let name = String::from_utf8_lossy(word).to_lowercase();
        let family = name.split_once('|').and_then(|(family, _)| all.get(family));
        let subcommand = family.and_then(|family| family.subcommands.iter().find(|command| command.name() == name));
        match (all.get(name.as_str()), subcommand) {
            (Some(listed), _) => describe(reply, &name, listed.own, &listed.subcommands),
            (None, Some(&command)) => describe(reply, &name, Some(command), &[]),
            (None, None) => reply.null(),
        }
    }
    Ok(())
}

fn count(server: &mut Server, _: &mut Client, _: Args<'_>) -> Outcome {
    server.engine.reply.int(listed().len());
    Ok(())
}

fn list(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let mut names: Vec<_> = listed().into_keys().collect();
    names.extend(table::all().map(Command::name).filter(|name| name.contains('|')));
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

fn keys(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let mut keys = Vec::new();
    match table::resolve(&args[2..]) {
        Ok(Command::Engine(spec)) if !matches!(spec.keys, Keys::None) => {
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
