//! The value types, and the containers that they share.
//!
//! As in Redis, a small value is one packed allocation, and a large one gets the structure that its commands need.

mod array;
mod bytes;
mod collection;
mod dict;
mod hash;
mod index;
mod list;
mod pack;
mod set;
mod sorted_set;
pub(super) mod stream;

pub(crate) use array::Array;
pub(crate) use bytes::Bytes;
pub(crate) use collection::Collection;
pub(super) use collection::visit_stored;
pub(super) use dict::{Dict, hash};
pub(super) use hash::{Field, Hash};
pub(super) use list::{End, List};
pub(super) use pack::Pack;
pub(super) use set::Set;
pub(crate) use sorted_set::{Scored, SortedSet, scores_by_member};
pub(crate) use stream::Stream;
