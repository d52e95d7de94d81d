//! Malicious files. Every command runs under limits on memory and CPU time.

mod bombs;
mod lengths;
mod manifests;
mod scripts;
mod text;

use crate::support::cli::{Output, rdbkit_capped};
use crate::support::folder::Folder;

/// The commands that stop at damage in a dump or an AOF.
const READERS: [&str; 8] = [
    "check input",
    "info input",
    "export input",
    "convert input -o output",
    "split input --shards 2 -o output",
    "diff input input",
    "memory input",
    "serve input --unixsocket socket",
];

/// Runs `line` in `dir`.
#[track_caller]
fn run_in(dir: &Folder, line: &str, statuses: &[i32]) -> Output {
    rdbkit_capped(&[]).args(line.split(' ')).current_dir(dir.path()).exits_one_of(statuses)
}

/// Runs `line` in a directory that holds a file named `input`.
#[track_caller]
fn run(line: &str, input: &[u8], statuses: &[i32]) -> Output {
    let dir = Folder::new();
    dir.write("input", input);
    run_in(&dir, line, statuses)
}

#[track_caller]
fn assert_prints(output: &Output, expected: &str) {
    let printed = format!("{}{}", String::from_utf8_lossy(&output.stdout), output.stderr);
    assert!(printed.contains(expected), "no {expected:?} in: {printed}");
}

/// Asserts that `line` exits with status 2, and that its message about the limit contains `expected`.
#[track_caller]
fn assert_over_limit(line: &str, input: &[u8], expected: &str) {
    let output = run(line, input, &[2]);
    assert_prints(&output, "limit-exceeded");
    assert_prints(&output, expected);
}
