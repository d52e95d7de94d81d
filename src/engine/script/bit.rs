//! The `bit` table: operations on 32-bit signed integers.

use mlua::{Lua, Result, Table};

use super::native::{Call, LuaModule};

pub(super) fn table(lua: &Lua) -> Result<Table> {
    let module = LuaModule::new(lua)?;
    let unary = |name, apply: fn(i32) -> i32| module.define(name, move |call| bits_arg(call, 1).map(apply));
    unary("tobit", |bits| bits)?;
    unary("bnot", |bits| !bits)?;
    unary("bswap", i32::swap_bytes)?;

    let fold = |name, apply: fn(i32, i32) -> i32| {
        module.define(name, move |call| {
            (2..=call.args.len()).rev().try_fold(bits_arg(call, 1)?, |bits, at| Ok(apply(bits, bits_arg(call, at)?)))
        })
    };
    fold("band", |left, right| left & right)?;
    fold("bor", |left, right| left | right)?;
    fold("bxor", |left, right| left ^ right)?;

    let shift = |name, apply: fn(i32, u32) -> i32| {
        module.define(name, move |call| Ok(apply(bits_arg(call, 1)?, bits_arg(call, 2)? as u32 % 32)))
    };
    shift("lshift", |bits, by| bits << by)?;
    shift("rshift", |bits, by| (bits as u32 >> by) as i32)?;
    shift("arshift", |bits, by| bits >> by)?;
    shift("rol", i32::rotate_left)?;
    shift("ror", i32::rotate_right)?;

    module.define("tohex", tohex)?;
    Ok(module.table)
}

/// Converts an argument to 32 bits. Adding 2^52 + 2^51 rounds it and leaves it, modulo 2^32, in the double's low bits.
fn bits_arg(call: &Call, position: usize) -> Result<i32> {
    Ok((call.number(position)? + (3u64 << 51) as f64).to_bits() as i32)
}

/// Implements `bit.tohex`. A negative width selects upper case.
fn tohex(call: &Call) -> Result<String> {
    let bits = bits_arg(call, 1)?;
    let width = if call.args.len() < 2 { 8 } else { bits_arg(call, 2)? };
    let mut digits = if width < 0 { format!("{bits:08X}") } else { format!("{bits:08x}") };
    Ok(digits.split_off(8 - width.unsigned_abs().min(8) as usize))
}
