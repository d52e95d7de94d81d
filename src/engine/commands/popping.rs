//! What the pops of lists and of sorted sets share.

use std::time::Duration;

use crate::engine::args::{self, Rest};
use crate::engine::{Args, Blocked, Engine, Failure, Outcome};
use crate::resp::Replies;

/// The words of `LMPOP`, `ZMPOP` and their blocking forms.
pub(super) struct PopMany<'a, End> {
    pub(super) keys: Args<'a>,
    pub(super) end: End,
    pub(super) count: usize,
}

impl<'a, End> PopMany<'a, End> {
    /// `words` starts at the number of keys.
    pub(super) fn parse(words: Args<'a>, end_named: fn(&[u8]) -> Outcome<End>) -> Outcome<Self> {
        let keys = args::at_least(1, words[0], "ERR numkeys should be greater than 0")?;
        let (keys, rest) = words[1..].split_at_checked(keys).ok_or(Failure::SYNTAX)?;
        let mut rest = Rest(rest);
        let end = end_named(rest.word()?)?;
        let count = if rest.option("count") { positive_count(rest.word()?)? } else { 1 };
        rest.end().map(|()| PopMany { keys, end, count })
    }
}

pub(super) fn positive_count(word: &[u8]) -> Outcome<usize> {
    args::at_least(1, word, "ERR count should be greater than 0")
}

/// Starts the reply of such a command.
pub(super) fn reply_key_and_count(reply: &mut Replies, key: &[u8], count: usize) {
    reply.array(2);
    reply.bulk(key);
    reply.array(count);
}

/// Blocks on `keys`, or where that is not allowed, gives the reply `nothing`.
pub(super) fn wait(
    engine: &mut Engine,
    keys: Args<'_>,
    timeout: Option<Duration>,
    nothing: fn(&mut Replies),
) -> Outcome {
    if engine.may_block {
        let keys = keys.iter().map(|key| key.to_vec()).collect();
        return Err(Failure::Blocked(Box::new(Blocked { keys, timeout, retry_as: None })));
    }
    nothing(&mut engine.reply);
    Ok(())
}
