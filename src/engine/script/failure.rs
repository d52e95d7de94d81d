//! Raises and catches errors across the boundary between Rust and Lua.
//!
//! An error that a Rust function raises travels through Lua as an opaque value. Every place that catches errors passes
//! it to [`caught`], which converts it to what the script would see in Redis, or raises it again if it is a limit.

use mlua::{Lua, Value};

use super::budget::{Limit, ScriptBudget};
use super::{LuaDialect, values};

/// The chunk name of `prelude.lua`, whose lines mean nothing to a script's author.
pub(super) const PRELUDE: &str = "[prelude]";
/// The maximum number of stack frames to search for the script's own frame.
const MAX_FRAMES: usize = 12;

#[derive(Debug, thiserror::Error)]
#[error("{self:?}")]
enum Raised {
    Text(Vec<u8>),
    Reply(Vec<u8>),
}

/// Returns a plain error, prefixed with the position of the script's call.
pub(super) fn text(lua: &Lua, message: &str) -> mlua::Error {
    mlua::Error::external(Raised::Text(format!("{}{message}", caller_prefix(lua)).into_bytes()))
}

/// Returns an error whose message is a whole error reply, including its code.
pub(super) fn error_reply(message: impl Into<Vec<u8>>) -> mlua::Error {
    mlua::Error::external(Raised::Reply(message.into()))
}

pub(super) struct SourceLine {
    pub(super) source: String,
    pub(super) line: usize,
    short_source: String,
}

/// Returns the callers of the running Rust function, except the prelude. A caller not written in Lua is `None`.
pub(super) fn callers(lua: &Lua) -> impl Iterator<Item = Option<SourceLine>> {
    let site_at = |level| {
        lua.inspect_stack(level, |frame| {
            let names = frame.source();
            let source = names.source?.into_owned();
            let short_source = names.short_src?.into_owned();
            Some(SourceLine { source, short_source, line: frame.current_line()? })
        })
    };
    (1..MAX_FRAMES).map_while(site_at).filter(|site| site.as_ref().is_none_or(|site| site.short_source != PRELUDE))
}

fn prefix(site: Option<&SourceLine>) -> String {
    site.map(|site| format!("{}:{}: ", site.short_source, site.line)).unwrap_or_default()
}

fn caller_prefix(lua: &Lua) -> String {
    prefix(callers(lua).next().flatten().as_ref())
}

/// Returns the limit that caused an interpreter error, if any.
pub(super) fn as_limit(error: &mlua::Error) -> Option<Limit> {
    match error {
        mlua::Error::CallbackError { cause, .. } | mlua::Error::BadArgument { cause, .. } => as_limit(cause),
        mlua::Error::MemoryError(_) => Some(Limit::Memory),
        mlua::Error::StackError => Some(Limit::Stack),
        _ => error.downcast_ref().copied(),
    }
}

/// Returns the value that a script sees for `error`, which was raised at or near `site`.
pub(super) fn caught(
    lua: &Lua,
    budget: &ScriptBudget,
    dialect: LuaDialect,
    error: Value,
    site: Option<&SourceLine>,
) -> mlua::Result<Value> {
    budget.charge(1)?;
    let string = |bytes: &[u8]| lua.create_string(bytes).map(Value::String);
    match &error {
        // This message is the only sign that Lua gives of a failed allocation.
        Value::String(message) if message == "not enough memory" => Err(budget.exceed(Limit::Memory)),
        Value::String(message) => match strip_prelude_position(&message.as_bytes()) {
            Some(rest) => string(&[prefix(site).as_bytes(), rest].concat()),
            None => Ok(error),
        },
        Value::Error(error) => match (as_limit(error), error.chain().find_map(|cause| cause.downcast_ref())) {
            (Some(limit), _) => Err(budget.exceed(limit)),
            (_, Some(Raised::Reply(message))) if dialect == LuaDialect::Current => {
                values::tagged_text(lua, "err", message)
            }
            (_, Some(Raised::Reply(message) | Raised::Text(message))) => string(message),
            (_, None) => string(first_line(error).as_bytes()),
        },
        _ => Ok(error),
    }
}

/// Returns the message of an interpreter error, without the traceback that `mlua` adds.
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
