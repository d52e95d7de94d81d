//! `repair`, and the drop-in replacements for redis-check-aof and redis-check-rdb.

mod aof_dirs;
mod aofs;
mod cases;
mod drop_in_replacements;
mod dumps;
mod in_place;

use std::fs;

use serde_json::Value;

use crate::support::cli::rdbkit;
use crate::support::rdb::Rdb;

struct Repaired {
    report: Value,
    /// The repaired file, or `None` if nothing was written.
    bytes: Option<Vec<u8>>,
}

/// Repairs a file of this name and content to a copy.
#[track_caller]
fn repair(name: &str, damaged: &[u8], options: &[&str], status: i32) -> Repaired {
    let dir = tempfile::tempdir().unwrap();
    let source = dir.path().join(name);
    let out = dir.path().join("out");
    fs::write(&source, damaged).unwrap();
    let report = rdbkit(&["repair", "--json", "-o"]).arg(&out).arg(&source).args(options).exits(status).json();
    assert!(fs::read(&source).unwrap() == damaged, "the source was changed");
    assert_eq!(out.exists(), status == 0);
    Repaired { report, bytes: fs::read(out).ok() }
}

/// Asserts that the repair is refused without `--salvage`, and then repairs with it.
#[track_caller]
fn salvage(name: &str, damaged: &[u8]) -> Repaired {
    assert_eq!(repair(name, damaged, &[], 1).report["verdict"], "needs-loss");
    repair(name, damaged, &["--salvage"], 0)
}

impl Repaired {
    #[track_caller]
    fn assert_is(&self, want: &[u8]) {
        let got = self.bytes.as_deref().unwrap();
        let shown = |bytes: &[u8]| bytes[..bytes.len().min(600)].escape_ascii().to_string();
        assert!(got == want, "got  {}\nwant {}\n{}", shown(got), shown(want), self.report);
    }

    /// Returns the member `field` of each item in the report's `list`.
    fn each(&self, list: &str, field: &str) -> Vec<&Value> {
        self.report[list].as_array().unwrap().iter().map(|note| &note[field]).collect()
    }

    fn records(&self) -> Vec<Value> {
        rdbkit(&["export", "-"]).stdin(self.bytes.clone().unwrap()).exits(0).records()
    }
}

/// Adds `key:N` with the value `value-N`, for each N.
fn with_keys(dump: Rdb, numbers: std::ops::Range<u32>) -> Rdb {
    numbers.fold(dump, |dump, n| dump.string(format!("key:{n}"), format!("value-{n}")))
}

fn overwritten(bytes: &[u8], at: usize, with: &[u8]) -> Vec<u8> {
    [&bytes[..at], with, &bytes[at + with.len()..]].concat()
}

fn replaced(bytes: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    let mut rest = bytes;
    while let Some(at) = memchr::memmem::find(rest, from) {
        out.extend([&rest[..at], to].concat());
        rest = &rest[at + from.len()..];
    }
    [&out, rest].concat()
}
