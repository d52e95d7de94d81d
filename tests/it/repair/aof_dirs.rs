//! AOF directories and their manifests.

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use super::with_keys;
use crate::support::cli::{export, rdbkit};
use crate::support::rdb::Rdb;
use crate::support::records::assert_same_keys;
use crate::support::resp::commands;
use crate::support::server::Server;
use crate::support::snapshot::snapshot;
use crate::support::testdata;

/// Creates an AOF directory. Each name gets the prefix `appendonly.aof.`.
fn aof_dir(files: &[(&str, Vec<u8>)]) -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(dir.path().join(format!("appendonly.aof.{name}")), bytes).unwrap());
    dir
}

fn manifest(names: &[&str]) -> (&'static str, Vec<u8>) {
    let line = |name: &&str| format!("file appendonly.aof.{name} seq {} type {}\n", &name[..1], &name[2..3]);
    ("manifest", names.iter().map(line).collect::<String>().into())
}

fn base(keys: u32) -> Vec<u8> {
    with_keys(Rdb::redis(10), 0..keys).finish()
}

#[track_caller]
fn in_place(dir: &TempDir, options: &[&str], status: i32) -> Value {
    rdbkit(&["repair", "--in-place", "--json"]).arg(dir.path()).args(options).exits(status).json()
}

fn names(dir: &Path) -> Vec<String> {
    let mut names: Vec<_> = export(dir).iter().map(|record| record["key"].as_str().unwrap().to_owned()).collect();
    names.sort();
    names
}

#[test]
fn a_missing_empty_garbled_or_stale_manifest_is_rebuilt() {
    let files =
        [("2.base.rdb", base(1)), ("2.incr.aof", commands(&["SET a 1"])), ("3.incr.aof", commands(&["SET b 2"]))];
    for old in [
        vec![],
        vec![("manifest", vec![])],
        vec![("manifest", vec![0; 88])],
        vec![manifest(&["1.base.rdb", "1.incr.aof"])],
    ] {
        let dir = aof_dir(&[&files[..], &old].concat());
        assert_eq!(in_place(&dir, &[], 0)["verdict"], "repaired");
        let written = fs::read(dir.path().join("appendonly.aof.manifest")).unwrap();
        assert_eq!(written, manifest(&["2.base.rdb", "2.incr.aof", "3.incr.aof"]).1);
    }
}

#[test]
fn only_a_salvage_adds_to_a_manifest_that_a_server_accepts() {
    let listed = manifest(&["2.base.rdb", "2.incr.aof"]);
    let dir =
        aof_dir(&[listed, ("2.base.rdb", base(1)), ("2.incr.aof", vec![]), ("3.incr.aof", commands(&["SET b 2"]))]);
    let report = in_place(&dir, &[], 0);
    assert_eq!((&report["verdict"], &report["findings"][0]["code"]), (&"sound".into(), &"unlisted-file".into()));
    assert_eq!(names(dir.path()), ["key:0"]);
    in_place(&dir, &["--salvage"], 0);
    assert_eq!(names(dir.path()), ["b", "key:0"]);
}

#[test]
fn an_unlisted_newer_aof_is_reported_and_used_only_once_the_manifest_is_gone() {
    let with_writes = |since: Vec<u8>| {
        let fresh = [manifest(&["1.base.rdb", "1.incr.aof"]), ("1.base.rdb", base(0)), ("1.incr.aof", since)];
        let dir = aof_dir(&[&fresh[..], &[("4.base.rdb", base(1)), ("4.incr.aof", vec![])]].concat());
        for options in [&[][..], &["--salvage"]] {
            let report = in_place(&dir, options, 0);
            assert_eq!(report["verdict"], "sound");
            assert!(
                report["findings"][0]["next_step"].as_str().unwrap().contains("manifest out of the directory"),
                "{report}"
            );
        }
        fs::remove_file(dir.path().join("appendonly.aof.manifest")).unwrap();
        dir
    };
    let dir = with_writes(vec![]);
    in_place(&dir, &[], 0);
    assert_eq!(names(dir.path()), ["key:0"]);
    assert_eq!(in_place(&with_writes(commands(&["SET new 1"])), &[], 1)["doubtful"][0]["kind"], "part-in-doubt");
}

#[test]
fn a_missing_file_is_a_loss() {
    let dir = aof_dir(&[manifest(&["1.base.rdb", "1.incr.aof"]), ("1.incr.aof", commands(&["SET a 1"]))]);
    assert_eq!(in_place(&dir, &[], 1)["lost"][0]["kind"], "missing-file");
    in_place(&dir, &["--salvage"], 0);
    assert_eq!(names(dir.path()), ["a"]);
}

#[test]
fn empty_files_are_never_repaired_to_an_empty_dataset() {
    let dir = aof_dir(&[("manifest", vec![]), ("1.base.rdb", vec![]), ("1.incr.aof", vec![])]);
    for options in [&[][..], &["--salvage"], &["--truncate"]] {
        let output = rdbkit(&["repair", "--in-place"]).arg(dir.path()).args(options).exits(1);
        assert!(output.text().contains("nothing can be recovered"));
    }
    assert!(dir.path().read_dir().unwrap().all(|entry| entry.unwrap().metadata().unwrap().len() == 0));
}

#[test]
fn a_truncation_in_an_earlier_file_needs_truncate_or_salvage() {
    for (option, kept) in [("--truncate", &["a", "key:0"][..]), ("--salvage", &["a", "c", "key:0"])] {
        let dir = aof_dir(&[
            manifest(&["1.base.rdb", "1.incr.aof", "2.incr.aof"]),
            ("1.base.rdb", base(1)),
            ("1.incr.aof", commands(&["SET a 1", "SET b 2"])[..40].into()),
            ("2.incr.aof", commands(&["SET c 3"])),
        ]);
        in_place(&dir, &[], 1);
        in_place(&dir, &[option], 0);
        assert_eq!(names(dir.path()), kept);
    }
}

#[test]
#[ignore = "needs real servers"]
fn a_server_loads_the_repair_of_a_lost_manifest_a_changed_byte_and_a_truncated_tail() {
    for name in ["redis-7.0", "redis-8.10", "valkey-9.1"] {
        let source = testdata::path(&format!("{name}/rdb-base"));
        let dir = tempfile::tempdir().unwrap();
        let read = |suffix: &str| fs::read(source.join(format!("appendonly.aof.{suffix}"))).unwrap();
        let mut base = read("2.base.rdb");
        let incremental = [read("2.incr.aof"), b"*2\r\n$3".into()].concat();
        base[5000] ^= 1;
        let damaged = aof_dir(&[("2.base.rdb", base), ("2.incr.aof", incremental)]);
        rdbkit(&["repair", "-o"]).arg(dir.path()).arg(damaged.path()).exits(0);
        let server = Server::named(name).load(dir.path()).start().unwrap();
        assert_same_keys(&testdata::expected(&source), &snapshot(&mut server.client()));
    }
}
