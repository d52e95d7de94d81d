//! The mathematics behind some commands. Nothing here knows the keyspace.

pub(super) mod geo;
pub(super) mod hyperloglog;
pub(super) mod long_double;
pub(super) mod quicksort;
pub(super) mod ranked;
