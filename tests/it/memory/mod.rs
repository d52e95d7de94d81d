//! `rdbkit memory`

mod accuracy;
mod page;
mod prefixes;
mod report;

use serde_json::Value;

use crate::support::cli::{Output, rdbkit};
use crate::support::rdb::Rdb;

/// The first millisecond of 2100.
const FAR_MS: i64 = 4_102_444_800_000;

fn dump() -> Rdb {
    Rdb::redis(12).select_db(0)
}

#[track_caller]
fn memory(args: &[&str], bytes: &[u8]) -> Output {
    rdbkit(&["memory", "-"]).args(args).stdin(bytes).exits(0)
}

#[track_caller]
fn report(args: &[&str], bytes: &[u8]) -> Value {
    memory(&[args, &["--json"]].concat(), bytes).json()
}

/// Returns the CSV rows, without the header.
#[track_caller]
fn rows(output: &Output) -> Vec<Vec<String>> {
    let mut reader = csv::Reader::from_reader(&output.stdout[..]);
    let header: Vec<_> = reader.headers().unwrap().iter().collect();
    assert_eq!(header.join(","), "database,type,key,size_in_bytes,encoding,num_elements,len_largest_element,expiry");
    reader.records().map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

/// Returns one member of each object in a list, as text.
#[track_caller]
fn column(list: &Value, member: &str) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    list.as_array().unwrap().iter().map(|object| text(&object[member])).collect()
}
