//! The files in `testdata/`, which real servers wrote.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{codes, csv_rows};
use crate::support::cli::{export, rdbkit};
use crate::support::records::assert_same_keys;
use crate::support::testdata;

#[test]
fn every_dump_and_aof_is_valid() {
    let sources = testdata::all();
    let reports = rdbkit(&["check", "--json"]).args(&sources).exits(0).json_lines();
    assert_eq!(reports.len(), sources.len());
    for (source, report) in sources.iter().zip(&reports) {
        let mut codes = codes(report);
        codes.retain(|&code| code != "unknown-command" || !source.ends_with("module-commands"));
        assert_eq!((&report["path"], codes), (&json!(source), vec![]));
        if testdata::dumps().contains(source) {
            assert_eq!((&report["kind"], &report["keys"]), (&json!("rdb"), &json!(testdata::expected(source).len())));
        } else {
            assert!(report["kind"] == "aof" && report["commands"].as_u64() > Some(0), "{report}");
        }
    }
}

#[test]
fn every_dump_exports_the_keys_that_its_server_loads() {
    for source in testdata::dumps() {
        assert_same_keys(&testdata::expected(&source), &export(&source));
    }
}

#[test]
fn every_format_holds_the_same_keys() {
    for source in testdata::dumps() {
        let in_format = |format| rdbkit(&["export", "--raw-cells", "--format", format]).arg(&source).exits(0);
        let lines = in_format("jsonl");
        assert_eq!(in_format("json").json(), Value::from(lines.json_lines()));
        let names: BTreeSet<_> = lines.records().iter().map(|key| key["key"].as_str().unwrap().to_owned()).collect();
        let nested = in_format("nested-json").json();
        let nested = nested.as_array().unwrap().iter().flat_map(|db| db.as_object().unwrap().keys().cloned());
        assert_eq!(nested.collect::<BTreeSet<_>>(), names);
        assert_eq!(csv_rows(&in_format("csv")).into_iter().map(|row| row[1].clone()).collect::<BTreeSet<_>>(), names);
        assert_eq!(in_format("keys").text().lines().count(), lines.records().len());
    }
}

#[test]
fn info_names_the_writer_and_counts_the_keys_of_every_dump() {
    for source in testdata::dumps() {
        let info = rdbkit(&["info", "--json"]).arg(&source).exits(0).json();
        let keys = testdata::expected(&source);
        let writer = format!("{}-{}", info["writer"].as_str().unwrap(), info["writer_version"].as_str().unwrap());
        assert!(writer.to_lowercase().starts_with(testdata::writer(&source)), "{source:?}: {writer}");
        assert!(info["loads_in"].as_array().unwrap().contains(&json!(testdata::writer(&source))), "{source:?}");
        assert_eq!(info["keys"], keys.len());
        assert_eq!(info["expiring_keys"], keys.iter().filter(|key| key.get("expires_at_ms").is_some()).count());
        for (kind, count) in info["types"].as_object().unwrap() {
            assert_eq!(*count, keys.iter().filter(|key| key["type"] == *kind).count(), "{source:?}: {kind}");
        }
    }
}
