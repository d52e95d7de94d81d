//! Parses and formats stream entry IDs.

use std::ops::RangeInclusive;

use crate::engine::{Args, Failure, Outcome};
use crate::model::StreamId;

pub(super) const INVALID: Failure = Failure::fixed("ERR Invalid stream ID specified as stream command argument");

/// The length of the longest argument that Redis parses as an ID.
const MAX_ID_LEN: usize = 127;

/// Parses one half of an ID. As in Redis, it may have leading spaces, a plus sign or leading zeros.
pub(super) fn parse_half(arg: &[u8]) -> Outcome<u64> {
    let arg = arg.trim_ascii_start();
    let digits = arg.strip_prefix(b"+").unwrap_or(arg);
    let append = |number: u64, digit: &u8| number.checked_mul(10)?.checked_add(char::from(*digit).to_digit(10)?.into());
    digits.iter().try_fold(0, append).filter(|_| !digits.is_empty()).ok_or(INVALID)
}

fn parse_with_default_seq(arg: &[u8], seq: u64) -> Outcome<StreamId> {
    match arg.iter().position(|&byte| byte == b'-') {
        _ if arg.len() > MAX_ID_LEN => Err(INVALID),
        Some(dash) => Ok(StreamId { ms: parse_half(&arg[..dash])?, seq: parse_half(&arg[dash + 1..])? }),
        None => Ok(StreamId { ms: parse_half(arg)?, seq }),
    }
}

/// Parses an ID such as `5-1`, or `5` for `5-0`.
pub(super) fn parse(arg: &[u8]) -> Outcome<StreamId> {
    parse_with_default_seq(arg, 0)
}

/// Parses IDs, and checks all of them before it yields the first.
pub(super) fn parse_all(args: Args<'_>) -> Outcome<impl Iterator<Item = StreamId>> {
    args.iter().try_for_each(|arg| parse(arg).map(drop))?;
    Ok(args.iter().flat_map(|arg| parse(arg)))
}

/// Parses an ID, `-` or `+`. `seq` is the default sequence number.
pub(super) fn parse_bound(arg: &[u8], seq: u64) -> Outcome<StreamId> {
    match arg {
        b"-" => Ok(StreamId::MIN),
        b"+" => Ok(StreamId::MAX),
        _ => parse_with_default_seq(arg, seq),
    }
}

/// Parses the start of an interval. A leading `(` makes it exclusive.
pub(super) fn parse_start(arg: &[u8]) -> Outcome<StreamId> {
    let Some(excluded) = arg.strip_prefix(b"(") else { return parse_bound(arg, 0) };
    parse(excluded)?.next().ok_or(Failure::fixed("ERR invalid start ID for the interval"))
}

pub(super) fn parse_interval(first: &[u8], last: &[u8]) -> Outcome<RangeInclusive<StreamId>> {
    let first = parse_start(first)?;
    let Some(excluded) = last.strip_prefix(b"(") else { return Ok(first..=parse_bound(last, u64::MAX)?) };
    let last = parse_with_default_seq(excluded, u64::MAX)?.previous();
    Ok(first..=last.ok_or(Failure::fixed("ERR invalid end ID for the interval"))?)
}

pub(super) fn to_bytes(id: StreamId) -> Vec<u8> {
    let mut text = Vec::with_capacity(24);
    id.push_to(&mut text);
    text
}
