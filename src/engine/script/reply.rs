//! Replies, and Redis's conversions between them and Lua values.

use mlua::{Lua, Result, Table, Value};

use super::budget::ScriptBudget;
use super::number;
use super::values::{as_number, tagged, tagged_text, until_nul};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Reply {
    /// Any of the protocol's nulls.
    Null,
    Integer(i64),
    Bulk(Vec<u8>),
    Status(Vec<u8>),
    /// An error with its code and without the `-`: `ERR no such key`.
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

    /// Returns the RESP2 equivalent of this reply. Its elements are not converted.
    fn into_resp2(self) -> Self {
        match self {
            Self::Boolean(flag) => Self::Integer(flag.into()),
            Self::Double(double) => Self::Bulk(number::shortest(double)),
            Self::BigNumber(text) | Self::Verbatim { text, .. } => Self::Bulk(text),
            Self::Map(pairs) => Self::Array(pairs.into_iter().flat_map(<[Self; 2]>::from).collect()),
            Self::Set(members) => Self::Array(members),
            other => other,
        }
    }
}

pub(super) fn to_lua(lua: &Lua, reply: Reply, resp3: bool) -> Result<Value> {
    let keyed = |pairs: &mut dyn Iterator<Item = (Reply, Reply)>| -> Result<Table> {
        let table = lua.create_table()?;
        for (key, value) in pairs {
            table.raw_set(to_lua(lua, key, resp3)?, to_lua(lua, value, resp3)?)?;
        }
        Ok(table)
    };
    match if resp3 { reply } else { reply.into_resp2() } {
        Reply::Null => Ok(if resp3 { Value::Nil } else { Value::Boolean(false) }),
        Reply::Integer(integer) => Ok(Value::Number(integer as f64)),
        Reply::Bulk(text) => lua.create_string(text).map(Value::String),
        Reply::Status(text) => tagged_text(lua, "ok", &text),
        Reply::Error(text) => tagged_text(lua, "err", &text),
        Reply::Array(items) => keyed(&mut (1..).map(Reply::Integer).zip(items)).map(Value::Table),
        Reply::Boolean(flag) => Ok(Value::Boolean(flag)),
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

pub(super) fn from_lua(budget: &ScriptBudget, value: &Value, resp3: bool) -> Result<Reply> {
    ReplyBuilder { budget, resp3, bytes: 0 }.value(value, 0)
}

/// Makes `text` safe for a status or error line.
pub(super) fn one_line(text: &[u8]) -> Vec<u8> {
    until_nul(text).iter().map(|&byte| if matches!(byte, b'\r' | b'\n') { b' ' } else { byte }).collect()
}

/// Converts a Lua value to a reply. It counts the bytes, because a small table can refer to a large one many times.
struct ReplyBuilder<'a> {
    budget: &'a ScriptBudget,
    resp3: bool,
    bytes: usize,
}

impl ReplyBuilder<'_> {
    fn count(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        self.budget.check_size(self.bytes)?;
        self.budget.charge(1)
    }

    fn value(&mut self, value: &Value, depth: usize) -> Result<Reply> {
        self.count(size_of::<Reply>())?;
        Ok(match value {
            Value::Table(table) => return self.budget.descend(depth, |depth| self.table(table, depth)),
            Value::String(_) => self.text(value)?.map_or(Reply::Null, Reply::Bulk),
            Value::Boolean(flag) if self.resp3 => Reply::Boolean(*flag),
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
