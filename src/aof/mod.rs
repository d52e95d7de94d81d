//! AOF, the format of logs: commands in RESP, after an optional dump, in one file or in the parts that a manifest lists.

mod damage;
mod lines;
pub(crate) mod manifest;
mod read;
mod transaction;

pub(crate) use damage::Damage;
pub(crate) use lines::{Command, Words, annotation_length, looks_like_a_command, with_command};
pub(crate) use read::{Event, read};
pub(crate) use transaction::{Step, Transaction};
