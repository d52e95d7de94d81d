//! The `redis` table.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mlua::{Function, Lua, MultiValue, Result, Table, Value};

use super::failure::error_reply;
use super::native::{self, Call, Module, as_number, until_nul};
use super::{Dialect, Host, Reply, number, reply};

const HOST_KEY: &str = "host";
const LOG_LEVELS: [&str; 4] = ["LOG_DEBUG", "LOG_VERBOSE", "LOG_NOTICE", "LOG_WARNING"];
const REPLICATION_FLAGS: [(&str, u8); 5] =
    [("REPL_NONE", 0), ("REPL_AOF", 1), ("REPL_SLAVE", 2), ("REPL_REPLICA", 2), ("REPL_ALL", 3)];
/// The server whose behaviour scripts get.
const VERSION: [u8; 3] = [8, 10, 0];

/// The protocol in which the running script wants its replies. RESP3 kinds are turned into RESP2's for a host, so
/// it need only ask for a reply whose shape differs, as that of `ZRANGE … WITHSCORES` does.
#[derive(Debug, Clone, Default)]
pub(crate) struct Protocol(Arc<AtomicBool>);

impl Protocol {
    pub(crate) fn is_resp3(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub(super) fn set_resp3(&self, resp3: bool) {
        self.0.store(resp3, Ordering::Relaxed);
    }
}

/// `redis.call` outlives any host, so it leaves its command here for a function that borrows the present one.
#[derive(Default)]
struct Mailbox {
    command: Vec<Vec<u8>>,
    reply: Option<Reply>,
}

pub(super) fn sha1_hex(bytes: &[u8]) -> String {
    sha1_smol::Sha1::from(bytes).digest().to_string()
}

/// What a library may use while it loads, as may any script.
pub(super) fn common(lua: &Lua) -> Result<Module<'_>> {
    let module = Module::new(lua)?;
    module.define("log", log)?;
    LOG_LEVELS.into_iter().zip(0..).try_for_each(|(name, level)| module.table.raw_set(name, level))?;
    let [major, minor, patch] = VERSION;
    module.table.raw_set("REDIS_VERSION", format!("{major}.{minor}.{patch}"))?;
    module.table.raw_set("REDIS_VERSION_NUM", u32::from_be_bytes([0, major, minor, patch]))?;
    Ok(module)
}

pub(super) fn table(lua: &Lua, dialect: Dialect, protocol: &Protocol) -> Result<Table> {
    lua.set_app_data(Mailbox::default());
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
        match sole_integer(call, "setresp")? {
            version @ (2 | 3) => protocol.set_resp3(version == 3),
            _ => return Err(error_reply("ERR RESP version must be 2 or 3.")),
        }
        Ok(())
    })?;
    module.define("set_repl", |call| match sole_integer(call, "set_repl")? {
        0..=3 => Ok(()),
        _ => Err(error_reply("ERR Invalid replication flags. Use REPL_AOF, REPL_REPLICA, REPL_ALL or REPL_NONE.")),
    })?;
    module.define("sha1hex", sha1hex)?;
    module.define("status_reply", |call| line_reply(call, "ok", <[u8]>::to_vec))?;
    let error_text = if dialect == Dialect::Legacy { <[u8]>::to_vec } else { with_error_code };
    module.define("error_reply", move |call| line_reply(call, "err", error_text))?;
    module.define("replicate_commands", |_| Ok(true))?;
    module.define("acl_check_cmd", |_| Ok(true))?;
    // These two do nothing outside Redis's debugger.
    module.define("breakpoint", |_| Ok(false))?;
    module.define("debug", |_| Ok(()))?;
    REPLICATION_FLAGS.into_iter().try_for_each(|(name, flags)| module.table.raw_set(name, flags))?;
    Ok(module.table)
}

/// Lets `redis.call` reach `host` while `body` runs.
pub(super) fn with_host<R>(lua: &Lua, host: Host, body: impl FnOnce() -> Result<R>) -> Result<R> {
    lua.scope(|scope| {
        let deliver = scope.create_function_mut(|lua, ()| {
            let mut mailbox = native::state::<Mailbox>(lua)?;
            let command = std::mem::take(&mut mailbox.command);
            mailbox.reply = Some(host(&command.iter().map(Vec::as_slice).collect::<Vec<_>>()));
            Ok(())
        })?;
        lua.set_named_registry_value(HOST_KEY, deliver)?;
        body()
    })
}

fn command(call: &Call, dialect: Dialect) -> Result<Reply> {
    if call.args.is_empty() {
        return Ok(Reply::Error(b"ERR Please specify at least one argument for this redis lib call".into()));
    }
    let (mut command, mut bytes) = (Vec::with_capacity(call.args.len()), 0);
    for arg in &call.args {
        let word = match (arg, as_number(arg), dialect) {
            (Value::String(text), ..) => text.as_bytes().to_vec(),
            (_, Some(number), Dialect::Legacy) => number::general(number, 17),
            (_, Some(number), Dialect::Current) => number::shortest(number),
            _ => return Ok(Reply::Error(b"ERR Lua redis lib command arguments must be strings or integers".into())),
        };
        bytes += word.len();
        call.budget.allow(bytes)?;
        command.push(word);
    }
    native::state::<Mailbox>(call.lua)?.command = command;
    call.lua.named_registry_value::<Function>(HOST_KEY)?.call::<()>(())?;
    Ok(native::state::<Mailbox>(call.lua)?.reply.take().unwrap_or(Reply::Null))
}

fn sole_integer(call: &Call, name: &str) -> Result<i64> {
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

/// Checks the call; there is no log to write to.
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
        Value::String(text) if call.args.len() == 1 => reply::tagged_text(call.lua, tag, &prepare(&text.as_bytes())),
        _ => reply::tagged_text(call.lua, "err", b"ERR wrong number or type of arguments"),
    }
}

/// The first of several words is taken for the code.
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
