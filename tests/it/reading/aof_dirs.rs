//! Manifests, AOF directories, and servers' data directories.

use serde_json::{Value, json};

use super::{Folder, assert_message, codes, dump};
use crate::support::cli::rdbkit;
use crate::support::resp::commands;

const MANIFEST: &str = "appendonly.aof.manifest";
const BASE: &str = "appendonly.aof.1.base.rdb";
const INCREMENTAL: &str = "appendonly.aof.1.incr.aof";

/// Writes a base file with one key and an incremental file with two commands, under `prefix`.
fn aof_dir(prefix: &str) -> Folder {
    let dir = Folder::new();
    dir.write(&format!("{prefix}{MANIFEST}"), format!("file {BASE} seq 1 type b\nfile {INCREMENTAL} seq 1 type i\n"));
    dir.write(&format!("{prefix}{BASE}"), dump(80).string("k", "v").finish());
    dir.write(&format!("{prefix}{INCREMENTAL}"), commands(&["SELECT 0", "DEL k"]));
    dir
}

#[track_caller]
fn check(dir: &Folder, status: i32) -> Value {
    rdbkit(&["check", "--json"]).arg(dir.path()).exits(status).json()
}

#[test]
fn a_valkey_base_is_valid_through_the_directory_or_the_manifest() {
    let dir = aof_dir("");
    for source in [".", MANIFEST] {
        let report = rdbkit(&["check", "--json", source]).current_dir(dir.path()).exits(0).json();
        assert_eq!((codes(&report), &report["rdb_version"], &report["commands"]), (vec![], &json!(80), &json!(2)));
    }
}

#[test]
fn quoted_names_history_offsets_and_comments_are_understood() {
    let dir = aof_dir("");
    dir.write("my log\n", commands(&["DEL a"]));
    dir.write("empty", "");
    let lines = [
        "# a note\nfile gone seq 1 type h\n",
        "file \"my log\\n\" seq 2 type i startoffset 0 endoffset 9\n",
        "type i seq 3 file empty\n",
    ];
    dir.write(MANIFEST, lines.concat());
    let report = check(&dir, 0);
    assert_eq!((codes(&report), &report["commands"]), (vec![], &json!(1)));
}

#[test]
fn a_missing_file_is_named_and_the_others_are_still_checked() {
    let dir = aof_dir("");
    std::fs::remove_file(dir.path().join(BASE)).unwrap();
    let incremental = dir.write(INCREMENTAL, "*2\r\n$3\r\nDE");
    let report = check(&dir, 1);
    assert_eq!(codes(&report), ["missing-file", "truncated"]);
    assert_message(&report["findings"][0], BASE);
    assert_eq!(report["findings"][1]["file"], json!(incremental));
}

#[test]
fn aof_files_without_a_manifest_are_damage() {
    let dir = aof_dir("");
    std::fs::remove_file(dir.path().join(MANIFEST)).unwrap();
    assert_eq!(codes(&check(&dir, 1)), ["missing-file"]);
}

#[test]
fn a_later_file_that_is_not_listed_is_a_warning() {
    let dir = aof_dir("");
    dir.write("appendonly.aof.2.incr.aof", commands(&["DEL a"]));
    assert_eq!(codes(&check(&dir, 0)), ["unlisted-file"]);
}

#[test]
fn a_manifest_cannot_name_a_file_outside_its_directory() {
    let dir = aof_dir("aof/");
    dir.write("outside", commands(&["DEL a"]));
    dir.write(&format!("aof/{MANIFEST}"), "file ../outside seq 1 type i\n");
    let report = check(&dir, 1);
    assert_eq!((codes(&report), &report["commands"]), (vec!["bad-manifest"], &json!(0)));
}

#[test]
fn a_transaction_does_not_continue_into_the_next_file() {
    let dir = aof_dir("");
    dir.write(BASE, commands(&["MULTI"]));
    dir.write(INCREMENTAL, commands(&["EXEC"]));
    assert_eq!(codes(&check(&dir, 1)), ["open-transaction", "bad-transaction"]);
}

#[test]
fn three_empty_files_cannot_be_recovered() {
    let dir = Folder::new();
    for name in [MANIFEST, BASE, INCREMENTAL] {
        dir.write(name, "");
    }
    let report = check(&dir, 1);
    assert_eq!(codes(&report), ["empty-file"]);
    assert_message(&report["findings"][0], "nothing can be recovered");
}

#[test]
fn in_a_data_directory_the_aof_is_preferred_with_a_note() {
    let dir = aof_dir("appendonlydir/");
    dir.write("dump.rdb", dump(11).finish());
    let output = rdbkit(&["check", "--json"]).arg(dir.path()).exits(0);
    assert_eq!(output.json()["kind"], "aof");
    assert!(output.stderr.contains("appendonlydir, not") && output.stderr.contains("dump.rdb"), "{output:?}");
}

#[test]
fn a_directory_must_hold_exactly_one_source() {
    let dir = Folder::new();
    dir.write("redis.conf", "port 6379\n");
    dir.write("temp-12.rdb", dump(11).unfinished());
    assert_eq!(codes(&check(&dir, 2)), ["unknown-format"]);
    dir.write("monday", dump(11).finish());
    assert_eq!(check(&dir, 0)["kind"], "rdb");
    dir.write("tuesday", dump(11).finish());
    assert!(rdbkit(&["check"]).arg(dir.path()).exits(2).stderr.contains(r#""monday", "tuesday""#));
}
