//! The command handlers, with one module for each family. Each family lists its own rows of the command table.

mod arrays;
mod bits;
mod databases;
mod generic;
mod geo;
mod hashes;
mod hyperloglog;
mod lists;
mod pop;
mod sample;
mod scripts;
mod session;
mod sets;
mod sort;
mod sorted_sets;
mod streams;
mod string_buffer;
mod strings;
mod time;

use super::Spec;

/// The families, each with its title in the docs.
pub(super) const FAMILIES: &[(&str, &[Spec])] = &[
    ("Strings", strings::COMMANDS),
    ("Lists", lists::COMMANDS),
    ("Sets", sets::COMMANDS),
    ("Hashes", hashes::COMMANDS),
    ("Streams", streams::COMMANDS),
    ("Sorted sets", sorted_sets::COMMANDS),
    ("Geospatial", geo::COMMANDS),
    ("Arrays", arrays::COMMANDS),
    ("Sorting", sort::COMMANDS),
    ("Keys of any type", generic::COMMANDS),
    ("Databases", databases::COMMANDS),
    ("Bits", bits::COMMANDS),
    ("HyperLogLogs", hyperloglog::COMMANDS),
    ("Scripts and functions", scripts::COMMANDS),
    ("Transactions and messages", session::COMMANDS),
];
