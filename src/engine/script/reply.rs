//! Replies, and Redis's conversions between them and Lua values.

use mlua::{IntoLua, Lua, Result, Table, Value};

use super::budget::Budget;
use super::native::{as_number, until_nul};
use super::number;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Reply {
    /// Any of the protocol's nulls.
    Null,
    Integer(i64),
    Bulk(Vec<u8>),
    Status(Vec<u8>),
    /// With its code and without the `-`: `ERR no such key`.
    Error(Vec<u8>),
    Array(Vec<Reply>),
    Boolean(bool),
    Double(f64),
    BigNumber(Vec<u8>),
    Verbatim {
        format: [u8; 3],
        text: Vec<u8>,
    },
    Map(Vec<(Reply, Reply)>),
    Set(Vec<Reply>),
}

impl Reply {
    pub(crate) fn as_bulk(&self) -> Option<&[u8]> {
        if let Self::Bulk(text) = self { Some(text) } else { None }
    }

    /// What stands for this reply in RESP2. Its elements are left as they are.
    fn downgraded(self) -> Self {
        match self {
            Self::Boolean(truth) => Self::Integer(truth.into()),
            Self::Double(double) => Self::Bulk(number::shortest(double)),
            Self::BigNumber(text) | Self::Verbatim { text, .. } => Self::Bulk(text),
            Self::Map(pairs) => Self::Array(pairs.into_iter().flat_map(<[Self; 2]>::from).collect()),
            Self::Set(members) => Self::Array(members),
            other => other,
        }
    }
}

fn tagged(lua: &Lua, tag: &str, value: impl IntoLua) -> Result<Value> {
    let table = lua.create_table()?;
    table.raw_set(tag, value)?;
    Ok(Value::Table(table))
}

pub(super) fn tagged_text(lua: &Lua, tag: &str, text: &[u8]) -> Result<Value> {
    tagged(lua, tag, lua.create_string(text)?)
}

pub(super) fn to_lua(lua: &Lua, reply: Reply, resp3: bool) -> Result<Value> {
    let keyed = |pairs: &mut dyn Iterator<Item = (Reply, Reply)>| -> Result<Table> {
        let table = lua.create_table()?;
        for (key, value) in pairs {
            table.raw_set(to_lua(lua, key, resp3)?, to_lua(lua, value, resp3)?)?;
        }
        Ok(table)
    };
    match if resp3 { reply } else { reply.downgraded() } {
        Reply::Null => Ok(if resp3 { Value::Nil } else { Value::Boolean(false) }),
        Reply::Integer(integer) => Ok(Value::Number(integer as f64)),
        Reply::Bulk(text) => lua.create_string(text).map(Value::String),
        Reply::Status(text) => tagged_text(lua, "ok", &text),
        Reply::Error(text) => tagged_text(lua, "err", &text),
        Reply::Array(items) => keyed(&mut (1..).map(Reply::Integer).zip(items)).map(Value::Table),
        Reply::Boolean(truth) => Ok(Value::Boolean(truth)),
        Reply::Double(double) => tagged(lua, "double", double),
        Reply::BigNumber(digits) => tagged_text(lua, "big_number", &digits),
        Reply::Verbatim { format, text } => {
            let parts = [("string", lua.create_string(text)?), ("format", lua.create_string(format)?)];
            tagged(lua, "verbatim_string", lua.create_table_from(parts)?)
        }
        Reply::Map(pairs) => tagged(lua, "map", keyed(&mut pairs.into_iter())?),
        Reply::Set(members) => {
            tagged(lua, "set", keyed(&mut members.into_iter().map(|member| (member, Reply::Boolean(true))))?)
        }
    }
}

pub(super) fn from_lua(budget: &Budget, value: &Value, resp3: bool) -> Result<Reply> {
    Reader { budget, resp3, bytes: 0 }.value(value, 0)
}

/// Text that is safe in a status or error line.
pub(super) fn one_line(text: &[u8]) -> Vec<u8> {
    until_nul(text).iter().map(|&byte| if matches!(byte, b'\r' | b'\n') { b' ' } else { byte }).collect()
}

/// Counts what it builds, since a small table can refer to the same large one many times.
struct Reader<'a> {
    budget: &'a Budget,
    resp3: bool,
    bytes: usize,
}

impl Reader<'_> {
    fn count(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        self.budget.allow(self.bytes)?;
        self.budget.charge(1)
    }

    fn value(&mut self, value: &Value, depth: usize) -> Result<Reply> {
        self.count(size_of::<Reply>())?;
        Ok(match value {
            Value::Table(table) => return self.budget.descend(depth, |depth| self.table(table, depth)),
            Value::String(_) => self.text(value)?.map_or(Reply::Null, Reply::Bulk),
            Value::Boolean(truth) if self.resp3 => Reply::Boolean(*truth),
            Value::Boolean(true) => Reply::Integer(1),
            _ => as_number(value).map(number::truncate).map_or(Reply::Null, Reply::Integer),
        })
    }

    fn text(&mut self, value: &Value) -> Result<Option<Vec<u8>>> {
        let Value::String(text) = value else { return Ok(None) };
        self.count(text.as_bytes().len())?;
        Ok(Some(text.as_bytes().to_vec()))
    }

    fn table(&mut self, table: &Table, depth: usize) -> Result<Reply> {
        if let Some(reply) = self.tagged_scalar(table)? {
            return Ok(reply);
        }
        if let Some(reply) = self.tagged_collection(table, depth)? {
            return Ok(reply);
        }
        let mut items = Vec::new();
        loop {
            match table.raw_get(items.len() + 1)? {
                Value::Nil => return Ok(Reply::Array(items)),
                item => items.push(self.value(&item, depth)?),
            }
        }
    }

    fn tagged_scalar(&mut self, table: &Table) -> Result<Option<Reply>> {
        if let Some(text) = self.text(&table.raw_get("err")?)? {
            return Ok(Some(Reply::Error(one_line(&text))));
        }
        if let Some(text) = self.text(&table.raw_get("ok")?)? {
            return Ok(Some(Reply::Status(one_line(&text))));
        }
        if let Some(double) = as_number(&table.raw_get("double")?) {
            return Ok(Some(Reply::Double(double)));
        }
        if let Some(digits) = self.text(&table.raw_get("big_number")?)? {
            return Ok(Some(Reply::BigNumber(one_line(&digits))));
        }
        let Value::Table(parts) = table.raw_get("verbatim_string")? else { return Ok(None) };
        let parts = self.text(&parts.raw_get("format")?)?.zip(self.text(&parts.raw_get("string")?)?);
        Ok(parts.map(|(name, text)| {
            let format = std::array::from_fn(|at| until_nul(&name).get(at).copied().unwrap_or(b' '));
            Reply::Verbatim { format, text }
        }))
    }

    fn tagged_collection(&mut self, table: &Table, depth: usize) -> Result<Option<Reply>> {
        if let Value::Table(map) = table.raw_get("map")? {
            let mut pairs = Vec::new();
            for pair in map.pairs() {
                let (key, value) = pair?;
                pairs.push((self.value(&key, depth)?, self.value(&value, depth)?));
            }
            return Ok(Some(Reply::Map(pairs)));
        }
        let Value::Table(set) = table.raw_get("set")? else { return Ok(None) };
        let mut members = Vec::new();
        for pair in set.pairs::<Value, Value>() {
            members.push(self.value(&pair?.0, depth)?);
        }
        Ok(Some(Reply::Set(members)))
    }
}
