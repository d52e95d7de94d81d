//! The `struct` table, which converts values to and from C's binary layouts, with the sizes of x86-64.

use mlua::{Lua, MultiValue, Result, Table, Value};

use super::native::{Call, LuaModule};
use super::number;
use super::values::until_nul;

const MAX_INTEGER_SIZE: usize = 32;
const NATIVE_ALIGNMENT: usize = 8;

pub(super) fn table(lua: &Lua) -> Result<Table> {
    let module = LuaModule::new(lua)?;
    module.define("pack", pack)?;
    module.define("unpack", unpack)?;
    module.define("size", size)?;
    Ok(module.table)
}

#[derive(Clone, Copy, PartialEq)]
enum FieldKind {
    Signed,
    Unsigned,
    Float,
    Double,
    Padding,
    /// A fixed-size string. Size 0 means the whole string when packing, and the previous value when unpacking.
    Chars,
    Terminated,
}

struct StructField {
    kind: FieldKind,
    size: usize,
    /// The number of alignment bytes before the field.
    padding: usize,
}

struct FormatParser<'a> {
    call: &'a Call<'a>,
    rest: &'a [u8],
    big_endian: bool,
    alignment: usize,
    /// Whether unknown letters are ignored. `size` ignores them, while `pack` and `unpack` refuse them.
    skips_unknown: bool,
}

impl<'a> FormatParser<'a> {
    fn new(call: &'a Call<'a>, text: &'a [u8]) -> Self {
        Self { call, rest: until_nul(text), big_endian: false, alignment: 1, skips_unknown: false }
    }

    /// Returns the next field, with the padding that it needs at `offset`.
    fn next(&mut self, offset: usize) -> Result<Option<StructField>> {
        while let Some(&option) = self.rest.split_off_first() {
            self.call.budget.charge(1)?;
            let integer = if option.is_ascii_lowercase() { FieldKind::Signed } else { FieldKind::Unsigned };
            let (kind, size) = match option {
                b'b' | b'B' => (integer, 1),
                b'h' | b'H' => (integer, 2),
                b'l' | b'L' | b'T' => (integer, 8),
                b'i' | b'I' => (integer, self.integer_size()?),
                b'f' => (FieldKind::Float, 4),
                b'd' => (FieldKind::Double, 8),
                b'x' => (FieldKind::Padding, 1),
                b'c' => (FieldKind::Chars, self.count_or(1)?),
                b's' => (FieldKind::Terminated, 0),
                _ if self.skips_unknown && option.is_ascii_alphanumeric() => continue,
                _ => {
                    self.apply_setting(option)?;
                    continue;
                }
            };
            let mask = if kind == FieldKind::Chars { 0 } else { size.clamp(1, self.alignment) - 1 };
            return Ok(Some(StructField { kind, size, padding: (mask + 1 - (offset & mask)) & mask }));
        }
        Ok(None)
    }

    fn apply_setting(&mut self, option: u8) -> Result<()> {
        match option {
            b' ' => {}
            b'<' | b'>' => self.big_endian = option == b'>',
            b'!' => match self.count_or(NATIVE_ALIGNMENT)? {
                alignment if alignment.is_power_of_two() => self.alignment = alignment,
                alignment => return Err(self.call.fail(format!("alignment {alignment} is not a power of 2"))),
            },
            _ => return Err(self.call.bad_argument(1, &format!("invalid format option '{}'", char::from(option)))),
        }
        Ok(())
    }

    fn integer_size(&mut self) -> Result<usize> {
        match self.count_or(4)? {
            size @ ..=MAX_INTEGER_SIZE => Ok(size),
            size => Err(self.call.fail(format!("integral size {size} is larger than limit of {MAX_INTEGER_SIZE}"))),
        }
    }

    fn count_or(&mut self, default: usize) -> Result<usize> {
        let (digits, rest) = self.rest.split_at(self.rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
        self.rest = rest;
        if digits.is_empty() {
            return Ok(default);
        }
        let count = String::from_utf8_lossy(digits).parse::<i32>();
        count.map(|count| count as usize).map_err(|_| self.call.fail("integral size overflow"))
    }

    fn write_bits(&self, bits: u64, size: usize, out: &mut Vec<u8>) -> Result<()> {
        let mut bytes = [0; MAX_INTEGER_SIZE];
        bytes[..8].copy_from_slice(&bits.to_le_bytes());
        if self.big_endian {
            bytes[..size].reverse();
        }
        self.call.budget.append(out, &bytes[..size])
    }

    fn read_bits(&self, bytes: &[u8]) -> u64 {
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) }
    }
}

