//! The names for the two ends of a list in arguments, commands and events.

use crate::engine::types::End;
use crate::engine::{Failure, Outcome, args};

pub(super) fn parse_end(arg: &[u8]) -> Outcome<End> {
    match arg {
        _ if args::is(arg, "left") => Ok(End::Head),
        _ if args::is(arg, "right") => Ok(End::Tail),
        _ => Err(Failure::SYNTAX),
    }
}

/// Returns the event name of a pop at `end`.
pub(super) fn pop_event(end: End) -> &'static str {
    if end == End::Head { "lpop" } else { "rpop" }
}

pub(super) fn pop_command(end: End) -> &'static [u8] {
    if end == End::Head { b"LPOP" } else { b"RPOP" }
}

/// Returns the name of the command that pushes at `end`, which is also its event name.
pub(super) fn push_name(end: End) -> &'static str {
    if end == End::Head { "lpush" } else { "rpush" }
}
