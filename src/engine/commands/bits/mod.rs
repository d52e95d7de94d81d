//! The commands that treat a string as an array of bits. Bit 0 is the highest bit of the first byte.

mod combine;
mod fields;
mod offsets;

use std::ops::Range;

use self::offsets::{bit, padded_string, parse_offset};
use super::string_buffer::clamped_span;
use crate::engine::args::{self, is};
use crate::engine::{Args, Class, Engine, Failure, Outcome, Spec};

pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("setbit", 4, set_bit),
    Spec::read("getbit", 3, get_bit),
    Spec::read("bitcount", -2, count),
    Spec::read("bitpos", -3, position),
    Spec::write("bitop", -4, combine::combine).keys(2, -1, 1).options(combine::servers),
    Spec::write("bitfield", -2, fields::read_and_write).since(3, 2),
    Spec::read("bitfield_ro", -2, fields::read_only).since(6, 0),
];

fn set_bit(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let offset = parse_offset(engine.mode, args[2], 1)?;
    let new = match args[3] {
        b"0" => false,
        b"1" => true,
        _ => return Err(Failure::fixed("ERR bit is not an integer or out of range")),
    };
    let (text, has_grown) = padded_string(engine, args[1], offset + 1)?;
    let old = bit(text, offset);
    text[offset / 8] ^= u8::from(old != new) << (7 - offset % 8);
    if has_grown || old != new {
        engine.changed(Class::String, "setbit", args[1]);
    }
    engine.reply.flag(old);
    Ok(())
}

fn get_bit(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let offset = parse_offset(engine.mode, args[2], 1)?;
    engine.reply.flag(engine.keys.read_string(args[1])?.is_some_and(|text| bit(&text, offset)));
    Ok(())
}

/// Parses `BIT` or `BYTE`, and returns the number of bits in that unit.
fn parse_unit(arg: Option<&&[u8]>) -> Outcome<usize> {
    match arg {
        Some(arg) if is(arg, "bit") => Ok(1),
        Some(arg) if !is(arg, "byte") => Err(Failure::SYNTAX),
        _ => Ok(8),
    }
}

/// Splits the range from `start` to `end` into the bits before its first whole byte, its whole bytes, and the bits
/// after them.
fn split(text: &[u8], start: i64, end: i64, unit: usize) -> (Range<usize>, &[u8], Range<usize>) {
    let span = clamped_span(start, end, text.len() * 8 / unit);
    let (start, end) = (span.start * unit, span.end * unit);
    let first = start.next_multiple_of(8).min(end);
    let last = (end / 8 * 8).max(first);
    (start..first, &text[first / 8..last / 8], last..end)
}

fn count(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (start, end, unit) = match args.len() {
        2 => (0, -1, 8),
        4 | 5 => (args::int(args[2])?, args::int(args[3])?, parse_unit(args.get(4))?),
        _ => return Err(Failure::SYNTAX),
    };
    let text = engine.keys.read_string(args[1])?.filter(|_| start >= 0 || start <= end).unwrap_or_default();
    let (head, bytes, tail) = split(&text, start, end, unit);
    let (chunks, bytes) = bytes.as_chunks();
    let whole = chunks.iter().map(|chunk| u64::from_ne_bytes(*chunk)).chain(bytes.iter().map(|&byte| byte.into()));
    let partial = head.chain(tail).filter(|&offset| bit(&text, offset)).count();
    engine.reply.int(partial + whole.map(|bits| bits.count_ones() as usize).sum::<usize>());
    Ok(())
}

fn position(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let wanted = match args::int(args[2])? {
        number @ (0 | 1) => number == 1,
        _ => return Err(Failure::fixed("ERR The bit argument must be 1 or 0.")),
    };
    if args.len() > 6 {
        return Err(Failure::SYNTAX);
    }
    let number = |index: usize| args.get(index).map(|arg| args::int(arg)).transpose();
    let start = number(3)?;
    let unit = parse_unit(args.get(5))?;
    let end = number(4)?;
    let Some(text) = engine.keys.read_string(args[1])? else {
        engine.reply.int(-i8::from(wanted));
        return Ok(());
    };
    let (head, bytes, tail) = split(&text, start.unwrap_or(0), end.unwrap_or(-1), unit);
    let skipped = bytes.iter().take_while(|&&byte| byte == if wanted { 0 } else { 0xff }).count();
    let found = head.clone().chain(head.end + 8 * skipped..tail.end).find(|&offset| bit(&text, offset) == wanted);
    // If no end is given, the string counts as followed by zeros.
    let beyond = Some(tail.end).filter(|&after| !wanted && end.is_none() && head.start < after);
    engine.reply.int(found.or(beyond).map_or(-1, |offset| offset as i64));
    Ok(())
}
