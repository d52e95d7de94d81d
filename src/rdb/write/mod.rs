//! Writes a dump's records in the encodings that the target server reads and would choose itself.

mod dropped;
mod encoder;
mod record;
mod small;
mod stream;
mod string;
mod units;

pub(crate) use dropped::Dropped;
pub(crate) use encoder::{Encoded, Encoder, seal_payload};
pub(crate) use record::{push_extra, push_prefix};
pub(crate) use stream::{lost_in_older_layouts, oldest_stream_encoding, push_state};
pub(crate) use string::{StringWriter, push_length};
pub(crate) use units::{UnitWriter, push_header};
