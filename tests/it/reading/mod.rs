//! `check`, `info` and `export`: reading every format, and diagnosing every kind of damage.

mod aof_dirs;
mod damaged_aofs;
mod damaged_dumps;
mod dialects;
mod encodings;
mod export_formats;
mod huge_values;
mod info;
mod mutations;
mod outputs;
mod real_files;
mod selection;
mod streams;
mod valid_aofs;
mod wrappers;

use serde_json::Value;

use crate::support::cli::{Output, rdbkit};
use crate::support::folder::Folder;
use crate::support::rdb::Rdb;

/// The first millisecond of 2100.
const FAR_MS: i64 = 4_102_444_800_000;

/// Starts a dump with database 0 selected.
fn dump(version: u32) -> Rdb {
    if version < 80 { Rdb::redis(version) } else { Rdb::valkey(version) }.select_db(0)
}

/// Runs rdbkit with a file that holds `bytes` as the last argument.
#[track_caller]
fn run(args: &[&str], bytes: &[u8], status: i32) -> Output {
    let dir = Folder::new();
    rdbkit(args).arg(dir.write("source", bytes)).exits(status)
}

/// Returns the report of `check`.
#[track_caller]
fn report(bytes: &[u8], status: i32) -> Value {
    run(&["check", "--json"], bytes, status).json()
}

/// Asserts that `check` has no findings, and returns its report.
#[track_caller]
fn assert_valid(bytes: &[u8]) -> Value {
    let report = report(bytes, 0);
    assert_eq!(codes(&report), [""; 0], "{report}");
    report
}

/// Asserts that the source is damaged and that its first finding has this code. Returns that finding.
#[track_caller]
fn assert_damaged(bytes: &[u8], code: &str) -> Value {
    let report = report(bytes, 1);
    assert_eq!((report["verdict"].as_str(), codes(&report)[0]), (Some("damaged"), code), "{report}");
    report["findings"][0].clone()
}

fn codes(report: &Value) -> Vec<&str> {
    report["findings"].as_array().unwrap().iter().map(|finding| finding["code"].as_str().unwrap()).collect()
}

#[track_caller]
fn assert_message(finding: &Value, expected: &str) {
    assert!(finding["message"].as_str().unwrap().contains(expected), "no {expected:?} in {finding}");
}

/// Returns every line of the export of a valid dump.
#[track_caller]
fn records(bytes: &[u8]) -> Vec<Value> {
    assert_valid(bytes);
    run(&["export"], bytes, 0).json_lines()
}

/// Returns the record of a valid dump's only key.
#[track_caller]
fn only_record(version: u32, tag: u8, value: impl AsRef<[u8]>) -> Value {
    let [record] = records(&dump(version).key(tag, "k", value).finish()).try_into().unwrap();
    record
}

#[track_caller]
fn info(bytes: &[u8]) -> Value {
    run(&["info", "--json"], bytes, 0).json()
}

/// Returns the CSV rows, without the header.
#[track_caller]
fn csv_rows(output: &Output) -> Vec<Vec<String>> {
    let mut reader = csv::Reader::from_reader(&output.stdout[..]);
    assert_eq!(reader.headers().unwrap(), vec!["db", "key", "type", "expires_at_ms", "field", "value"]);
    reader.records().map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

fn replaced(bytes: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    let mut start = 0;
    for index in memchr::memmem::find_iter(bytes, from) {
        out.extend([&bytes[start..index], to].concat());
        start = index + from.len();
    }
    [&out, &bytes[start..]].concat()
}
