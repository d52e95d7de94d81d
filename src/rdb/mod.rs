//! RDB, the format of dumps.
//!
//! ```text
//! | "REDIS0011" | aux fields, functions | select db | keys ... | select db | keys ... | ff | CRC64 |
//!
//! key:  | expiry, idle time, ... | type | name | value |
//! ```

pub(crate) mod digest;
pub(crate) mod features;
pub(crate) mod footprint;
pub(crate) mod format;
pub(crate) mod read;
mod unique;
pub(crate) mod write;

pub(crate) use features::Features;
pub(crate) use unique::UniqueMembers;
