//! Black-box tests: one binary, with a module per area.
//!
//! Tests that need a real server are `#[ignore]`d. Run `tools/get-servers`, then
//! `cargo test -- --ignored`.

mod docs;
#[cfg(target_os = "linux")]
mod faults;
mod fixtures;
mod forensics;
mod generated;
mod guarantees;
mod hostile;
mod incidents;
mod layers;
mod library;
mod memory;
mod options;
mod ordinary;
mod parquet;
mod reading;
mod released;
mod remote;
mod repair;
mod replay;
mod rules;
mod serve;
mod support;
mod usage;
mod workload;
mod writing;
