//! Writing files that a server loads: a dump, a single-file AOF, an AOF directory, or one dump for each shard.

mod aof_directory;
mod destination;
mod rewrite;
mod split;
mod write;

pub(crate) use destination::{BaseFormat, Converted, Destination, OutputLayout};
pub(crate) use rewrite::rewrite;
pub(crate) use split::{Shards, split};
pub(crate) use write::convert;
