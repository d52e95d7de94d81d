//! How every layer says that something is wrong.
//!
//! A decoder raises a [`Fault`]: a [`Code`], an offset and a message. Whoever knows the file and the key turns it
//! into a [`Finding`]. An [`Error`] is what stops a job.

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
    count, drives_a_terminal, hex, printable, printable_path, quoted, quoted_in_full, shell_word, utc,
};
