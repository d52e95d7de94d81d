//! An output is whole or absent, never replaces a file unasked, and is no more readable than its input.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use super::{Folder, dump};
use crate::support::cli::{BINARY, Output, rdbkit};
use crate::support::testdata;

fn folder_with(bytes: &[u8]) -> Folder {
    let folder = Folder::new();
    folder.write("in", bytes);
    folder
}

#[track_caller]
fn export(folder: &Folder, options: &[&str], status: i32) -> Output {
    rdbkit(&["export", "in"]).args(options).current_dir(folder.path()).exits(status)
}

#[test]
fn an_existing_output_needs_force_and_the_input_is_never_one() {
    let folder = folder_with(&testdata::read("sample.rdb"));
    let out = folder.write("out", "old");
    assert!(export(&folder, &["-o", "out"], 2).stderr.contains("--force"));
    assert_eq!(fs::read(&out).unwrap(), b"old");
    assert!(export(&folder, &["-o", "./in", "--force"], 2).stderr.contains("also the input"));
    assert_eq!(export(&folder, &["-o", "out", "--force"], 0).text(), "");
    assert_eq!(fs::read(&out).unwrap(), export(&folder, &["-o", "-"], 0).stdout);
    assert_eq!(folder.names(), ["in", "out"]);
}

#[test]
fn damage_leaves_the_old_output_or_none() {
    let bytes = testdata::read("sample.rdb");
    let folder = folder_with(&bytes[..bytes.len() - 1]);
    export(&folder, &["-o", "out"], 1);
    assert_eq!(folder.names(), ["in"]);
    let out = folder.write("out", "old");
    export(&folder, &["-o", "out", "--force"], 1);
    assert_eq!((fs::read(out).unwrap(), folder.names().len()), (b"old".to_vec(), 2));
}

#[test]
fn an_output_is_never_more_readable_than_its_input() {
    let folder = folder_with(&dump(11).finish());
    let mode_of_output = || folder.path().join("out").metadata().unwrap().permissions().mode() & 0o777;
    for mode in [0o644, 0o640, 0o600] {
        fs::set_permissions(folder.path().join("in"), Permissions::from_mode(mode)).unwrap();
        export(&folder, &["-o", "out", "--force"], 0);
        assert_eq!(mode_of_output() & !mode, 0);
    }
    rdbkit(&["export", "-", "-o", "out", "--force"]).current_dir(folder.path()).stdin(dump(11).finish()).exits(0);
    assert_eq!(mode_of_output(), 0o600);
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    let folder = folder_with(&testdata::read("sample.rdb"));
    assert!(export(&folder, &["-o", "no/such/folder"], 2).stderr.contains("cannot create no/such/folder"));
}

#[test]
fn a_closed_pipe_ends_quietly_and_check_keeps_its_status() {
    let (sound, cut) = (dump(11).string("k", "v").finish(), dump(11).unfinished());
    for (command, bytes, status) in [("export", &sound, 0), ("info", &sound, 0), ("check", &cut, 1)] {
        let (folder, (reader, writer)) = (folder_with(bytes), std::io::pipe().unwrap());
        drop(reader);
        let mut run = Command::new(BINARY);
        let done = run.args([command, "in"]).current_dir(folder.path()).stdout(writer).stdin(Stdio::null()).output();
        let done = done.unwrap();
        assert_eq!((done.status.code(), &done.stderr[..]), (Some(status), &b""[..]), "{command}");
    }
}

#[test]
fn diff_keeps_its_status_when_nobody_reads_it() {
    let folder = folder_with(&dump(11).string("k", "v").finish());
    folder.write("empty", dump(11).finish());
    for (other, status) in [("in", 0), ("empty", 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let done = Command::new(BINARY).args(["diff", "in", other]).current_dir(folder.path()).stdout(writer).status();
        assert_eq!(done.unwrap().code(), Some(status), "{other}");
    }
}

#[test]
fn a_named_pipe_whose_reader_leaves_is_a_failure() {
    let folder = folder_with(&dump(11).string("k", vec![b'v'; 1 << 20]).finish());
    let pipe = folder.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn(|| drop(fs::File::open(pipe).unwrap()));
    assert!(export(&folder, &["-o", "pipe"], 2).stderr.contains("cannot write pipe"));
    reader.join().unwrap();
}
