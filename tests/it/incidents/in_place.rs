//! Changing the only copy.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use rustix::fs::{XattrFlags, getxattr, setxattr};

use super::{INCREMENTAL, data_dir, names};
use crate::support::cli::rdbkit;
use crate::support::folder::{Folder, files_in};
use crate::support::resp::commands;

const TAIL: &[u8] = b"*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$9\r\nhalf";

pub(super) fn with_a_truncated_tail() -> Folder {
    let dir = data_dir();
    dir.write(INCREMENTAL, [&commands(&["SET later 1"]), TAIL].concat());
    dir
}

#[test]
fn a_rewrite_saves_only_a_dropped_tail_but_the_whole_aof_if_commands_are_skipped() {
    let dir = with_a_truncated_tail();
    let report = rdbkit(&["rewrite", "--in-place", "--json"]).arg(dir.path()).exits(0).json();
    let saved = files_in(report["saved"].as_str().unwrap().as_ref());
    assert_eq!(saved, [("appendonly.aof.2.incr.aof.from-31".into(), TAIL.to_vec())].into());
    assert!(rdbkit(&["rewrite", "--in-place", "--json"]).arg(dir.path()).exits(0).json()["saved"].is_null());

    let dir = data_dir();
    rdbkit(&["rewrite", "--in-place", "--skip", "SET"]).arg(dir.path()).exits(0);
    assert_eq!(names(dir.path()), ["base"]);
    assert_eq!(names(dir.join("appendonlydir/before-rewrite-1")), ["base", "later"]);
}

#[test]
fn mode_and_extended_attributes_stay_on_the_result_and_on_what_is_saved() {
    for job in ["rewrite", "repair"] {
        let dir = Folder::new();
        let aof = dir.write("a.aof", [&commands(&["SET a 1"]), TAIL].concat());
        fs::set_permissions(&aof, Permissions::from_mode(0o640)).unwrap();
        setxattr(&aof, "user.origin", b"db-1", XattrFlags::empty()).expect("a file system with extended attributes");
        rdbkit(&[job, "--in-place"]).arg(&aof).exits(0);
        let files = files_in(&dir.path());
        assert_eq!(files.len(), 2);
        for path in files.keys().map(|name| dir.path().join(name)) {
            let mut value = [0_u8; 4];
            getxattr(&path, "user.origin", &mut value).unwrap();
            assert_eq!((&value, path.metadata().unwrap().mode() & 0o777), (b"db-1", 0o640), "{}", path.display());
        }
    }
}

#[test]
fn symlinks_are_followed_and_kept() {
    let dir = data_dir();
    let volume = Folder::new();
    let manifest = dir.join("appendonlydir/appendonly.aof.manifest");
    fs::rename(&manifest, volume.join("manifest")).unwrap();
    symlink(volume.join("manifest"), &manifest).unwrap();
    rdbkit(&["rewrite", "--in-place"]).arg(dir.path()).exits(0);
    symlink(volume.join("dump.rdb"), dir.join("dangling.rdb")).unwrap();
    rdbkit(&["convert", "-o"]).arg(dir.join("dangling.rdb")).arg(dir.path()).exits(0);
    assert!(manifest.is_symlink() && dir.join("dangling.rdb").is_symlink());
    assert_eq!(names(volume.join("dump.rdb")), ["base", "later"]);
}

#[test]
fn truncating_a_file_does_not_change_its_hard_link_in_a_backup() {
    let dir = with_a_truncated_tail();
    let backup = Folder::new();
    fs::hard_link(dir.join(INCREMENTAL), backup.join("kept")).unwrap();
    rdbkit(&["repair", "--in-place"]).arg(dir.path()).exits(0);
    assert!(fs::read(backup.join("kept")).unwrap().ends_with(TAIL));
}

#[test]
fn no_job_replaces_or_truncates_a_file_that_is_being_written() {
    let dir = Folder::new();
    let source = dir.write("a.aof", commands(&["SET a 1"]));
    let live = dir.write("live.aof", TAIL);
    let _writer = fs::File::options().append(true).open(&live).unwrap();
    assert!(rdbkit(&["rewrite", "--force", "-o"]).args([&live, &source]).exits(2).stderr.contains("is writing"));
    assert!(rdbkit(&["check-aof", "--fix"]).arg(&live).stdin("y\n").exits(1).stderr.contains("is writing"));
    assert_eq!(fs::read(live).unwrap(), TAIL);
}

#[test]
fn a_forced_copy_over_an_aof_with_the_same_file_names_succeeds() {
    let source = with_a_truncated_tail();
    let old = data_dir();
    old.write(INCREMENTAL, commands(&["SET old 1"]));
    rdbkit(&["repair", "--force", "-o"]).arg(old.join("appendonlydir")).arg(source.path()).exits(0);
    assert_eq!(names(old.path()), ["base", "later"]);
}

#[test]
fn dev_stdout_is_not_mistaken_for_a_file_that_a_server_is_writing() {
    let dir = data_dir();
    let mut command = std::process::Command::new(crate::support::cli::BINARY);
    command.args(["export", "-f", "keys", "--force", "-o", "/dev/stdout"]).arg(dir.path());
    assert!(command.stdout(fs::File::create(dir.join("keys")).unwrap()).output().unwrap().status.success());
    assert_eq!(fs::read_to_string(dir.join("keys")).unwrap().lines().count(), 2);
}
