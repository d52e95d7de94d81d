//! `BITFIELD`, which reads and writes integers of any width at any bit offset.

use super::offsets::{bit, padded_string, parse_offset};
use crate::encoding::number::parse_int;
use crate::engine::args::{ArgCursor, is};
use crate::engine::{Args, Class, Engine, Failure, Mode, Outcome};

#[derive(Clone, Copy)]
enum Overflow {
    Wrap,
    Saturate,
    Fail,
}

#[derive(Clone, Copy)]
enum Action {
    Get,
    Set(i64, Overflow),
    Add(i64, Overflow),
}

#[derive(Clone, Copy)]
struct BitField {
    offset: usize,
    width: u32,
    is_signed: bool,
}

impl BitField {
    fn parse(mode: Mode, kind: &[u8], position: &[u8]) -> Outcome<BitField> {
        let (is_signed, width) = match kind.split_first().map(|(sign, width)| (sign, parse_int(width))) {
            Some((b'i', Some(width @ 1..=64))) => (true, width as u32),
            Some((b'u', Some(width @ 1..=63))) => (false, width as u32),
            _ => {
                return Err(Failure::fixed(
                    "ERR Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but i64 is.",
                ));
            }
        };
        let (position, unit) = position.strip_prefix(b"#").map_or((position, 1), |index| (index, width));
        Ok(BitField { offset: parse_offset(mode, position, unit)?, width, is_signed })
    }

    fn bits(self) -> std::ops::Range<usize> {
        self.offset..self.offset + self.width as usize
    }

    /// Interprets the low bits of `bits` as a value of this field's type.
    fn wrap(self, bits: u64) -> i64 {
        let unused_bits = 64 - self.width;
        if self.is_signed {
            (bits << unused_bits) as i64 >> unused_bits
        } else {
            (bits << unused_bits >> unused_bits) as i64
        }
    }

    fn get(self, text: &[u8]) -> i64 {
        self.wrap(self.bits().fold(0, |bits, offset| bits << 1 | u64::from(bit(text, offset))))
    }

    fn set(self, text: &mut [u8], number: i64) {
        for (position, offset) in self.bits().rev().enumerate() {
            text[offset / 8] ^= u8::from(bit(text, offset) != (number >> position & 1 == 1)) << (7 - offset % 8);
        }
    }

    fn limits(self) -> (i64, i64) {
        let max = ((1u64 << (self.width - u32::from(self.is_signed))) - 1) as i64;
        (if self.is_signed { -max - 1 } else { 0 }, max)
    }

    /// Applies the overflow policy. Returns `None` if `number` is out of range and the policy is `FAIL`.
    fn fit(self, number: i128, overflow: Overflow) -> Option<i64> {
        let (min, max) = self.limits();
        let nearest = number.clamp(min.into(), max.into());
        match overflow {
            Overflow::Wrap => Some(self.wrap(number as u64)),
            Overflow::Saturate => Some(nearest as i64),
            Overflow::Fail => (nearest == number).then_some(nearest as i64),
        }
    }

    /// Interprets the operand of `SET`. Redis treats a negative number as a huge one if the field is unsigned, or if
    /// its distance to the field's maximum overflows. It then saturates upwards.
    fn set_operand(self, number: i64) -> i128 {
        let is_huge = !self.is_signed || self.width < 64 && self.limits().1.checked_sub(number).is_none();
        if is_huge { (number as u64).into() } else { number.into() }
    }
}

fn parse(mode: Mode, mut rest: ArgCursor<'_>) -> Outcome<Vec<(BitField, Action)>> {
    let mut steps = Vec::new();
    let mut overflow = Overflow::Wrap;
    while !rest.is_empty() {
        let name = rest.next_arg()?;
        if is(name, "overflow") {
            overflow = match rest.next_arg()? {
                arg if is(arg, "wrap") => Overflow::Wrap,
                arg if is(arg, "sat") => Overflow::Saturate,
                arg if is(arg, "fail") => Overflow::Fail,
                _ => return Err(Failure::fixed("ERR Invalid OVERFLOW type specified")),
            };
            continue;
        }
        let writes = (is(name, "set") || is(name, "incrby")) && rest.0.len() >= 3;
        if !writes && !is(name, "get") {
            return Err(Failure::SYNTAX);
        }
        let field = BitField::parse(mode, rest.next_arg()?, rest.next_arg()?)?;
        let action = if !writes {
            Action::Get
        } else if is(name, "set") {
            Action::Set(rest.int()?, overflow)
        } else {
            Action::Add(rest.int()?, overflow)
        };
        steps.push((field, action));
    }
    Ok(steps)
}

/// Returns the bit offset at which the highest written field ends, or `None` if nothing is written.
fn written_bits(steps: &[(BitField, Action)]) -> Option<usize> {
    steps.iter().filter(|(_, action)| !matches!(action, Action::Get)).map(|(field, _)| field.bits().end).max()
}

fn read(engine: &mut Engine, key: &[u8], steps: &[(BitField, Action)]) -> Outcome {
    let text = engine.keys.read_string(key)?.unwrap_or_default();
    engine.reply.array(steps.len());
    steps.iter().for_each(|(field, _)| engine.reply.int(field.get(&text)));
    Ok(())
}

pub(super) fn read_only(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let steps = parse(engine.mode, ArgCursor(&args[2..]))?;
    match written_bits(&steps) {
        Some(_) => Err(Failure::fixed("ERR BITFIELD_RO only supports the GET subcommand")),
        None => read(engine, args[1], &steps),
    }
}

pub(super) fn read_and_write(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let steps = parse(engine.mode, ArgCursor(&args[2..]))?;
    let Some(bits) = written_bits(&steps) else { return read(engine, args[1], &steps) };
    let (text, mut has_changed) = padded_string(engine, args[1], bits)?;
    let results = steps.into_iter().map(|(field, action)| {
        let old = field.get(text);
        let new = match action {
            Action::Get => return Some(old),
            Action::Set(number, overflow) => field.fit(field.set_operand(number), overflow)?,
            Action::Add(number, overflow) => field.fit(i128::from(old) + i128::from(number), overflow)?,
        };
        field.set(text, new);
        has_changed |= new != old;
        Some(if matches!(action, Action::Set(..)) { old } else { new })
    });
    let results: Vec<_> = results.collect();
    engine.reply.array(results.len());
    for result in results {
        match result {
            Some(number) => engine.reply.int(number),
            None => engine.reply.null(),
        }
    }
    if has_changed {
        engine.changed(Class::String, "setbit", args[1]);
    }
    Ok(())
}
