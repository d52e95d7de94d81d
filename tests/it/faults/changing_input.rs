//! An input that grows, shrinks or is replaced after it was opened.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};

use super::sandbox::{MANIFEST, Sandbox};
use super::{assert_refused, run};
use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::records::assert_same_keys;
use crate::support::resp::commands;

/// Converts `source` to `new`, and calls `change` once the source is open. The job is then blocked on its second
/// source, a pipe.
fn convert_while(sandbox: &Sandbox, source: &str, change: impl FnOnce(&Path)) -> Output {
    assert!(run(Command::new("mkfifo").arg(sandbox.outside("pipe"))).status.success());
    let mut command = sandbox.command(&[], &format!("convert {source} ../pipe -o new"));
    let child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut pipe = File::create(sandbox.outside("pipe")).unwrap();
    change(&sandbox.path().join(source));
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
        ("valid.aof", |aof| append(aof, &commands(&["SET late 1"]))),
        ("aof-dir", |aof| append(&aof.join("appendonly.aof.1.incr.aof"), &commands(&["SET late 1"]))),
        ("dump.rdb", |dump| fs::rename(dump.with_file_name("old"), dump).unwrap()),
        ("aof-dir", |aof| {
            drop(
                rdbkit(&["convert", "old", "--to", "aof-dir", "--force", "-o", "aof-dir"])
                    .current_dir(aof.join(".."))
                    .exits(0),
            )
        }),
    ];
    for (source, change) in changes {
        let sandbox = Sandbox::new();
        let wanted = export(sandbox.path().join(source));
        let output = convert_while(&sandbox, source, change);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert_same_keys(&wanted, &export(sandbox.path().join("new")));
    }
}

#[test]
fn an_aof_that_shrinks_to_a_command_boundary_while_it_is_read_is_an_error() {
    let sandbox = Sandbox::new();
    let command = commands(&["INCR a"]);
    fs::write(sandbox.path().join("valid.aof"), command.repeat(100_000)).unwrap();
    let cut =
        |aof: &Path| File::options().write(true).open(aof).unwrap().set_len(command.len() as u64 * 90_000).unwrap();
    assert_refused(&convert_while(&sandbox, "valid.aof", cut), &["valid.aof", "shrank while it was being read"]);
    assert!(!sandbox.path().join("new").exists());
}

#[test]
fn check_aof_does_not_truncate_an_aof_that_grew_during_its_prompt() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&[], "check-aof --fix torn.aof");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut report = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(report.any(|line| line.unwrap().starts_with("This will shrink")));
    append(&sandbox.path().join("torn.aof"), b"$4\r\nlate\r\n$1\r\n1\r\n");
    child.stdin.take().unwrap().write_all(b"y\n").unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains("torn.aof changed"));
    assert!(export(sandbox.path().join("torn.aof")).iter().any(|record| record["key"] == "late"));
}

#[test]
fn an_aof_that_is_open_for_writing_is_not_replaced() {
    for (job, file) in [
        ("rewrite valid.aof --in-place", "valid.aof"),
        ("repair torn.aof --in-place", "torn.aof"),
        ("repair torn-aof-dir -o old-aof-dir --force", "old-aof-dir/appendonly.aof.1.incr.aof"),
        ("convert dump.rdb --to aof-dir -o old-aof-dir --force", "old-aof-dir/appendonly.aof.1.incr.aof"),
    ] {
        let sandbox = Sandbox::new();
        let _writer = File::options().append(true).open(sandbox.path().join(file)).unwrap();
        assert_refused(&run(&mut sandbox.command(&[], job)), &[file, "is writing"]);
        sandbox.assert_untouched(job);
    }
    let sandbox = Sandbox::new();
    let _reader = File::open(sandbox.path().join("valid.aof")).unwrap();
    assert!(run(&mut sandbox.command(&[], "rewrite valid.aof --in-place")).status.success());
}

#[test]
fn an_aof_may_have_more_files_than_the_open_file_limit() {
    let dir = Folder::new();
    let line = |seq| {
        dir.write(&format!("{seq}.aof"), commands(&["INCR a"]));
        format!("file {seq}.aof seq {seq} type i\n")
    };
    dir.write(MANIFEST, (1..=300).map(line).collect::<String>());
    let job = format!("export {}", dir.path().display());
    let output = run(&mut Sandbox::new().command(&super::shell(r#"ulimit -n 128 && exec "$@""#), &job));
    assert!(String::from_utf8_lossy(&output.stdout).contains(r#""value":"300""#), "{output:?}");
}

#[test]
fn the_temporary_files_of_a_killed_job_are_never_read_as_data() {
    let sandbox = Sandbox::new();
    let data = Folder::new();
    fs::rename(sandbox.path().join("old-aof-dir"), data.join(".rdbkit-abcdefgh.tmp")).unwrap();
    fs::copy(sandbox.path().join("dump.rdb"), data.join("dump.rdb")).unwrap();
    assert_eq!(export(data.path()), export(data.join("dump.rdb")));
}
