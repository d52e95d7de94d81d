//! `log`

use serde_json::{Value, json};

use super::aof_with_offsets;
use crate::support::cli::{Output, rdbkit};
use crate::support::resp::encode;
use crate::support::testdata;

const LINES: [&str; 13] = [
    "#TS:1700000000",
    "MSET a b c d",
    "ZUNIONSTORE out 2 z c",
    "MULTI",
    "SELECT 2",
    "SET x c",
    "EXEC",
    "#TS:1700000100",
    "FLUSHDB",
    "XGROUP CREATE c g 0",
    "MOVE x 0",
    "SWAPDB 5 6",
    "JSON.SET c $ 1",
];

fn log(options: &[&str]) -> Output {
    rdbkit(&["log", "-"]).args(options).stdin(aof_with_offsets(&LINES).0).exits(0)
}

fn names(options: &[&str]) -> String {
    let lines = log(&[options, &["--json"]].concat()).json_lines();
    lines.iter().map(|line| line["command"][0].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_line_shows_the_offset_time_database_and_transaction() {
    let offsets = aof_with_offsets(&LINES).1;
    assert_eq!(
        log(&["--command", "set"]).text(),
        format!("-:{} 2023-11-14T22:13:20Z [2] | \"SET\" \"x\" \"c\"\n", offsets[5])
    );
    let want = json!({"file": "-", "offset": offsets[5], "time": 1_700_000_000, "db": 2, "transaction": offsets[3], "command": ["SET", "x", "c"]});
    assert_eq!(log(&["--command", "set", "--json"]).json(), want);
}

#[test]
fn arguments_are_quoted_as_monitor_quotes_them() {
    let output =
        rdbkit(&["log", "-"]).stdin(encode([&b"SET"[..], b"it's \"a\\b\"", b"\x1b\r\n\t\x07\x08\xc3\xa9"])).exits(0);
    assert_eq!(output.text(), "-:0 - [0] \"SET\" \"it's \\\"a\\\\b\\\"\" \"\\x1b\\r\\n\\t\\a\\b\\xc3\\xa9\"\n");
}

#[test]
fn filters_use_key_positions_and_include_commands_that_affect_every_key() {
    assert_eq!(names(&["--key", "c"]), "MSET ZUNIONSTORE FLUSHDB XGROUP SWAPDB JSON.SET");
    assert_eq!(names(&["--key", "[bd]", "--db", "0"]), "");
    assert_eq!(names(&["--db", "0,6"]), "MSET ZUNIONSTORE MULTI MOVE SWAPDB");
    assert_eq!(names(&["--command", "xgroup create", "--command", "json.set"]), "XGROUP JSON.SET");
    assert_eq!(names(&["--since", "1700000001", "--key", "x"]), "FLUSHDB MOVE SWAPDB");
    assert_eq!(names(&["--until", "1700000099", "--key", "x"]), "SET");
}

#[test]
fn all_aof_files_are_read_and_a_dump_is_refused() {
    let aof = testdata::path("redis-7.4/command-base");
    let lines = rdbkit(&["log", "--json"]).arg(&aof).exits(0).json_lines();
    assert_eq!(lines.len(), rdbkit(&["check", "--json"]).arg(&aof).exits(0).json()["commands"]);
    assert_eq!(lines.chunk_by(|a, b| a["file"] == b["file"]).count(), 2);
    assert!(rdbkit(&["log"]).arg(testdata::path("sample.rdb")).exits(2).stderr.contains("is not an AOF"));
    assert!(
        rdbkit(&["log", "--since", "1700000000"])
            .arg(testdata::path("redis-5.0/rdb-base.aof"))
            .exits(2)
            .stderr
            .contains("no timestamps")
    );
}

#[test]
fn the_commands_before_damage_are_printed() {
    let output = rdbkit(&["log", "-"]).stdin([aof_with_offsets(&["SET a 1"]).0, vec![0; 99]].concat()).exits(1);
    assert!(output.text().contains("\"SET\"") && output.stderr.contains("zero-filled-tail"));
}

#[test]
fn stats_rank_keys_and_list_destructive_commands() {
    let stats = log(&["--stats", "--json"]).json();
    let offsets = aof_with_offsets(&LINES).1;
    let hottest = &stats["hottest_keys"][0];
    assert_eq!(
        [&stats["commands"], &hottest["key"], &hottest["count"], &hottest["uncertainty"]],
        [&json!(11), &json!("c"), &json!(2), &json!(0)]
    );
    assert_eq!(stats["writes"], json!([{"time": 1_700_000_000, "count": 3}, {"time": 1_700_000_100, "count": 5}]));
    let destructive: Value =
        stats["destructive"].as_array().unwrap().iter().map(|command| command["offset"].clone()).collect();
    assert_eq!(destructive, json!([offsets[8], offsets[11]]));
    assert!(log(&["--stats"]).text().contains(&format!("-:{} 2023-11-14T22:15:00Z [2] \"FLUSHDB\"", offsets[8])));
}

#[test]
fn a_command_with_too_few_arguments_is_damage_as_it_is_for_check() {
    for short in [encode(["move", "k"]), encode(["copy", "k"]), encode(["swapdb"])] {
        assert!(rdbkit(&["log", "-", "--db", "1"]).stdin(short).exits(1).stderr.contains("[wrong-arity]"));
    }
}