fn pack(call: &Call) -> Result<Value> {
    let text = call.string(1)?.as_bytes();
    let mut format = FormatParser::new(call, &text);
    let mut out = Vec::new();
    let mut position = 1;
    while let Some(StructField { kind, size, padding }) = format.next(out.len())? {
        out.resize(out.len() + padding, 0);
        position += usize::from(kind != FieldKind::Padding);
        let bits = match kind {
            FieldKind::Signed | FieldKind::Unsigned => integer_bits(call.number(position)?),
            FieldKind::Float => (call.number(position)? as f32).to_bits().into(),
            FieldKind::Double => call.number(position)?.to_bits(),
            FieldKind::Padding => 0,
            FieldKind::Chars | FieldKind::Terminated => {
                let text = call.string(position)?.as_bytes();
                let kept = if size == 0 { Some(&text[..]) } else { text.get(..size) };
                call.budget
                    .append(&mut out, kept.ok_or_else(|| call.bad_argument(position + 1, "string too short"))?)?;
                out.extend((kind == FieldKind::Terminated).then_some(0));
                continue;
            }
        };
        format.write_bits(bits, size, &mut out)?;
    }
    call.new_string(out)
}

/// Casts as C does on x86-64: to signed below 2^63, and otherwise to unsigned.
fn integer_bits(number: f64) -> u64 {
    const TOP_BIT: u64 = 1 << 63;
    if number >= TOP_BIT as f64 {
        return number::truncate(number - TOP_BIT as f64) as u64 ^ TOP_BIT;
    }
    number::truncate(number) as u64
}

fn unpack(call: &Call) -> Result<MultiValue> {
    let text = call.string(1)?.as_bytes();
    let data = call.string(2)?.as_bytes();
    let offset = (call.integer_or(3, 1)? as usize).checked_sub(1);
    let mut offset = offset.ok_or_else(|| call.bad_argument(3, "offset must be 1 or greater"))?;
    let mut format = FormatParser::new(call, &text);
    let mut values = MultiValue::new();
    let slice = |offset: usize, size: usize| {
        let bytes = data.get(offset..).and_then(|rest| rest.get(..size));
        bytes.ok_or_else(|| call.bad_argument(2, "data string too short"))
    };
    while let Some(StructField { kind, mut size, padding }) = format.next(offset)? {
        offset = offset.saturating_add(padding);
        let bytes = slice(offset, size)?;
        let value = match kind {
            FieldKind::Signed => {
                let spare = 64usize.saturating_sub(8 * size) % 64;
                Some(Value::Number(((format.read_bits(bytes) << spare) as i64 >> spare) as f64))
            }
            FieldKind::Unsigned => Some(Value::Number(format.read_bits(bytes) as f64)),
            FieldKind::Float => Some(Value::Number(f32::from_bits(format.read_bits(bytes) as u32).into())),
            FieldKind::Double => Some(Value::Number(f64::from_bits(format.read_bits(bytes)))),
            FieldKind::Padding => None,
            FieldKind::Chars => {
                if size == 0 {
                    let previous = call.lua.coerce_number(values.pop_back().unwrap_or_default())?;
                    size =
                        integer_bits(previous.ok_or_else(|| call.fail("format 'c0' needs a previous size"))?) as usize;
                }
                Some(call.new_string(slice(offset, size)?)?)
            }
            FieldKind::Terminated => {
                let len = memchr::memchr(0, &data[offset..]).ok_or_else(|| call.fail("unfinished string in data"))?;
                size = len + 1;
                Some(call.new_string(slice(offset, len)?)?)
            }
        };
        value.map_or(Ok(()), |value| call.push_result(&mut values, value))?;
        offset += size;
    }
    values.push_back(Value::Number(offset as i64 as f64 + 1.0));
    Ok(values)
}

fn size(call: &Call) -> Result<usize> {
    let text = call.string(1)?.as_bytes();
    let mut format = FormatParser { skips_unknown: true, ..FormatParser::new(call, &text) };
    let mut total = 0;
    while let Some(StructField { kind, size, padding }) = format.next(total)? {
        match (kind, size) {
            (FieldKind::Terminated, _) => return Err(call.bad_argument(1, "option 's' has no fixed size")),
            (FieldKind::Chars, 0) => return Err(call.bad_argument(1, "option 'c0' has no fixed size")),
            _ => total += padding + size,
        }
    }
    Ok(total)
}
