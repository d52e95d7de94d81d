//! Writing a dump's records, in the forms that a target server reads and would itself choose.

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
pub(crate) use stream::{lost_before, oldest_stream_encoding, push_state};
pub(crate) use string::{Strings, push_length};
pub(crate) use units::{Units, push_header};
