//! Compacting a log, also in place.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::records::assert_same_keys;
use crate::support::server::Server;
use crate::support::testdata;

fn copy_of(name: &str, folder: &Folder) -> (PathBuf, Vec<serde_json::Value>) {
    let (source, copy) = (testdata::path(name), folder.join(name.rsplit('/').next().unwrap()));
    testdata::copy(&source, &copy);
    (copy, testdata::expected(&source))
}

fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn every_log_keeps_its_keys_and_its_layout() {
    for log in testdata::logs().into_iter().filter(|log| !log.ends_with("module-commands")) {
        let folder = Folder::new();
        let report = rdbkit(&["rewrite", "--json"]).arg(&log).arg("-o").arg(folder.join("out")).exits(0).json();
        assert_same_keys(&testdata::expected(&log), &export(folder.join("out")));
        assert_eq!(folder.join("out").is_dir(), log.is_dir());
        assert!(report["size_bytes"].as_u64() < report["size_before_bytes"].as_u64(), "{}", log.display());
    }
}

#[test]
fn in_place_the_old_parts_go_and_the_mode_stays() {
    let folder = Folder::new();
    let (log, want) = copy_of("redis-7.4/rdb-base", &folder);
    fs::set_permissions(log.join("appendonly.aof.2.base.rdb"), fs::Permissions::from_mode(0o640)).unwrap();
    let output = rdbkit(&["rewrite", "--in-place"]).arg(&log).exits(0);
    assert!(output.text().contains("before") && output.text().contains("for Redis 7.4"), "{}", output.text());
    assert_eq!(names(&log), ["appendonly.aof.3.base.rdb", "appendonly.aof.3.incr.aof", "appendonly.aof.manifest"]);
    assert_eq!(log.join("appendonly.aof.3.base.rdb").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_same_keys(&want, &export(&log));
}

#[test]
fn the_parts_of_a_rewrite_that_was_killed_before_its_switch_do_no_harm() {
    let folder = Folder::new();
    let (log, want) = copy_of("redis-7.4/rdb-base", &folder);
    fs::write(log.join("appendonly.aof.3.base.rdb"), testdata::read("sample.rdb")).unwrap();
    fs::write(log.join("appendonly.aof.3.incr.aof"), "").unwrap();
    assert_same_keys(&want, &export(&log));
    rdbkit(&["rewrite", "--in-place"]).arg(&log).exits(0);
    assert_same_keys(&want, &export(&log));
}

#[test]
fn a_dump_one_part_of_a_log_and_a_module_s_commands_are_refused() {
    let folder = Folder::new();
    let (log, _) = copy_of("redis-7.4/module-commands", &folder);
    let before = names(&log);
    assert!(rdbkit(&["rewrite", "--in-place"]).arg(&log).exits(1).stderr.contains("JSON.SET"));
    assert!(
        rdbkit(&["rewrite", "--in-place"])
            .arg(log.join("appendonly.aof.1.incr.aof"))
            .exits(2)
            .stderr
            .contains("one part")
    );
    assert!(
        rdbkit(&["rewrite", "--in-place"])
            .arg(folder.write("dump", testdata::read("sample.rdb")))
            .exits(2)
            .stderr
            .contains("convert")
    );
    assert_eq!(names(&log), before);
}

#[test]
#[ignore = "needs real servers"]
fn the_log_of_a_running_server_is_refused() {
    let server = Server::named("redis-8.2").flags(["--appendonly", "yes"]).start().unwrap();
    assert!(rdbkit(&["rewrite", "--in-place"]).arg(server.dir()).exits(2).stderr.contains("BGREWRITEAOF"));
}
