//! Manifests, their folders, and servers' data folders.

use serde_json::{Value, json};

use super::{Folder, assert_says, codes, dump};
use crate::support::cli::rdbkit;
use crate::support::resp::commands;

const MANIFEST: &str = "appendonly.aof.manifest";
const BASE: &str = "appendonly.aof.1.base.rdb";
const INCREMENT: &str = "appendonly.aof.1.incr.aof";

/// A base of one key and an increment of two commands, under `prefix`.
fn log_folder(prefix: &str) -> Folder {
    let folder = Folder::new();
    folder.write(&format!("{prefix}{MANIFEST}"), format!("file {BASE} seq 1 type b\nfile {INCREMENT} seq 1 type i\n"));
    folder.write(&format!("{prefix}{BASE}"), dump(80).string("k", "v").finish());
    folder.write(&format!("{prefix}{INCREMENT}"), commands(&["SELECT 0", "DEL k"]));
    folder
}

#[track_caller]
fn check(folder: &Folder, status: i32) -> Value {
    rdbkit(&["check", "--json"]).arg(folder.path()).exits(status).json()
}

#[test]
fn a_valkey_base_is_sound_by_way_of_the_folder_or_the_manifest() {
    let folder = log_folder("");
    for source in [".", MANIFEST] {
        let report = rdbkit(&["check", "--json", source]).current_dir(folder.path()).exits(0).json();
        assert_eq!((codes(&report), &report["rdb_version"], &report["commands"]), (vec![], &json!(80), &json!(2)));
    }
}

#[test]
fn quoted_names_history_offsets_and_comments_are_understood() {
    let folder = log_folder("");
    folder.write("my log\n", commands(&["DEL a"]));
    folder.write("empty", "");
    let lines = [
        "# a note\nfile gone seq 1 type h\n",
        "file \"my log\\n\" seq 2 type i startoffset 0 endoffset 9\n",
        "type i seq 3 file empty\n",
    ];
    folder.write(MANIFEST, lines.concat());
    let report = check(&folder, 0);
    assert_eq!((codes(&report), &report["commands"]), (vec![], &json!(1)));
}

#[test]
fn a_missing_part_is_named_and_the_others_are_still_checked() {
    let folder = log_folder("");
    std::fs::remove_file(folder.path().join(BASE)).unwrap();
    let increment = folder.write(INCREMENT, "*2\r\n$3\r\nDE");
    let report = check(&folder, 1);
    assert_eq!(codes(&report), ["missing-file", "truncated"]);
    assert_says(&report["findings"][0], BASE);
    assert_eq!(report["findings"][1]["file"], json!(increment));
}

#[test]
fn parts_with_no_manifest_are_damage() {
    let folder = log_folder("");
    std::fs::remove_file(folder.path().join(MANIFEST)).unwrap();
    assert_eq!(codes(&check(&folder, 1)), ["missing-file"]);
}

#[test]
fn a_later_part_that_is_not_listed_is_a_warning() {
    let folder = log_folder("");
    folder.write("appendonly.aof.2.incr.aof", commands(&["DEL a"]));
    assert_eq!(codes(&check(&folder, 0)), ["unlisted-file"]);
}

#[test]
fn a_manifest_cannot_name_a_file_outside_its_folder() {
    let folder = log_folder("log/");
    folder.write("outside", commands(&["DEL a"]));
    folder.write(&format!("log/{MANIFEST}"), "file ../outside seq 1 type i\n");
    let report = check(&folder, 1);
    assert_eq!((codes(&report), &report["commands"]), (vec!["bad-manifest"], &json!(0)));
}

#[test]
fn a_transaction_does_not_reach_into_the_next_part() {
    let folder = log_folder("");
    folder.write(BASE, commands(&["MULTI"]));
    folder.write(INCREMENT, commands(&["EXEC"]));
    assert_eq!(codes(&check(&folder, 1)), ["open-transaction", "bad-transaction"]);
}

#[test]
fn three_empty_files_cannot_be_recovered() {
    let folder = Folder::new();
    for name in [MANIFEST, BASE, INCREMENT] {
        folder.write(name, "");
    }
    let report = check(&folder, 1);
    assert_eq!(codes(&report), ["empty-file"]);
    assert_says(&report["findings"][0], "nothing can be recovered");
}

#[test]
fn in_a_data_folder_the_log_wins_and_that_is_said() {
    let folder = log_folder("appendonlydir/");
    folder.write("dump.rdb", dump(11).finish());
    let output = rdbkit(&["check", "--json"]).arg(folder.path()).exits(0);
    assert_eq!(output.json()["kind"], "aof");
    assert!(output.stderr.contains("appendonlydir, not") && output.stderr.contains("dump.rdb"), "{output:?}");
}

#[test]
fn a_folder_must_hold_exactly_one_source() {
    let folder = Folder::new();
    folder.write("redis.conf", "port 6379\n");
    folder.write("temp-12.rdb", dump(11).unfinished());
    assert_eq!(codes(&check(&folder, 2)), ["unknown-format"]);
    folder.write("monday", dump(11).finish());
    assert_eq!(check(&folder, 0)["kind"], "rdb");
    folder.write("tuesday", dump(11).finish());
    assert!(rdbkit(&["check"]).arg(folder.path()).exits(2).stderr.contains(r#""monday", "tuesday""#));
}
