//! The `string` functions whose work must be charged: those that match patterns, and `rep`.

use std::ops::Range;

use mlua::{Function, IntoLuaMulti, MultiValue, Result, Value};

use super::native::{Call, LuaModule};
use super::pattern::{Capture, Matcher};
use super::values::{is_true, type_name, until_nul};

/// Installs the functions. The prelude builds `gsub` and `gmatch` from `helpers`, so that an iterator's state counts
/// towards Lua's memory.
pub(super) fn install(helpers: &LuaModule) -> Result<()> {
    let string = LuaModule::global(helpers.lua, "string")?;
    string.define("find", find)?;
    string.define("match", first_match)?;
    string.define("rep", repeat)?;
    string.table.raw_set("dump", Value::Nil)?;
    // Calling a replacement through `pcall` keeps its error value, which `mlua` would turn into text.
    let pcall: Function = helpers.lua.globals().raw_get("pcall")?;
    let index: Function = helpers.lua.load("local table, key = ... return table[key]").into_function()?;
    helpers.define("substitute", move |call| substitute(call, &Callbacks { pcall: &pcall, index: &index }))?;
    helpers.define("check_gmatch", |call| Ok((call.string(1)?, call.string(2)?)))?;
    helpers.define("next_match", next_match)
}

fn repeat(call: &Call) -> Result<Value> {
    let text = call.string(1)?.as_bytes();
    let times = (call.integer(2)? as i32).max(0) as usize;
    call.budget.check_size(text.len().saturating_mul(times))?;
    call.new_string(text.repeat(times))
}

/// Returns the start offset from the third argument, which counts from the end if it is negative.
fn start_offset(call: &Call, len: usize) -> Result<usize> {
    let position = call.integer_or(3, 1)?;
    let offset = if position < 0 { position + len as i64 } else { position - 1 };
    Ok(offset.clamp(0, len as i64) as usize)
}

fn split_anchor(pattern: &[u8]) -> (bool, &[u8]) {
    pattern.strip_prefix(b"^").map_or((false, pattern), |rest| (true, rest))
}

fn capture_value(call: &Call, subject: &[u8], capture: &Capture) -> Result<Value> {
    match capture {
        Capture::Text(span) => call.new_string(&subject[span.clone()]),
        Capture::Position(offset) => Ok(Value::Number((offset + 1) as f64)),
        Capture::Unfinished => Err(call.fail("unfinished capture")),
    }
}

/// Returns the captures, or the whole match if the pattern has none.
fn match_values(call: &Call, subject: &[u8], captures: &[Capture], span: Range<usize>) -> Result<MultiValue> {
    let whole = [Capture::Text(span)];
    let captures = if captures.is_empty() { &whole } else { captures };
    captures.iter().map(|capture| capture_value(call, subject, capture)).collect()
}

fn find(call: &Call) -> Result<MultiValue> {
    let subject = call.string(1)?.as_bytes();
    let pattern = call.string(2)?.as_bytes();
    let from = start_offset(call, subject.len())?;
    if is_true(call.get(4)) || !until_nul(&pattern).iter().any(|byte| b"^$*+?.([%-".contains(byte)) {
        let found = memchr::memmem::find(&subject[from..], &pattern);
        call.budget.charge((found.unwrap_or(subject.len() - from) + pattern.len()) / 64)?;
        return match found {
            Some(at) => (from + at + 1, from + at + pattern.len()).into_lua_multi(call.lua),
            None => Value::Nil.into_lua_multi(call.lua),
        };
    }
    let (anchored, pattern) = split_anchor(&pattern);
    let mut matcher = Matcher::new(call, &subject, pattern)?;
    let Some(span) = matcher.find(from, anchored)? else { return Value::Nil.into_lua_multi(call.lua) };
    let captures = matcher.captures().iter().map(|capture| capture_value(call, &subject, capture));
    (span.start + 1, span.end, captures.collect::<Result<MultiValue>>()?).into_lua_multi(call.lua)
}

fn first_match(call: &Call) -> Result<MultiValue> {
    let subject = call.string(1)?.as_bytes();
    let pattern = call.string(2)?.as_bytes();
    let (anchored, pattern) = split_anchor(&pattern);
    let mut matcher = Matcher::new(call, &subject, pattern)?;
    match matcher.find(start_offset(call, subject.len())?, anchored)? {
        Some(span) => match_values(call, &subject, matcher.captures(), span),
        None => Value::Nil.into_lua_multi(call.lua),
    }
}

