//! Reads a dump in two steps.
//!
//! Finding the end of a record needs only its lengths, so the [`Framer`] splits the file into [`Batch`]es without
//! decompressing anything. Any thread can then iterate over a batch's [`Entry`]s and walk each [`Value`], which also
//! verifies it.

mod annotate;
mod batch;
mod chunk;
mod ending;
mod entry;
mod framer;
mod layout;
mod module;
mod payload;
mod prefix;
mod stream;
mod stream_state;
mod string;
mod summary;
mod template;
mod value;
mod walk;
mod zeros;

pub(crate) use annotate::Annotation;
pub(crate) use batch::Batch;
pub(crate) use ending::{Checksum, DumpEnd};
pub(crate) use entry::{Entry, Extra, Record, library_name};
pub(crate) use framer::{Framer, ReadLimits};
pub(crate) use layout::Header;
pub(crate) use module::is_key_metadata;
pub(crate) use payload::Payload;
pub(crate) use stream_state::read as read_stream_state;
pub(crate) use summary::WalkSummary;
pub(crate) use value::{ExpiryChange, Origin, Value};
