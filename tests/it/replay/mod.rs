//! AOFs replayed by `rdbkit export`, with a module for each family of commands.

mod aofs;
mod arrays;
mod command_table;
mod differential;
mod lists;
mod sorted_sets;
mod streams;
mod strings;

use crate::support::cli::rdbkit;
use crate::support::records::Record;
use crate::support::resp::commands;

/// Returns the keys after replaying these commands, whose arguments are separated by spaces.
#[track_caller]
fn replay(lines: &[&str]) -> Vec<Record> {
    replay_aof(commands(lines))
}

/// Returns the keys after replaying an AOF, sorted by database and key.
#[track_caller]
fn replay_aof(aof: Vec<u8>) -> Vec<Record> {
    let mut records = rdbkit(&["export", "-"]).stdin(aof).exits(0).records();
    records.sort_by_key(|record| (record["db"].as_u64(), record["key"].as_str().map(str::to_owned)));
    records
}
