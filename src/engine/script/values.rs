//! Helpers for inspecting and building Lua values.

use mlua::{IntoLua, Lua, Result, Value};

/// Returns the value of a number. Lua 5.1 has only doubles, but `mlua` presents the whole ones as integers.
pub(super) fn as_number(value: &Value) -> Option<f64> {
    match *value {
        Value::Integer(integer) => Some(integer as f64),
        Value::Number(number) => Some(number),
        _ => None,
    }
}

pub(super) fn type_name(value: &Value) -> &'static str {
    match value {
        Value::Integer(_) => "number",
        Value::LightUserData(_) => "userdata",
        _ => value.type_name(),
    }
}

pub(super) fn is_true(value: &Value) -> bool {
    !matches!(value, Value::Nil | Value::Boolean(false))
}

/// Returns the text before the first NUL, which is all that a C function sees.
pub(super) fn until_nul(text: &[u8]) -> &[u8] {
    &text[..memchr::memchr(0, text).unwrap_or(text.len())]
}

/// Creates the table `{tag = value}`, which is how Lua represents errors, statuses and RESP3 types.
pub(super) fn tagged(lua: &Lua, tag: &str, value: impl IntoLua) -> Result<Value> {
    let table = lua.create_table()?;
    table.raw_set(tag, value)?;
    Ok(Value::Table(table))
}

pub(super) fn tagged_text(lua: &Lua, tag: &str, text: &[u8]) -> Result<Value> {
    tagged(lua, tag, lua.create_string(text)?)
}
