//! `check`, `info` and `export`: every format in, and every kind of damage named.

mod damaged_dumps;
mod damaged_logs;
mod dialects;
mod encodings;
mod export_formats;
mod folders;
mod huge_values;
mod info;
mod mutations;
mod outputs;
mod real_files;
mod selection;
mod sound_logs;
mod streams;
mod wrappers;

use serde_json::Value;

use crate::support::cli::{Output, rdbkit};
use crate::support::folder::Folder;
use crate::support::rdb::Rdb;

/// The first millisecond of 2100.
const FAR_MS: i64 = 4_102_444_800_000;

/// A dump that is ready for the keys of database 0.
fn dump(version: u32) -> Rdb {
    if version < 80 { Rdb::redis(version) } else { Rdb::valkey(version) }.select_db(0)
}

/// Runs with a file that holds `bytes` as the last argument.
#[track_caller]
fn run(args: &[&str], bytes: &[u8], status: i32) -> Output {
    let folder = Folder::new();
    rdbkit(args).arg(folder.write("source", bytes)).exits(status)
}

/// The report of `check`.
#[track_caller]
fn report(bytes: &[u8], status: i32) -> Value {
    run(&["check", "--json"], bytes, status).json()
}

/// The report on a source of which `check` has nothing to say.
#[track_caller]
fn sound(bytes: &[u8]) -> Value {
    let report = report(bytes, 0);
    assert_eq!(codes(&report), [""; 0], "{report}");
    report
}

/// The first finding in a damaged source, which must have this code.
#[track_caller]
fn damage(bytes: &[u8], code: &str) -> Value {
    let report = report(bytes, 1);
    assert_eq!((report["verdict"].as_str(), codes(&report)[0]), (Some("damaged"), code), "{report}");
    report["findings"][0].clone()
}

fn codes(report: &Value) -> Vec<&str> {
    report["findings"].as_array().unwrap().iter().map(|finding| finding["code"].as_str().unwrap()).collect()
}

#[track_caller]
fn assert_says(finding: &Value, words: &str) {
    assert!(finding["message"].as_str().unwrap().contains(words), "no {words:?} in {finding}");
}

/// Every line of the export of a sound dump.
#[track_caller]
fn records(bytes: &[u8]) -> Vec<Value> {
    sound(bytes);
    run(&["export"], bytes, 0).json_lines()
}

/// The record of a sound dump's only key.
#[track_caller]
fn only_record(version: u32, tag: u8, value: impl AsRef<[u8]>) -> Value {
    let [record] = records(&dump(version).key(tag, "k", value).finish()).try_into().unwrap();
    record
}

#[track_caller]
fn info(bytes: &[u8]) -> Value {
    run(&["info", "--json"], bytes, 0).json()
}

/// The rows under the header.
#[track_caller]
fn csv_rows(output: &Output) -> Vec<Vec<String>> {
    let mut reader = csv::Reader::from_reader(&output.stdout[..]);
    assert_eq!(reader.headers().unwrap(), vec!["db", "key", "type", "expires_at_ms", "field", "value"]);
    reader.records().map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

fn replaced(bytes: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    let (mut out, mut start) = (Vec::new(), 0);
    for index in memchr::memmem::find_iter(bytes, from) {
        out.extend([&bytes[start..index], to].concat());
        start = index + from.len();
    }
    [&out, &bytes[start..]].concat()
}
