//! Key records in the shape that `rdbkit export` prints, and how two sets of them are compared.

use std::collections::BTreeMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::Value;

pub(crate) type Record = Value;

/// The members of a record that can be checked against a server.
const COMPARED: [&str; 5] = ["type", "module", "expires_at_ms", "field_expires_at_ms", "value"];

/// Converts bytes to a record's text: unchanged if they are unambiguous UTF-8, otherwise base64.
pub(crate) fn text(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) if !text.starts_with("base64:") => text.to_owned(),
        _ => format!("base64:{}", STANDARD.encode(bytes)),
    }
}

#[track_caller]
pub(crate) fn json_lines(lines: &str) -> Vec<Value> {
    let parse = |line| serde_json::from_str(line).unwrap_or_else(|e| panic!("{e}: {line:.300}"));
    lines.lines().map(parse).collect()
}

/// Parses the key records of an export, skipping functions and module aux data.
#[track_caller]
pub(crate) fn key_records(lines: &str) -> Vec<Record> {
    let mut records = json_lines(lines);
    records.retain(|record| record.get("key").is_some());
    records
}

#[track_caller]
pub(crate) fn assert_same_keys(want: &[Record], got: &[Record]) {
    let wrong = differences(want, got);
    let first = wrong[..wrong.len().min(10)].join("\n");
    assert!(wrong.is_empty(), "{} differences:\n{first}", wrong.len());
}

/// Returns one line for each key that is missing, extra, repeated or wrong in `got`.
///
/// The order of keys and of set members is ignored. A module's payload is not compared, and a stream in `got` may have
/// more members than the one in `want`.
pub(crate) fn differences(want: &[Record], got: &[Record]) -> Vec<String> {
    let mut lines = Vec::new();
    let mut unmatched = BTreeMap::new();
    for record in got {
        if unmatched.insert(name(record), record).is_some() {
            lines.push(format!("{}: repeated", name(record)));
        }
    }
    for wanted in want {
        let name = name(wanted);
        let Some(found) = unmatched.remove(&name) else {
            lines.push(format!("{name}: missing"));
            continue;
        };
        let wanted = canonical(wanted);
        let found = canonical(found);
        for member in COMPARED {
            let a = &wanted[member];
            let b = &found[member];
            let same = match (member, wanted["type"].as_str()) {
                ("value", Some("module")) => true,
                ("value", Some("stream")) => covers(a, b),
                _ => a == b,
            };
            if !same {
                lines.push(format!("{name}: {member} {}", first_difference(a, b)));
            }
        }
    }
    lines.extend(unmatched.keys().map(|name| format!("{name}: extra")));
    lines
}

fn name(record: &Record) -> String {
    format!("db {} key {}", record["db"], record["key"])
}

/// Sorts unordered values and normalizes scores, so that two correct records compare equal.
fn canonical(record: &Record) -> Record {
    let mut record = record.clone();
    let kind = record["type"].clone();
    if let Some(items) = record.get_mut("value").and_then(Value::as_array_mut) {
        if kind == "set" {
            items.sort_by(|a, b| a.as_str().cmp(&b.as_str()));
        } else if kind == "zset" {
            items.sort_by(|a, b| a["member"].as_str().cmp(&b["member"].as_str()));
            for item in items {
                if let Some(score) = item["score"].as_f64() {
                    item["score"] = score.into();
                }
            }
        }
    }
    record
}

/// Returns whether the values are equal, ignoring extra object members in `got`.
fn covers(want: &Value, got: &Value) -> bool {
    match (want, got) {
        (Value::Object(want), Value::Object(got)) => {
            want.iter().all(|(name, want)| got.get(name).is_some_and(|got| covers(want, got)))
        }
        (Value::Array(want), Value::Array(got)) => {
            want.len() == got.len() && want.iter().zip(got).all(|(a, b)| covers(a, b))
        }
        _ => want == got,
    }
}

/// Describes only the first difference between two values, since a whole value can fill many screens.
fn first_difference(want: &Value, got: &Value) -> String {
    let inner = match (want, got) {
        (Value::Object(want), Value::Object(got)) => want.iter().find_map(|(name, a)| {
            let b = got.get(name).unwrap_or(&Value::Null);
            (!covers(a, b)).then(|| format!("[{name:.60}] {}", first_difference(a, b)))
        }),
        (Value::Array(want), Value::Array(got)) => {
            let at = want.iter().zip(got).position(|(a, b)| !covers(a, b));
            at.map(|at| format!("[{at}] {}", first_difference(&want[at], &got[at])))
        }
        _ => None,
    };
    inner.unwrap_or_else(|| {
        let want = want.to_string();
        let got = got.to_string();
        format!("should be {want:.200}, is {got:.200}")
    })
}
