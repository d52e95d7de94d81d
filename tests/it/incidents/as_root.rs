//! Containers, mounts and other users.

use std::fs::File;
use std::os::unix::fs::{MetadataExt, chown};
use std::process::Command;

use super::in_place::with_a_truncated_tail;
use super::{INCREMENTAL, dump_of};
use crate::support::cli::{BINARY, rdbkit};
use crate::support::folder::{Folder, files_in};

#[test]
#[ignore = "needs root"]
fn a_writer_in_another_container_is_detected() {
    let dir = with_a_truncated_tail();
    let before = files_in(&dir.path());
    let _writer = File::options().append(true).open(dir.join(INCREMENTAL)).unwrap();
    for job in ["rewrite", "repair"] {
        let mut command = Command::new("unshare");
        let output = command
            .args(["--pid", "--fork", "--mount-proc", BINARY, job, "--in-place"])
            .arg(dir.path())
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("another container"), "{output:?}");
        assert_eq!(files_in(&dir.path()), before);
    }
}

#[test]
#[ignore = "needs root"]
fn a_mount_point_is_left_alone_and_the_error_says_why() {
    let dir = Folder::new();
    dir.write("host.rdb", &dump_of("a")[5..]);
    dir.write("dump.rdb", "");
    let script = r#"mount --bind host.rdb dump.rdb && exec "$0" repair dump.rdb --in-place"#;
    let mut command = Command::new("unshare");
    let output = command.args(["--mount", "sh", "-c", script, BINARY]).current_dir(dir.path()).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("is a mount point"), "{output:?}");
    assert_eq!(dir.names(), ["dump.rdb", "host.rdb"]);
}

#[test]
#[ignore = "needs root"]
fn root_keeps_the_owner_of_a_users_files_and_otherwise_suggests_chown() {
    let dir = with_a_truncated_tail();
    let owners = |dir: &Folder| {
        let paths = files_in(&dir.path()).into_keys().map(|name| dir.path().join(name));
        paths.flat_map(|file| [file.parent().unwrap().to_owned(), file]).collect::<Vec<_>>()
    };
    owners(&dir).iter().chain([&dir.path()]).for_each(|path| chown(path, Some(1001), Some(1001)).unwrap());
    rdbkit(&["rewrite", "--in-place"]).arg(dir.path()).exits(0);
    rdbkit(&["convert", "--to", "aof-dir", "-o"]).arg(dir.join("copy")).arg(dir.path()).exits(0);
    assert!(owners(&dir).iter().all(|path| path.metadata().unwrap().uid() == 1001));
    let other = Folder::new();
    let run = rdbkit(&["convert", "-o"]).arg(dir.join("dump.rdb")).arg(other.write("roots.rdb", dump_of("a")));
    assert!(run.exits(0).stderr.contains("chown -R 1001:1001"));
}
