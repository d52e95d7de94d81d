//! The options that edit keys during a conversion.

use serde_json::{Value, json};

use super::{FAR_MS, convert, convert_bytes, huge_keys, jsonl};
use crate::support::cli::export;
use crate::support::testdata;

fn edited(records: &[Value], options: &[&str]) -> Vec<Value> {
    convert(&convert_bytes(jsonl(records), &[], 0).path, options, 0).lines()
}

fn string(db: u32, key: &str) -> Value {
    json!({"db": db, "key": key, "type": "string", "value": "v"})
}

#[test]
fn databases_are_mapped_all_at_once() {
    let got = edited(&[string(0, "a"), string(1, "b"), string(2, "c")], &["--map-db", "0=1,1=0"]);
    assert_eq!(got, [string(1, "a"), string(0, "b"), string(2, "c")]);
}

#[test]
fn the_first_prefix_that_matches_is_renamed_after_selecting() {
    let options = ["--rename-prefix", "old:=new:", "--rename-prefix", "=all:", "--exclude", "old:2"];
    assert_eq!(
        edited(&[string(0, "old:1"), string(0, "old:2"), string(0, "x")], &options),
        [string(0, "new:1"), string(0, "all:x")]
    );
}

#[test]
fn expiries_of_keys_and_fields_are_shifted_or_stripped_together() {
    let hash = |time: i64| json!({"db": 0, "key": "h", "type": "hash", "expires_at_ms": time, "value": {"f": "1", "g": "2"}, "field_expires_at_ms": {"f": time}});
    assert_eq!(edited(&[hash(FAR_MS)], &["--shift-expiry", "-90m"]), [hash(FAR_MS - 5_400_000)]);
    let bare = json!({"db": 0, "key": "h", "type": "hash", "value": {"f": "1", "g": "2"}});
    assert_eq!(edited(&[hash(FAR_MS)], &["--strip-expiry", "--target", "redis-6.2"]), [bare]);
}

#[test]
fn expired_fields_are_dropped_from_a_huge_hash() {
    let hash = &huge_keys()[3..4];
    let got = edited(hash, &["--drop-expired", "--now", &(FAR_MS + 1000).to_string()]);
    let sizes = ["value", "field_expires_at_ms"].map(|member| got[0][member].as_object().unwrap().len());
    assert_eq!(sizes, [3000, 334]);
}

#[test]
fn dropping_a_module_removes_its_values_and_its_aux_data() {
    let dump = testdata::path("redis-7.4/modules.rdb");
    let before = convert(&dump, &[], 0);
    let names: Vec<_> = before.info()["modules"]
        .as_array()
        .unwrap()
        .iter()
        .map(|module| module["name"].as_str().unwrap().to_owned())
        .collect();
    assert!(names.len() > 3, "a module that has only aux data is listed too");
    let after = convert(&dump, &["--drop-module", &names.join(",")], 0);
    assert_eq!(after.info()["modules"], json!([]));
    assert_eq!(export(&after.path).len(), export(&before.path).len() - 3);
}

#[test]
fn dropped_functions_are_no_loss() {
    let out = convert(
        testdata::path("redis-7.0/tour.rdb"),
        &["--drop-functions", "--type", "string", "--target", "redis-6.2"],
        0,
    );
    assert_eq!(out.info()["functions"], json!([]));
}
