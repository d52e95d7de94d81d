//! What `redis-check-aof` and `redis-check-rdb` judge, for scripts that rely on their verdicts.
//!
//! They are less strict than `check`: a repeated key passes, and so does any command that is well-formed.

mod commands;
mod dump;

pub(crate) use commands::{Stop, Walk, walk_commands};
pub(crate) use dump::{Tally, walk_dump};
