//! Reads, checks and converts the files that Redis and Valkey persist to: RDB dumps and AOF logs.
//!
//! [`check()`] judges a source. A [`Source`] gives its keys ([`Source::for_each_key`]), as JSON Lines
//! ([`Source::export`]), or as a dump for any server ([`Source::write_dump`]). A log is replayed, and is then a source
//! like any dump.
//!
//! `docs/architecture.md` maps the layers. Each module below uses only those before it.

mod platform;

mod diagnostics;

mod encoding;

mod model;

mod io;

mod resp;

mod rdb;

mod aof;

mod engine;

mod source;

mod sink;

mod check;
mod convert;
mod diff;
mod history;
mod info;
mod inspect;
mod memory;
mod repair;
mod server;

mod api;
mod cli;

#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(all(test, not(fuzzing)))]
mod fuzzing;

pub use api::{Field, Key, Value};
pub use check::{Report, Verdict, check};
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use diagnostics::{Code, Error, ErrorKind, Finding, Result, Severity};
pub use model::KeyType;
pub use source::Source;

/// The same cases on every run, and no files left behind.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
