//! What release 0.1.0 promised: the files that it wrote still open, and scripts that use it still work.
//!
//! Nothing in `testdata/written-by-0.1.0` may be changed to make a test pass.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::records::{assert_same_keys, json_lines, key_records};
use crate::support::testdata;

fn stored(name: &str) -> PathBuf {
    testdata::path(&format!("written-by-0.1.0/{name}"))
}

fn text_of(name: &str) -> String {
    std::fs::read_to_string(stored(name)).unwrap()
}

/// Each of `lines` is in the export of `source`, which holds no others. A later release may add members.
#[track_caller]
fn assert_holds(source: &Path, lines: &[Value]) {
    let read = rdbkit(&["export"]).arg(source).exits(0).json_lines();
    for line in lines {
        let has_it = |other: &Value| line.as_object().unwrap().iter().all(|(name, value)| other[name] == *value);
        assert!(read.iter().any(has_it), "{} lacks {line}", source.display());
    }
    assert_eq!(read.len(), lines.len());
}

#[test]
fn its_exports_give_every_record_back() {
    let lines = json_lines(&text_of("export.jsonl"));
    assert_holds(&stored("export.jsonl"), &lines);
    assert_holds(&stored("export.json"), &lines);
}

#[test]
fn its_dump_holds_the_records_that_it_was_made_of() {
    let lines = json_lines(&text_of("export.jsonl"));
    // From there on, the export has what only other servers hold.
    let for_redis = lines.iter().position(|line| line["type"] == "path-hash").unwrap();
    assert_holds(&stored("dump.rdb"), &lines[..for_redis]);
    rdbkit(&["check"]).arg(stored("dump.rdb")).exits(0);
}

#[test]
fn its_logs_replay_to_the_keys_that_they_were_made_of() {
    let sample: Vec<_> = key_records(&text_of("export.jsonl")).into_iter().take(34).collect();
    for log in ["appendonlydir", "commands.aof"] {
        assert_same_keys(&sample, &export(stored(log)));
        rdbkit(&["check", "--replay"]).arg(stored(log)).exits(0);
    }
}

#[test]
fn its_journal_replays_to_the_keys_that_redis_makes_of_it() {
    let parts = ["appendonlydir/appendonly.aof.1.base.rdb", "journal.aof"];
    let edited = parts.map(|name| std::fs::read(stored(name)).unwrap()).concat();
    let keys = rdbkit(&["export", "-"]).stdin(edited).exits(0).records();
    assert_same_keys(&key_records(&text_of("journal.keys.jsonl")), &keys);
}

/// The lines `COMMAND LINE: WORD WORD ...` of a stored file.
fn rows(text: &str) -> impl Iterator<Item = (Vec<&str>, Vec<&str>)> {
    let row = |line| str::split_once(line, ": ").unwrap();
    text.lines().map(row).map(|(command, words)| (command.split(' ').collect(), words.split(' ').collect()))
}

#[test]
fn its_commands_options_and_their_values_are_still_known() {
    for (command, words) in rows(&text_of("arguments.txt")) {
        let help = rdbkit(&command).arg("--help").exits(0);
        let known: BTreeSet<_> = help.text().split(|c: char| !c.is_alphanumeric() && c != '-').collect();
        let unknown: Vec<_> = words.iter().filter(|word| !word.split('=').all(|part| known.contains(part))).collect();
        assert!(unknown.is_empty(), "{command:?} no longer has {unknown:?}");
    }
}

#[test]
fn its_finding_codes_are_still_listed() {
    let table = rdbkit(&["generate", "findings"]).exits(0);
    for code in text_of("finding-codes.txt").split_whitespace() {
        assert!(table.text().contains(&format!("| `{code}` |")), "{code} is gone");
    }
}

/// Such as `findings.offset`.
fn member_paths(value: &Value, prefix: &str) -> Vec<String> {
    let with_inner =
        |(name, value)| [vec![format!("{prefix}{name}")], member_paths(value, &format!("{prefix}{name}."))].concat();
    match value {
        Value::Object(members) => members.iter().flat_map(with_inner).collect(),
        Value::Array(items) => items.iter().flat_map(|item| member_paths(item, prefix)).collect(),
        _ => Vec::new(),
    }
}

#[test]
fn its_reports_keep_their_statuses_and_json_members() {
    let journal = std::fs::read(stored("journal.aof")).unwrap();
    for (command, words) in rows(&text_of("reports.txt")) {
        let scratch = Folder::new();
        testdata::copy(&stored(""), &scratch.join("files"));
        scratch.write("files/cut.aof", &journal[..journal.len() - 3]);
        let (status, members) = words.split_first().unwrap();
        let report = rdbkit(&command).current_dir(scratch.join("files")).exits(status.parse().unwrap());
        let paths: BTreeSet<_> = report.json_lines().iter().flat_map(|line| member_paths(line, "")).collect();
        let gone: Vec<_> = members.iter().filter(|member| !paths.contains(**member)).collect();
        assert!(gone.is_empty(), "{command:?} no longer prints {gone:?}");
    }
}
