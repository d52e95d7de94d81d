//! Sets up the interpreter, and compiles and runs code in it within the limits.

use mlua::chunk::ChunkMode;
use mlua::{Function, HookTriggers, IntoLuaMulti, Lua, LuaOptions, RegistryKey, StdLib, Table, Value, VmState};

use super::budget::{Limit, Limits, ScriptBudget, TICK_INSTRUCTIONS};
use super::failure::{self, SourceLine};
use super::native::{self, Call, LuaModule};
use super::values::until_nul;
use super::{CommandRunner, Error, LuaDialect, ProtocolHandle, Reply};
use super::{bit, cjson, cmsgpack, random, redis_api, registration, reply, strings, structs};
use crate::model::{self, Server, Servers};

const INPUT_NAMES: [&str; 2] = ["KEYS", "ARGV"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum CodeKind {
    Script,
    Library,
}

/// The position of the error that ended a run.
struct ErrorSite(Option<SourceLine>);

/// An error that no `pcall` caught, as an error reply.
struct Uncaught {
    message: Vec<u8>,
    site: Option<SourceLine>,
}

pub(super) struct Sandbox {
    enter: Function,
    globals: Table,
    script_env: Table,
    library_env: Table,
    /// The prelude's tables of the names that a library sees while it loads, and of those that it has `used`.
    loading: Table,
    protocol: ProtocolHandle,
    lua: Lua,
}

impl From<mlua::Error> for Error {
    fn from(error: mlua::Error) -> Self {
        let limit = failure::as_limit(&error);
        limit.map_or_else(|| Self::script(format!("ERR {}", failure::first_line(&error))), Self::Limit)
    }
}

impl Sandbox {
    pub(super) fn new(dialect: LuaDialect, limits: Limits) -> mlua::Result<Self> {
        let lua = Lua::new_with(StdLib::TABLE | StdLib::STRING | StdLib::MATH, LuaOptions::default())?;
        lua.set_app_data(ScriptBudget::new(limits));
        lua.set_app_data(ErrorSite(None));
        let globals = lua.globals();
        let protocol = ProtocolHandle::default();
        globals.raw_set("redis", redis_api::table(&lua, dialect, &protocol)?)?;
        globals.raw_set("bit", bit::table(&lua)?)?;
        globals.raw_set("cjson", cjson::table(&lua)?)?;
        globals.raw_set("cmsgpack", cmsgpack::table(&lua)?)?;
        globals.raw_set("struct", structs::table(&lua)?)?;
        random::install(&lua)?;

        let helpers = prelude_helpers(&lua, dialect)?;
        strings::install(&helpers)?;
        let prelude = lua.load(include_str!("prelude.lua")).set_name(format!("={}", failure::PRELUDE));
        let (enter, script_env, library_env, pinned, loading): (_, _, _, Table, _) =
            prelude.call((helpers.table, dialect == LuaDialect::Current, registration::loading_api(&lua)?))?;
        lua.set_named_registry_value("pinned", pinned)?;

        lua.set_global_hook(HookTriggers::new().every_nth_instruction(TICK_INSTRUCTIONS), |lua, _| {
            native::budget(lua)?.charge(TICK_INSTRUCTIONS as usize).map(|()| VmState::Continue)
        })?;
        // `mlua` treats zero as no limit.
        lua.set_memory_limit(limits.memory.clamp(1, isize::MAX as usize))?;
        Ok(Self { enter, globals, script_env, library_env, loading, protocol, lua })
    }

    pub(super) fn protocol(&self) -> ProtocolHandle {
        self.protocol.clone()
    }

    pub(super) fn compile(&self, source: &[u8], kind: CodeKind) -> Result<RegistryKey, Error> {
        let (name, env, noun) = match kind {
            CodeKind::Script => ("@user_script", &self.script_env, "script (new function)"),
            CodeKind::Library => ("@user_function", &self.library_env, "function"),
        };
        self.lua.expire_registry_values();
        self.with_budget(|budget| match compile_text(&self.lua, budget, source, name, env.clone())? {
            Ok(function) => Ok(self.lua.create_registry_value(function)?),
            Err(problem) => {
                Err(Error::Script(reply::one_line(format!("ERR Error compiling {noun}: {problem}").as_ref())))
            }
        })
    }

    /// Runs a script or a library's function with its keys and arguments. Errors refer to it by `name`.
    pub(super) fn run(
        &self,
        function: &RegistryKey,
        kind: CodeKind,
        name: &[u8],
        inputs: [&[&[u8]]; 2],
        run_command: CommandRunner,
    ) -> Result<Reply, Error> {
        self.with_budget(|budget| {
            self.protocol.set_resp3(false);
            random::reset(&self.lua)?;
            let mut parameters = Vec::new();
            for (global, args) in INPUT_NAMES.into_iter().zip(inputs) {
                let list = self.lua.create_table()?;
                args.iter().try_for_each(|arg| list.raw_push(self.lua.create_string(arg)?))?;
                match kind {
                    CodeKind::Script => self.globals.raw_set(global, list)?,
                    CodeKind::Library => {
                        self.globals.raw_set(global, Value::Nil)?;
                        parameters.push(list);
                    }
                }
            }
            let parameters = mlua::Variadic::from(parameters);
            match redis_api::with_command_runner(&self.lua, run_command, || {
                self.enter(budget, false, function, parameters)
            })? {
                Ok(value) => Ok(reply::from_lua(budget, &value, self.protocol.is_resp3())?),
                Err(Uncaught { mut message, site }) => {
                    if let Some(SourceLine { source, line, .. }) = site {
                        message.extend([b" script: ", name, format!(", on {source}:{line}.").as_bytes()].concat());
                    }
                    Err(Error::Script(reply::one_line(&message)))
                }
            }
        })
    }

    /// Runs the body of a library, and returns the functions that it registered.
    pub(super) fn load_library(&self, body: &[u8]) -> Result<registration::Functions, Error> {
        let body = self.compile(body, CodeKind::Library)?;
        self.loading.raw_get::<Table>("used")?.clear()?;
        self.with_budget(|budget| {
            let (outcome, functions) = registration::collect(&self.lua, || self.enter(budget, true, &body, ()))?;
            outcome.map(|_| functions).map_err(|Uncaught { message, .. }| {
                Error::Script([b"ERR Error registering functions: ", &reply::one_line(&message)[..]].concat())
            })
        })
    }

    /// Returns the servers that have every name that the last library used while it loaded.
    pub(super) fn last_library_servers(&self) -> mlua::Result<Servers> {
        let mut servers = Servers::ALL;
        for pair in self.loading.raw_get::<Table>("used")?.pairs::<String, bool>() {
            servers = servers.and(match &*pair?.0 {
                // Valkey 9.1 fails an assertion if a library uses `log` while it loads.
                "log" => Servers::since_valkey(9, 1).others().or(Servers::since_valkey(9, 2)),
                _ => Servers::since_valkey(7, 2),
            });
        }
        Ok(servers)
    }

    /// Makes libraries see the version of `server` while they load. Valkey reports its Redis version as 7.2.4.
    pub(super) fn report_version_of(&self, server: Server) -> mlua::Result<()> {
        let (major, minor) = server.release;
        let version = [major, minor, u8::MAX];
        let redis_version = if server.family == model::Dialect::Valkey { [7, 2, 4] } else { version };
        for (table, name, [major, minor, patch]) in
            [("fields", "REDIS", redis_version), ("tracked_fields", "VALKEY", version)]
        {
            let table: Table = self.loading.raw_get(table)?;
            table.raw_set(format!("{name}_VERSION"), format!("{major}.{minor}.{patch}"))?;
            table.raw_set(format!("{name}_VERSION_NUM"), u32::from_be_bytes([0, major, minor, patch]))?;
        }
        Ok(())
    }

    /// Runs `work` with a fresh budget. If it reaches a limit, that error replaces its result.
    fn with_budget<R>(&self, work: impl FnOnce(&ScriptBudget) -> Result<R, Error>) -> Result<R, Error> {
        let budget = native::budget(&self.lua)?;
        budget.restart();
        let outcome = work(&budget);
        let outcome = budget.exceeded().map_or(outcome, |limit| Err(limit.into()));
        if matches!(outcome, Err(Error::Limit(_))) {
            // Lua 5.1 does not collect garbage when an allocation fails, so the next script would have no memory.
            budget.restart();
            self.lua.gc_collect()?;
        }
        outcome
    }

    fn enter(
        &self,
        budget: &ScriptBudget,
        loading: bool,
        function: &RegistryKey,
        parameters: impl IntoLuaMulti,
    ) -> mlua::Result<Result<Value, Uncaught>> {
        let function: Function = self.lua.registry_value(function)?;
        let (succeeded, value): (bool, Value) = self.enter.call((loading, function, parameters))?;
        if succeeded {
            return Ok(Ok(value));
        }
        let site = native::state::<ErrorSite>(&self.lua)?.0.take();
        let message = match failure::caught(&self.lua, budget, LuaDialect::Current, value, site.as_ref())? {
            Value::Table(error) => match self.lua.coerce_string(error.raw_get("err")?)? {
                Some(message) => until_nul(&message.as_bytes()).to_vec(),
                None => b"ERR unknown error".to_vec(),
            },
            Value::String(message) => [b"ERR ", until_nul(&message.as_bytes())].concat(),
            other => format!("ERR {}", other.to_string()?).into_bytes(),
        };
        Ok(Err(Uncaught { message, site }))
    }
}

/// Compiles `source`. The inner error is the syntax error.
fn compile_text(
    lua: &Lua,
    budget: &ScriptBudget,
    source: &[u8],
    name: &str,
    env: Table,
) -> mlua::Result<Result<Function, String>> {
    /// The compiler cannot be interrupted, and takes quadratic time over a long chain of jumps.
    const MAX_JUMPS: usize = 63_000;
    let words = source.split(|byte| !byte.is_ascii_alphabetic());
    let jumps = words.filter(|word| matches!(*word, b"and" | b"or" | b"elseif" | b"break")).count();
    if jumps > MAX_JUMPS {
        return Err(budget.exceed(Limit::Instructions));
    }
    budget.charge(source.len() + jumps * jumps / 2)?;
    match lua.load(source).set_name(name).set_mode(ChunkMode::Text).set_environment(env).into_function() {
        Err(error) if failure::as_limit(&error).is_none() => Ok(Err(failure::first_line(&error))),
        outcome => outcome.map(Ok),
    }
}

fn prelude_helpers(lua: &Lua, dialect: LuaDialect) -> mlua::Result<LuaModule<'_>> {
    let helpers = LuaModule::new(lua)?;
    helpers.define("caught", move |call| caught(call, dialect))?;
    helpers.define("fail", |call| Err::<(), _>(call.fail(call.string(1)?.to_string_lossy())))?;
    helpers.define("compile", loadstring)?;
    helpers.define("charge_shift", charge_shift)?;
    helpers.define("check_span", check_span)?;
    helpers.define("charge_tick", |call| call.budget.charge(TICK_INSTRUCTIONS as usize))?;
    let locate = lua.create_function(|lua, error: Value| {
        native::state::<ErrorSite>(lua)?.0 = failure::callers(lua).flatten().next();
        Ok(error)
    })?;
    helpers.table.raw_set("locate", locate)?;
    Ok(helpers)
}

