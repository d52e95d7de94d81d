//! Option values on the command line. The many spellings of each kind are tested beside its parser.

use super::keys;
use crate::support::cli::rdbkit;

const RECORDS: &str = r#"
    {"db":0,"key":"a","type":"string","value":"1","expires_at_ms":1797829199999}
    {"db":1,"key":"b","type":"zset","value":[{"member":"m","score":1}],"expires_at_ms":1797829200001}
    {"db":2,"key":"c","type":"string","value":"a value of over twenty bytes"}"#;

#[test]
fn loosely_typed_values_select_the_intended_keys() {
    for (options, wanted) in [
        (&["--db", "0, 2"][..], &["a", "c"][..]),
        (&["--type", "Sorted Set, HASH"], &["b"]),
        (&["--slot", "0 \u{2013} 4000, 7365"], &["b", "c"]),
        (&["--min-size", " 20 Bytes"], &["c"]),
        (&["--drop-expired", "--now", "2026-12-21 06:00:00 +0100\r"], &["b", "c"]),
        (&["--format", "JSONL"], &["a", "b", "c"]),
    ] {
        assert_eq!(keys(&rdbkit(&["export", "-"]).args(options).stdin(RECORDS).exits(0)), wanted, "{options:?}");
    }
    for target in ["REDIS-7.4", "Redis 7.4.1 ", "redis v7.4", "rdb-12\r"] {
        let dump = rdbkit(&["convert", "-", "-o", "-", "--target", target]).stdin(RECORDS).exits(0).stdout;
        assert!(dump.starts_with(b"REDIS0012"), "{target}");
    }
}

#[test]
fn an_ambiguous_value_is_refused_with_the_cause() {
    for (option, value, cause) in [
        ("--now", "1797829200000000", "microseconds"),
        ("--now", "12/01/2026", "2026-12-21"),
        ("--min-size", "1,500", "comma"),
        ("--min-size", "10M", "10MB or 10MiB"),
        ("--format", "csv\r", "carriage return"),
    ] {
        let message = rdbkit(&["export", "-", option, value]).exits(2).stderr;
        assert!(message.contains(cause), "{message}");
    }
}
