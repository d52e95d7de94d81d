//! Taking members from either end.

use std::ops::Range;
use std::time::Duration;

use super::{Layout, shrunk};
use crate::engine::args::{self, Rest};
use crate::engine::types::SortedSet;
use crate::engine::value::Collection;
use crate::engine::{Args, Blocked, Engine, Failure, Outcome};
use crate::resp::Replies;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Min,
    Max,
}

impl End {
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
            engine.effects.log_instead(engine.keys.selected(), &[end.pop_name().as_bytes(), key]);
            return Ok(());
        }
    }
    wait(engine, keys, timeout)
}

/// `words` starts at the number of keys. With a `timeout`, this is the blocking form.
pub(super) fn many(engine: &mut Engine, words: Args<'_>, timeout: Option<&[u8]>) -> Outcome {
    let keys = args::at_least(1, words[0], "ERR numkeys should be greater than 0")?;
    let (keys, rest) = words[1..].split_at_checked(keys).ok_or(Failure::SYNTAX)?;
    let mut rest = Rest(rest);
    let end = rest.option("min").then_some(End::Min).or_else(|| rest.option("max").then_some(End::Max));
    let end = end.ok_or(Failure::SYNTAX)?;
    let count = match rest.option("count") {
        true => args::at_least(1, rest.word()?, "ERR count should be greater than 0")?,
        false => 1,
    };
    rest.end()?;
    let timeout = timeout.map(args::timeout).transpose()?;
    for key in keys {
        let header = |reply: &mut Replies, count| {
            reply.array(2);
            reply.bulk(key);
            reply.array(count);
        };
        if let Some(popped) = pop(engine, key, end, count, Layout::Pairs, header)? {
            let mut digits = itoa::Buffer::new();
            let words = [end.pop_name().as_bytes(), key, digits.format(popped).as_bytes()];
            engine.effects.log_instead(engine.keys.selected(), &words);
            return Ok(());
        }
    }
    let Some(timeout) = timeout else {
        engine.reply.null_array();
        return Ok(());
    };
    wait(engine, keys, timeout)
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
    shrunk(engine, key, end.pop_name(), left);
    Ok(Some(ranks.len()))
}

fn wait(engine: &mut Engine, keys: Args<'_>, timeout: Option<Duration>) -> Outcome {
    if engine.may_block {
        let keys = keys.iter().map(|key| key.to_vec()).collect();
        return Err(Failure::Blocked(Box::new(Blocked { keys, timeout, retry_as: None })));
    }
    engine.reply.null_array();
    Ok(())
}
