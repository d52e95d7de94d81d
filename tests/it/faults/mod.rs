//! Every command that writes, when it is killed or interrupted, when the disk fails, and when its input changes.

mod changing_input;
mod disk_errors;
mod sandbox;
mod signals;
mod syscalls;

use std::process::{Command, Output};

/// The command lines to test. Each runs in a [`sandbox::Sandbox`], where paths that start with `new` do not exist and
/// those that start with `old` do.
const JOBS: [&str; 28] = [
    "export dump.rdb -o new",
    "export dump.rdb -f json -o old --force",
    "export dump.rdb -f csv -o new",
    "export dump.rdb -f resp -o new",
    "export dump.rdb -f parquet -o old --force",
    "memory dump.rdb -f html -o new",
    "diff dump.rdb aof-dir -f resp -o old --force",
    "check dump.rdb --junit new",
    "convert dump.rdb -o old --force",
    "convert dump.rdb --to aof -o new",
    "convert dump.rdb --to aof-dir -o new",
    "convert dump.rdb --to aof-dir -o old-aof-dir --force",
    "split dump.rdb -o new",
    "split dump.rdb -o old-dumps --force",
    "rewrite valid.aof -o new",
    "rewrite aof-dir -o new",
    "rewrite valid.aof --in-place",
    "rewrite aof-dir --in-place",
    "repair flipped.rdb -o new",
    "repair torn-aof-dir -o new",
    "repair torn-aof-dir -o old-aof-dir --force",
    "repair flipped.rdb --in-place",
    "repair torn.aof --in-place",
    "repair marked.aof --in-place",
    "repair torn-aof-dir --in-place",
    "check-aof --fix torn.aof",
    "check-aof --truncate-to-timestamp 1500000000 valid.aof",
    "generate man new",
];

/// Returns all jobs except `check-aof`, which only truncates, and can save to another disk.
fn jobs_that_need_space() -> impl Iterator<Item = &'static str> {
    JOBS.into_iter().filter(|job| !job.starts_with("check-aof"))
}

/// Returns a wrapper that runs `script`, whose last step should be `exec "$@"`.
fn shell(script: &str) -> [&str; 4] {
    ["sh", "-c", script, "sh"]
}

#[track_caller]
fn run(command: &mut Command) -> Output {
    command.output().unwrap_or_else(|error| panic!("cannot run {:?}: {error}", command.get_program()))
}

/// Asserts that the command exited with status 2, and that its message contains each of `expected`.
#[track_caller]
fn assert_refused(output: &Output, expected: &[&str]) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2), "{message}");
    assert!(expected.iter().all(|text| message.contains(text)), "{message} should contain {expected:?}");
}

/// Returns the file or directory that `job` writes.
fn output_of(job: &str) -> &str {
    let args: Vec<_> = job.split(' ').collect();
    let output = args.iter().find(|arg| arg.starts_with("new") || arg.starts_with("old"));
    output.or(args.last().filter(|_| job.starts_with("check-aof"))).unwrap_or(&args[1])
}
