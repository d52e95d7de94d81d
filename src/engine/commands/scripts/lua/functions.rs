//! Loads function libraries into the interpreter, and calls and lists their functions.

use std::collections::BTreeMap;

use super::host::ScriptHost;
use super::{keys_and_arguments, with_scripts};
use crate::encoding::glob;
use crate::encoding::number::parse_int;
use crate::engine::args::{ArgCursor, is};
use crate::engine::libraries::{is_loaded_by_some_version, other_engine};
use crate::engine::script::{Library, Scripts};
use crate::engine::{Access, Args, Engine, Failure, Mode, Outcome};
use crate::resp::Replies;

/// Runs `work` with an interpreter that has loaded the libraries of the keyspace.
fn with_libraries(engine: &mut Engine, work: impl FnOnce(&mut Engine, &mut Scripts) -> Outcome) -> Outcome {
    with_scripts(engine, |engine, scripts| {
        scripts.sync_libraries(&engine.keys.libraries)?;
        work(engine, scripts)
    })
}

pub(crate) fn fcall(engine: &mut Engine, args: Args<'_>, access: Access) -> Outcome {
    with_libraries(engine, |engine, scripts| {
        let flags = scripts.function(args[1]).ok_or(Failure::fixed("ERR Function not found"))?.flags;
        let count = parse_int(args[2]).ok_or(Failure::fixed("ERR Bad number of keys provided"))?;
        let (keys, arguments) = keys_and_arguments(args, count)?;
        ScriptHost::new(engine, scripts.protocol(), Some(flags), access)?
            .run(|run_command| scripts.call(args[1], keys, arguments, run_command))
    })
}

pub(crate) fn parse_library_name(code: &[u8]) -> Outcome<String> {
    Ok(Library::name_in(code)?)
}

/// Runs the code of each `added` library, and fails if one does not load. With `flush`, they replace all others.
pub(crate) fn load_libraries(engine: &mut Engine, added: &[(String, Vec<u8>)], flush: bool) -> Outcome {
    with_scripts(engine, |engine, scripts| {
        // All replaced libraries are removed first, because a function may move from one of them to another.
        let mut kept = if flush { BTreeMap::new() } else { engine.keys.libraries.clone() };
        kept.retain(|name, _| added.iter().all(|(new, _)| new != name));
        scripts.sync_libraries(&kept)?;
        let is_for_another_server =
            |code| other_engine(code).is_some() || engine.mode == Mode::Replay && is_loaded_by_some_version(code);
        let mut to_run = added.iter().filter(|(_, code)| !is_for_another_server(code));
        Ok(to_run.try_for_each(|(_, code)| scripts.load_library(code).map(drop))?)
    })
}

pub(crate) fn function_list(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let mut rest = ArgCursor(&args[2..]);
    let mut with_code = false;
    let mut pattern = None;
    while !rest.is_empty() {
        match rest.next_arg()? {
            arg if is(arg, "withcode") && !with_code => with_code = true,
            arg if is(arg, "libraryname") && pattern.is_none() => {
                let arg = rest.next_arg().or(Err(Failure::fixed("ERR library name argument was not given")))?;
                pattern = Some(arg.to_ascii_lowercase());
            }
            arg => return Err(Failure::error([b"ERR Unknown argument ", arg].concat())),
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
    ["library_name", &library.name, "engine", "LUA", "functions"].iter().for_each(|arg| reply.bulk(arg));
    reply.array(library.functions().len());
    for function in library.functions() {
        reply.map(3);
        ["name", &function.name, "description"].iter().for_each(|arg| reply.bulk(arg));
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

pub(crate) fn function_stats(engine: &mut Engine, _: Args<'_>) -> Outcome {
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
