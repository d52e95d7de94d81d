//! Logs replayed by `rdbkit export`, with a module for each family of commands.

mod arrays;
mod differential;
mod lists;
mod logs;
mod sorted_sets;
mod streams;
mod strings;
mod table;

use crate::support::cli::rdbkit;
use crate::support::records::Record;
use crate::support::resp::commands;

/// The keys that a log of these commands leaves, each command given as words between spaces.
#[track_caller]
fn replay(lines: &[&str]) -> Vec<Record> {
    replay_log(commands(lines))
}

/// The keys that a log leaves, sorted by database and key.
#[track_caller]
fn replay_log(log: Vec<u8>) -> Vec<Record> {
    let mut records = rdbkit(&["export", "-"]).stdin(log).exits(0).records();
    records.sort_by_key(|record| (record["db"].as_u64(), record["key"].as_str().map(str::to_owned)));
    records
}
