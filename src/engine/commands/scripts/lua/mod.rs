//! The handlers that need the Lua interpreter. `engine::no_lua` replaces them in a build without Lua.

mod functions;
mod host;
mod replies;

pub(super) use functions::{fcall, function_list, function_stats, load_libraries, parse_library_name};
use host::ScriptHost;

use crate::engine::script::{self, Limits, LuaDialect, Scripts};
use crate::engine::{Access, Args, Engine, Failure, Mode, Outcome, args};
use crate::rdb::read::Extra;

/// Runs `work` with the engine and the interpreter as separate borrows. Creates the interpreter if needed.
fn with_scripts(engine: &mut Engine, work: impl FnOnce(&mut Engine, &mut Scripts) -> Outcome) -> Outcome {
    let dialect = if engine.mode == Mode::Replay { LuaDialect::Legacy } else { LuaDialect::Current };
    let mut scripts = match engine.scripts.take() {
        Some(scripts) if scripts.dialect() == dialect => scripts,
        earlier => new_interpreter(engine, dialect, earlier)?,
    };
    let outcome = work(engine, &mut scripts);
    engine.scripts = Some(scripts);
    outcome
}

/// Creates an interpreter that has the scripts of the dump, and those of the replay that came before serving.
fn new_interpreter(engine: &Engine, dialect: LuaDialect, earlier: Option<Scripts>) -> Outcome<Scripts> {
    // The limit is half of what is left, because a script may use as much again outside the interpreter.
    let memory = Limits::default().memory.min(usize::try_from(engine.budget.remaining() / 2).unwrap_or(usize::MAX));
    let limits = match engine.max_script_time {
        Some(time) => Limits { memory, time, instructions: u64::MAX },
        None => Limits { memory, ..Limits::default() },
    };
    let mut scripts = Scripts::new(dialect, limits)?;
    if let Some(earlier) = earlier {
        scripts.take_cache_from(earlier);
    }
    for extra in &engine.keys.extras {
        // A script that does not compile is treated as missing.
        if let Extra::Script { code } = extra
            && let Err(limit @ script::Error::Limit(_)) = scripts.load(code)
        {
            return Err(limit.into());
        }
    }
    Ok(scripts)
}

/// Splits the arguments of a call into its `count` keys and the rest.
fn keys_and_arguments(args: Args<'_>, count: i64) -> Outcome<(Args<'_>, Args<'_>)> {
    let count = usize::try_from(count).or(Err(Failure::fixed("ERR Number of keys can't be negative")))?;
    args[3..].split_at_checked(count).ok_or(Failure::fixed("ERR Number of keys can't be greater than number of args"))
}

pub(super) fn eval(engine: &mut Engine, args: Args<'_>, access: Access) -> Outcome {
    let inputs = keys_and_arguments(args, args::int(args[2])?)?;
    with_scripts(engine, |engine, scripts| {
        let sha = scripts.load(args[1])?;
        run(engine, scripts, sha.as_bytes(), inputs, access)
    })
}

pub(super) fn eval_sha(engine: &mut Engine, args: Args<'_>, access: Access) -> Outcome {
    if args[1].len() != 40 {
        return Err(Failure::fixed(script::NO_SCRIPT));
    }
    let inputs = keys_and_arguments(args, args::int(args[2])?)?;
    with_scripts(engine, |engine, scripts| run(engine, scripts, args[1], inputs, access))
}

fn run(
    engine: &mut Engine,
    scripts: &mut Scripts,
    sha: &[u8],
    (keys, argv): (Args<'_>, Args<'_>),
    access: Access,
) -> Outcome {
    ScriptHost::new(engine, scripts.protocol(), scripts.flags(sha), access)?
        .run(|run_command| scripts.run(sha, keys, argv, run_command))
}

pub(super) fn script_load(engine: &mut Engine, args: Args<'_>) -> Outcome {
    with_scripts(engine, |engine, scripts| {
        engine.reply.bulk(scripts.load(args[2])?);
        Ok(())
    })
}

pub(super) fn script_exists(engine: &mut Engine, args: Args<'_>) -> Outcome {
    with_scripts(engine, |engine, scripts| {
        engine.reply.array(args.len() - 2);
        args[2..].iter().for_each(|sha| engine.reply.flag(scripts.source(sha).is_some()));
        Ok(())
    })
}

pub(super) fn script_show(engine: &mut Engine, args: Args<'_>) -> Outcome {
    with_scripts(engine, |engine, scripts| {
        engine.reply.bulk(scripts.source(args[2]).ok_or(Failure::fixed("NOSCRIPT No matching script."))?);
        Ok(())
    })
}
