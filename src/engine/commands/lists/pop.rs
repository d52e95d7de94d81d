//! The commands that pop items from a list, and their blocking forms.

use super::ends::{parse_end, pop_command, pop_event};
use crate::engine::commands::pop::{PopMany, block_on_keys, reply_key_and_count};
use crate::engine::types::{End, List};
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Outcome, args};
use crate::resp::Replies;

/// Pops from the first of `keys` that exists, and returns that key and the number of items popped. `header` is given
/// both, and starts the reply.
#[inline]
fn pop_first<'a>(
    engine: &mut Engine,
    keys: Args<'a>,
    (end, count): (End, usize),
    header: impl FnOnce(&mut Replies, &[u8], usize),
) -> Outcome<Option<(&'a [u8], usize)>> {
    for &key in keys {
        let Some(list) = engine.keys.write::<List>(key)? else { continue };
        let count = count.min(list.len());
        header(&mut engine.reply, key, count);
        list.pop(end, count, |item| engine.reply.bulk(item));
        if count > 0 {
            let left = list.len();
            engine.elements_removed(Class::List, pop_event(end), key, left);
        }
        return Ok(Some((key, count)));
    }
    Ok(None)
}

#[inline]
pub(super) fn pop(engine: &mut Engine, args: Args<'_>, end: End) -> Outcome {
    let count = match args {
        [_, _] => None,
        [_, _, count] => Some(args::at_least(0, count, "ERR value is out of range, must be positive")?),
        _ => return Err(Failure::wrong_arity(args[0])),
    };
    let header = |reply: &mut Replies, _: &[u8], taken| {
        if count.is_some() {
            reply.array(taken);
        }
    };
    match pop_first(engine, &args[1..2], (end, count.unwrap_or(1)), header)? {
        None if count.is_some() => engine.reply.null_array(),
        None => engine.reply.null(),
        Some(_) => {}
    }
    Ok(())
}

pub(super) fn blocking_pop(engine: &mut Engine, args: Args<'_>, end: End) -> Outcome {
    let keys = &args[1..args.len() - 1];
    let timeout = args::timeout(args[args.len() - 1])?;
    let header = |reply: &mut Replies, key: &[u8], _| {
        reply.array(2);
        reply.bulk(key);
    };
    let Some((key, _)) = pop_first(engine, keys, (end, 1), header)? else {
        return block_on_keys(engine, keys, timeout, Replies::null_array);
    };
    engine.propagate_as(&[pop_command(end), key]);
    Ok(())
}

/// Returns whether there was anything to pop.
fn try_pop_many(engine: &mut Engine, &PopMany { keys, end, count }: &PopMany<'_, End>) -> Outcome<bool> {
    let Some((key, taken)) = pop_first(engine, keys, (end, count), reply_key_and_count)? else { return Ok(false) };
    engine.propagate_as(&[pop_command(end), key, itoa::Buffer::new().format(taken).as_bytes()]);
    Ok(true)
}

pub(super) fn pop_many(engine: &mut Engine, args: Args<'_>) -> Outcome {
    if !try_pop_many(engine, &PopMany::parse(&args[1..], parse_end)?)? {
        engine.reply.null_array();
    }
    Ok(())
}

pub(super) fn blocking_pop_many(engine: &mut Engine, args: Args<'_>) -> Outcome {
    let pop = PopMany::parse(&args[2..], parse_end)?;
    let timeout = args::timeout(args[1])?;
    if try_pop_many(engine, &pop)? { Ok(()) } else { block_on_keys(engine, pop.keys, timeout, Replies::null_array) }
}
