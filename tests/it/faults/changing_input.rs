//! An input that grows, shrinks or is replaced after it was opened.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};

use super::scene::{MANIFEST, Scene};
use super::{assert_refused, run};
use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::records::assert_same_keys;
use crate::support::resp::commands;

/// Converts `source` to `new`, and calls `change` once it is open: the job then waits for a second source, a pipe.
fn convert_while(scene: &Scene, source: &str, change: impl FnOnce(&Path)) -> Output {
    assert!(run(Command::new("mkfifo").arg(scene.aside("pipe"))).status.success());
    let mut command = scene.command(&[], &format!("convert {source} ../pipe -o new"));
    let child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut pipe = File::create(scene.aside("pipe")).unwrap();
    change(&scene.path().join(source));
    pipe.write_all(b"[]").unwrap();
    drop(pipe);
    child.wait_with_output().unwrap()
}

fn append(path: &Path, bytes: &[u8]) {
    File::options().append(true).open(path).unwrap().write_all(bytes).unwrap();
}

#[test]
fn a_source_is_read_as_it_was_when_it_was_opened() {
    type Change = fn(&Path);
    let changes: [(&str, Change); 4] = [
        ("log.aof", |log| append(log, &commands(&["SET late 1"]))),
        ("log", |log| append(&log.join("appendonly.aof.1.incr.aof"), &commands(&["SET late 1"]))),
        ("dump.rdb", |dump| fs::rename(dump.with_file_name("old"), dump).unwrap()),
        ("log", |log| {
            drop(
                rdbkit(&["convert", "old", "--to", "aof-dir", "--force", "-o", "log"])
                    .current_dir(log.join(".."))
                    .exits(0),
            )
        }),
    ];
    for (source, change) in changes {
        let scene = Scene::new();
        let wanted = export(scene.path().join(source));
        let output = convert_while(&scene, source, change);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert_same_keys(&wanted, &export(scene.path().join("new")));
    }
}

#[test]
fn a_log_that_shrinks_to_the_end_of_a_command_does_not_pass_for_whole() {
    let (scene, command) = (Scene::new(), commands(&["INCR a"]));
    fs::write(scene.path().join("log.aof"), command.repeat(100_000)).unwrap();
    let cut =
        |log: &Path| File::options().write(true).open(log).unwrap().set_len(command.len() as u64 * 90_000).unwrap();
    assert_refused(&convert_while(&scene, "log.aof", cut), &["log.aof", "shrank while it was read"]);
    assert!(!scene.path().join("new").exists());
}

#[test]
fn check_aof_does_not_cut_a_log_that_grew_during_its_prompt() {
    let scene = Scene::new();
    let mut command = scene.command(&[], "check-aof --fix torn.aof");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut report = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(report.any(|line| line.unwrap().starts_with("This will shrink")));
    append(&scene.path().join("torn.aof"), b"$4\r\nlate\r\n$1\r\n1\r\n");
    child.stdin.take().unwrap().write_all(b"y\n").unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains("torn.aof changed"));
    assert!(export(scene.path().join("torn.aof")).iter().any(|record| record["key"] == "late"));
}

#[test]
fn a_log_that_is_open_for_writing_is_not_replaced() {
    for (job, part) in [
        ("rewrite log.aof --in-place", "log.aof"),
        ("repair torn.aof --in-place", "torn.aof"),
        ("repair torn-log -o old-log --force", "old-log/appendonly.aof.1.incr.aof"),
        ("convert dump.rdb --to aof-dir -o old-log --force", "old-log/appendonly.aof.1.incr.aof"),
    ] {
        let scene = Scene::new();
        let _writer = File::options().append(true).open(scene.path().join(part)).unwrap();
        assert_refused(&run(&mut scene.command(&[], job)), &[part, "is writing"]);
        scene.assert_untouched(job);
    }
    let scene = Scene::new();
    let _reader = File::open(scene.path().join("log.aof")).unwrap();
    assert!(run(&mut scene.command(&[], "rewrite log.aof --in-place")).status.success());
}

#[test]
fn a_log_may_have_more_parts_than_can_be_open() {
    let folder = Folder::new();
    let line = |seq| {
        folder.write(&format!("{seq}.aof"), commands(&["INCR a"]));
        format!("file {seq}.aof seq {seq} type i\n")
    };
    folder.write(MANIFEST, (1..=300).map(line).collect::<String>());
    let job = format!("export {}", folder.path().display());
    let output = run(&mut Scene::new().command(&super::shell(r#"ulimit -n 128 && exec "$@""#), &job));
    assert!(String::from_utf8_lossy(&output.stdout).contains(r#""value":"300""#), "{output:?}");
}

#[test]
fn what_a_killed_job_left_is_never_taken_for_the_data() {
    let (scene, data) = (Scene::new(), Folder::new());
    fs::rename(scene.path().join("old-log"), data.join(".rdbkit-abcdefgh.tmp")).unwrap();
    fs::copy(scene.path().join("dump.rdb"), data.join("dump.rdb")).unwrap();
    assert_eq!(export(data.path()), export(data.join("dump.rdb")));
}
