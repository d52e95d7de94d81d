//! The algorithms and data structures behind some commands. They do not depend on the keyspace.

pub(super) mod geo;
pub(super) mod hyperloglog;
pub(super) mod long_double;
pub(super) mod quicksort;
pub(super) mod ranked;
