//! The one validation stage. All that is wrong inside a file is judged here, and comes out as findings that carry their
//! policy. Jobs differ only in what they do with those.

pub(crate) mod aof;
pub(crate) mod dump;
