//! The `bit` table: operations on 32-bit signed integers.

use mlua::{Lua, Result, Table};

use super::native::{Call, Module};

pub(super) fn table(lua: &Lua) -> Result<Table> {
    let module = Module::new(lua)?;
    let unary = |name, apply: fn(i32) -> i32| module.define(name, move |call| word(call, 1).map(apply));
    unary("tobit", |bits| bits)?;
    unary("bnot", |bits| !bits)?;
    unary("bswap", i32::swap_bytes)?;

    let fold = |name, apply: fn(i32, i32) -> i32| {
        module.define(name, move |call| {
            (2..=call.args.len()).rev().try_fold(word(call, 1)?, |bits, at| Ok(apply(bits, word(call, at)?)))
        })
    };
    fold("band", |left, right| left & right)?;
    fold("bor", |left, right| left | right)?;
    fold("bxor", |left, right| left ^ right)?;

    let shift = |name, apply: fn(i32, u32) -> i32| {
        module.define(name, move |call| Ok(apply(word(call, 1)?, word(call, 2)? as u32 % 32)))
    };
    shift("lshift", |bits, by| bits << by)?;
    shift("rshift", |bits, by| (bits as u32 >> by) as i32)?;
    shift("arshift", |bits, by| bits >> by)?;
    shift("rol", i32::rotate_left)?;
    shift("ror", i32::rotate_right)?;

    module.define("tohex", tohex)?;
    Ok(module.table)
}

/// Adding 2^52 + 2^51 rounds the number and leaves it, modulo 2^32, in the double's low bits.
fn word(call: &Call, position: usize) -> Result<i32> {
    Ok((call.number(position)? + (3u64 << 51) as f64).to_bits() as i32)
}

/// A negative width asks for capitals.
fn tohex(call: &Call) -> Result<String> {
    let bits = word(call, 1)?;
    let width = if call.args.len() < 2 { 8 } else { word(call, 2)? };
    let mut digits = if width < 0 { format!("{bits:08X}") } else { format!("{bits:08x}") };
    Ok(digits.split_off(8 - width.unsigned_abs().min(8) as usize))
}
