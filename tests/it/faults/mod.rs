//! Every command that writes, when it is killed or interrupted, when the disk fails it, and when its input changes.

mod changing_input;
mod each_call;
mod no_room;
mod scene;
mod signals;

use std::process::{Command, Output};

/// Each runs in a [`scene::Scene`], where the names with `new` are free and those with `old` are taken.
const JOBS: [&str; 28] = [
    "export dump.rdb -o new",
    "export dump.rdb -f json -o old --force",
    "export dump.rdb -f csv -o new",
    "export dump.rdb -f resp -o new",
    "export dump.rdb -f parquet -o old --force",
    "memory dump.rdb -f html -o new",
    "diff dump.rdb log -f resp -o old --force",
    "check dump.rdb --junit new",
    "convert dump.rdb -o old --force",
    "convert dump.rdb --to aof -o new",
    "convert dump.rdb --to aof-dir -o new",
    "convert dump.rdb --to aof-dir -o old-log --force",
    "split dump.rdb -o new",
    "split dump.rdb -o old-dumps --force",
    "rewrite log.aof -o new",
    "rewrite log -o new",
    "rewrite log.aof --in-place",
    "rewrite log --in-place",
    "repair flipped.rdb -o new",
    "repair torn-log -o new",
    "repair torn-log -o old-log --force",
    "repair flipped.rdb --in-place",
    "repair torn.aof --in-place",
    "repair marked.aof --in-place",
    "repair torn-log --in-place",
    "check-aof --fix torn.aof",
    "check-aof --truncate-to-timestamp 1500000000 log.aof",
    "generate man new",
];

/// `check-aof` only cuts, and can save to another disk.
fn jobs_that_need_room() -> impl Iterator<Item = &'static str> {
    JOBS.into_iter().filter(|job| !job.starts_with("check-aof"))
}

/// Runs `script`, whose last step should be `exec "$@"`.
fn shell(script: &str) -> [&str; 4] {
    ["sh", "-c", script, "sh"]
}

#[track_caller]
fn run(command: &mut Command) -> Output {
    command.output().unwrap_or_else(|error| panic!("cannot run {:?}: {error}", command.get_program()))
}

/// The command could not run, and its message has each of `words`.
#[track_caller]
fn assert_refused(output: &Output, words: &[&str]) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2), "{message}");
    assert!(words.iter().all(|word| message.contains(word)), "{message} should have {words:?}");
}

/// The file or folder that `job` writes.
fn written_by(job: &str) -> &str {
    let words: Vec<_> = job.split(' ').collect();
    let output = words.iter().find(|word| word.starts_with("new") || word.starts_with("old"));
    output.or(words.last().filter(|_| job.starts_with("check-aof"))).unwrap_or(&words[1])
}
