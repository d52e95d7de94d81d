//! The `cmsgpack` table: MessagePack without its binary and extension types, which Redis does not read.

use mlua::{Lua, MultiValue, Result, Table, Value};

use super::native::{Call, LuaModule};
use super::number;
use super::values::as_number;

/// A table nested deeper than this is written as nil, which also ends a cycle.
const MAX_PACKED_DEPTH: usize = 16;
const NIL: u8 = 0xc0;
const FALSE: u8 = 0xc2;
const TRUE: u8 = 0xc3;
const FLOAT: u8 = 0xca;
const DOUBLE: u8 = 0xcb;
/// Each of these is the first of a series of tags, in which each tag's number is twice as wide as the one before.
const UINT_8: u8 = 0xcc;
const INT_8: u8 = 0xd0;
const STRING_8: u8 = 0xd9;
const ARRAY_16: u8 = 0xdc;
const MAP_16: u8 = 0xde;
/// These tags hold a small length in their low bits.
const SHORT_MAP: u8 = 0x80;
const SHORT_ARRAY: u8 = 0x90;
const SHORT_STRING: u8 = 0xa0;

pub(super) fn table(lua: &Lua) -> Result<Table> {
    let module = LuaModule::new(lua)?;
    module.define("pack", pack)?;
    module.define("unpack", |call| unpack(call, 0, 0))?;
    module.define("unpack_one", |call| unpack(call, 1, call.integer_or(2, 0)? as i32))?;
    module.define("unpack_limit", |call| unpack(call, call.integer(2)? as i32, call.integer_or(3, 0)? as i32))?;
    module.table.raw_set("_NAME", "cmsgpack")?;
    module.table.raw_set("_VERSION", "lua-cmsgpack 0.4.0")?;
    Ok(module.table)
}

fn pack(call: &Call) -> Result<Value> {
    if call.args.is_empty() {
        return Err(call.bad_argument(0, "MessagePack pack needs input."));
    }
    let mut packer = Packer { call, out: Vec::new() };
    call.args.iter().try_for_each(|value| packer.value(value, 0))?;
    call.new_string(packer.out)
}

struct Packer<'a> {
    call: &'a Call<'a>,
    out: Vec<u8>,
}

impl Packer<'_> {
    /// Writes the tag, then the low `width` bytes of `bits`, big-endian.
    fn write(&mut self, tag: u8, bits: u64, width: usize) -> Result<()> {
        self.out.push(tag);
        self.call.budget.append(&mut self.out, &bits.to_be_bytes()[8 - width..])
    }

    /// Writes `bits` with the first tag, starting at `first_tag`, whose width holds `needed_bits`.
    fn write_narrowest(&mut self, first_tag: u8, first_width: usize, bits: u64, needed_bits: u32) -> Result<()> {
        let width = (needed_bits.div_ceil(8) as usize).next_power_of_two().max(first_width);
        self.write(first_tag + (width / first_width).ilog2() as u8, bits, width)
    }

    fn length(&mut self, len: usize, short: (u8, usize), first_tag: u8, first_width: usize) -> Result<()> {
        let (short_tag, short_limit) = short;
        if len < short_limit {
            return self.write(short_tag | len as u8, 0, 0);
        }
        self.write_narrowest(first_tag, first_width, len as u64, len.ilog2() + 1)
    }

    fn value(&mut self, value: &Value, depth: usize) -> Result<()> {
        match value {
            Value::String(text) => {
                self.length(text.as_bytes().len(), (SHORT_STRING, 32), STRING_8, 1)?;
                self.call.budget.append(&mut self.out, &text.as_bytes())
            }
            Value::Boolean(flag) => self.write(if *flag { TRUE } else { FALSE }, 0, 0),
            Value::Table(table) if depth < MAX_PACKED_DEPTH => self.table(table, depth + 1),
            _ => match as_number(value) {
                Some(number) => self.number(number),
                None => self.write(NIL, 0, 0),
            },
        }
    }

    fn number(&mut self, number: f64) -> Result<()> {
        match number::truncate(number) {
            integer if integer as f64 != number && f64::from(number as f32) == number => {
                self.write(FLOAT, (number as f32).to_bits().into(), 4)
            }
            integer if integer as f64 != number => self.write(DOUBLE, number.to_bits(), 8),
            integer @ -32..128 => self.write(integer as u8, 0, 0),
            integer @ 128.. => self.write_narrowest(UINT_8, 1, integer as u64, integer.ilog2() + 1),
            integer => self.write_narrowest(INT_8, 1, integer as u64, 65 - integer.leading_ones()),
        }
    }

    fn table(&mut self, table: &Table, depth: usize) -> Result<()> {
        let mut len = 0;
        let mut last_index = Some(0);
        for pair in table.pairs::<Value, Value>() {
            self.call.budget.charge(1)?;
            let index = pair?.0.as_usize().filter(|&index| index > 0);
            last_index = last_index.zip(index).map(|(last, index)| index.max(last));
            len += 1;
        }
        if last_index == Some(len) {
            self.length(len, (SHORT_ARRAY, 16), ARRAY_16, 2)?;
            return (1..=len).try_for_each(|index| self.value(&table.raw_get(index)?, depth));
        }
        self.length(len, (SHORT_MAP, 16), MAP_16, 2)?;
        table.pairs::<Value, Value>().try_for_each(|pair| {
            let (key, value) = pair?;
            self.value(&key, depth)?;
            self.value(&value, depth)
        })
    }
}

