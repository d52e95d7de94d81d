//! Compacting an AOF, also in place.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::records::assert_same_keys;
use crate::support::server::Server;
use crate::support::testdata;

fn copy_of(name: &str, dir: &Folder) -> (PathBuf, Vec<serde_json::Value>) {
    let source = testdata::path(name);
    let copy = dir.join(name.rsplit('/').next().unwrap());
    testdata::copy(&source, &copy);
    (copy, testdata::expected(&source))
}

fn names(dir: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        dir.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn every_aof_keeps_its_keys_and_its_layout() {
    for aof in testdata::logs().into_iter().filter(|aof| !aof.ends_with("module-commands")) {
        let dir = Folder::new();
        let report = rdbkit(&["rewrite", "--json"]).arg(&aof).arg("-o").arg(dir.join("out")).exits(0).json();
        assert_same_keys(&testdata::expected(&aof), &export(dir.join("out")));
        assert_eq!(dir.join("out").is_dir(), aof.is_dir());
        assert!(report["size_bytes"].as_u64() < report["size_before_bytes"].as_u64(), "{}", aof.display());
    }
}

#[test]
fn an_in_place_rewrite_removes_the_old_files_and_keeps_the_mode() {
    let dir = Folder::new();
    let (aof, want) = copy_of("redis-7.4/rdb-base", &dir);
    fs::set_permissions(aof.join("appendonly.aof.2.base.rdb"), fs::Permissions::from_mode(0o640)).unwrap();
    let output = rdbkit(&["rewrite", "--in-place"]).arg(&aof).exits(0);
    assert!(output.text().contains("before") && output.text().contains("for Redis 7.4"), "{}", output.text());
    assert_eq!(names(&aof), ["appendonly.aof.3.base.rdb", "appendonly.aof.3.incr.aof", "appendonly.aof.manifest"]);
    assert_eq!(aof.join("appendonly.aof.3.base.rdb").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_same_keys(&want, &export(&aof));
}

#[test]
fn the_files_of_a_rewrite_killed_before_it_switched_the_manifest_do_no_harm() {
    let dir = Folder::new();
    let (aof, want) = copy_of("redis-7.4/rdb-base", &dir);
    fs::write(aof.join("appendonly.aof.3.base.rdb"), testdata::read("sample.rdb")).unwrap();
    fs::write(aof.join("appendonly.aof.3.incr.aof"), "").unwrap();
    assert_same_keys(&want, &export(&aof));
    rdbkit(&["rewrite", "--in-place"]).arg(&aof).exits(0);
    assert_same_keys(&want, &export(&aof));
}

#[test]
fn a_dump_one_file_of_an_aof_and_module_commands_are_refused() {
    let dir = Folder::new();
    let (aof, _) = copy_of("redis-7.4/module-commands", &dir);
    let before = names(&aof);
    assert!(rdbkit(&["rewrite", "--in-place"]).arg(&aof).exits(1).stderr.contains("JSON.SET"));
    assert!(
        rdbkit(&["rewrite", "--in-place"])
            .arg(aof.join("appendonly.aof.1.incr.aof"))
            .exits(2)
            .stderr
            .contains("one file of a multi-part AOF")
    );
    assert!(
        rdbkit(&["rewrite", "--in-place"])
            .arg(dir.write("dump", testdata::read("sample.rdb")))
            .exits(2)
            .stderr
            .contains("convert")
    );
    assert_eq!(names(&aof), before);
}

#[test]
#[ignore = "needs real servers"]
fn the_aof_of_a_running_server_is_refused() {
    let server = Server::named("redis-8.2").flags(["--appendonly", "yes"]).start().unwrap();
    assert!(rdbkit(&["rewrite", "--in-place"]).arg(server.dir()).exits(2).stderr.contains("BGREWRITEAOF"));
}
