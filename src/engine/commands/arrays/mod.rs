//! Sparse arrays. No command does work in proportion to a range of indexes, unless its reply is that long.

mod aggregate;
mod grep;
mod info;
mod read;
mod write;

use crate::engine::args;
use crate::engine::types::Array;
use crate::engine::{Failure, Outcome, Spec};

pub(super) const COMMANDS: &[Spec] = &[
    Spec::write("arset", -4, write::set).since(8, 8),
    Spec::write("armset", -4, write::set_each).since(8, 8),
    Spec::write("ardel", -3, write::delete).since(8, 8),
    Spec::write("ardelrange", -4, write::delete_ranges).since(8, 8),
    Spec::write("arinsert", -3, write::insert).since(8, 8),
    Spec::write("arring", -4, write::insert_in_ring).since(8, 8),
    Spec::write("arseek", 3, write::seek).since(8, 8),
    Spec::read("arget", 3, read::get).since(8, 8),
    Spec::read("armget", -3, read::get_each).since(8, 8),
    Spec::read("argetrange", 4, read::get_range).since(8, 8),
    Spec::read("arlen", 2, read::length).since(8, 8),
    Spec::read("arcount", 2, read::count).since(8, 8),
    Spec::read("arnext", 2, read::next).since(8, 8),
    Spec::read("arlastitems", -3, read::last_items).since(8, 8),
    Spec::read("arscan", -4, read::scan).since(8, 8),
    Spec::read("argrep", -6, grep::run).since(8, 8),
    Spec::read("arop", -5, aggregate::run).since(8, 8),
    Spec::read("arinfo", -2, info::run).since(8, 8),
];

const INVALID_INDEX: Failure = Failure::fixed("ERR invalid array index");

fn index(word: &[u8]) -> Outcome<u64> {
    cursor(word).ok().filter(|&index| index <= Array::MAX_INDEX).ok_or(INVALID_INDEX)
}

/// As C's `strtoull` reads it, which is how Redis takes what is no plain signed number: `007`, `+7` and `-0` will do,
/// and a number too negative for 64 bits wraps around.
fn cursor(word: &[u8]) -> Outcome<u64> {
    if let Ok(number) = args::int(word) {
        return u64::try_from(number).or(Err(INVALID_INDEX));
    }
    let number = str::from_utf8(word.trim_ascii_start()).ok().and_then(|text| text.parse::<i128>().ok());
    number.filter(|number| number.unsigned_abs() <= u64::MAX.into()).map(|number| number as u64).ok_or(INVALID_INDEX)
}

fn limit(word: &[u8]) -> Outcome<usize> {
    let limit @ 1.. = args::int(word)? else { return Err(Failure::fixed("ERR LIMIT must be positive")) };
    Ok(limit as usize)
}

/// Every index below `end`, from `newest` downwards and then from the top.
fn ring_backwards(newest: u64, end: u64) -> impl Iterator<Item = u64> {
    (0..=newest).rev().chain((newest + 1..end).rev())
}
