//! Containers, mounts and other users.

use std::fs::File;
use std::os::unix::fs::{MetadataExt, chown};
use std::process::Command;

use super::in_place::with_a_cut_tail;
use super::{INCREMENTAL, dump_of};
use crate::support::cli::{BINARY, rdbkit};
use crate::support::folder::{Folder, files_in};

#[test]
#[ignore = "needs root"]
fn a_writer_that_is_hidden_in_another_container_is_seen() {
    let folder = with_a_cut_tail();
    let before = files_in(&folder.path());
    let _writer = File::options().append(true).open(folder.join(INCREMENTAL)).unwrap();
    for job in ["rewrite", "repair"] {
        let mut command = Command::new("unshare");
        let done = command
            .args(["--pid", "--fork", "--mount-proc", BINARY, job, "--in-place"])
            .arg(folder.path())
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&done.stderr).contains("another container"), "{done:?}");
        assert_eq!(files_in(&folder.path()), before);
    }
}

#[test]
#[ignore = "needs root"]
fn a_mount_point_is_left_alone_and_a_way_is_named() {
    let folder = Folder::new();
    folder.write("host.rdb", &dump_of("a")[5..]);
    folder.write("dump.rdb", "");
    let script = r#"mount --bind host.rdb dump.rdb && exec "$0" repair dump.rdb --in-place"#;
    let mut command = Command::new("unshare");
    let done = command.args(["--mount", "sh", "-c", script, BINARY]).current_dir(folder.path()).output().unwrap();
    assert!(String::from_utf8_lossy(&done.stderr).contains("is a mount point"), "{done:?}");
    assert_eq!(folder.names(), ["dump.rdb", "host.rdb"]);
}

#[test]
#[ignore = "needs root"]
fn root_gives_a_user_what_it_makes_of_that_users_files_and_names_the_chown_for_others() {
    let folder = with_a_cut_tail();
    let owners = |folder: &Folder| {
        let paths = files_in(&folder.path()).into_keys().map(|name| folder.path().join(name));
        paths.flat_map(|file| [file.parent().unwrap().to_owned(), file]).collect::<Vec<_>>()
    };
    owners(&folder).iter().chain([&folder.path()]).for_each(|path| chown(path, Some(1001), Some(1001)).unwrap());
    rdbkit(&["rewrite", "--in-place"]).arg(folder.path()).exits(0);
    rdbkit(&["convert", "--to", "aof-dir", "-o"]).arg(folder.join("copy")).arg(folder.path()).exits(0);
    assert!(owners(&folder).iter().all(|path| path.metadata().unwrap().uid() == 1001));
    let other = Folder::new();
    let run = rdbkit(&["convert", "-o"]).arg(folder.join("dump.rdb")).arg(other.write("roots.rdb", dump_of("a")));
    assert!(run.exits(0).stderr.contains("chown -R 1001:1001"));
}
