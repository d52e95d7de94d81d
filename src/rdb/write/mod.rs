//! Writing a dump's records, in the forms that a target server reads and would itself choose.

mod encoder;
mod small;
mod stream;
mod string;
mod units;

pub(crate) use encoder::Encoder;
pub(crate) use string::{Strings, push_length};
pub(crate) use units::{Units, push_header};
