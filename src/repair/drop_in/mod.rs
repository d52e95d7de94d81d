//! The checks behind the drop-in replacements for `redis-check-aof` and `redis-check-rdb`.
//!
//! Scripts rely on the verdicts of those tools, which are less strict than `check`: they accept a duplicate key and any
//! well-formed command.

mod aof;
mod dump;

pub(crate) use aof::{AofCheckResult, AofStopReason, check_aof_commands};
pub(crate) use dump::{DumpCheckStats, check_rdb_file};
