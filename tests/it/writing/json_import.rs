//! An export as a source, as people save it.

use serde_json::{Value, json};

use super::{FAR_MS, convert_bytes, jsonl, lines};
use crate::support::cli::rdbkit;
use crate::support::testdata;

/// Sorts the members of sets and sorted sets, whose order is arbitrary.
fn comparable(mut lines: Vec<Value>) -> Vec<Value> {
    for line in lines.iter_mut().filter(|line| line["type"] == "set" || line["type"] == "zset") {
        line["value"].as_array_mut().unwrap().sort_by_key(Value::to_string);
    }
    lines
}

#[test]
fn every_dump_round_trips_through_json_and_json_lines() {
    for (dump, format) in testdata::dumps().iter().zip(["jsonl", "json"].iter().cycle()) {
        let text = rdbkit(&["export", "--format", format]).arg(dump).exits(0).stdout;
        assert_eq!(comparable(convert_bytes(text, &[], 0).lines()), comparable(lines(dump)), "{}", dump.display());
    }
}

#[test]
fn the_types_of_the_newest_versions_round_trip() {
    let ranges = [[0, 0], [5, 70_000], [200_000, 200_001], [300_000, 300_000], [1u64 << 33, (1 << 33) + 9]];
    let redis = [
        json!({"db": 0, "key": "b", "type": "bitmap", "no_evict": true, "value": {"length": 1u64 << 31, "ranges": ranges}}),
        json!({"db": 0, "key": "g", "type": "gcra", "value": 12345}),
        json!({"db": 0, "key": "s", "type": "set", "value": ["a", "b"], "member_expires_at_ms": {"b": FAR_MS}}),
    ];
    assert_eq!(convert_bytes(jsonl(&redis), &[], 0).assert_stderr("Redis 8.12").lines(), redis);
    let valkey =
        [json!({"db": 0, "key": "p", "type": "path-hash", "value": {"/a": {"f": "1"}, "/b": {"f": "2", "g": "3"}}})];
    assert_eq!(convert_bytes(jsonl(&valkey), &[], 0).assert_stderr("Valkey 9.2").lines(), valkey);
}

#[test]
fn a_wrong_record_is_named_by_its_line() {
    let good: String =
        (0..9000).map(|number| format!("{{\"key\":\"{number}\",\"type\":\"string\",\"value\":\"v\"}}\n")).collect();
    for (record, expected) in [
        (r#"{"key":"k","type":"string","value":"v","expires_at":1}"#, "unknown field `expires_at`"),
        (r#"{"key":"k","type":"text","value":"v"}"#, "unknown type `text`"),
        (r#"{"key":"k","type":"list","value":"v"}"#, "expected a sequence"),
        (r#"{"key":"k","type":"string","value":1.10}"#, "expected a string"),
        (r#"{"key":"k","type":"string","value":"base64:!"}"#, "base64"),
        (r#"{"key":"k","type":"set","value":["a","a"]}"#, "twice"),
        (r#"{"key":"k","type":"hash","value":{"a":"1","a":"2"}}"#, "twice"),
        (r#"{"key":"k","type":"hash","value":{"a":"1"},"field_expires_at_ms":{"b":1}}"#, "not in `value`"),
        (r#"{"key":"k","type":"zset","value":[{"member":"m","score":"nan"}]}"#, "not a number"),
        (
            r#"{"key":"k","type":"stream","value":{"entries":[{"id":"2-0","fields":[["f","v"]]}],"last_id":"1-0"}}"#,
            "last ID",
        ),
        (r#"{"key":"k","type":"module","value":"base64:AQ=="}"#, "ends too early"),
        (r#"{"type":"string","value":"v"}"#, "no `key`"),
        (r#"{"key":"k","type":"string","value":"v}"#, "no closing quote"),
        (r#"{"key":"k","type":"string","value":"v""#, "never closed"),
        ("oops", "expected a record"),
    ] {
        convert_bytes(format!("{good}{record}\n"), &["--target", "redis-8.2"], 1)
            .assert_stderr("line 9001: ")
            .assert_stderr(expected);
    }
    convert_bytes("[\n{\"key\":\"k\",\n\"type\":\"string\",\n\"value\" \"v\"}]", &[], 1).assert_stderr("line 4: ");
    convert_bytes("[{\"key\":\"k\",\"type\":\"string\",\"value\":\"v\"},", &[], 1)
        .assert_stderr("before the array is closed");
    convert_bytes(b"{\"key\":\"Zo\xeb\",\"type\":\"string\",\"value\":\"v\"}", &[], 1).assert_stderr("not UTF-8");
}

#[test]
fn nested_json_is_refused_by_name() {
    let text = rdbkit(&["export", "--format", "nested-json"]).arg(testdata::path("redis-7.4/lfu.rdb")).exits(0).stdout;
    convert_bytes(text, &[], 1).assert_stderr("nested-json");
}

#[test]
fn an_export_is_a_source_for_check_and_info() {
    let text = rdbkit(&["export"]).arg(testdata::path("sample.rdb")).exits(0).stdout;
    assert_eq!(rdbkit(&["info", "--json", "-"]).stdin(text.clone()).exits(0).json()["keys"], 34);
    rdbkit(&["check", "-"]).stdin(text.clone()).exits(0);
    assert_eq!(rdbkit(&["check", "--json", "-"]).stdin(text.repeat(2)).exits(1).finding_codes(), ["duplicate-key"]);
}
