//! `cjson.encode`.

use mlua::{Result, Table, Value};

use super::super::native::Call;
use super::super::number;
use super::super::values::{as_number, is_true, type_name};
use super::{ARRAY_MARK, JsonSettings, Setting};

pub(super) fn encode(call: &Call, settings: &JsonSettings) -> Result<Value> {
    let mut encoder = JsonEncoder { call, settings, out: Vec::new() };
    encoder.value(call.get(1), 0)?;
    call.new_string(encoder.out)
}

struct JsonEncoder<'a> {
    call: &'a Call<'a>,
    settings: &'a JsonSettings,
    out: Vec<u8>,
}

impl JsonEncoder<'_> {
    fn write(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        self.call.budget.append(&mut self.out, text.as_ref())
    }

    fn cannot_encode(&self, kind: &str, reason: &str) -> mlua::Error {
        self.call.fail(format!("Cannot serialise {kind}: {reason}"))
    }

    fn value(&mut self, value: &Value, depth: usize) -> Result<()> {
        let Value::Table(table) = value else { return self.scalar(value) };
        if depth >= self.settings.get(Setting::EncodeDepth) {
            return Err(self.call.fail(format!("Cannot serialise, excessive nesting ({})", depth + 1)));
        }
        self.call.budget.descend(depth, |depth| match self.array_len(table)? {
            Some(len) => self.array(table, len, depth),
            None => self.object(table, depth),
        })
    }

    fn scalar(&mut self, value: &Value) -> Result<()> {
        match (value, as_number(value)) {
            (_, Some(number)) => self.number(number),
            (Value::String(text), _) => self.string(&text.as_bytes()),
            (Value::Boolean(flag), _) => self.write(if *flag { "true" } else { "false" }),
            _ if value.is_nil() || value.is_null() => self.write("null"),
            _ => Err(self.cannot_encode(type_name(value), "type not supported")),
        }
    }

    fn number(&mut self, number: f64) -> Result<()> {
        match self.settings.get(Setting::EncodeInvalidNumbers) {
            0 if !number.is_finite() => Err(self.cannot_encode("number", "must not be NaN or Inf")),
            1 if number.is_nan() => self.write("nan"),
            2 if !number.is_finite() => self.write("null"),
            _ => self.write(number::general(number, self.settings.get(Setting::Precision))),
        }
    }

    fn string(&mut self, mut text: &[u8]) -> Result<()> {
        self.write("\"")?;
        while let Some(at) = text.iter().position(|byte| byte.is_ascii_control() || b"\"\\/".contains(byte)) {
            self.write(&text[..at])?;
            match text[at] {
                0x08 => self.write("\\b"),
                b'\t' => self.write("\\t"),
                b'\n' => self.write("\\n"),
                0x0c => self.write("\\f"),
                b'\r' => self.write("\\r"),
                byte if byte.is_ascii_control() => self.write(format!("\\u{byte:04x}")),
                byte => self.write([b'\\', byte]),
            }?;
            text = &text[at + 1..];
        }
        self.write(text)?;
        self.write("\"")
    }

    /// Returns the length of an array, or `None` for a table that is encoded as an object, such as an empty one.
    fn array_len(&self, table: &Table) -> Result<Option<usize>> {
        if let Some(metatable) = table.metatable()
            && is_true(&metatable.raw_get(ARRAY_MARK)?)
        {
            return Ok(Some(table.raw_len()));
        }
        let mut items = 0;
        let mut len = 0;
        for pair in table.pairs::<Value, Value>() {
            self.call.budget.charge(1)?;
            let Some(index @ 1..) = pair?.0.as_i32() else { return Ok(None) };
            items += 1;
            len = len.max(index as usize);
        }
        let ratio = self.settings.get(Setting::SparseRatio);
        let sparse = ratio > 0 && len > items * ratio && len > self.settings.get(Setting::SparseSafeLen);
        if sparse && !self.settings.is_on(Setting::SparseAsObject) {
            return Err(self.cannot_encode("table", "excessively sparse array"));
        }
        Ok((len > 0 && !sparse).then_some(len))
    }

    fn array(&mut self, table: &Table, len: usize, depth: usize) -> Result<()> {
        self.out.push(b'[');
        for index in 1..=len {
            self.out.extend((index > 1).then_some(b','));
            self.value(&table.raw_get(index)?, depth)?;
        }
        self.write("]")
    }

    fn object(&mut self, table: &Table, depth: usize) -> Result<()> {
        self.out.push(b'{');
        for (index, pair) in table.pairs::<Value, Value>().enumerate() {
            let (key, value) = pair?;
            self.out.extend((index > 0).then_some(b','));
            self.key(&key)?;
            self.value(&value, depth)?;
        }
        self.write("}")
    }

    fn key(&mut self, key: &Value) -> Result<()> {
        match (key, as_number(key)) {
            (Value::String(text), _) => self.string(&text.as_bytes())?,
            (_, Some(number)) => {
                self.write("\"")?;
                self.number(number)?;
                self.write("\"")?;
            }
            _ => return Err(self.cannot_encode(type_name(key), "table key must be a number or string")),
        }
        self.write(":")
    }
}