/// Decodes every value if there is neither a limit nor an offset. Otherwise returns the next offset (-1 at the end),
/// followed by up to `limit` values.
fn unpack(call: &Call, limit: i32, offset: i32) -> Result<MultiValue> {
    let input = call.string(1)?.as_bytes();
    let len = input.len();
    if limit < 0 || offset < 0 {
        return Err(call.fail(format!("Invalid request to unpack with offset of {offset} and limit of {len}.")));
    }
    let past_end = || call.fail(format!("Start offset {offset} greater than input length {len}."));
    let mut unpacker = Unpacker { call, rest: input.get(offset as usize..).ok_or_else(past_end)? };
    let unpacks_all = limit == 0 && offset == 0;
    let mut values = MultiValue::new();
    while !unpacker.rest.is_empty() && (unpacks_all || values.len() < limit as usize) {
        call.push_result(&mut values, unpacker.value(0)?)?;
    }
    if !unpacks_all {
        let next = if unpacker.rest.is_empty() { -1.0 } else { (len - unpacker.rest.len()) as f64 };
        values.push_front(Value::Number(next));
    }
    Ok(values)
}

struct Unpacker<'a> {
    call: &'a Call<'a>,
    rest: &'a [u8],
}

enum Head {
    Scalar(Value),
    Array(u64),
    Map(u64),
}

impl<'a> Unpacker<'a> {
    fn take(&mut self, len: u64) -> Result<&'a [u8]> {
        self.rest.split_off(..len as usize).ok_or_else(|| self.call.fail("Missing bytes in input."))
    }

    fn bits(&mut self, width: u64) -> Result<u64> {
        Ok(self.take(width)?.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte)))
    }

    fn string(&mut self, len: u64) -> Result<Value> {
        self.call.new_string(self.take(len)?)
    }

    fn head(&mut self) -> Result<Head> {
        self.call.budget.charge(1)?;
        let tag = self.bits(1)? as u8;
        Ok(Head::Scalar(match tag {
            ..SHORT_MAP | 0xe0.. => Value::Number((tag as i8).into()),
            SHORT_MAP..SHORT_ARRAY => return Ok(Head::Map((tag - SHORT_MAP).into())),
            SHORT_ARRAY..SHORT_STRING => return Ok(Head::Array((tag - SHORT_ARRAY).into())),
            SHORT_STRING..NIL => self.string((tag - SHORT_STRING).into())?,
            NIL => Value::Nil,
            FALSE | TRUE => Value::Boolean(tag == TRUE),
            FLOAT => Value::Number(f32::from_bits(self.bits(4)? as u32).into()),
            DOUBLE => Value::Number(f64::from_bits(self.bits(8)?)),
            UINT_8..INT_8 => Value::Number(self.bits(1 << (tag - UINT_8))? as i64 as f64),
            INT_8..=0xd3 => {
                let width = 1 << (tag - INT_8);
                let spare = 64 - 8 * width;
                Value::Number(((self.bits(width)? << spare) as i64 >> spare) as f64)
            }
            STRING_8..ARRAY_16 => self.bits(1 << (tag - STRING_8)).and_then(|len| self.string(len))?,
            ARRAY_16..MAP_16 => return self.bits(2 << (tag - ARRAY_16)).map(Head::Array),
            MAP_16..0xe0 => return self.bits(2 << (tag - MAP_16)).map(Head::Map),
            _ => return Err(self.call.fail("Bad data format in input.")),
        }))
    }

    fn value(&mut self, depth: usize) -> Result<Value> {
        let (len, is_map) = match self.head()? {
            Head::Scalar(value) => return Ok(value),
            Head::Array(len) => (len, false),
            Head::Map(len) => (len, true),
        };
        self.call.budget.descend(depth, |depth| self.table(len, is_map, depth))
    }

    fn table(&mut self, len: u64, is_map: bool, depth: usize) -> Result<Value> {
        let table = self.call.lua.create_table()?;
        for index in 1..=len {
            let key = if is_map { self.value(depth)? } else { Value::Number(index as f64) };
            table.raw_set(key, self.value(depth)?)?;
        }
        Ok(Value::Table(table))
    }
}
