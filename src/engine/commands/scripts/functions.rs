//! Function libraries. The keyspace holds their code; the interpreter catches up with it when it is needed.

use std::collections::BTreeMap;

use super::host::Host;
use super::{is_flush_mode, keys_and_arguments, with_scripts};
use crate::encoding::number::parse_int;
use crate::encoding::{Cursor, glob};
use crate::engine::args::{Rest, is};
use crate::engine::commands::generic::open_payload;
use crate::engine::libraries::{is_loaded_by_some_version, other_engine, servers_loading};
use crate::engine::script::{Library, Scripts};
use crate::engine::{Access, Args, Engine, Failure, Mode, Outcome};
use crate::model::Servers;
use crate::rdb::format::opcode;
use crate::rdb::read::{Payload, library_name};
use crate::rdb::write::{Strings, seal_payload};
use crate::resp::Replies;

fn with_libraries(engine: &mut Engine, work: impl FnOnce(&mut Engine, &mut Scripts) -> Outcome) -> Outcome {
    with_scripts(engine, |engine, scripts| {
        scripts.follow_libraries(&engine.keys.libraries)?;
        work(engine, scripts)
    })
}

pub(super) fn call(engine: &mut Engine, args: Args<'_>, access: Access) -> Outcome {
    with_libraries(engine, |engine, scripts| {
        let flags = scripts.function(args[1]).ok_or(Failure::fixed("ERR Function not found"))?.flags;
        let count = parse_int(args[2]).ok_or(Failure::fixed("ERR Bad number of keys provided"))?;
        let (keys, arguments) = keys_and_arguments(args, count)?;
        Host::new(engine, scripts.protocol(), Some(flags), access)?
            .run(|host| scripts.call(args[1], keys, arguments, host))
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Policy {
    Append,
    Replace,
    Flush,
}

/// Adds all of `codes` or none, and returns the name of the last.
fn install(engine: &mut Engine, codes: Vec<Vec<u8>>, policy: Policy) -> Outcome<String> {
    let mut added = Vec::new();
    for code in codes {
        // A log may hold a library for an engine other than Lua.
        let logged = library_name(&code).filter(|_| engine.mode == Mode::Replay);
        let name = logged.map_or_else(|| Library::name_in(&code), Ok)?;
        if policy == Policy::Append && engine.keys.libraries.contains_key(&name) {
            return Err(Failure::error(format!("ERR Library '{name}' already exists")));
        }
        added.push((name, code));
    }
    with_scripts(engine, |engine, scripts| {
        // All that are replaced go first, since a function may move from one of them to another.
        let mut kept = if policy == Policy::Flush { BTreeMap::new() } else { engine.keys.libraries.clone() };
        kept.retain(|name, _| added.iter().all(|(new, _)| new != name));
        scripts.follow_libraries(&kept)?;
        let is_for_another_server =
            |code| other_engine(code).is_some() || engine.mode == Mode::Replay && is_loaded_by_some_version(code);
        let mut to_run = added.iter().filter(|(_, code)| !is_for_another_server(code));
        Ok(to_run.try_for_each(|(_, code)| scripts.load_library(code).map(drop))?)
    })?;
    if policy == Policy::Flush {
        engine.keys.libraries.clear();
    }
    let last = added.last().map(|(name, _)| name.clone()).unwrap_or_default();
    engine.keys.libraries.extend(added);
    engine.effects.dirty();
    Ok(last)
}

pub(super) fn load(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (options, code) = (&args[2..args.len() - 1], args[args.len() - 1]);
    if let Some(word) = options.iter().find(|word| !is(word, "replace")) {
        return Err(Failure::error([b"ERR Unknown option given: ", *word].concat()));
    }
    let name = install(engine, vec![code.to_vec()], if options.is_empty() { Policy::Append } else { Policy::Replace })?;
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

fn too_many_words(args: Args<'_>) -> Failure {
    let start = b"ERR unknown subcommand or wrong number of arguments for '";
    Failure::error([start, args[1], b"'. Try FUNCTION HELP."].concat())
}

pub(super) fn flush(engine: &mut Engine, args: Args<'_>) -> Outcome {
    if args.len() > 3 {
        return Err(too_many_words(args));
    } else if !is_flush_mode(&args[2..]) {
        return Err(Failure::fixed("ERR FUNCTION FLUSH only supports SYNC|ASYNC option"));
    }
    engine.keys.libraries.clear();
    engine.effects.dirty();
    engine.reply.ok();
    Ok(())
}

pub(super) fn dump(engine: &mut Engine, _: Args<'_>) -> Outcome {
    let (mut payload, mut strings) = (Vec::new(), Strings::new(true));
    for code in engine.keys.libraries.values() {
        payload.push(opcode::FUNCTION);
        strings.push_bytes(&mut payload, code);
    }
    seal_payload(&mut payload, 0, engine.target.version);
    engine.reply.bulk(payload);
    Ok(())
}

pub(super) fn servers(args: Args<'_>) -> Servers {
    Payload::claimed_version(args[2]).map_or(Servers::ALL, Servers::reading)
}

pub(super) fn restore(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let policy = match args[3..] {
        [] => Policy::Append,
        [word] if is(word, "append") => Policy::Append,
        [word] if is(word, "replace") => Policy::Replace,
        [word] if is(word, "flush") => Policy::Flush,
        [_] => {
            return Err(Failure::fixed(
                "ERR Wrong restore policy given, value should be either FLUSH, APPEND or REPLACE.",
            ));
        }
        _ => return Err(too_many_words(args)),
    };
    let (mut records, mut codes) = (Cursor::new(open_payload(engine, args[2])?.body, 0), Vec::new());
    while let Ok(kind) = records.u8() {
        if kind != opcode::FUNCTION {
            return Err(Failure::fixed("ERR given type is not a function"));
        }
        let code = records.owned_string().or(Err(Failure::fixed("ERR Failed loading library payload")))?;
        engine.budget.claim(code.len())?;
        let taken = library_name(&code).filter(|name| engine.keys.libraries.contains_key(name));
        if let Some(name) = taken.filter(|_| policy == Policy::Append) {
            return Err(Failure::error(format!("ERR Library {name} already exists")));
        }
        codes.push(code);
    }
    install(engine, codes, policy)?;
    engine.reply.ok();
    Ok(())
}

pub(super) fn list(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (mut rest, mut with_code, mut pattern) = (Rest(&args[2..]), false, None);
    while !rest.is_empty() {
        match rest.word()? {
            word if is(word, "withcode") && !with_code => with_code = true,
            word if is(word, "libraryname") && pattern.is_none() => {
                let word = rest.word().or(Err(Failure::fixed("ERR library name argument was not given")))?;
                pattern = Some(word.to_ascii_lowercase());
            }
            word => return Err(Failure::error([b"ERR Unknown argument ", word].concat())),
        }
    }
    let is_wanted = |library: &&Library| {
        pattern.as_ref().is_none_or(|pattern| glob::matches(pattern, library.name.to_ascii_lowercase().as_bytes()))
    };
    with_libraries(engine, |engine, scripts| {
        engine.reply.array(scripts.libraries().filter(is_wanted).count());
        scripts.libraries().filter(is_wanted).for_each(|library| describe(&mut engine.reply, library, with_code));
        Ok(())
    })
}

fn describe(reply: &mut Replies, library: &Library, with_code: bool) {
    reply.map(3 + usize::from(with_code));
    ["library_name", &library.name, "engine", "LUA", "functions"].iter().for_each(|word| reply.bulk(word));
    reply.array(library.functions().len());
    for function in library.functions() {
        reply.map(3);
        ["name", &function.name, "description"].iter().for_each(|word| reply.bulk(word));
        reply.bulk_or_null(function.description.as_ref());
        reply.bulk("flags");
        reply.set(function.flags.names().count());
        function.flags.names().for_each(|name| reply.status(name));
    }
    if with_code {
        reply.bulk("library_code");
        reply.bulk(&library.code);
    }
}

pub(super) fn stats(engine: &mut Engine, _: Args<'_>) -> Outcome {
    with_libraries(engine, |Engine { reply, .. }, scripts| {
        reply.map(2);
        reply.bulk("running_script");
        reply.null();
        reply.bulk("engines");
        reply.map(1);
        reply.bulk("LUA");
        reply.map(2);
        reply.bulk("libraries_count");
        reply.int(scripts.libraries().len());
        reply.bulk("functions_count");
        reply.int(scripts.libraries().map(|library| library.functions().len()).sum::<usize>());
        Ok(())
    })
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
