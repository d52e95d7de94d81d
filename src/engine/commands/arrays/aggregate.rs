//! `AROP`, which aggregates a range of values. Arithmetic skips the values that are not numbers.

use super::indexes::parse_index;
use crate::encoding::number::parse_double;
use crate::engine::algorithms::long_double::LongDouble;
use crate::engine::args::is;
use crate::engine::types::Array;
use crate::engine::{Args, Engine, Failure, Outcome};

#[derive(Clone, Copy)]
enum ArrayOperation {
    Numbers(fn(LongDouble, LongDouble) -> LongDouble),
    Bits(fn(i64, i64) -> i64),
    Match,
    Used,
}

const OPERATIONS: [(&str, ArrayOperation); 8] = [
    ("sum", ArrayOperation::Numbers(LongDouble::plus)),
    ("min", ArrayOperation::Numbers(|min, next| if next < min { next } else { min })),
    ("max", ArrayOperation::Numbers(|max, next| if next > max { next } else { max })),
    ("and", ArrayOperation::Bits(|a, b| a & b)),
    ("or", ArrayOperation::Bits(|a, b| a | b)),
    ("xor", ArrayOperation::Bits(|a, b| a ^ b)),
    ("match", ArrayOperation::Match),
    ("used", ArrayOperation::Used),
];

pub(super) fn aggregate(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (from, to) = (parse_index(args[2])?, parse_index(args[3])?);
    let found = OPERATIONS.into_iter().find(|(name, _)| is(args[4], name));
    let (_, operation) = found.ok_or(Failure::fixed("ERR unknown operation"))?;
    match (operation, args.len()) {
        (ArrayOperation::Match, 6) => {}
        (ArrayOperation::Match, _) => return Err(Failure::fixed("ERR MATCH requires a value argument")),
        (_, 5) => {}
        _ => return Err(Failure::wrong_arity(args[0])),
    }
    let array = engine.keys.read::<Array>(args[1])?.unwrap_or_default();
    let reply = &mut engine.reply;
    let values = array.between(from, to).map(|(_, value)| &**value);
    match operation {
        ArrayOperation::Used => reply.int(values.count()),
        ArrayOperation::Match => reply.int(values.filter(|value| *value == args[5]).count()),
        ArrayOperation::Numbers(combine) => {
            reply.bulk_or_null(values.filter_map(parse_number).reduce(combine).map(LongDouble::to_general));
        }
        ArrayOperation::Bits(combine) => {
            match values.filter_map(|value| parse_number(value)?.truncated()).reduce(combine) {
                Some(bits) => reply.int(bits),
                None => reply.null(),
            }
        }
    }
    Ok(())
}

/// Parses a value as Redis would compute with it. Redis stores a decimal as a double if that prints the same and its
/// two lowest bits are free for a tag.
fn parse_number(value: &[u8]) -> Option<LongDouble> {
    let is_stored_as_double =
        |double: &f64| double.to_bits().is_multiple_of(4) && double.to_string().as_bytes() == value;
    let double = parse_double(value).filter(|_| value.contains(&b'.')).filter(is_stored_as_double);
    double.map(LongDouble::from).or_else(|| LongDouble::parse(value))
}
