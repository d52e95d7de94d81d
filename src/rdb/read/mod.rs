//! Reading a dump in two steps.
//!
//! Finding where a record ends needs only its lengths, so the [`Framer`] cuts the file into [`Batch`]es without
//! decompressing anything. Any thread can then take a batch's [`Entry`]s and walk each [`Value`], which verifies it.

mod annotate;
mod batch;
mod ending;
mod entry;
mod framer;
mod layout;
mod module;
mod payload;
mod prefix;
mod run;
mod stream;
mod stream_state;
mod string;
mod template;
mod value;
mod walk;
mod zeros;

pub(crate) use annotate::Note;
pub(crate) use batch::Batch;
pub(crate) use ending::{Checksum, Ending};
pub(crate) use entry::{Entry, Extra, Record, library_name};
pub(crate) use framer::{Framer, Limits};
pub(crate) use layout::Header;
pub(crate) use module::is_key_metadata;
pub(crate) use payload::Payload;
pub(crate) use stream_state::read as read_stream_state;
pub(crate) use value::{Origin, Retime, Value, Walked};
