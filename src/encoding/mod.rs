//! The byte-level codecs that dumps are made of. They know nothing of keys or files.
//!
//! A container's faults carry offsets from the container's own start.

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
