//! Helpers that the tests share. None of them uses the crate's code, so a bug in the crate cannot be hidden by the same
//! bug in its tests.

pub(crate) mod cli;
pub(crate) mod client;
pub(crate) mod codecs;
pub(crate) mod folder;
pub(crate) mod packed;
pub(crate) mod rdb;
pub(crate) mod records;
pub(crate) mod resp;
pub(crate) mod rng;
pub(crate) mod server;
pub(crate) mod snapshot;
pub(crate) mod testdata;
