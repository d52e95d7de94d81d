//! `math.random` with the `rand48` generator, which gives the same numbers on every machine.

use mlua::{Lua, Result};

use super::native::{self, Call, LuaModule};

struct Rand48(u64);

impl Rand48 {
    fn seeded(seed: u32) -> Self {
        Self(u64::from(seed) << 16 | 0x330e)
    }

    /// Returns the next number, which is at least 0 and below 1.
    fn fraction(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(0x5_deec_e66d).wrapping_add(0xb) % (1 << 48);
        f64::from((self.0 >> 17) as i32 % i32::MAX) / f64::from(i32::MAX)
    }
}

pub(super) fn install(lua: &Lua) -> Result<()> {
    lua.set_app_data(Rand48::seeded(0));
    let math = LuaModule::global(lua, "math")?;
    math.define("random", random)?;
    math.define("randomseed", |call| reseed(call.lua, call.integer(1)? as u32))
}

/// Resets the seed. Servers that write scripts to an AOF do this before each, so that a replay gets the same numbers.
pub(super) fn reset(lua: &Lua) -> Result<()> {
    reseed(lua, 0)
}

fn reseed(lua: &Lua, seed: u32) -> Result<()> {
    native::state(lua).map(|mut generator| *generator = Rand48::seeded(seed))
}

fn random(call: &Call) -> Result<f64> {
    let fraction = native::state::<Rand48>(call.lua)?.fraction();
    let (low, high) = match call.args.len() {
        0 => return Ok(fraction),
        1 => (1, call.integer(1)? as i32),
        2 => (call.integer(1)? as i32, call.integer(2)? as i32),
        _ => return Err(call.fail("wrong number of arguments")),
    };
    if low > high {
        return Err(call.bad_argument(call.args.len(), "interval is empty"));
    }
    Ok((fraction * f64::from(high.wrapping_sub(low).wrapping_add(1))).floor() + f64::from(low))
}
