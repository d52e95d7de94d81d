//! The summary and the rows.

use serde_json::json;

use super::{FAR_MS, column, dump, memory, report, rows};
use crate::support::cli::rdbkit;
use crate::support::folder::Folder;
use crate::support::rdb::{strings, tag};
use crate::support::resp::commands;
use crate::support::testdata;

#[test]
fn every_real_file_has_all_its_keys_and_shares_that_add_up() {
    for source in testdata::dumps() {
        let report = rdbkit(&["memory", "--json"]).arg(&source).exits(0).json();
        assert_eq!(report["keys"], testdata::expected(&source).len(), "{source:?}");
        let number = |member: &str| report[member].as_u64().unwrap();
        assert_eq!(number("total_bytes"), number("key_bytes") + number("table_bytes"));
        for shares in ["types", "encodings", "databases", "time_to_expiry"] {
            let sum: u64 = column(&report[shares], "bytes").iter().map(|bytes| bytes.parse::<u64>().unwrap()).sum();
            assert_eq!(sum, number("key_bytes"), "{shares} of {source:?}");
        }
    }
}

#[test]
fn csv_has_a_row_for_each_key_and_no_formula() {
    let bytes = dump()
        .string("test,1,2", "hello")
        .expire_ms(FAR_MS + 5)
        .string("=cmd", "12345")
        .select_db(3)
        .key(tag::SET, b"\xff", strings(&["a", "bcd"]))
        .finish();
    let rows = rows(&memory(&["--format", "csv", "--target", "redis-7.4"], &bytes));
    let expected = [
        "0|string|test,1,2|72|embstr|5|5|",
        "0|string|'=cmd|48|int|5|5|2100-01-01T00:00:00.005Z",
        "3|set|base64:/w==|64|listpack|2|3|",
    ];
    assert_eq!(rows.iter().map(|row| row.join("|")).collect::<Vec<_>>(), expected);
}

#[test]
fn the_target_chooses_the_encoding() {
    let aof = commands(&["SADD words a b", "SADD numbers 1 2", "RPUSH list a", "HSET hash f v", "ZADD zset 1.5 m"]);
    let encodings = |target| {
        let mut rows = rows(&memory(&["--format", "csv", "--target", target], &aof));
        rows.sort_by_key(|row| row[2].clone());
        rows.iter().map(|row| row[4].clone()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(encodings("redis-6.2"), "ziplist quicklist intset hashtable ziplist");
    assert_eq!(encodings("redis-7.0"), "listpack quicklist intset hashtable listpack");
    assert_eq!(encodings("valkey-9.1"), "listpack listpack intset listpack listpack");
}

#[test]
fn an_export_gets_the_same_estimate_as_its_dump() {
    let source = testdata::path("redis-8.2/tour.rdb");
    let dump_report = rdbkit(&["memory", "--json"]).arg(&source).exits(0).json();
    let export_report = report(&[], &rdbkit(&["export"]).arg(&source).exits(0).stdout);
    let ratio = export_report["total_bytes"].as_f64().unwrap() / dump_report["total_bytes"].as_f64().unwrap();
    assert!(export_report["target"] == "redis-8.2" && (0.95..1.05).contains(&ratio), "{ratio}");
}

#[test]
fn a_chunked_value_is_reported_as_one_key_in_order() {
    let members: Vec<_> = (0..5000).map(|number| format!("{number:0300}")).collect();
    let bytes = dump().string("before", "").key(tag::SET, "huge", strings(&members)).string("after", "").finish();
    let rows = rows(&memory(&["--format", "csv", "--target", "redis-7.4"], &bytes));
    assert_eq!(rows.iter().map(|row| &row[2]).collect::<Vec<_>>(), ["before", "huge", "after"]);
    // The key, the table with its slots, and an entry and a string for each member.
    let usage = 48 + 56 + 8 * 8192 + 5000 * (24 + 320);
    assert_eq!(rows[1][3..7], [&usage.to_string(), "hashtable", "5000", "300"]);
    assert_eq!(column(&report(&[], &bytes)["longest_keys"], "elements"), ["5000"]);
}

#[test]
fn a_table_that_is_still_rehashing_after_the_load_is_counted() {
    let rehashing = |keys: u32, target| {
        let bytes = (0..keys).fold(dump(), |dump, key| dump.string(key.to_string(), "v")).finish();
        report(&["--target", target], &bytes)["rehashing_bytes"].clone()
    };
    let found = [rehashing(1100, "redis-7.4"), rehashing(2000, "redis-7.4"), rehashing(1100, "redis-7.0")];
    assert_eq!(found, [8 * 1024, 0, 0]);
}

#[test]
fn times_to_expiry_count_from_now() {
    let hours = [-1, 0, 1, 48, 24 * 400];
    let bytes = hours
        .iter()
        .fold(dump(), |dump, hours| dump.expire_ms(FAR_MS + hours * 3_600_000).string(hours.to_string(), "v"));
    let bytes = bytes.string("lasting", "v").finish();
    let now = ["--now", "2100-01-01 00:00"];
    let spans = ["expired", "under an hour", "under a day", "under a week", "30 days or more", "never"];
    assert_eq!(column(&report(&now, &bytes)["time_to_expiry"], "name"), spans);
    assert!(memory(&now, &bytes).text().contains("1 key past expiry"));
    assert_eq!(report(&[now[0], now[1], "--drop-expired"], &bytes)["keys"], 5);
}

#[test]
fn hot_and_cold_keys_use_the_recorded_frequency_or_idle_time() {
    let by_frequency = dump().frequency(5).string("a", "").frequency(200).string("b", "").frequency(0).string("c", "");
    let by_idle_time = dump().idle(60).string("a", "").idle(1).string("b", "").idle(90_000).string("c", "");
    for bytes in [by_frequency.finish(), by_idle_time.finish()] {
        let report = report(&["--top", "2"], &bytes);
        assert_eq!(column(&report["hottest_keys"], "key"), ["b", "a"]);
        assert_eq!(column(&report["coldest_keys"], "key"), ["c", "a"]);
    }
    assert!(!memory(&[], &dump().string("a", "").finish()).text().contains("Hottest"));
}

#[test]
fn escape_codes_in_key_names_are_escaped() {
    let output = memory(&[], &dump().string("\x1b[2Jkey", "v").finish());
    assert!(output.text().contains(r"\x1b[2Jkey") && !output.text().contains('\x1b'));
}

#[test]
fn no_keys_is_an_empty_report() {
    let bytes = dump().string("a", "").finish();
    assert!(memory(&["--key", "b"], &bytes).text().starts_with("0 bytes for 0 keys"));
    assert_eq!(report(&["--db", "1"], &bytes)["prefixes"], json!([]));
    assert_eq!(rows(&memory(&["--type", "set", "--format", "csv"], &bytes)).len(), 0);
}

#[test]
fn damage_and_bad_options_leave_no_file() {
    let dir = Folder::new();
    let bytes = dump().string("key", "value").finish();
    let run = |args: &[&str], bytes: &[u8], status| {
        rdbkit(&["memory", "-", "-o"]).arg(dir.join("report")).args(args).stdin(bytes).exits(status);
        assert!(!dir.join("report").exists());
    };
    for format in ["text", "json", "csv", "html"] {
        run(&["--format", format], &bytes[..bytes.len() - 12], 1);
    }
    for args in [&["--separator", ""][..], &["--depth", "0"], &["--top", "0"], &["--format", "csv", "--top", "3"]] {
        run(args, &bytes, 2);
    }
}
