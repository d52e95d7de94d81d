//! `AROP`: one figure for a range of values. Arithmetic passes over those that are not numbers.

use super::index;
use crate::encoding::number::parse_double;
use crate::engine::algorithms::long_double::LongDouble;
use crate::engine::args::is;
use crate::engine::types::Array;
use crate::engine::{Args, Engine, Failure, Outcome};

#[derive(Clone, Copy)]
enum Operation {
    Numbers(fn(LongDouble, LongDouble) -> LongDouble),
    Bits(fn(i64, i64) -> i64),
    Match,
    Used,
}

const OPERATIONS: [(&str, Operation); 8] = [
    ("sum", Operation::Numbers(LongDouble::plus)),
    ("min", Operation::Numbers(|least, next| if next < least { next } else { least })),
    ("max", Operation::Numbers(|most, next| if next > most { next } else { most })),
    ("and", Operation::Bits(|a, b| a & b)),
    ("or", Operation::Bits(|a, b| a | b)),
    ("xor", Operation::Bits(|a, b| a ^ b)),
    ("match", Operation::Match),
    ("used", Operation::Used),
];

pub(super) fn run(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (from, to) = (index(args[2])?, index(args[3])?);
    let found = OPERATIONS.into_iter().find(|(name, _)| is(args[4], name));
    let (_, operation) = found.ok_or(Failure::fixed("ERR unknown operation"))?;
    match (operation, args.len()) {
        (Operation::Match, 6) => {}
        (Operation::Match, _) => return Err(Failure::fixed("ERR MATCH requires a value argument")),
        (_, 5) => {}
        _ => return Err(Failure::wrong_arity(args[0])),
    }
    let (array, reply) = (engine.keys.read::<Array>(args[1])?.unwrap_or_default(), &mut engine.reply);
    let values = array.between(from, to).map(|(_, value)| &**value);
    match operation {
        Operation::Used => reply.int(values.count()),
        Operation::Match => reply.int(values.filter(|value| *value == args[5]).count()),
        Operation::Numbers(combine) => {
            reply.bulk_or_null(values.filter_map(number).reduce(combine).map(LongDouble::to_general));
        }
        Operation::Bits(combine) => match values.filter_map(|value| number(value)?.truncated()).reduce(combine) {
            Some(bits) => reply.int(bits),
            None => reply.null(),
        },
    }
    Ok(())
}

/// Redis holds a decimal as a double where that prints the same and leaves its two lowest bits free for a tag, and
/// then computes with the double.
fn number(value: &[u8]) -> Option<LongDouble> {
    let is_held = |double: &f64| double.to_bits().is_multiple_of(4) && double.to_string().as_bytes() == value;
    let double = parse_double(value).filter(|_| value.contains(&b'.')).filter(is_held);
    double.map(LongDouble::from).or_else(|| LongDouble::parse(value))
}
