//! Moving bytes in blocks, on all cores. Nothing here knows a format.

mod block;
mod input;
pub(crate) mod pipeline;
pub(crate) mod repeats;

pub(crate) use block::Block;
pub(crate) use input::{FileError, Input, OVER_A_LIMIT};
