//! Compatibility with release 0.1.0: the files that it wrote still open, and scripts that use it still work.
//!
//! Nothing in `testdata/written-by-0.1.0` may be changed to make a test pass.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::records::{assert_same_keys, json_lines, key_records};
use crate::support::resp::commands;
use crate::support::testdata;

fn stored(name: &str) -> PathBuf {
    testdata::path(&format!("written-by-0.1.0/{name}"))
}

fn text_of(name: &str) -> String {
    std::fs::read_to_string(stored(name)).unwrap()
}

/// Asserts that the export of `source` has each of `lines` and no others. A later release may add members.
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
fn released_exports_are_read_back_completely() {
    let lines = json_lines(&text_of("export.jsonl"));
    assert_holds(&stored("export.jsonl"), &lines);
    assert_holds(&stored("export.json"), &lines);
}

#[test]
fn the_released_dump_holds_the_records_that_it_was_made_from() {
    let lines = json_lines(&text_of("export.jsonl"));
    // The rest of the export has records that only other servers support.
    let for_redis = lines.iter().position(|line| line["type"] == "path-hash").unwrap();
    assert_holds(&stored("dump.rdb"), &lines[..for_redis]);
    rdbkit(&["check"]).arg(stored("dump.rdb")).exits(0);
}

#[test]
fn released_aofs_replay_to_the_keys_that_they_were_made_from() {
    let sample: Vec<_> = key_records(&text_of("export.jsonl")).into_iter().take(34).collect();
    for aof in ["appendonlydir", "commands.aof"] {
        assert_same_keys(&sample, &export(stored(aof)));
        rdbkit(&["check", "--replay"]).arg(stored(aof)).exits(0);
    }
}

#[test]
fn the_released_journal_replays_to_the_keys_that_redis_loads_from_it() {
    let files = ["appendonlydir/appendonly.aof.1.base.rdb", "journal.aof"];
    let edited = files.map(|name| std::fs::read(stored(name)).unwrap()).concat();
    let keys = rdbkit(&["export", "-"]).stdin(edited).exits(0).records();
    assert_same_keys(&key_records(&text_of("journal.keys.jsonl")), &keys);
}

/// Parses the lines `COMMAND LINE: ITEM ITEM ...` of a stored file.
fn rows(text: &str) -> impl Iterator<Item = (Vec<&str>, Vec<&str>)> {
    let row = |line| str::split_once(line, ": ").unwrap();
    text.lines().map(row).map(|(command, items)| (command.split(' ').collect(), items.split(' ').collect()))
}

/// The released options that `--help` may hide from a command to which they do not apply, each with a valid value.
const HIDEABLE_OPTIONS: [&[&str]; 11] = [
    &["--replay"],
    &["--allow-loss"],
    &["--now", "1700000000"],
    &["--until", "1700000000"],
    &["--until-offset", "0"],
    &["--skip", "del"],
    &["--skip-offset", "0"],
    &["--timeout", "5"],
    &["--cacert", "authority.pem"],
    &["--client-cert", "leaf.pem", "--client-key", "leaf.key"],
    &["--client-key", "leaf.key", "--client-cert", "leaf.pem"],
];

/// Asserts that `command` accepts an option that its `--help` does not list, by running it on a released AOF.
#[track_caller]
fn assert_accepts_hidden(command: &[&str], option: &str) {
    let args = HIDEABLE_OPTIONS.iter().find(|args| args[0] == option);
    let args = args.unwrap_or_else(|| panic!("{command:?} no longer lists {option}"));
    let scratch = Folder::new();
    testdata::copy(&testdata::path("tls"), &scratch.join("files"));
    scratch.write("files/in.aof", [&b"#TS:1600000000\r\n"[..], &commands(&["SET a 1"])].concat());
    let output_args: &[&str] = if command == ["rewrite"] { &["-o", "out.aof"] } else { &[] };
    let run = rdbkit(command).arg("in.aof").args(output_args).args(*args).current_dir(scratch.join("files"));
    // In release 0.1.0 too, `inspect` parsed the point-in-time options only to point to `--at`.
    if command == ["inspect"] && (option.starts_with("--until") || option.starts_with("--skip")) {
        let stderr = run.exits(2).stderr;
        assert!(stderr.contains("inspect shows a file as it is"), "{option}: {stderr}");
    } else {
        run.exits(0);
    }
}

#[test]
fn released_commands_options_and_values_are_still_accepted() {
    for (command, items) in rows(&text_of("arguments.txt")) {
        let help = rdbkit(&command).arg("--help").exits(0);
        let listed: BTreeSet<_> = help.text().split(|c: char| !c.is_alphanumeric() && c != '-').collect();
        for hidden in items.iter().filter(|item| !item.split('=').all(|part| listed.contains(part))) {
            assert_accepts_hidden(&command, hidden);
        }
    }
}

#[test]
fn released_finding_codes_are_still_listed() {
    let table = rdbkit(&["generate", "findings"]).exits(0);
    for code in text_of("finding-codes.txt").split_whitespace() {
        assert!(table.text().contains(&format!("| `{code}` |")), "{code} is gone");
    }
}

/// Returns the path of every object member, such as `findings.offset`.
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
fn released_reports_keep_their_statuses_and_json_members() {
    let journal = std::fs::read(stored("journal.aof")).unwrap();
    for (command, items) in rows(&text_of("reports.txt")) {
        let scratch = Folder::new();
        testdata::copy(&stored(""), &scratch.join("files"));
        scratch.write("files/cut.aof", &journal[..journal.len() - 3]);
        let (status, members) = items.split_first().unwrap();
        let report = rdbkit(&command).current_dir(scratch.join("files")).exits(status.parse().unwrap());
        let paths: BTreeSet<_> = report.json_lines().iter().flat_map(|line| member_paths(line, "")).collect();
        let gone: Vec<_> = members.iter().filter(|member| !paths.contains(**member)).collect();
        assert!(gone.is_empty(), "{command:?} no longer prints {gone:?}");
    }
}
