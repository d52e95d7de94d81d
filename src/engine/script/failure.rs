//! Errors on their way through Lua.
//!
//! What a Rust function raises travels as an opaque value. Every place that catches errors passes it through
//! [`caught`], which turns it into what the script would have seen in Redis, or raises it again if it is a limit.

use mlua::{Lua, Value};

use super::budget::{Budget, Limit};
use super::{Dialect, reply};

/// The chunk name of `prelude.lua`, whose lines mean nothing to a script's author.
pub(super) const PRELUDE: &str = "[prelude]";
/// A script's own frame is at most this far below one of ours.
const MAX_FRAMES: usize = 12;

#[derive(Debug, thiserror::Error)]
#[error("{self:?}")]
enum Raised {
    Text(Vec<u8>),
    Reply(Vec<u8>),
}

/// A plain error, after the position of the script's call.
pub(super) fn text(lua: &Lua, message: &str) -> mlua::Error {
    mlua::Error::external(Raised::Text(format!("{}{message}", caller_prefix(lua)).into_bytes()))
}

/// An error that is a whole error reply, code included.
pub(super) fn error_reply(message: impl Into<Vec<u8>>) -> mlua::Error {
    mlua::Error::external(Raised::Reply(message.into()))
}

pub(super) struct Site {
    pub(super) source: String,
    pub(super) line: usize,
    short_source: String,
}

/// The callers of the running Rust function, less the prelude. One that is not written in Lua has no site.
pub(super) fn callers(lua: &Lua) -> impl Iterator<Item = Option<Site>> {
    let site_at = |level| {
        lua.inspect_stack(level, |frame| {
            let names = frame.source();
            let (source, short_source) = (names.source?.into_owned(), names.short_src?.into_owned());
            Some(Site { source, short_source, line: frame.current_line()? })
        })
    };
    (1..MAX_FRAMES).map_while(site_at).filter(|site| site.as_ref().is_none_or(|site| site.short_source != PRELUDE))
}

fn prefix(site: Option<&Site>) -> String {
    site.map(|site| format!("{}:{}: ", site.short_source, site.line)).unwrap_or_default()
}

fn caller_prefix(lua: &Lua) -> String {
    prefix(callers(lua).next().flatten().as_ref())
}

/// The limit that an error of the interpreter stands for, if any.
pub(super) fn limit_behind(error: &mlua::Error) -> Option<Limit> {
    match error {
        mlua::Error::CallbackError { cause, .. } | mlua::Error::BadArgument { cause, .. } => limit_behind(cause),
        mlua::Error::MemoryError(_) => Some(Limit::Memory),
        mlua::Error::StackError => Some(Limit::Stack),
        _ => error.downcast_ref().copied(),
    }
}

/// The value that a script sees for `error`, which arose at or near `site`.
pub(super) fn caught(
    lua: &Lua,
    budget: &Budget,
    dialect: Dialect,
    error: Value,
    site: Option<&Site>,
) -> mlua::Result<Value> {
    budget.charge(1)?;
    let string = |bytes: &[u8]| lua.create_string(bytes).map(Value::String);
    match &error {
        // Lua marks a failed allocation by these words alone.
        Value::String(message) if message == "not enough memory" => Err(budget.exceed(Limit::Memory)),
        Value::String(message) => match strip_prelude_position(&message.as_bytes()) {
            Some(rest) => string(&[prefix(site).as_bytes(), rest].concat()),
            None => Ok(error),
        },
        Value::Error(error) => match (limit_behind(error), error.chain().find_map(|cause| cause.downcast_ref())) {
            (Some(limit), _) => Err(budget.exceed(limit)),
            (_, Some(Raised::Reply(message))) if dialect == Dialect::Current => reply::tagged_text(lua, "err", message),
            (_, Some(Raised::Reply(message) | Raised::Text(message))) => string(message),
            (_, None) => string(first_line(error).as_bytes()),
        },
        _ => Ok(error),
    }
}

/// An error of the interpreter without the traceback that `mlua` adds.
pub(super) fn first_line(error: &mlua::Error) -> String {
    match error {
        mlua::Error::CallbackError { cause, .. } => first_line(cause),
        mlua::Error::SyntaxError { message, .. } => message.clone(),
        mlua::Error::RuntimeError(message) => message.lines().next().unwrap_or_default().to_owned(),
        _ => error.to_string(),
    }
}

fn strip_prelude_position(message: &[u8]) -> Option<&[u8]> {
    message.strip_prefix(PRELUDE.as_bytes())?.splitn(2, |&byte| byte == b' ').nth(1)
}
