//! The `cjson` table and its settings.

mod decode;
mod encode;

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

use mlua::{IntoLua, Lua, MultiValue, Result, Table, Value};

use super::native::{Call, LuaModule};

/// A table whose metatable has this field is an array even when it is empty.
const ARRAY_MARK: &str = "__is_cjson_array";
const SWITCH: &[&str] = &["off", "on"];

#[derive(Clone, Copy)]
enum Setting {
    SparseAsObject,
    SparseRatio,
    SparseSafeLen,
    EncodeDepth,
    DecodeDepth,
    Precision,
    KeepBuffer,
    /// One of `off`, `on` and `null`.
    EncodeInvalidNumbers,
    DecodeInvalidNumbers,
    MarkArrays,
}

enum AllowedValues {
    Numbers(RangeInclusive<i32>),
    /// One of these names, stored as its index. The first two may also be given as booleans.
    Names(&'static [&'static str]),
}

impl Setting {
    /// The default of each setting, in the order of the variants.
    const DEFAULTS: [i32; 10] = [0, 2, 10, 1000, 1000, 14, 1, 0, 1, 0];

    fn allowed_values(self) -> AllowedValues {
        match self {
            Self::SparseRatio | Self::SparseSafeLen => AllowedValues::Numbers(0..=i32::MAX),
            Self::EncodeDepth | Self::DecodeDepth => AllowedValues::Numbers(1..=i32::MAX),
            Self::Precision => AllowedValues::Numbers(1..=14),
            Self::EncodeInvalidNumbers => AllowedValues::Names(&["off", "on", "null"]),
            Self::SparseAsObject | Self::KeepBuffer | Self::DecodeInvalidNumbers | Self::MarkArrays => {
                AllowedValues::Names(SWITCH)
            }
        }
    }
}

/// The functions that change settings. Each sets those that it has arguments for, and returns all of its settings.
const SETTERS: [(&str, &[Setting]); 8] = [
    ("encode_sparse_array", &[Setting::SparseAsObject, Setting::SparseRatio, Setting::SparseSafeLen]),
    ("encode_max_depth", &[Setting::EncodeDepth]),
    ("decode_max_depth", &[Setting::DecodeDepth]),
    ("encode_number_precision", &[Setting::Precision]),
    ("encode_keep_buffer", &[Setting::KeepBuffer]),
    ("encode_invalid_numbers", &[Setting::EncodeInvalidNumbers]),
    ("decode_invalid_numbers", &[Setting::DecodeInvalidNumbers]),
    ("decode_array_with_array_mt", &[Setting::MarkArrays]),
];

/// The current settings. As in Redis, a change outlasts the script that made it.
struct JsonSettings([AtomicI32; Setting::DEFAULTS.len()]);

impl JsonSettings {
    fn get(&self, setting: Setting) -> usize {
        self.0[setting as usize].load(Ordering::Relaxed) as usize
    }

    fn is_on(&self, setting: Setting) -> bool {
        self.get(setting) != 0
    }

    fn configure(&self, call: &Call, settings: &[Setting]) -> Result<MultiValue> {
        if call.args.len() > settings.len() {
            return Err(call.bad_argument(settings.len() + 1, "found too many arguments"));
        }
        let apply = |(&setting, position): (&Setting, usize)| {
            if !call.get(position).is_nil() {
                self.0[setting as usize].store(read_setting(call, position, setting)?, Ordering::Relaxed);
            }
            match (setting.allowed_values(), self.get(setting)) {
                (AllowedValues::Numbers(_), number) => number.into_lua(call.lua),
                (AllowedValues::Names(_), switch @ (0 | 1)) => Ok(Value::Boolean(switch == 1)),
                (AllowedValues::Names(names), index) => names[index].into_lua(call.lua),
            }
        };
        settings.iter().zip(1..).map(apply).collect()
    }
}

fn read_setting(call: &Call, position: usize, setting: Setting) -> Result<i32> {
    match (setting.allowed_values(), call.get(position)) {
        (AllowedValues::Numbers(range), _) => {
            let number = Some(call.integer(position)? as i32).filter(|number| range.contains(number));
            let (min, max) = range.into_inner();
            number.ok_or_else(|| call.bad_argument(1, &format!("expected integer between {min} and {max}")))
        }
        (AllowedValues::Names(_), Value::Boolean(on)) => Ok(i32::from(*on)),
        (AllowedValues::Names(names), _) => {
            let word = call.string(position)?.to_string_lossy();
            let index = names.iter().position(|known| *known == word).map(|index| index as i32);
            index.ok_or_else(|| call.bad_argument(position, &format!("invalid option '{word}'")))
        }
    }
}

pub(super) fn table(lua: &Lua) -> Result<Table> {
    let module = LuaModule::new(lua)?;
    let shared = Arc::new(JsonSettings(Setting::DEFAULTS.map(AtomicI32::new)));
    let codec = |name, convert: fn(&Call, &JsonSettings) -> Result<Value>| {
        let settings = Arc::clone(&shared);
        module.define(name, move |call| match call.args.len() {
            1 => convert(call, &settings),
            _ => Err(call.bad_argument(1, "expected 1 argument")),
        })
    };
    codec("encode", encode::encode)?;
    codec("decode", decode::decode)?;
    for (name, which) in SETTERS {
        let settings = Arc::clone(&shared);
        module.define(name, move |call| settings.configure(call, which))?;
    }
    module.define("new", |call| table(call.lua))?;
    module.table.raw_set("null", Value::NULL)?;
    module.table.raw_set("_NAME", "cjson")?;
    module.table.raw_set("_VERSION", "2.1.0")?;
    Ok(module.table)
}
