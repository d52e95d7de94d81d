//! Files that were made to do harm. Every run is under a cap on memory and processor time.

mod bombs;
mod lengths;
mod manifests;
mod scripts;
mod text;

use crate::support::cli::{Output, rdbkit_capped};
use crate::support::folder::Folder;

/// The commands that stop at what is wrong with a dump or a log.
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

/// Runs `line` in `folder`.
#[track_caller]
fn run_in(folder: &Folder, line: &str, statuses: &[i32]) -> Output {
    rdbkit_capped(&[]).args(line.split(' ')).current_dir(folder.path()).exits_one_of(statuses)
}

/// Runs `line` beside a file named `input`.
#[track_caller]
fn run(line: &str, input: &[u8], statuses: &[i32]) -> Output {
    let folder = Folder::new();
    folder.write("input", input);
    run_in(&folder, line, statuses)
}

#[track_caller]
fn assert_says(output: &Output, words: &str) {
    let said = format!("{}{}", String::from_utf8_lossy(&output.stdout), output.stderr);
    assert!(said.contains(words), "no {words:?} in: {said}");
}

/// `line` ends with status 2, and names the limit in these `words`.
#[track_caller]
fn assert_over_limit(line: &str, input: &[u8], words: &str) {
    let output = run(line, input, &[2]);
    assert_says(&output, "limit-exceeded");
    assert_says(&output, words);
}
