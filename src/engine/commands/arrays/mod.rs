//! Sparse array commands. None takes time proportional to a range of indexes, unless its reply is that long.

mod aggregate;
mod grep;
mod indexes;
mod info;
mod read;
mod write;

use crate::engine::Spec;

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
    Spec::read("argrep", -6, grep::grep).since(8, 8),
    Spec::read("arop", -5, aggregate::aggregate).since(8, 8),
    Spec::read("arinfo", -2, info::info).since(8, 8),
];
