//! What the tests share. Nothing here uses the crate's own code, so a mistake in the crate cannot
//! hide behind the same mistake in its judge.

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
