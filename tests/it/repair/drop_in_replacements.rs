//! `check-aof` and `check-rdb`, compared with the tools that they replace.

use std::fs;
use std::path::Path;

use super::{overwritten, with_keys};
use crate::support::cli::{BINARY, rdbkit};
use crate::support::rdb::Rdb;
use crate::support::resp::commands;
use crate::support::server::installed;

type Files<'a> = &'a [(&'a str, &'a [u8])];

/// Runs `program`, and returns its status, the lines that scripts look for, and the files afterwards.
fn run(program: &Path, args: &[&str], answer: &str, files: Files<'_>) -> (Option<i32>, Vec<String>, Vec<Vec<u8>>) {
    const VERDICTS: [&str; 9] =
        ["valid", "AOF analyzed", "runcate", "shrink", "borting...", "is empty", "looks OK", "ERROR DETECTED", "Usage"];
    let dir = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(dir.path().join(name), bytes).unwrap());
    let output =
        assert_cmd::Command::new(program).args(args).current_dir(dir.path()).write_stdin(answer).output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let verdicts = text.lines().filter(|line| VERDICTS.iter().any(|verdict| line.contains(verdict))).map(str::to_owned);
    (
        output.status.code(),
        verdicts.collect(),
        files.iter().map(|(name, _)| fs::read(dir.path().join(name)).unwrap()).collect(),
    )
}

/// Runs rdbkit through a link of this name.
fn run_as(name: &str, args: &[&str], answer: &str, files: Files<'_>) -> (Option<i32>, Vec<String>, Vec<Vec<u8>>) {
    let dir = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(BINARY, dir.path().join(name)).unwrap();
    run(&dir.path().join(name), args, answer, files)
}

fn aof_with_timestamps() -> Vec<u8> {
    (100..103).flat_map(|time| [format!("#TS:{time}\r\n").into_bytes(), commands(&["SET k v"])].concat()).collect()
}

#[test]
fn fix_truncates_only_after_a_yes() {
    let aof = aof_with_timestamps();
    for (answer, status, length) in [("y\n", 0, 81), ("n\n", 1, 103), ("", 1, 103)] {
        let (code, _, files) = run_as("valkey-check-aof", &["--fix", "aof"], answer, &[("aof", &aof[..103])]);
        assert_eq!((code, &files[0][..]), (Some(status), &aof[..length]));
    }
}

#[test]
fn the_subcommands_take_the_same_arguments() {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("aof"), aof_with_timestamps()).unwrap();
    fs::write(dir.path().join("dump"), with_keys(Rdb::redis(11), 0..3).finish()).unwrap();
    let text = |args: &[&str], status| rdbkit(args).current_dir(dir.path()).exits(status).text().to_owned();
    assert!(text(&["check-aof", "--truncate-to-timestamp", "100", "aof"], 0).ends_with("aof to timestamp 100\n"));
    assert_eq!(fs::read(dir.path().join("aof")).unwrap(), aof_with_timestamps()[..36]);
    assert!(text(&["check-rdb", "dump"], 0).contains("\\o/ RDB looks OK! \\o/\n[info] 3 keys read"));
    assert!(text(&["check-rdb", "aof"], 1).contains("Wrong signature"));
}

#[test]
#[ignore = "needs real servers"]
fn check_aof_prints_and_leaves_the_same_as_redis_check_aof() {
    let aof = aof_with_timestamps();
    let dump = with_keys(Rdb::redis(11), 0..3).finish();
    let then = |tail: &[u8]| [&aof[..], tail].concat();
    let aofs = [
        aof.clone(),
        Vec::new(),
        aof[..103].into(),
        aof[..104].into(),
        then(&[0; 9]),
        then(b"*0\r\n#TS:1"),
        then(b"#TS:x\r\n"),
        then(&commands(&["SET"])),
        then(&commands(&["EXEC", "SET a 1"])),
        then(&commands(&["MULTI", "MULTI"])),
        then(&commands(&["MULTI", "DISCARD"])),
        then(&[commands(&["MULTI"]), b"#TS:200\r\n".into(), commands(&["EXEC"])].concat()),
        [&dump[..], &aof].concat(),
        [&dump[..], &aof[..103]].concat(),
    ];
    let manifest = b"file b seq 1 type b\nfile one seq 1 type i\nfile two seq 2 type i\n";
    let until = |time| vec!["--truncate-to-timestamp", time];
    for options in [vec![], vec!["--fix"], until("5"), until("101"), until("150"), until("x"), vec!["--what"]] {
        for bytes in &aofs {
            let sets: [(&str, Files<'_>); 3] = [
                ("aof", &[("aof", bytes)]),
                ("m", &[("m", manifest), ("b", &dump), ("one", b""), ("two", bytes)]),
                ("m", &[("m", manifest), ("b", &dump), ("one", bytes), ("two", &aof)]),
            ];
            // redis-check-aof looks for a preamble only in a base file.
            for (name, files) in &sets[..if bytes.starts_with(b"REDIS") { 1 } else { 3 }] {
                let args = [&options[..], &[name]].concat();
                let theirs = run(&installed("redis-8.2", "check-aof"), &args, "y\n", files);
                assert_eq!(run_as("redis-check-aof", &args, "y\n", files), theirs, "{args:?} {}", bytes.escape_ascii());
            }
        }
    }
}

#[test]
#[ignore = "needs real servers"]
fn check_rdb_gives_the_same_verdict_as_redis_check_rdb() {
    let valid = with_keys(Rdb::redis(11), 0..3);
    let complete = valid.clone().finish();
    let twice = with_keys(valid.clone(), 0..1).finish();
    let without_checksum = valid.finish_with_zero_checksum();
    let changed = overwritten(&complete, 20, b"?");
    for bytes in [&complete[..], &twice, &without_checksum, &changed, &complete[..30], b"", &aof_with_timestamps()] {
        let theirs = run(&installed("redis-8.2", "check-rdb"), &["dump"], "", &[("dump", bytes)]);
        assert_eq!(run_as("redis-check-rdb", &["dump"], "", &[("dump", bytes)]), theirs, "{}", bytes.escape_ascii());
    }
}
