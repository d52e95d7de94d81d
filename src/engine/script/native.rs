//! Rust functions for Lua, with the argument checks and error texts of Lua's own C functions.

use mlua::{AppDataRef, AppDataRefMut, Function, IntoLuaMulti, Lua, LuaString, MultiValue, Result, Table, Value};

use super::budget::{ScriptBudget, with_enough_stack};
use super::failure;
use super::values::{as_number, type_name};

/// One call from Lua. Arguments are numbered from 1.
pub(super) struct Call<'a> {
    pub(super) lua: &'a Lua,
    pub(super) budget: &'a ScriptBudget,
    pub(super) args: MultiValue,
}

pub(super) fn function<R: IntoLuaMulti>(
    lua: &Lua,
    body: impl Fn(&Call) -> Result<R> + Send + 'static,
) -> Result<Function> {
    lua.create_function(move |lua, args: MultiValue| {
        let budget = budget(lua)?;
        budget.charge(1 + args.len())?;
        with_enough_stack(|| body(&Call { lua, budget: &budget, args }))
    })
}

/// A table that is being filled with functions.
pub(super) struct LuaModule<'a> {
    pub(super) lua: &'a Lua,
    pub(super) table: Table,
}

impl<'a> LuaModule<'a> {
    pub(super) fn new(lua: &'a Lua) -> Result<Self> {
        Ok(Self { lua, table: lua.create_table()? })
    }

    pub(super) fn global(lua: &'a Lua, name: &str) -> Result<Self> {
        Ok(Self { lua, table: lua.globals().raw_get(name)? })
    }

    pub(super) fn define<R: IntoLuaMulti>(
        &self,
        name: &str,
        body: impl Fn(&Call) -> Result<R> + Send + 'static,
    ) -> Result<()> {
        self.table.raw_set(name, function(self.lua, body)?)
    }
}

pub(super) fn budget(lua: &Lua) -> Result<AppDataRef<'_, ScriptBudget>> {
    lua.app_data_ref().ok_or_else(not_set_up)
}

/// Borrows the sandbox's only value of type `T`. The borrow must end before any Lua code runs.
pub(super) fn state<T: 'static>(lua: &Lua) -> Result<AppDataRefMut<'_, T>> {
    lua.app_data_mut().ok_or_else(not_set_up)
}

fn not_set_up() -> mlua::Error {
    mlua::Error::runtime("the sandbox is not set up")
}

impl Call<'_> {
    pub(super) fn get(&self, position: usize) -> &Value {
        self.args.get(position - 1).unwrap_or(&Value::Nil)
    }

    pub(super) fn number(&self, position: usize) -> Result<f64> {
        let value = self.get(position);
        match as_number(value) {
            Some(number) => Ok(number),
            None => self.lua.coerce_number(value.clone())?.ok_or_else(|| self.wrong_type(position, "number")),
        }
    }

    pub(super) fn integer(&self, position: usize) -> Result<i64> {
        self.number(position).map(super::number::truncate)
    }

    pub(super) fn integer_or(&self, position: usize, default: i64) -> Result<i64> {
        if self.get(position).is_nil() { Ok(default) } else { self.integer(position) }
    }

    pub(super) fn string(&self, position: usize) -> Result<LuaString> {
        self.lua.coerce_string(self.get(position).clone())?.ok_or_else(|| self.wrong_type(position, "string"))
    }

    pub(super) fn new_string(&self, bytes: impl AsRef<[u8]>) -> Result<Value> {
        self.budget.charge(bytes.as_ref().len() / 64)?;
        self.lua.create_string(bytes).map(Value::String)
    }

    /// Adds a result of the call. Lua's stack holds only a limited number of them.
    pub(super) fn push_result(&self, results: &mut MultiValue, value: Value) -> Result<()> {
        const MAX_RESULTS: usize = 8000;
        results.push_back(value);
        if results.len() > MAX_RESULTS { Err(self.fail("stack overflow (too many results)")) } else { Ok(()) }
    }

    pub(super) fn fail(&self, message: impl AsRef<str>) -> mlua::Error {
        failure::text(self.lua, message.as_ref())
    }

    pub(super) fn bad_argument(&self, position: usize, problem: &str) -> mlua::Error {
        let called = self.lua.inspect_stack(0, |frame| {
            let names = frame.names();
            Some((names.name?.into_owned(), names.name_what == Some("method")))
        });
        let (name, is_method) = called.flatten().unwrap_or(("?".to_owned(), false));
        self.fail(format!("bad argument #{} to '{name}' ({problem})", position.saturating_sub(is_method.into())))
    }

    fn wrong_type(&self, position: usize, expected: &str) -> mlua::Error {
        let found = self.args.get(position - 1).map_or("no value", type_name);
        self.bad_argument(position, &format!("{expected} expected, got {found}"))
    }
}
