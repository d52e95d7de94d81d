//! The `redis` table.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mlua::{Function, Lua, MultiValue, Result, Table, Value};

use super::failure::error_reply;
use super::native::{self, Call, LuaModule};
use super::values::{as_number, tagged_text, until_nul};
use super::{CommandRunner, LuaDialect, Reply, number, reply};

const RUNNER_REGISTRY_KEY: &str = "host";
const LOG_LEVELS: [&str; 4] = ["LOG_DEBUG", "LOG_VERBOSE", "LOG_NOTICE", "LOG_WARNING"];
const REPLICATION_FLAGS: [(&str, u8); 5] =
    [("REPL_NONE", 0), ("REPL_AOF", 1), ("REPL_SLAVE", 2), ("REPL_REPLICA", 2), ("REPL_ALL", 3)];
/// The Redis version that scripts see, and whose behaviour they get.
const VERSION: [u8; 3] = [8, 10, 0];

/// The protocol in which the running script wants replies. RESP3 types are converted to RESP2 automatically, so a
/// caller needs this only for a reply whose shape differs, such as that of `ZRANGE … WITHSCORES`.
#[derive(Debug, Clone, Default)]
pub(crate) struct ProtocolHandle(Arc<AtomicBool>);

impl ProtocolHandle {
    pub(crate) fn is_resp3(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub(super) fn set_resp3(&self, resp3: bool) {
        self.0.store(resp3, Ordering::Relaxed);
    }
}

/// The command and reply that `redis.call` exchanges with the current callback, which it outlives and so cannot borrow.
#[derive(Default)]
struct CommandExchange {
    command: Vec<Vec<u8>>,
    reply: Option<Reply>,
}

pub(super) fn sha1_hex(bytes: &[u8]) -> String {
    sha1_smol::Sha1::from(bytes).digest().to_string()
}

/// Creates the members of `redis` that both scripts and loading libraries may use.
pub(super) fn common(lua: &Lua) -> Result<LuaModule<'_>> {
    let module = LuaModule::new(lua)?;
    module.define("log", log)?;
    LOG_LEVELS.into_iter().zip(0..).try_for_each(|(name, level)| module.table.raw_set(name, level))?;
    let [major, minor, patch] = VERSION;
    module.table.raw_set("REDIS_VERSION", format!("{major}.{minor}.{patch}"))?;
    module.table.raw_set("REDIS_VERSION_NUM", u32::from_be_bytes([0, major, minor, patch]))?;
    Ok(module)
}

pub(super) fn table(lua: &Lua, dialect: LuaDialect, protocol: &ProtocolHandle) -> Result<Table> {
    lua.set_app_data(CommandExchange::default());
    let module = common(lua)?;
    for (name, raises) in [("call", true), ("pcall", false)] {
        let protocol = protocol.clone();
        module.define(name, move |call| match command(call, dialect)? {
            Reply::Error(message) if raises => Err(error_reply(message)),
            reply => reply::to_lua(call.lua, reply, protocol.is_resp3()),
        })?;
    }
    let protocol = protocol.clone();
    module.define("setresp", move |call| {
        match only_integer_arg(call, "setresp")? {
            version @ (2 | 3) => protocol.set_resp3(version == 3),
            _ => return Err(error_reply("ERR RESP version must be 2 or 3.")),
        }
        Ok(())
    })?;
    module.define("set_repl", |call| match only_integer_arg(call, "set_repl")? {
        0..=3 => Ok(()),
        _ => Err(error_reply("ERR Invalid replication flags. Use REPL_AOF, REPL_REPLICA, REPL_ALL or REPL_NONE.")),
    })?;
    module.define("sha1hex", sha1hex)?;
    module.define("status_reply", |call| line_reply(call, "ok", <[u8]>::to_vec))?;
    let error_text = if dialect == LuaDialect::Legacy { <[u8]>::to_vec } else { with_error_code };
    module.define("error_reply", move |call| line_reply(call, "err", error_text))?;
    module.define("replicate_commands", |_| Ok(true))?;
    module.define("acl_check_cmd", |_| Ok(true))?;
    // These two do nothing outside Redis's debugger.
    module.define("breakpoint", |_| Ok(false))?;
    module.define("debug", |_| Ok(()))?;
    REPLICATION_FLAGS.into_iter().try_for_each(|(name, flags)| module.table.raw_set(name, flags))?;
    Ok(module.table)
}

