//! Lua scripts and function libraries.

mod functions;
mod host;
mod replies;

use super::databases::is_flush_mode;
use crate::engine::args::{self, is};
use crate::engine::script::{self, Dialect, Limits, Scripts};
use crate::engine::spec::{Handler, Keys};
use crate::engine::{Access, Args, Engine, Failure, Mode, Outcome, Spec};
use crate::model::Servers;
use crate::rdb::read::Extra;
use host::Host;

const SCRIPT_KEYS: Keys = Keys::Counted { count: 2, step: 1, destination: false };

pub(super) const COMMANDS: &[Spec] = &[
    Spec::may_write("eval", -3, |engine, args| eval(engine, args, Access::MayWrite)).with_keys(SCRIPT_KEYS),
    Spec::may_write("evalsha", -3, |engine, args| eval_sha(engine, args, Access::MayWrite)).with_keys(SCRIPT_KEYS),
    Spec::may_write("fcall", -3, |engine, args| functions::call(engine, args, Access::MayWrite))
        .with_keys(SCRIPT_KEYS)
        .since(7, 0),
    Spec::read("eval_ro", -3, |engine, args| eval(engine, args, Access::Read)).with_keys(SCRIPT_KEYS).since(7, 0),
    Spec::read("evalsha_ro", -3, |engine, args| eval_sha(engine, args, Access::Read))
        .with_keys(SCRIPT_KEYS)
        .since(7, 0),
    Spec::read("fcall_ro", -3, |engine, args| functions::call(engine, args, Access::Read))
        .with_keys(SCRIPT_KEYS)
        .since(7, 0),
    Spec::may_write("script|load", 3, load).with_keys(Keys::None),
    Spec::may_write("script|flush", -2, flush)
        .with_keys(Keys::None)
        .options(|args| if args.len() > 2 { const { Servers::since(6, 2) } } else { Servers::ALL }),
    inquiry("script|exists", -3, exists),
    inquiry("script|show", 3, show).not_in_redis().valkey(8, 0),
    inquiry("script|kill", 2, kill),
    inquiry("script|debug", 3, debug).since(3, 2),
    inquiry("script|help", 2, help).since(5, 0),
    Spec::write("function|load", -3, functions::load)
        .with_keys(Keys::None)
        .since(7, 0)
        .options(functions::load_servers),
    Spec::write("function|delete", 3, functions::delete).with_keys(Keys::None).since(7, 0),
    Spec::write("function|flush", -2, functions::flush).with_keys(Keys::None).since(7, 0),
    Spec::write("function|restore", -3, functions::restore)
        .with_keys(Keys::None)
        .since(7, 0)
        .options(functions::servers),
    inquiry("function|dump", 2, functions::dump).since(7, 0),
    inquiry("function|list", -2, functions::list).since(7, 0),
    inquiry("function|stats", 2, functions::stats).since(7, 0),
    inquiry("function|kill", 2, kill).since(7, 0),
    inquiry("function|help", 2, functions::help).since(7, 0),
];

const fn inquiry(name: &'static str, arity: i8, run: Handler) -> Spec {
    Spec::read(name, arity, run).with_keys(Keys::None)
}

impl From<script::Error> for Failure {
    fn from(error: script::Error) -> Self {
        match error {
            script::Error::Script(text) => Failure::error(text),
            script::Error::Limit(limit) => Failure::Limit(limit.to_string().into()),
        }
    }
}

/// Lends the interpreter beside the engine, starting it if need be.
fn with_scripts(engine: &mut Engine, work: impl FnOnce(&mut Engine, &mut Scripts) -> Outcome) -> Outcome {
    let dialect = if engine.mode == Mode::Replay { Dialect::Legacy } else { Dialect::Current };
    let mut scripts = match engine.scripts.take() {
        Some(scripts) if scripts.dialect() == dialect => scripts,
        earlier => start(engine, dialect, earlier)?,
    };
    let outcome = work(engine, &mut scripts);
    engine.scripts = Some(scripts);
    outcome
}

/// An interpreter that knows the scripts of the dump, and those of the replay that came before serving.
fn start(engine: &Engine, dialect: Dialect, earlier: Option<Scripts>) -> Outcome<Scripts> {
    // What a script builds outside the interpreter may take as much again.
    let memory = Limits::default().memory.min(usize::try_from(engine.budget.room() / 2).unwrap_or(usize::MAX));
    let limits = match engine.max_script_time {
        Some(time) => Limits { memory, time, instructions: u64::MAX },
        None => Limits { memory, ..Limits::default() },
    };
    let mut scripts = Scripts::new(dialect, limits)?;
    if let Some(earlier) = earlier {
        scripts.take_cache_of(earlier);
    }
    for extra in &engine.keys.extras {
        // One that does not compile is as good as missing.
        if let Extra::Script { code } = extra
            && let Err(limit @ script::Error::Limit(_)) = scripts.load(code)
        {
            return Err(limit.into());
        }
    }
    Ok(scripts)
}

/// The keys and the other arguments of a call.
fn keys_and_arguments(args: Args<'_>, count: i64) -> Outcome<(Args<'_>, Args<'_>)> {
    let count = usize::try_from(count).or(Err(Failure::fixed("ERR Number of keys can't be negative")))?;
    args[3..].split_at_checked(count).ok_or(Failure::fixed("ERR Number of keys can't be greater than number of args"))
}

fn eval(engine: &mut Engine, args: Args<'_>, access: Access) -> Outcome {
    let words = keys_and_arguments(args, args::int(args[2])?)?;
    with_scripts(engine, |engine, scripts| {
        let sha = scripts.load(args[1])?;
        run(engine, scripts, sha.as_bytes(), words, access)
    })
}

fn eval_sha(engine: &mut Engine, args: Args<'_>, access: Access) -> Outcome {
    if args[1].len() != 40 {
        return Err(Failure::fixed(script::NO_SCRIPT));
    }
    let words = keys_and_arguments(args, args::int(args[2])?)?;
    with_scripts(engine, |engine, scripts| run(engine, scripts, args[1], words, access))
}

fn run(engine: &mut Engine, scripts: &mut Scripts, sha: &[u8], words: (Args<'_>, Args<'_>), access: Access) -> Outcome {
    Host::new(engine, scripts.protocol(), scripts.flags(sha), access)?
        .run(|host| scripts.run(sha, words.0, words.1, host))
}

fn load(engine: &mut Engine, args: Args<'_>) -> Outcome {
    with_scripts(engine, |engine, scripts| {
        engine.reply.bulk(scripts.load(args[2])?);
        Ok(())
    })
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

fn exists(engine: &mut Engine, args: Args<'_>) -> Outcome {
    with_scripts(engine, |engine, scripts| {
        engine.reply.array(args.len() - 2);
        args[2..].iter().for_each(|sha| engine.reply.flag(scripts.source(sha).is_some()));
        Ok(())
    })
}

fn show(engine: &mut Engine, args: Args<'_>) -> Outcome {
    with_scripts(engine, |engine, scripts| {
        engine.reply.bulk(scripts.source(args[2]).ok_or(Failure::fixed("NOSCRIPT No matching script."))?);
        Ok(())
    })
}

/// No other command runs while a script does.
fn kill(_: &mut Engine, _: Args<'_>) -> Outcome {
    Err(Failure::fixed("NOTBUSY No scripts in execution right now."))
}

fn debug(engine: &mut Engine, args: Args<'_>) -> Outcome {
    match args[2] {
        word if is(word, "no") => engine.reply.ok(),
        word if is(word, "yes") || is(word, "sync") => return Err(Failure::Unsupported("the Lua debugger".into())),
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
