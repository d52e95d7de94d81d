//! Helpers shared by the pop commands of lists and sorted sets.

use std::time::Duration;

use crate::engine::args::{self, ArgCursor};
use crate::engine::{Args, Blocked, Engine, Failure, Outcome};
use crate::resp::Replies;

/// The arguments of `LMPOP`, `ZMPOP` and their blocking forms.
pub(super) struct PopMany<'a, End> {
    pub(super) keys: Args<'a>,
    pub(super) end: End,
    pub(super) count: usize,
}

impl<'a, End> PopMany<'a, End> {
    /// Parses `args`, which starts at `numkeys`.
    pub(super) fn parse(args: Args<'a>, parse_end: fn(&[u8]) -> Outcome<End>) -> Outcome<Self> {
        let keys = args::at_least(1, args[0], "ERR numkeys should be greater than 0")?;
        let (keys, rest) = args[1..].split_at_checked(keys).ok_or(Failure::SYNTAX)?;
        let mut rest = ArgCursor(rest);
        let end = parse_end(rest.next_arg()?)?;
        let count = if rest.option("count") { positive_count(rest.next_arg()?)? } else { 1 };
        rest.end().map(|()| PopMany { keys, end, count })
    }
}

pub(super) fn positive_count(arg: &[u8]) -> Outcome<usize> {
    args::at_least(1, arg, "ERR count should be greater than 0")
}

/// Starts the reply of `LMPOP` or `ZMPOP`.
pub(super) fn reply_key_and_count(reply: &mut Replies, key: &[u8], count: usize) {
    reply.array(2);
    reply.bulk(key);
    reply.array(count);
}

/// Blocks on `keys`. If blocking is not allowed, replies with `null_reply` instead.
pub(super) fn block_on_keys(
    engine: &mut Engine,
    keys: Args<'_>,
    timeout: Option<Duration>,
    null_reply: fn(&mut Replies),
) -> Outcome {
    if engine.may_block {
        let keys = keys.iter().map(|key| key.to_vec()).collect();
        return Err(Failure::Blocked(Box::new(Blocked { keys, timeout, retry_as: None })));
    }
    null_reply(&mut engine.reply);
    Ok(())
}
