//! The `FUNCTION` subcommands that manage libraries. The keyspace holds their code, and the interpreter loads it when
//! needed.

use super::{is_flush_mode, lua};
use crate::encoding::Cursor;
use crate::engine::args::is;
use crate::engine::commands::generic::open_payload;
use crate::engine::libraries::servers_loading;
use crate::engine::{Args, Engine, Failure, Mode, Outcome};
use crate::model::Servers;
use crate::rdb::format::opcode;
use crate::rdb::read::{Payload, library_name};
use crate::rdb::write::{StringWriter, seal_payload};

#[derive(Clone, Copy, PartialEq, Eq)]
enum RestorePolicy {
    Append,
    Replace,
    Flush,
}

/// Adds all of the libraries `codes` or none, and returns the name of the last.
fn install(engine: &mut Engine, codes: Vec<Vec<u8>>, policy: RestorePolicy) -> Outcome<String> {
    let mut added = Vec::new();
    for code in codes {
        // An AOF may hold a library for an engine other than Lua.
        let replayed_name = library_name(&code).filter(|_| engine.mode == Mode::Replay);
        let name = replayed_name.map_or_else(|| lua::parse_library_name(&code), Ok)?;
        if policy == RestorePolicy::Append && engine.keys.libraries.contains_key(&name) {
            return Err(Failure::error(format!("ERR Library '{name}' already exists")));
        }
        added.push((name, code));
    }
    lua::load_libraries(engine, &added, policy == RestorePolicy::Flush)?;
    if policy == RestorePolicy::Flush {
        engine.keys.libraries.clear();
    }
    let last = added.last().map(|(name, _)| name.clone()).unwrap_or_default();
    engine.keys.libraries.extend(added);
    engine.effects.dirty();
    Ok(last)
}

pub(super) fn load(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let options = &args[2..args.len() - 1];
    let code = args[args.len() - 1];
    if let Some(arg) = options.iter().find(|arg| !is(arg, "replace")) {
        return Err(Failure::error([b"ERR Unknown option given: ", *arg].concat()));
    }
    let name = install(
        engine,
        vec![code.to_vec()],
        if options.is_empty() { RestorePolicy::Append } else { RestorePolicy::Replace },
    )?;
    engine.reply.bulk(name);
    Ok(())
}

pub(super) fn load_servers(args: Args<'_>) -> Servers {
    servers_loading(args[args.len() - 1])
}

pub(super) fn delete(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let removed = str::from_utf8(args[2]).ok().and_then(|name| engine.keys.libraries.remove(name));
    removed.ok_or(Failure::fixed("ERR Library not found"))?;
    engine.effects.dirty();
    engine.reply.ok();
    Ok(())
}

fn too_many_args(args: Args<'_>) -> Failure {
    let start = b"ERR unknown subcommand or wrong number of arguments for '";
    Failure::error([start, args[1], b"'. Try FUNCTION HELP."].concat())
}

pub(super) fn flush(engine: &mut Engine, args: Args<'_>) -> Outcome {
    if args.len() > 3 {
        return Err(too_many_args(args));
    } else if !is_flush_mode(&args[2..]) {
        return Err(Failure::fixed("ERR FUNCTION FLUSH only supports SYNC|ASYNC option"));
    }
    engine.keys.libraries.clear();
    engine.effects.dirty();
    engine.reply.ok();
    Ok(())
}

pub(super) fn dump(engine: &mut Engine, _: Args<'_>) -> Outcome {
    let mut payload = Vec::new();
    let mut strings = StringWriter::new(true);
    for code in engine.keys.libraries.values() {
        payload.push(opcode::FUNCTION);
        strings.push_bytes(&mut payload, code);
    }
    seal_payload(&mut payload, 0, engine.target.version);
    engine.reply.bulk(payload);
    Ok(())
}

pub(super) fn restore_servers(args: Args<'_>) -> Servers {
    Payload::claimed_version(args[2]).map_or(Servers::ALL, Servers::reading)
}

pub(super) fn restore(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let policy = match args[3..] {
        [] => RestorePolicy::Append,
        [arg] if is(arg, "append") => RestorePolicy::Append,
        [arg] if is(arg, "replace") => RestorePolicy::Replace,
        [arg] if is(arg, "flush") => RestorePolicy::Flush,
        [_] => {
            return Err(Failure::fixed(
                "ERR Wrong restore policy given, value should be either FLUSH, APPEND or REPLACE.",
            ));
        }
        _ => return Err(too_many_args(args)),
    };
    let mut records = Cursor::new(open_payload(engine, args[2])?.body, 0);
    let mut codes = Vec::new();
    while let Ok(kind) = records.u8() {
        if kind != opcode::FUNCTION {
            return Err(Failure::fixed("ERR given type is not a function"));
        }
        let code = records.owned_string().or(Err(Failure::fixed("ERR Failed loading library payload")))?;
        engine.budget.claim(code.len())?;
        let taken = library_name(&code).filter(|name| engine.keys.libraries.contains_key(name));
        if let Some(name) = taken.filter(|_| policy == RestorePolicy::Append) {
            return Err(Failure::error(format!("ERR Library {name} already exists")));
        }
        codes.push(code);
    }
    install(engine, codes, policy)?;
    engine.reply.ok();
    Ok(())
}

pub(super) fn help(engine: &mut Engine, _: Args<'_>) -> Outcome {
    engine.reply.help(&[
        "FUNCTION <subcommand>, which is one of:",
        "DELETE <library>: remove a library.",
        "DUMP: all libraries, as a payload for RESTORE.",
        "FLUSH [ASYNC|SYNC]: remove all libraries.",
        "KILL: fails, since functions are ended by limits instead.",
        "LIST [LIBRARYNAME <pattern>] [WITHCODE]: the libraries and their functions.",
        "LOAD [REPLACE] <code>: add a library.",
        "RESTORE <payload> [APPEND|REPLACE|FLUSH]: add the libraries of a DUMP.",
        "STATS: the number of libraries and functions.",
    ]);
    Ok(())
}