/// Lets `redis.call` use `run_command` while `body` runs.
pub(super) fn with_command_runner<R>(
    lua: &Lua,
    run_command: CommandRunner,
    body: impl FnOnce() -> Result<R>,
) -> Result<R> {
    lua.scope(|scope| {
        let deliver = scope.create_function_mut(|lua, ()| {
            let mut exchange = native::state::<CommandExchange>(lua)?;
            let command = std::mem::take(&mut exchange.command);
            exchange.reply = Some(run_command(&command.iter().map(Vec::as_slice).collect::<Vec<_>>()));
            Ok(())
        })?;
        lua.set_named_registry_value(RUNNER_REGISTRY_KEY, deliver)?;
        body()
    })
}

fn command(call: &Call, dialect: LuaDialect) -> Result<Reply> {
    if call.args.is_empty() {
        return Ok(Reply::Error(b"ERR Please specify at least one argument for this redis lib call".into()));
    }
    let mut command = Vec::with_capacity(call.args.len());
    let mut bytes = 0;
    for arg in &call.args {
        let encoded = match (arg, as_number(arg), dialect) {
            (Value::String(text), ..) => text.as_bytes().to_vec(),
            (_, Some(number), LuaDialect::Legacy) => number::general(number, 17),
            (_, Some(number), LuaDialect::Current) => number::shortest(number),
            _ => return Ok(Reply::Error(b"ERR Lua redis lib command arguments must be strings or integers".into())),
        };
        bytes += encoded.len();
        call.budget.check_size(bytes)?;
        command.push(encoded);
    }
    native::state::<CommandExchange>(call.lua)?.command = command;
    call.lua.named_registry_value::<Function>(RUNNER_REGISTRY_KEY)?.call::<()>(())?;
    Ok(native::state::<CommandExchange>(call.lua)?.reply.take().unwrap_or(Reply::Null))
}

fn only_integer_arg(call: &Call, name: &str) -> Result<i64> {
    if call.args.len() != 1 {
        return Err(error_reply(format!("ERR redis.{name}() requires one argument.")));
    }
    Ok(call.lua.coerce_number(call.get(1).clone())?.map_or(0, number::truncate))
}

fn sha1hex(call: &Call) -> Result<String> {
    if call.args.len() != 1 {
        return Err(error_reply("ERR wrong number of arguments"));
    }
    let Some(text) = call.lua.coerce_string(call.get(1).clone())? else { return Ok(sha1_hex(b"")) };
    call.budget.charge(text.as_bytes().len())?;
    Ok(sha1_hex(&text.as_bytes()))
}

/// Implements `redis.log`, which only checks its arguments because there is no logfile.
fn log(call: &Call) -> Result<MultiValue> {
    if call.args.len() < 2 {
        return Err(error_reply("ERR redis.log() requires two arguments or more."));
    }
    match call.lua.coerce_number(call.get(1).clone())?.map(number::truncate) {
        Some(0..=3) => Ok(MultiValue::new()),
        Some(_) => Err(error_reply("ERR Invalid log level.")),
        None => Err(error_reply("ERR First argument must be a number (log level).")),
    }
}

fn line_reply(call: &Call, tag: &str, prepare: fn(&[u8]) -> Vec<u8>) -> Result<Value> {
    match call.get(1) {
        Value::String(text) if call.args.len() == 1 => tagged_text(call.lua, tag, &prepare(&text.as_bytes())),
        _ => tagged_text(call.lua, "err", b"ERR wrong number or type of arguments"),
    }
}

/// Adds the code `ERR` to a one-word error. In a longer error, the first word is the code.
fn with_error_code(text: &[u8]) -> Vec<u8> {
    let text = until_nul(text.strip_prefix(b"-").unwrap_or(text));
    let (code, mut message) = match memchr::memchr(b' ', text) {
        Some(space) => (&text[..space], &text[space + 1..]),
        None => (&b"ERR"[..], text),
    };
    while let [b'\r' | b'\n', rest @ ..] | [rest @ .., b'\r' | b'\n'] = message {
        message = rest;
    }
    [code, message].join(&b' ')
}
