//! Function libraries: loading them, and calling their functions.

use std::collections::BTreeMap;

use mlua::{Lua, LuaString, RegistryKey, Table, Value};

use super::failure::error_reply;
use super::native::{self, Call};
use super::sandbox::Purpose;
use super::{Error, Flags, Host, Reply, Scripts, redis_api, shebang};
use crate::model::{Server, Servers};

#[derive(Debug)]
pub(crate) struct Library {
    pub(crate) name: String,
    /// As it was loaded, with its `#!lua` line.
    pub(crate) code: Vec<u8>,
    /// Those that have all the names which it used while it loaded.
    pub(crate) servers: Servers,
    functions: Functions,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) name: String,
    pub(crate) description: Option<Vec<u8>>,
    pub(crate) flags: Flags,
    callback: RegistryKey,
}

impl Library {
    /// The name on the `#!lua` line, found without running anything.
    pub(crate) fn name_in(code: &[u8]) -> Result<String, Error> {
        shebang::of_library(code).map(|(name, _)| name)
    }

    pub(crate) fn functions(&self) -> impl ExactSizeIterator<Item = &Function> {
        self.functions.values()
    }

    fn function(&self, in_lower_case: &[u8]) -> Option<&Function> {
        let ((name, _), function) = self.functions.range((in_lower_case.to_vec(), String::new())..).next()?;
        (name == in_lower_case).then_some(function)
    }
}

impl Scripts {
    /// Replaces any library of the same name. An error changes nothing.
    pub(crate) fn load_library(&mut self, code: &[u8]) -> Result<&Library, Error> {
        let (name, body) = shebang::of_library(code)?;
        let functions = self.sandbox.load_library(body)?;
        if functions.is_empty() {
            return Err(Error::script("ERR No functions registered"));
        }
        for other in self.libraries.values().filter(|other| other.name != name) {
            if let Some((_, taken)) = functions.iter().find(|((name, _), _)| other.function(name).is_some()) {
                return Err(Error::script(format!("ERR Function {} already exists", taken.name)));
            }
        }
        self.libraries.remove(&name);
        let servers = self.sandbox.servers_of_the_last_library()?;
        let library = Library { name: name.clone(), code: code.to_vec(), servers, functions };
        Ok(self.libraries.entry(name).or_insert(library))
    }

    pub(crate) fn report_version_of(&self, server: Server) -> Result<(), Error> {
        Ok(self.sandbox.report_version_of(server)?)
    }

    /// Makes its libraries those of `codes`, which is by name. One that does not load is left out.
    pub(crate) fn follow_libraries(&mut self, codes: &BTreeMap<String, Vec<u8>>) -> Result<(), Error> {
        self.libraries.retain(|name, library| codes.get(name) == Some(&library.code));
        for (name, code) in codes {
            if !self.libraries.contains_key(name)
                && let Err(limit @ Error::Limit(_)) = self.load_library(code)
            {
                return Err(limit);
            }
        }
        Ok(())
    }

    /// In order of name.
    pub(crate) fn libraries(&self) -> impl ExactSizeIterator<Item = &Library> {
        self.libraries.values()
    }

    pub(crate) fn function(&self, name: &[u8]) -> Option<&Function> {
        let key = name.to_ascii_lowercase();
        self.libraries.values().find_map(|library| library.function(&key))
    }

    /// `FCALL`.
    pub(crate) fn call(&mut self, name: &[u8], keys: &[&[u8]], args: &[&[u8]], host: Host) -> Result<Reply, Error> {
        let function = self.function(name).ok_or_else(|| Error::script("ERR Function not found"))?;
        self.sandbox.run(&function.callback, Purpose::Library, function.name.as_bytes(), [keys, args], host)
    }
}

/// What the library that is loading has registered so far.
#[derive(Default)]
struct Registered {
    functions: Functions,
    bytes: usize,
}

/// By name in lower case, since a function is called in any case; then as it is, since one library may have both.
pub(super) type Functions = BTreeMap<(Vec<u8>, String), Function>;

/// The `redis` table that a library sees while it loads.
pub(super) fn loading_api(lua: &Lua) -> mlua::Result<Table> {
    lua.set_app_data(None::<Registered>);
    let module = redis_api::common(lua)?;
    module.define("register_function", register)?;
    Ok(module.table)
}

/// Accepts registrations while `load` runs.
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
    call.budget.allow(*bytes)?;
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