/// Converts a caught error. In Redis, `pcall` returns an error reply as text, while `xpcall` and `coroutine.resume`
/// return it as a table.
fn caught(call: &Call, dialect: LuaDialect) -> mlua::Result<Value> {
    let site = failure::callers(call.lua).flatten().next();
    let error = failure::caught(call.lua, call.budget, dialect, call.get(1).clone(), site.as_ref())?;
    if let (Value::Table(table), Value::Boolean(true), LuaDialect::Current) = (&error, call.get(2), dialect)
        && let text @ Value::String(_) = table.raw_get("err")?
    {
        return Ok(text);
    }
    Ok(error)
}

fn loadstring(call: &Call) -> mlua::Result<mlua::MultiValue> {
    /// Lua shows at most this many bytes of a chunk name.
    const MAX_NAME: usize = 80;
    let source = call.string(1)?;
    let name = if call.get(2).is_nil() { source.clone() } else { call.string(2)? }.as_bytes();
    let name = String::from_utf8_lossy(until_nul(&name[..name.len().min(MAX_NAME)]));
    match compile_text(call.lua, call.budget, &source.as_bytes(), &name, call.lua.convert(call.get(3))?)? {
        Ok(function) => function.into_lua_multi(call.lua),
        Err(problem) => (Value::Nil, problem).into_lua_multi(call.lua),
    }
}

/// Charges for the elements that `table.insert` or `table.remove` is about to move.
fn charge_shift(call: &Call) -> mlua::Result<()> {
    /// Each step below the first index may rebuild the whole table.
    const MIN_POSITION: i32 = -100;
    let Value::Table(list) = call.get(1) else { return Ok(()) };
    match call.integer(2)? as i32 {
        ..MIN_POSITION => Err(call.budget.exceed(Limit::Instructions)),
        position => call.budget.charge(list.raw_len().saturating_add_signed(-(position as isize))),
    }
}

/// Refuses a huge range, on which Lua 5.1's `unpack` overflows an `int` and then writes past its stack.
fn check_span(call: &Call) -> mlua::Result<()> {
    let Value::Table(list) = call.get(1) else { return Ok(()) };
    let first = call.integer(2)? as i32;
    let last = call.integer_or(3, list.raw_len() as i64)? as i32;
    if i64::from(last) - i64::from(first) >= i32::MAX.into() {
        return Err(call.fail("too many results to unpack"));
    }
    Ok(())
}
