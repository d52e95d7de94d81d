//! Entry IDs as commands spell them.

use std::ops::RangeInclusive;

use crate::engine::{Args, Failure, Outcome};
use crate::model::StreamId;

pub(super) const INVALID: Failure = Failure::fixed("ERR Invalid stream ID specified as stream command argument");

/// Redis reads no longer word as an ID.
const LONGEST: usize = 127;

/// One half of an ID. As in Redis, it may have spaces, a plus sign or zeros in front.
pub(super) fn number(word: &[u8]) -> Outcome<u64> {
    let word = word.trim_ascii_start();
    let digits = word.strip_prefix(b"+").unwrap_or(word);
    let append = |number: u64, digit: &u8| number.checked_mul(10)?.checked_add(char::from(*digit).to_digit(10)?.into());
    digits.iter().try_fold(0, append).filter(|_| !digits.is_empty()).ok_or(INVALID)
}

fn with_default(word: &[u8], seq: u64) -> Outcome<StreamId> {
    match word.iter().position(|&byte| byte == b'-') {
        _ if word.len() > LONGEST => Err(INVALID),
        Some(dash) => Ok(StreamId { ms: number(&word[..dash])?, seq: number(&word[dash + 1..])? }),
        None => Ok(StreamId { ms: number(word)?, seq }),
    }
}

/// `5-1`, or `5` for `5-0`.
pub(super) fn exact(word: &[u8]) -> Outcome<StreamId> {
    with_default(word, 0)
}

/// Verifies all of `words` before it gives the first.
pub(super) fn all_exact(words: Args<'_>) -> Outcome<impl Iterator<Item = StreamId>> {
    words.iter().try_for_each(|word| exact(word).map(drop))?;
    Ok(words.iter().flat_map(|word| exact(word)))
}

/// Also `-` and `+`. `seq` is for a word that gives none.
pub(super) fn or_extreme(word: &[u8], seq: u64) -> Outcome<StreamId> {
    match word {
        b"-" => Ok(StreamId::MIN),
        b"+" => Ok(StreamId::MAX),
        _ => with_default(word, seq),
    }
}

/// The first ID of an interval; `(` leaves the named one out.
pub(super) fn start(word: &[u8]) -> Outcome<StreamId> {
    let Some(excluded) = word.strip_prefix(b"(") else { return or_extreme(word, 0) };
    exact(excluded)?.next().ok_or(Failure::fixed("ERR invalid start ID for the interval"))
}

pub(super) fn interval(first: &[u8], last: &[u8]) -> Outcome<RangeInclusive<StreamId>> {
    let first = start(first)?;
    let Some(excluded) = last.strip_prefix(b"(") else { return Ok(first..=or_extreme(last, u64::MAX)?) };
    let last = with_default(excluded, u64::MAX)?.previous();
    Ok(first..=last.ok_or(Failure::fixed("ERR invalid end ID for the interval"))?)
}

pub(super) fn text(id: StreamId) -> Vec<u8> {
    let mut text = Vec::with_capacity(24);
    id.push_to(&mut text);
    text
}
