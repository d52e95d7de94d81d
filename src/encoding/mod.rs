//! The byte-level encodings used in dumps. They know nothing about keys or files.
//!
//! The offset in a container's fault is relative to the start of the container.

pub(crate) mod crc64;
mod cursor;
pub(crate) mod double;
mod element;
pub(crate) mod glob;
mod grisu;
pub(crate) mod intset;
pub(crate) mod listpack;
pub(crate) mod lzf;
pub(crate) mod number;
pub(crate) mod roaring;
pub(crate) mod slot;
pub(crate) mod text;
pub(crate) mod words;
pub(crate) mod ziplist;
pub(crate) mod zipmap;

pub(crate) use cursor::Cursor;
pub(crate) use element::{Element, Elements};
