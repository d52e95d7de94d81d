//! Reads, checks, repairs and writes the files that Redis and Valkey persist to: RDB dumps and AOFs.
//!
//! ```
//! use rdbkit::{Reader, ValueRef};
//!
//! let file = std::fs::File::open("testdata/sample.rdb")?; // Any `Read`: a dump or an AOF, plain or compressed.
//! for key in Reader::new(file).keys() {
//!     let key = key?;
//!     match key.value() {
//!         ValueRef::Hash(fields) => println!("{} has {} fields", key.name.escape_ascii(), fields.len()),
//!         _ => println!("{} is a {}", key.name.escape_ascii(), key.key_type()),
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Stream the keys and other records of a dump, or of a replayed AOF | [`Reader`] |
//! | List the commands of an AOF | [`CommandReader`] |
//! | Select keys, stop at a point in time, or allow losses | [`ReadOptions`] |
//! | Write a dump from your own keys | [`DumpWriter`] |
//! | Convert for another server, or export JSON Lines | [`Source::write_dump`], [`Source::export`] |
//! | Verify, repair or compare | [`check()`], [`repair()`], [`diff()`] |
//!
//! Damage and loss are an [`Error`], whose [`kind`](Error::kind) tells them apart. Anything less is returned as a
//! warning, which is a [`Finding`]. The library prints nothing.
//!
//! # Features
//!
//! All are on by default. With `default-features = false`, the crate has everything in the table above.
//!
//! | Feature | Adds | Without it |
//! |---|---|---|
//! | `lua` | Lua 5.1, for scripts in an AOF and to check function libraries | Replaying a script is an error. A function library is kept, with a warning that it was not checked |
//! | `tls` | `rediss://` sources | Opening one is an error |
//! | `cli` | The `rdbkit` binary, with `serve` and Parquet; implies the other two | |

// Much of the shared code is only reached from the command line. The default build still reports dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// The layers, from the bottom up. Each uses only those before it; see `docs/architecture.md`.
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

mod files;

mod sink;

mod transfer;

mod check;
mod convert;
mod diff;
mod history;
mod info;
mod inspect;
mod memory;
mod repair;
#[cfg(feature = "cli")]
mod server;

mod api;
#[cfg(feature = "cli")]
mod cli;

#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(all(test, feature = "cli", not(fuzzing)))]
mod fuzzing;

pub use api::{
    Command, CommandReader, Diff, DiffOptions, Difference, DumpWriter, Elements, Field, HashField, Key, KeyRecord,
    Pairs, ReadOptions, Reader, Record, RepairOutcome, RepairPlan, SetMember, StreamEntry, Value, ValueRef, diff,
    repair,
};
pub use check::{Report, Verdict, check};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use diagnostics::{Code, Error, ErrorKind, Finding, Result, Severity};
pub use diff::ChangeKind;
pub use model::{Consumer, ConsumerGroup, Idempotence, KeyType, PendingEntry, Producer, StreamId, StreamState};
pub use repair::{RepairMode, RepairNote};
pub use source::Source;

/// Returns a proptest configuration that runs the same cases every time, and leaves no files behind.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
