//! The types with which every layer reports problems.
//!
//! A decoder returns a [`Fault`]: a [`Code`], an offset and a message. The caller that knows the file and the key turns
//! it into a [`Finding`]. An [`Error`] stops an operation.

mod code;
mod error;
mod fault;
mod finding;
mod loss;
mod text;

pub use code::Code;
pub(crate) use error::STANDARD_OUTPUT;
pub use error::{Error, ErrorKind, Result};
pub(crate) use fault::{Fault, fault};
pub(crate) use finding::Policy;
pub use finding::{Finding, Severity};
pub(crate) use loss::Losses;
pub(crate) use text::{
    count, hex, is_terminal_control, printable, printable_path, quoted, quoted_in_full, shell_quote, utc,
};