/// Runs one step of `gmatch`. Returns the offset for the next step, then the captures.
fn next_match(call: &Call) -> Result<MultiValue> {
    let subject = call.string(1)?.as_bytes();
    let pattern = call.string(2)?.as_bytes();
    let mut matcher = Matcher::new(call, &subject, &pattern)?;
    let Some(span) = matcher.find(call.integer(3)? as usize, false)? else { return Ok(MultiValue::new()) };
    let next_offset = span.end + usize::from(span.is_empty());
    (next_offset, match_values(call, &subject, matcher.captures(), span)?).into_lua_multi(call.lua)
}

struct Callbacks<'a> {
    pcall: &'a Function,
    index: &'a Function,
}

/// Implements `gsub`. As with `pcall`, the first result says whether it succeeded.
fn substitute(call: &Call, callbacks: &Callbacks) -> Result<MultiValue> {
    let subject = call.string(1)?.as_bytes();
    let pattern = call.string(2)?.as_bytes();
    let max_replacements = call.integer_or(4, subject.len() as i64 + 1)? as i32;
    let template = match call.get(3) {
        Value::String(_) | Value::Integer(_) | Value::Number(_) => Some(call.string(3)?.as_bytes()),
        Value::Function(_) | Value::Table(_) => None,
        _ => return Err(call.bad_argument(3, "string/function/table expected")),
    };
    let (anchored, pattern) = split_anchor(&pattern);
    let mut matcher = Matcher::new(call, &subject, pattern)?;
    let mut out = Vec::new();
    let mut copied = 0;
    let mut from = 0;
    let mut count = 0;
    while count < if anchored { max_replacements.min(1) } else { max_replacements }
        && let Some(span) = matcher.find(from, anchored)?
    {
        call.budget.append(&mut out, &subject[copied..span.start])?;
        copied = span.end;
        from = span.end + usize::from(span.is_empty());
        count += 1;
        if let Some(template) = &template {
            expand(call, &subject, matcher.captures(), span, template, &mut out)?;
            continue;
        }
        let values = match_values(call, &subject, matcher.captures(), span.clone())?;
        let (succeeded, replacement): (bool, Value) = match call.get(3) {
            table @ Value::Table(_) => callbacks.pcall.call((callbacks.index, table, values))?,
            function => callbacks.pcall.call((function, values))?,
        };
        if !succeeded {
            return (false, replacement).into_lua_multi(call.lua);
        }
        match call.lua.coerce_string(replacement.clone())? {
            Some(text) => call.budget.append(&mut out, &text.as_bytes())?,
            None if !is_true(&replacement) => call.budget.append(&mut out, &subject[span])?,
            None => return Err(call.fail(format!("invalid replacement value (a {})", type_name(&replacement)))),
        }
    }
    call.budget.append(&mut out, &subject[copied..])?;
    (true, call.new_string(out)?, count).into_lua_multi(call.lua)
}

/// Writes `template` with `%0` to `%9` filled in.
fn expand(
    call: &Call,
    subject: &[u8],
    captures: &[Capture],
    span: Range<usize>,
    mut template: &[u8],
    out: &mut Vec<u8>,
) -> Result<()> {
    while let Some(percent) = memchr::memchr(b'%', template) {
        call.budget.append(out, &template[..percent])?;
        // After a final `%`, Lua reads the string's terminator.
        match template.get(percent + 1).copied().unwrap_or(0) {
            b'0' => call.budget.append(out, &subject[span.clone()])?,
            b'1' if captures.is_empty() => call.budget.append(out, &subject[span.clone()])?,
            digit @ b'1'..=b'9' => match captures.get(usize::from(digit - b'1')) {
                Some(Capture::Text(span)) => call.budget.append(out, &subject[span.clone()])?,
                Some(Capture::Position(offset)) => call.budget.append(out, (offset + 1).to_string().as_bytes())?,
                Some(Capture::Unfinished) => return Err(call.fail("unfinished capture")),
                None => return Err(call.fail("invalid capture index")),
            },
            byte => call.budget.append(out, &[byte])?,
        }
        template = template.get(percent + 2..).unwrap_or_default();
    }
    call.budget.append(out, template)
}
