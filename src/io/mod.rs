//! Block-based, parallel I/O. Nothing here depends on a file format.

mod block;
mod input;
pub(crate) mod pipeline;
pub(crate) mod repeats;

pub(crate) use block::Block;
pub(crate) use input::{FileError, Input, LIMIT_ERROR_KIND};
