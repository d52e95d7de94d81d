//! The handlers, a module for each family. Each module lists its own rows of the command table.

mod arrays;
mod bits;
mod databases;
mod generic;
mod geo;
mod hashes;
mod hyperloglog;
mod lists;
mod sample;
mod scripts;
mod session;
mod sets;
mod sort;
mod sorted_sets;
mod streams;
mod strings;

use super::Spec;

pub(super) const FAMILIES: &[&[Spec]] = &[
    strings::COMMANDS,
    lists::COMMANDS,
    sets::COMMANDS,
    hashes::COMMANDS,
    streams::COMMANDS,
    sorted_sets::COMMANDS,
    geo::COMMANDS,
    arrays::COMMANDS,
    sort::COMMANDS,
    generic::COMMANDS,
    databases::COMMANDS,
    bits::COMMANDS,
    hyperloglog::COMMANDS,
    scripts::COMMANDS,
    session::COMMANDS,
];
