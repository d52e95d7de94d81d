//! The commands for Lua scripts and function libraries. The handlers that need an interpreter are in `lua`.

mod functions;
#[cfg(feature = "lua")]
mod lua;

use super::databases::is_flush_mode;
use crate::engine::args::is;
#[cfg(not(feature = "lua"))]
use crate::engine::no_lua as lua;
use crate::engine::spec::{Handler, Keys};
use crate::engine::{Access, Args, Engine, Failure, Outcome, Spec};
use crate::model::Servers;
use crate::rdb::read::Extra;

const SCRIPT_KEYS: Keys = Keys::Counted { count: 2, step: 1, destination: false };

pub(super) const COMMANDS: &[Spec] = &[
    Spec::may_write("eval", -3, |engine, args| lua::eval(engine, args, Access::MayWrite)).with_keys(SCRIPT_KEYS),
    Spec::may_write("evalsha", -3, |engine, args| lua::eval_sha(engine, args, Access::MayWrite)).with_keys(SCRIPT_KEYS),
    Spec::may_write("fcall", -3, |engine, args| lua::fcall(engine, args, Access::MayWrite))
        .with_keys(SCRIPT_KEYS)
        .since(7, 0),
    Spec::read("eval_ro", -3, |engine, args| lua::eval(engine, args, Access::Read)).with_keys(SCRIPT_KEYS).since(7, 0),
    Spec::read("evalsha_ro", -3, |engine, args| lua::eval_sha(engine, args, Access::Read))
        .with_keys(SCRIPT_KEYS)
        .since(7, 0),
    Spec::read("fcall_ro", -3, |engine, args| lua::fcall(engine, args, Access::Read))
        .with_keys(SCRIPT_KEYS)
        .since(7, 0),
    Spec::may_write("script|load", 3, lua::script_load).with_keys(Keys::None),
    Spec::may_write("script|flush", -2, flush)
        .with_keys(Keys::None)
        .options(|args| if args.len() > 2 { const { Servers::since(6, 2) } } else { Servers::ALL }),
    keyless_read("script|exists", -3, lua::script_exists),
    keyless_read("script|show", 3, lua::script_show).not_in_redis().valkey(8, 0),
    keyless_read("script|kill", 2, kill),
    keyless_read("script|debug", 3, debug).since(3, 2),
    keyless_read("script|help", 2, help).since(5, 0),
    Spec::write("function|load", -3, functions::load)
        .with_keys(Keys::None)
        .since(7, 0)
        .options(functions::load_servers),
    Spec::write("function|delete", 3, functions::delete).with_keys(Keys::None).since(7, 0),
    Spec::write("function|flush", -2, functions::flush).with_keys(Keys::None).since(7, 0),
    Spec::write("function|restore", -3, functions::restore)
        .with_keys(Keys::None)
        .since(7, 0)
        .options(functions::restore_servers),
    keyless_read("function|dump", 2, functions::dump).since(7, 0),
    keyless_read("function|list", -2, lua::function_list).since(7, 0),
    keyless_read("function|stats", 2, lua::function_stats).since(7, 0),
    keyless_read("function|kill", 2, kill).since(7, 0),
    keyless_read("function|help", 2, functions::help).since(7, 0),
];

const fn keyless_read(name: &'static str, arity: i8, run: Handler) -> Spec {
    Spec::read(name, arity, run).with_keys(Keys::None)
}

fn flush(engine: &mut Engine, args: Args<'_>) -> Outcome {
    if !is_flush_mode(&args[2..]) {
        return Err(Failure::fixed("ERR SCRIPT FLUSH only support SYNC|ASYNC option"));
    }
    engine.keys.extras.retain(|extra| !matches!(extra, Extra::Script { .. }));
    if let Some(scripts) = &mut engine.scripts {
        scripts.flush();
    }
    engine.reply.ok();
    Ok(())
}

/// Always fails, because no other command runs while a script does.
fn kill(_: &mut Engine, _: Args<'_>) -> Outcome {
    Err(Failure::fixed("NOTBUSY No scripts in execution right now."))
}

fn debug(engine: &mut Engine, args: Args<'_>) -> Outcome {
    match args[2] {
        arg if is(arg, "no") => engine.reply.ok(),
        arg if is(arg, "yes") || is(arg, "sync") => return Err(Failure::Unsupported("the Lua debugger".into())),
        _ => return Err(Failure::fixed("ERR Use SCRIPT DEBUG YES/SYNC/NO")),
    }
    Ok(())
}

fn help(engine: &mut Engine, _: Args<'_>) -> Outcome {
    engine.reply.help(&[
        "SCRIPT <subcommand>, which is one of:",
        "EXISTS <sha1> ...: whether each script is cached.",
        "FLUSH [ASYNC|SYNC]: forget all scripts.",
        "KILL: fails, since scripts are ended by limits instead.",
        "LOAD <script>: cache a script without running it.",
        "SHOW <sha1>: the text of a cached script.",
    ]);
    Ok(())
}
