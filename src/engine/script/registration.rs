//! `redis.register_function`, with which a library declares its functions while it loads.

use std::collections::BTreeMap;

use mlua::{Lua, LuaString, RegistryKey, Table, Value};

use super::failure::error_reply;
use super::native::{self, Call};
use super::{Flags, redis_api, shebang};

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) name: String,
    pub(crate) description: Option<Vec<u8>>,
    pub(crate) flags: Flags,
    pub(super) callback: RegistryKey,
}

/// The functions that the loading library has registered so far.
#[derive(Default)]
struct Registered {
    functions: Functions,
    bytes: usize,
}

/// The functions of a library. The key is the name in lower case, because `FCALL` ignores case, and then the exact
/// name, because one library may have names that differ only in case.
pub(super) type Functions = BTreeMap<(Vec<u8>, String), Function>;

/// Creates the `redis` table that a library sees while it loads.
pub(super) fn loading_api(lua: &Lua) -> mlua::Result<Table> {
    lua.set_app_data(None::<Registered>);
    let module = redis_api::common(lua)?;
    module.define("register_function", register)?;
    Ok(module.table)
}

/// Runs `load`, and returns its result with the functions that it registered.
pub(super) fn collect<R>(lua: &Lua, load: impl FnOnce() -> mlua::Result<R>) -> mlua::Result<(R, Functions)> {
    *native::state(lua)? = Some(Registered::default());
    let outcome = load();
    let registered = native::state::<Option<Registered>>(lua)?.take().unwrap_or_default();
    Ok((outcome?, registered.functions))
}

fn register(call: &Call) -> mlua::Result<()> {
    let declaration = match (call.args.len(), call.get(1)) {
        (1, Value::Table(table)) => Declaration::named(call, table)?,
        (1, _) => {
            return Err(error_reply(
                "ERR calling redis.register_function with a single argument is only applicable to Lua table \
                 (representing named arguments).",
            ));
        }
        (2, _) => Declaration::positional(call)?,
        _ => return Err(error_reply("ERR wrong number of arguments to redis.register_function")),
    };
    let function = declaration.finish(call.lua)?;
    let mut registered = native::state::<Option<Registered>>(call.lua)?;
    let Some(Registered { functions, bytes }) = registered.as_mut() else {
        return Err(error_reply("ERR redis.register_function can only be called on FUNCTION LOAD command"));
    };
    *bytes += size_of::<Function>() + 2 * function.name.len() + function.description.as_ref().map_or(0, Vec::len);
    call.budget.check_size(*bytes)?;
    match functions.insert((function.name.to_ascii_lowercase().into_bytes(), function.name.clone()), function) {
        Some(_) => Err(error_reply("ERR Function already exists in the library")),
        None => Ok(()),
    }
}

#[derive(Default)]
struct Declaration {
    name: Option<LuaString>,
    description: Option<LuaString>,
    callback: Option<mlua::Function>,
    flags: Flags,
}

fn must_be(argument: &str, kind: &str) -> mlua::Error {
    error_reply(format!("ERR {argument} to redis.register_function must be a {kind}"))
}

impl Declaration {
    fn positional(call: &Call) -> mlua::Result<Self> {
        let name = call.lua.coerce_string(call.get(1).clone())?.ok_or_else(|| must_be("first argument", "string"))?;
        let callback = call.get(2).as_function().ok_or_else(|| must_be("second argument", "function"))?;
        Ok(Self { name: Some(name), callback: Some(callback.clone()), ..Self::default() })
    }

    fn named(call: &Call, table: &Table) -> mlua::Result<Self> {
        let mut declaration = Self::default();
        for pair in table.pairs::<Value, Value>() {
            let (key, value) = pair?;
            let text = |argument| call.lua.coerce_string(value.clone())?.ok_or_else(|| must_be(argument, "string"));
            let key = key.as_string().map(|key| key.as_bytes().to_ascii_lowercase()).unwrap_or_default();
            match (&key[..], &value) {
                (b"function_name", _) => declaration.name = Some(text("function_name argument given")?),
                (b"description", _) => declaration.description = Some(text("description argument given")?),
                (b"callback", Value::Function(callback)) => declaration.callback = Some(callback.clone()),
                (b"callback", _) => return Err(must_be("callback argument given", "function")),
                (b"flags", Value::Table(names)) => declaration.flags = flags(call, names)?,
                (b"flags", _) => return Err(must_be("flags argument", "table representing function flags")),
                _ => return Err(error_reply("ERR unknown argument given to redis.register_function")),
            }
        }
        Ok(declaration)
    }

    fn finish(self, lua: &Lua) -> mlua::Result<Function> {
        let missing = |what| error_reply(format!("ERR redis.register_function must get a {what} argument"));
        let name = self.name.ok_or_else(|| missing("function name"))?;
        let callback = self.callback.ok_or_else(|| missing("callback"))?;
        Ok(Function {
            name: shebang::checked_name(&name.as_bytes()).map_err(error_reply)?,
            description: self.description.map(|text| text.as_bytes().to_vec()),
            flags: self.flags,
            callback: lua.create_registry_value(callback)?,
        })
    }
}

fn flags(call: &Call, names: &Table) -> mlua::Result<Flags> {
    names.sequence_values::<Value>().try_fold(Flags::default(), |flags, name| {
        call.budget.charge(1)?;
        let known = name?.as_string().and_then(|name| flags.with(&name.as_bytes().to_ascii_lowercase()));
        known.ok_or_else(|| error_reply("ERR unknown flag given"))
    })
}
