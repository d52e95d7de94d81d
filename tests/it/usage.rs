//! The messages for a new user's mistakes.

use crate::support::cli::{Output, rdbkit};
use crate::support::folder::Folder;
use crate::support::resp::commands;
use crate::support::testdata;

/// Runs `line` in a new directory that holds `dump.rdb` and `writes.aof`.
#[track_caller]
fn run(line: &str, status: i32) -> Output {
    let dir = Folder::new();
    dir.write("dump.rdb", testdata::read("sample.rdb"));
    dir.write("writes.aof", commands(&["SET k v"]));
    rdbkit(&[]).args(line.split(' ')).current_dir(dir.path()).exits(status)
}

#[test]
fn a_command_or_option_from_another_tool_gets_a_tip() {
    for (line, tip) in [
        ("dump.rdb", "a command comes first"),
        ("verify dump.rdb", "rdbkit check"),
        ("--fix writes.aof", "rdbkit repair"),
        ("merge dump.rdb writes.aof", "rdbkit convert"),
        ("completions bash", "rdbkit generate completions"),
        ("check --fix writes.aof", "--in-place"),
        ("export dump.rdb --json", "--format json"),
        ("export dump.rdb --format rdb", "rdbkit convert"),
        ("convert dump.rdb --to json -o out", "rdbkit export"),
        ("chek dump.rdb", "'check'"),
    ] {
        let stderr = run(line, 2).stderr;
        assert!(stderr.contains(tip) && stderr.matches("tip:").count() == 1, "{line}: {stderr}");
    }
}

#[test]
fn an_output_whose_name_suggests_another_format_gets_a_warning() {
    for (line, warning) in [
        ("export dump.rdb -o keys.CSV", Some("keys.CSV holds JSON Lines")),
        ("export dump.rdb -o new.rdb", Some("rdbkit convert")),
        ("convert dump.rdb -o keys.json", Some("keys.json holds a dump")),
        ("convert dump.rdb -o new.rdb.gz", Some("compressor")),
        ("convert dump.rdb -o appendonlydir", Some("--to aof-dir")),
        ("memory dump.rdb -o memory.html", Some("--format")),
        ("export dump.rdb -o keys.json", None),
        ("export dump.rdb -o csv", None),
        ("convert dump.rdb -o backup.2026", None),
        ("convert dump.rdb --to aof-dir -o appendonlydir", None),
        ("memory dump.rdb --json -o memory.json", None),
    ] {
        let stderr = run(line, 0).stderr;
        assert!(warning.map_or(!stderr.contains("warning"), |expected| stderr.contains(expected)), "{line}: {stderr}");
    }
}

#[test]
fn a_selection_that_matches_nothing_says_so() {
    assert_eq!(run("export dump.rdb --key usr:*", 0).stderr, "note: no key matches\n");
    assert_eq!(run("export dump.rdb --key user:*", 0).stderr, "");
    assert_eq!(run("log writes.aof --command FLUSHAL", 0).stderr, "note: no command matches\n");
    assert_eq!(run("log writes.aof --command SET", 0).stderr, "");
}

#[test]
fn an_export_that_cannot_be_read_back_is_named() {
    for (format, name) in [("csv", "it is CSV"), ("parquet", "it is Parquet")] {
        let export = run(&format!("export dump.rdb --format {format}"), 0).stdout;
        assert!(rdbkit(&["info", "-"]).stdin(export).exits(2).stderr.contains(name));
    }
}

#[test]
fn an_operating_system_error_has_a_next_step() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    for (line, step) in [
        ("check dupm.rdb", "next: check the path"),
        ("convert dump.rdb -o absent/new.rdb", "next: create its parent directory"),
        ("export dump.rdb -o /dev/full", "next: free some space"),
        (&format!("serve dump.rdb --port {}", taken.local_addr().unwrap().port()), "--port 0"),
    ] {
        let stderr = run(line, 2).stderr;
        assert!(stderr.contains(step), "{line}: {stderr}");
    }
}

#[test]
fn a_repair_with_nothing_to_do_points_to_the_other_causes() {
    assert!(run("repair dump.rdb", 0).stderr.contains("`rdbkit check dump.rdb --target SERVER`"));
    assert_eq!(run("repair dump.rdb --in-place", 0).stderr, "");
}

#[test]
fn reading_one_file_of_a_multi_part_aof_gets_a_note() {
    let stderr = |name| rdbkit(&["export"]).arg(testdata::path(name)).exits(0).stderr;
    assert!(stderr("redis-8.2/rdb-base/appendonly.aof.2.base.rdb").contains("only one file of the multi-part AOF"));
    assert!(!stderr("redis-8.2/rdb-base").contains("only one file"));
}
