//! Age, checksum, keys and baseline.

use std::fs::File;
use std::time::{Duration, UNIX_EPOCH};

use serde_json::json;

use super::{errors, errors_in, fails, passes, with_keys};
use crate::support::cli::rdbkit;
use crate::support::folder::Folder;
use crate::support::rdb::{Rdb, strings, tag};
use crate::support::resp::{commands, encode};

#[test]
fn age_is_that_of_the_latest_time_that_the_server_recorded() {
    let dump = Rdb::redis(10).aux("ctime", "1700000000").finish();
    passes(&dump, "--max-age 1h --now 1700003600");
    fails(&dump, "--max-age 1h --now 1700003601", "too-old", "2023-11-14T22:13:20Z, 1h 1s ago; the limit is 1h");
    let aof = [&dump[..], b"#TS:1700010000\r\n", &commands(&["SET a 1"])].concat();
    passes(&aof, "--max-age 1h --now 1700013600");
    fails(&aof, "--max-age 1h --now 1700013601", "too-old", "1h 1s ago");
}

#[test]
fn without_a_recorded_time_the_modification_time_counts_and_a_pipe_fails() {
    let dir = Folder::new();
    let base = Rdb::redis(9).aux("ctime", "1600000000").finish();
    let aof = [base, commands(&["SET a 1"])].concat();
    let path = dir.write("aof", &aof);
    let modified = UNIX_EPOCH + Duration::from_secs(1_700_000_000);
    File::options().write(true).open(&path).unwrap().set_modified(modified).unwrap();
    let check = |now| rdbkit(&["check", "--json", "--max-age", "1h", "--now", now]);
    assert_eq!(check("1700000001").arg(&path).exits(0).finding_codes(), ["unknown-age"]);
    assert_eq!(check("1700009000").arg(&path).exits(1).finding_codes(), ["unknown-age", "too-old"]);
    assert_eq!(check("1700000001").arg("-").stdin(aof).exits(1).finding_codes(), ["unknown-age"]);
}

#[test]
fn a_checksum_can_be_required() {
    passes(&with_keys(1), "--require-checksum");
    fails(&Rdb::redis(9).finish_with_zero_checksum(), "--require-checksum", "no-checksum", "saved with no");
    fails(&commands(&["SET a 1"]), "--require-checksum", "no-checksum", "only a dump");
}

#[test]
fn keys_are_counted_and_each_pattern_must_match() {
    passes(&with_keys(3), "--min-keys 3 --require-key key:2 --require-key k*");
    fails(&with_keys(3), "--min-keys 4", "too-few-keys", "3 keys");
    fails(&with_keys(3), "--require-key k* --require-key key:3", "missing-key", "\"key:3\"");
}

#[test]
fn the_keys_of_an_aof_are_counted_after_its_replay() {
    let aof = [with_keys(3), commands(&["FLUSHALL", "SET late 1"])].concat();
    passes(&aof, "--require-key late");
    fails(&aof, "--require-key key:*", "missing-key", "key:*");
    fails(&aof, "--min-keys 2", "too-few-keys", "1 key,");
    fails(&commands(&["JSON.SET doc $ 1"]), "--require-key doc", "missing-key", "cannot replay");
}

#[test]
fn a_long_pipe_can_be_both_checked_and_replayed() {
    let aof = [encode(["SET", "big", &"x".repeat(5 << 20)]), commands(&["SET last 1"])].concat();
    let report = rdbkit(&["check", "--json", "-", "--min-keys", "2"]).stdin(aof).exits(0).json();
    assert_eq!((&report["replayed_keys"], &report["rules"]), (&json!(2), &json!({"min-keys": true})));
}

#[test]
fn a_huge_value_is_one_key_with_the_size_of_all_its_chunks() {
    let list = strings(&vec!["x".repeat(10_000); 1000]);
    let dump = Rdb::redis(9).select_db(2).key(tag::LIST, "huge", list).string("after", "v").finish();
    passes(&dump, "--max-key-size 10MB --min-keys 2");
    let finding = fails(&dump, "--max-key-size 9999999", "key-too-large", "10,000,000 bytes");
    assert_eq!((&finding["db"], &finding["key"], &finding["offset"]), (&json!(2), &json!("huge"), &json!(11)));
    fails(&dump, "--min-keys 3", "too-few-keys", "2 keys");
}

#[test]
fn a_failed_rule_shows_however_few_findings_are_listed() {
    assert_eq!(errors(&with_keys(5), "--max-key-size 0 --max-findings 0").len(), 1);
}

#[test]
fn a_backup_may_shrink_only_so_far() {
    let dir = Folder::new();
    let rules = format!("--baseline {} --max-shrink 10%", dir.write("older", with_keys(20)).display());
    passes(&with_keys(18), &rules);
    passes(&with_keys(50), &rules);
    fails(&with_keys(17), &rules, "shrunk", "15.0% fewer than the 20");
    let empty = dir.write("empty", with_keys(0));
    assert!(errors_in(&empty, &format!("--baseline {}", empty.display())).is_empty());
}

#[test]
fn a_bad_baseline_or_a_stray_option_is_not_a_verdict() {
    let dir = Folder::new();
    dir.write("valid", with_keys(3));
    dir.write("cut", &with_keys(3)[..20]);
    for options in
        ["--baseline cut", "--baseline absent", "--baseline valid --max-shrink 0.1", "--max-shrink 5%", "--module json"]
    {
        let output = rdbkit(&["check", "valid"]).args(options.split(' ')).current_dir(dir.path()).exits(2);
        assert_eq!(output.text(), "", "{options}");
    }
}

#[test]
fn rules_are_not_applied_to_a_damaged_source() {
    let check = rdbkit(&["check", "--json", "-", "--min-keys", "9", "--target", "redis-2.8"]);
    let output = check.stdin(&with_keys(3)[..20]).exits(1);
    assert_eq!((&output.json()["verdict"], output.finding_codes()), (&json!("damaged"), vec!["truncated".to_owned()]));
}
