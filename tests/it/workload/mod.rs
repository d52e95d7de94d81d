//! Random commands for the differential tests, from a generator for each family.

mod arrays;
mod geo;
mod lists;
mod sorted_sets;
mod streams;
mod strings;

use crate::support::rng::Rng;

/// Generates one random command, which may fail. It never blocks, and sets no deadline before the year 2090.
type Generator = fn(&mut Rng) -> Vec<Vec<u8>>;

#[rustfmt::skip]
pub(crate) const FAMILIES: &[Generator] = &[
    strings::command,
    arrays::command,
    geo::command,
    sorted_sets::command,
    lists::command,
    streams::command,
];
