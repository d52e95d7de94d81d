//! Taking members from either end.

use std::ops::Range;

use super::Layout;
use crate::engine::args::{self, is};
use crate::engine::commands::popping::{PopMany, reply_key_and_count, wait};
use crate::engine::types::SortedSet;
use crate::engine::value::Collection;
use crate::engine::{Args, Class, Engine, Failure, Outcome};
use crate::resp::Replies;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Min,
    Max,
}

impl End {
    fn named(word: &[u8]) -> Outcome<End> {
        match word {
            _ if is(word, "min") => Ok(End::Min),
            _ if is(word, "max") => Ok(End::Max),
            _ => Err(Failure::SYNTAX),
        }
    }

    /// The ranks, among `all`, of the members at `places` when counting from this end.
    pub(super) fn ranks(self, places: Range<usize>, all: Range<usize>) -> Range<usize> {
        let (start, end) = (places.start.min(all.len()), places.end.min(all.len()));
        match self {
            End::Min => all.start + start..all.start + end,
            End::Max => all.end - end..all.end - start,
        }
    }

    /// The name of the plain command, and of its event.
    fn pop_name(self) -> &'static str {
        if self == End::Min { "zpopmin" } else { "zpopmax" }
    }
}

pub(super) fn from_key(engine: &mut Engine, args: Args<'_>, end: End) -> Outcome {
    let (count, layout) = match args[2..] {
        [] => (1, Layout::Flat),
        [count] => (
            args::at_least(0, count, "ERR value is out of range, must be positive")?,
            Layout::usual(&engine.reply, true),
        ),
        _ => return Err(Failure::SYNTAX),
    };
    if pop(engine, args[1], end, count, layout, |reply, count| layout.header(reply, count))?.is_none() {
        engine.reply.array(0);
    }
    Ok(())
}

pub(super) fn one_or_wait(engine: &mut Engine, args: Args<'_>, end: End) -> Outcome {
    let (keys, timeout) = (&args[1..args.len() - 1], args::timeout(args[args.len() - 1])?);
    for key in keys {
        let header = |reply: &mut Replies, _| {
            reply.array(3);
            reply.bulk(key);
        };
        if pop(engine, key, end, 1, Layout::Flat, header)?.is_some() {
            engine.log_instead(&[end.pop_name().as_bytes(), key]);
            return Ok(());
        }
    }
    wait(engine, keys, timeout, Replies::null_array)
}

/// `words` starts at the number of keys. With a `timeout`, this is the blocking form.
pub(super) fn many(engine: &mut Engine, words: Args<'_>, timeout: Option<&[u8]>) -> Outcome {
    let PopMany { keys, end, count } = PopMany::parse(words, End::named)?;
    let timeout = timeout.map(args::timeout).transpose()?;
    for key in keys {
        let header = |reply: &mut Replies, count| reply_key_and_count(reply, key, count);
        if let Some(popped) = pop(engine, key, end, count, Layout::Pairs, header)? {
            let mut digits = itoa::Buffer::new();
            let words = [end.pop_name().as_bytes(), key, digits.format(popped).as_bytes()];
            engine.log_instead(&words);
            return Ok(());
        }
    }
    let Some(timeout) = timeout else {
        engine.reply.null_array();
        return Ok(());
    };
    wait(engine, keys, timeout, Replies::null_array)
}

/// Returns the number of members taken, which `header` is told first; with none, nothing is replied.
fn pop(
    engine: &mut Engine,
    key: &[u8],
    end: End,
    count: usize,
    layout: Layout,
    header: impl FnOnce(&mut Replies, usize),
) -> Outcome<Option<usize>> {
    let Some(set) = engine.keys.write::<SortedSet>(key)?.filter(|_| count > 0) else { return Ok(None) };
    let ranks = end.ranks(0..count, 0..set.len());
    header(&mut engine.reply, ranks.len());
    layout.items(&mut engine.reply, set, ranks.clone(), end);
    set.remove_ranks(ranks.clone());
    let left = set.len();
    engine.shrunk(Class::SortedSet, end.pop_name(), key, left);
    Ok(Some(ranks.len()))
}
