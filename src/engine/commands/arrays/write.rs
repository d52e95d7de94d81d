//! The commands that set, append and delete an array's values.

use super::indexes::{parse_cursor, parse_index, ring_backwards};
use crate::engine::args;
use crate::engine::types::Array;
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Outcome};

pub(super) fn set(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let start = parse_index(args[2])?;
    let values = &args[3..];
    let end = start.checked_add(values.len() as u64).ok_or(Failure::fixed("ERR array index overflow"))?;
    fill(engine, args[1], (start..end).zip(values.iter().copied()), "arset")
}

pub(super) fn set_each(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (pairs, []) = args[2..].as_chunks() else { return Err(Failure::wrong_arity(args[0])) };
    let slots = pairs.iter().map(|[at, value]| Ok((parse_index(at)?, *value))).collect::<Outcome<Vec<_>>>()?;
    fill(engine, args[1], slots.into_iter(), "armset")
}

fn fill<'a>(
    engine: &mut Engine,
    key: &[u8],
    slots: impl Iterator<Item = (u64, &'a [u8])>,
    event: &'static str,
) -> Outcome {
    let array = engine.keys.write_or_create::<Array>(key)?;
    engine.reply.int(slots.filter(|(index, value)| array.set(*index, value)).count());
    engine.changed(Class::Array, event, key);
    Ok(())
}

pub(super) fn delete(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let ranges = args[2..].iter().map(|arg| parse_index(arg).map(|index| (index, index)));
    clear(engine, args[1], ranges.collect::<Outcome<_>>()?, "ardel")
}

pub(super) fn delete_ranges(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let (pairs, []) = args[2..].as_chunks() else { return Err(Failure::wrong_arity(args[0])) };
    let ranges = pairs.iter().map(|[from, to]| Ok((parse_index(from)?, parse_index(to)?)));
    clear(engine, args[1], ranges.collect::<Outcome<_>>()?, "ardelrange")
}

fn clear(engine: &mut Engine, key: &[u8], ranges: Vec<(u64, u64)>, event: &'static str) -> Outcome {
    let (cleared, left) = engine.keys.write::<Array>(key)?.map_or((0, 0), |array| {
        (ranges.into_iter().map(|(from, to)| array.clear(from.min(to)..=from.max(to))).sum(), array.len())
    });
    if cleared > 0 {
        engine.elements_removed(Class::Array, event, key, left);
    }
    engine.reply.int(cleared);
    Ok(())
}

pub(super) fn insert(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let array = engine.keys.write_or_create::<Array>(args[1])?;
    let values = &args[2..];
    array.cursor.checked_add(values.len() as u64).ok_or(Failure::fixed("ERR insert index overflow"))?;
    values.iter().for_each(|value| append(array, value));
    engine.reply.unsigned(array.cursor - 1);
    engine.changed(Class::Array, "arinsert", args[1]);
    Ok(())
}

fn append(array: &mut Array, value: &[u8]) {
    array.set(array.cursor, value);
    array.cursor += 1;
}

pub(super) fn insert_in_ring(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let size @ 1.. = args::int(args[2]).or(Err(Failure::fixed("ERR invalid size")))? else {
        return Err(Failure::fixed("ERR size must be positive"));
    };
    let array = engine.keys.write_or_create::<Array>(args[1])?;
    let size = size as u64;
    // An array does not store the size of its ring, so its end is taken as the size.
    let has_wrapped = (1..array.end()).contains(&array.cursor);
    if size < array.end() || size > array.end() && has_wrapped {
        *array = unroll_ring(array, size as usize);
    }
    for value in &args[3..] {
        array.cursor %= size;
        append(array, value);
    }
    engine.reply.unsigned(array.cursor - 1);
    engine.changed(Class::Array, "arring", args[1]);
    Ok(())
}

/// Returns up to `size` of a ring's newest values, going back no further than the first gap. The oldest is at index 0.
fn unroll_ring(ring: &Array, size: usize) -> Array {
    let newest = ring.cursor.checked_sub(1).map_or(ring.end() - 1, |last| last % ring.end());
    let kept: Vec<_> = ring_backwards(newest, ring.end()).map_while(|index| ring.get(index)).take(size).collect();
    let mut array = Array::default();
    kept.into_iter().rev().for_each(|value| append(&mut array, value));
    array
}

pub(super) fn seek(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let cursor = parse_cursor(args[2])?;
    let exists = engine.keys.write::<Array>(args[1])?.map(|array| array.cursor = cursor).is_some();
    if exists {
        engine.changed(Class::Array, "arseek", args[1]);
    }
    engine.reply.flag(exists);
    Ok(())
}
