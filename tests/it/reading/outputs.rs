//! An output is complete or absent, replaces a file only with `--force`, and is no more readable than its input.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use super::{Folder, dump};
use crate::support::cli::{BINARY, Output, rdbkit};
use crate::support::testdata;

fn dir_with(bytes: &[u8]) -> Folder {
    let dir = Folder::new();
    dir.write("in", bytes);
    dir
}

#[track_caller]
fn export(dir: &Folder, options: &[&str], status: i32) -> Output {
    rdbkit(&["export", "in"]).args(options).current_dir(dir.path()).exits(status)
}

#[test]
fn an_existing_output_needs_force_and_the_input_is_never_one() {
    let dir = dir_with(&testdata::read("sample.rdb"));
    let out = dir.write("out", "old");
    assert!(export(&dir, &["-o", "out"], 2).stderr.contains("--force"));
    assert_eq!(fs::read(&out).unwrap(), b"old");
    assert!(export(&dir, &["-o", "./in", "--force"], 2).stderr.contains("also the input"));
    assert_eq!(export(&dir, &["-o", "out", "--force"], 0).text(), "");
    assert_eq!(fs::read(&out).unwrap(), export(&dir, &["-o", "-"], 0).stdout);
    assert_eq!(dir.names(), ["in", "out"]);
}

#[test]
fn damage_leaves_the_old_output_or_none() {
    let bytes = testdata::read("sample.rdb");
    let dir = dir_with(&bytes[..bytes.len() - 1]);
    export(&dir, &["-o", "out"], 1);
    assert_eq!(dir.names(), ["in"]);
    let out = dir.write("out", "old");
    export(&dir, &["-o", "out", "--force"], 1);
    assert_eq!((fs::read(out).unwrap(), dir.names().len()), (b"old".to_vec(), 2));
}

#[test]
fn an_output_is_never_more_readable_than_its_input() {
    let dir = dir_with(&dump(11).finish());
    let mode_of_output = || dir.path().join("out").metadata().unwrap().permissions().mode() & 0o777;
    for mode in [0o644, 0o640, 0o600] {
        fs::set_permissions(dir.path().join("in"), Permissions::from_mode(mode)).unwrap();
        export(&dir, &["-o", "out", "--force"], 0);
        assert_eq!(mode_of_output() & !mode, 0);
    }
    rdbkit(&["export", "-", "-o", "out", "--force"]).current_dir(dir.path()).stdin(dump(11).finish()).exits(0);
    assert_eq!(mode_of_output(), 0o600);
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    let dir = dir_with(&testdata::read("sample.rdb"));
    assert!(export(&dir, &["-o", "no/such/dir"], 2).stderr.contains("cannot create no/such/dir"));
}

#[test]
fn a_closed_pipe_ends_quietly_and_check_keeps_its_status() {
    let valid = dump(11).string("k", "v").finish();
    let cut = dump(11).unfinished();
    for (command, bytes, status) in [("export", &valid, 0), ("info", &valid, 0), ("check", &cut, 1)] {
        let dir = dir_with(bytes);
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut run = Command::new(BINARY);
        let output = run.args([command, "in"]).current_dir(dir.path()).stdout(writer).stdin(Stdio::null()).output();
        let output = output.unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(status), &b""[..]), "{command}");
    }
}

#[test]
fn diff_keeps_its_status_when_nobody_reads_it() {
    let dir = dir_with(&dump(11).string("k", "v").finish());
    dir.write("empty", dump(11).finish());
    for (other, status) in [("in", 0), ("empty", 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = Command::new(BINARY).args(["diff", "in", other]).current_dir(dir.path()).stdout(writer).status();
        assert_eq!(output.unwrap().code(), Some(status), "{other}");
    }
}

#[test]
fn a_named_pipe_whose_reader_leaves_is_a_failure() {
    let dir = dir_with(&dump(11).string("k", vec![b'v'; 1 << 20]).finish());
    let pipe = dir.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn(|| drop(fs::File::open(pipe).unwrap()));
    assert!(export(&dir, &["-o", "pipe"], 2).stderr.contains("cannot write pipe"));
    reader.join().unwrap();
}
