//! AOF: commands in RESP, after an optional dump, in one file or in the files that a manifest lists.

mod damage;
mod lines;
pub(crate) mod manifest;
mod read;
mod search;
mod tracker;

pub(crate) use damage::{Damage, Shape, is_spliced};
pub(crate) use lines::{Command, Words, looks_like_a_command, with_command};
pub(crate) use read::{Event, StringLimit, read};
pub(crate) use tracker::{Context, Timing, Tracker, Unusable};
