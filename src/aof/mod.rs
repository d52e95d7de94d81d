//! AOF: commands in RESP, after an optional RDB preamble, in a single file or in the files that a manifest lists.

mod damage;
mod lines;
pub(crate) mod manifest;
mod read;
mod search;
mod tracker;

pub(crate) use damage::{Damage, DamageShape, is_spliced};
pub(crate) use lines::{Command, CommandArgs, looks_like_a_command, with_command};
pub(crate) use read::{Event, StringLimit, read};
pub(crate) use tracker::{CommandContext, Timing, Tracker, UnusableRange};
