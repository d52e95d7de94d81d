//! The commands that pop the members with the lowest or highest scores.

use super::layout::{ReplyLayout, ScoreEnd};
use crate::engine::args;
use crate::engine::commands::pop::{PopMany, block_on_keys, reply_key_and_count};
use crate::engine::types::SortedSet;
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Outcome};
use crate::resp::Replies;

pub(super) fn from_key(engine: &mut Engine, args: Args<'_>, end: ScoreEnd) -> Outcome {
    let (count, layout) = match args[2..] {
        [] => (1, ReplyLayout::Flat),
        [count] => (
            args::at_least(0, count, "ERR value is out of range, must be positive")?,
            ReplyLayout::for_protocol(&engine.reply, true),
        ),
        _ => return Err(Failure::SYNTAX),
    };
    if pop(engine, args[1], end, count, layout, |reply, count| layout.header(reply, count))?.is_none() {
        engine.reply.array(0);
    }
    Ok(())
}

pub(super) fn blocking_pop(engine: &mut Engine, args: Args<'_>, end: ScoreEnd) -> Outcome {
    let keys = &args[1..args.len() - 1];
    let timeout = args::timeout(args[args.len() - 1])?;
    for key in keys {
        let header = |reply: &mut Replies, _| {
            reply.array(3);
            reply.bulk(key);
        };
        if pop(engine, key, end, 1, ReplyLayout::Flat, header)?.is_some() {
            engine.propagate_as(&[end.pop_name().as_bytes(), key]);
            return Ok(());
        }
    }
    block_on_keys(engine, keys, timeout, Replies::null_array)
}

/// Handles `ZMPOP`, or `BZMPOP` if there is a `timeout`. `args` starts at `numkeys`.
pub(super) fn many(engine: &mut Engine, args: Args<'_>, timeout: Option<&[u8]>) -> Outcome {
    let PopMany { keys, end, count } = PopMany::parse(args, ScoreEnd::from_name)?;
    let timeout = timeout.map(args::timeout).transpose()?;
    for key in keys {
        let header = |reply: &mut Replies, count| reply_key_and_count(reply, key, count);
        if let Some(popped) = pop(engine, key, end, count, ReplyLayout::Pairs, header)? {
            let mut digits = itoa::Buffer::new();
            let args = [end.pop_name().as_bytes(), key, digits.format(popped).as_bytes()];
            engine.propagate_as(&args);
            return Ok(());
        }
    }
    let Some(timeout) = timeout else {
        engine.reply.null_array();
        return Ok(());
    };
    block_on_keys(engine, keys, timeout, Replies::null_array)
}

/// Pops up to `count` members and returns their number, which it first passes to `header`. If there are none, writes no
/// reply and returns `None`.
fn pop(
    engine: &mut Engine,
    key: &[u8],
    end: ScoreEnd,
    count: usize,
    layout: ReplyLayout,
    header: impl FnOnce(&mut Replies, usize),
) -> Outcome<Option<usize>> {
    let Some(set) = engine.keys.write::<SortedSet>(key)?.filter(|_| count > 0) else { return Ok(None) };
    let ranks = end.ranks(0..count, 0..set.len());
    header(&mut engine.reply, ranks.len());
    layout.items(&mut engine.reply, set, ranks.clone(), end);
    set.remove_ranks(ranks.clone());
    let left = set.len();
    engine.elements_removed(Class::SortedSet, end.pop_name(), key, left);
    Ok(Some(ranks.len()))
}
