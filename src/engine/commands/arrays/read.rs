//! The commands that read an array.

use super::indexes::{parse_index, parse_limit, ring_backwards};
use crate::engine::args::{self, is};
use crate::engine::types::{Array, Bytes};
use crate::engine::value::Collection;
use crate::engine::{Args, Engine, Failure, Outcome};
use crate::resp::Replies;

/// Redis's limit on the range of `ARGETRANGE`, whose reply includes the empty slots.
const MAX_SLOTS: u64 = 1_000_000;

pub(super) fn get_each(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.array(args.len() - 2);
    get(engine, args)
}

pub(super) fn get(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let array = engine.keys.read::<Array>(args[1])?.unwrap_or_default();
    for arg in &args[2..] {
        let value = array.get(parse_index(arg)?);
        engine.budget.claim(value.map_or(0, |value| value.len()))?;
        engine.reply.bulk_or_null(value);
    }
    Ok(())
}

pub(super) fn get_range(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (from, to) = (parse_index(args[2])?, parse_index(args[3])?);
    let array = engine.keys.read::<Array>(args[1])?.unwrap_or_default();
    let count = from.abs_diff(to) + 1;
    if count > MAX_SLOTS {
        return Err(Failure::error(format!("ERR range exceeds maximum of {MAX_SLOTS} items")));
    }
    if engine.reply.is_wanted() {
        engine.reply.array(count as usize);
        let indexes = (0..count).map(|step| if from <= to { from + step } else { from - step });
        indexes.for_each(|index| engine.reply.bulk_or_null(array.get(index)));
    }
    Ok(())
}

pub(super) fn length(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.unsigned(engine.keys.read::<Array>(args[1])?.map_or(0, |array| array.end()));
    Ok(())
}

pub(super) fn count(engine: &mut Engine, args: Args<'_>) -> Outcome {
    engine.reply.int(engine.keys.read::<Array>(args[1])?.map_or(0, |array| array.len()));
    Ok(())
}

pub(super) fn next(engine: &mut Engine, args: Args<'_>) -> Outcome {
    match engine.keys.read::<Array>(args[1])?.map_or(0, |array| array.cursor) {
        cursor @ ..=Array::MAX_INDEX => engine.reply.unsigned(cursor),
        _ => engine.reply.null(),
    }
    Ok(())
}

pub(super) fn last_items(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let count @ 1.. = args::int(args[2]).or(Err(Failure::fixed("ERR invalid COUNT")))? else {
        engine.reply.array(0);
        return Ok(());
    };
    let newest_first = match args[3..] {
        [] => false,
        [arg] if is(arg, "rev") => true,
        [_] => return Err(Failure::SYNTAX),
        _ => return Err(Failure::wrong_arity(args[0])),
    };
    let array = engine.keys.read::<Array>(args[1])?.unwrap_or_default();
    if engine.reply.is_wanted() {
        let newest = (if array.cursor > 0 { array.cursor } else { array.end() }).saturating_sub(1);
        let mut indexes: Vec<_> = ring_backwards(newest, array.end()).take(array.len().min(count as usize)).collect();
        if !newest_first {
            indexes.reverse();
        }
        engine.reply.array(indexes.len());
        indexes.into_iter().for_each(|index| engine.reply.bulk_or_null(array.get(index)));
    }
    Ok(())
}

pub(super) fn scan(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (from, to) = (parse_index(args[2])?, parse_index(args[3])?);
    let limit = match args[4..] {
        [] => usize::MAX,
        [arg, count] if is(arg, "limit") => parse_limit(count)?,
        [_, _] => return Err(Failure::SYNTAX),
        _ => return Err(Failure::wrong_arity(args[0])),
    };
    let array = engine.keys.read::<Array>(args[1])?.unwrap_or_default();
    reply_slots(&mut engine.reply, array.between(from, to).take(limit), true);
    Ok(())
}

pub(super) fn reply_slots<'a>(reply: &mut Replies, slots: impl Iterator<Item = (u64, &'a Bytes)>, with_values: bool) {
    let header = reply.defer();
    let mut count = 0;
    for (index, value) in slots {
        count += 1;
        if with_values {
            reply.array(2);
        }
        reply.unsigned(index);
        if with_values {
            reply.bulk(value);
        }
    }
    reply.fill(header, |reply| reply.array(count));
}
