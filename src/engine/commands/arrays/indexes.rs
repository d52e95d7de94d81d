//! Parses and iterates over array indexes.

use crate::engine::types::Array;
use crate::engine::{Failure, Outcome, args};

const INVALID_INDEX: Failure = Failure::fixed("ERR invalid array index");

pub(super) fn parse_index(arg: &[u8]) -> Outcome<u64> {
    parse_cursor(arg).ok().filter(|&index| index <= Array::MAX_INDEX).ok_or(INVALID_INDEX)
}

/// Parses an insert position. Redis falls back on C's `strtoull` for anything but a plain signed integer, so `007`,
/// `+7` and `-0` are accepted, and a number too negative for 64 bits wraps around.
pub(super) fn parse_cursor(arg: &[u8]) -> Outcome<u64> {
    if let Ok(number) = args::int(arg) {
        return u64::try_from(number).or(Err(INVALID_INDEX));
    }
    let number = str::from_utf8(arg.trim_ascii_start()).ok().and_then(|text| text.parse::<i128>().ok());
    number.filter(|number| number.unsigned_abs() <= u64::MAX.into()).map(|number| number as u64).ok_or(INVALID_INDEX)
}

pub(super) fn parse_limit(arg: &[u8]) -> Outcome<usize> {
    let limit @ 1.. = args::int(arg)? else { return Err(Failure::fixed("ERR LIMIT must be positive")) };
    Ok(limit as usize)
}

/// Iterates over every index below `end`: from `newest` down to 0, and then down from the top.
pub(super) fn ring_backwards(newest: u64, end: u64) -> impl Iterator<Item = u64> {
    (0..=newest).rev().chain((newest + 1..end).rev())
}
