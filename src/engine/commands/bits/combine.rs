//! `BITOP`.

use std::borrow::Cow;

use crate::engine::args::is;
use crate::engine::value::Value;
use crate::engine::{Args, Class, Engine, Failure, Outcome};
use crate::model::Servers;

#[derive(Clone, Copy)]
enum Operator {
    And,
    Or,
    Xor,
    Not,
    /// The bits that are set in the first source and in none of the others.
    Diff,
    /// The bits that are set in any of the other sources but not in the first.
    Diff1,
    /// The bits that are set in the first source and in any of the others.
    AndOr,
    /// The bits that are set in exactly one source.
    One,
}

impl Operator {
    fn from_name(arg: &[u8]) -> Option<Self> {
        use Operator::*;
        let names = ["and", "or", "xor", "not", "diff", "diff1", "andor", "one"];
        let operators = [And, Or, Xor, Not, Diff, Diff1, AndOr, One];
        names.into_iter().zip(operators).find_map(|(name, operator)| is(arg, name).then_some(operator))
    }

    /// Combines the sources, padding those shorter than `length` with zeros.
    fn apply(self, first: &[u8], others: &[Cow<'_, [u8]>], length: usize) -> Vec<u8> {
        let mut result = vec![0; length];
        let all = others.iter().map(|source| &**source).chain([first]);
        match self {
            Operator::Or => all.for_each(|source| fold(&mut result, source, |bits, new| bits | new)),
            Operator::Xor => all.for_each(|source| fold(&mut result, source, |bits, new| bits ^ new)),
            Operator::Not => fold(&mut result, first, |_, new| !new),
            Operator::And => {
                result[..all.clone().map(<[u8]>::len).min().unwrap_or(0)].fill(0xff);
                all.for_each(|source| fold(&mut result, source, |bits, new| bits & new));
            }
            Operator::One => {
                let mut seen = vec![0; length];
                for source in all {
                    for ((once, seen), new) in result.iter_mut().zip(&mut seen).zip(source) {
                        (*once, *seen) = (*once & !new | new & !*seen, *seen | new);
                    }
                }
            }
            Operator::Diff | Operator::Diff1 | Operator::AndOr => {
                others.iter().for_each(|source| fold(&mut result, source, |bits, new| bits | new));
                match self {
                    Operator::Diff => fold(&mut result, first, |others, first| first & !others),
                    Operator::Diff1 => fold(&mut result, first, |others, first| others & !first),
                    _ => fold(&mut result, first, |others, first| others & first),
                }
                if !matches!(self, Operator::Diff1) {
                    result[first.len()..].fill(0);
                }
            }
        }
        result
    }
}

fn fold(result: &mut [u8], source: &[u8], operation: impl Fn(u8, u8) -> u8) {
    result.iter_mut().zip(source).for_each(|(bits, &new)| *bits = operation(*bits, new));
}

pub(super) fn servers(args: Args<'_>) -> Servers {
    match Operator::from_name(args[1]) {
        Some(Operator::Diff | Operator::Diff1 | Operator::AndOr | Operator::One) => const { Servers::since(8, 2) },
        _ => Servers::ALL,
    }
}

pub(super) fn combine(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let operator = Operator::from_name(args[1]).ok_or(Failure::SYNTAX)?;
    let destination = args[2];
    let keys = &args[3..];
    match (operator, keys.len()) {
        (Operator::Not, 2..) => return Err(Failure::fixed("ERR BITOP NOT must be called with a single source key.")),
        (Operator::Diff | Operator::Diff1 | Operator::AndOr, 1) => {
            let name = args[1].to_ascii_uppercase();
            return Err(Failure::error(
                [b"ERR BITOP ", &name[..], b" must be called with at least two source keys."].concat(),
            ));
        }
        _ => {}
    }
    let sources = keys.iter().map(|key| engine.keys.read_string(key).map(Option::unwrap_or_default));
    let sources = sources.collect::<Outcome<Vec<_>>>()?;
    let length = sources.iter().map(|source| source.len()).max().unwrap_or(0);
    engine.budget.claim(if matches!(operator, Operator::One) { 2 * length } else { length })?;
    if length == 0 {
        engine.delete(destination);
    } else {
        let result = operator.apply(&sources[0], &sources[1..], length);
        engine.keys.set(destination, Value::Buffer(Box::new(result)), None);
        engine.changed(Class::String, "set", destination);
    }
    engine.reply.int(length);
    Ok(())
}
