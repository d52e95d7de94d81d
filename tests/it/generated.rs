//! The man pages, the completions and the table of finding codes match what `rdbkit generate` prints.
//!
//! `RDBKIT_REGENERATE=1 cargo test generated` regenerates them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::support::cli::rdbkit;

const COMPLETIONS: [(&str, &str); 5] = [
    ("bash", "rdbkit.bash"),
    ("zsh", "_rdbkit"),
    ("fish", "rdbkit.fish"),
    ("powershell", "_rdbkit.ps1"),
    ("elvish", "rdbkit.elv"),
];

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn regenerates() -> bool {
    env::var_os("RDBKIT_REGENERATE").is_some()
}

fn files_in(dir: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(dir).into_iter().flatten().map(Result::unwrap);
    entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect()
}

#[track_caller]
fn assert_current(path: &str, generated: &[u8]) {
    if regenerates() {
        fs::write(project(path), generated).unwrap();
    }
    let is_current = fs::read(project(path)).is_ok_and(|kept| kept == generated);
    assert!(is_current, "{path} is stale: run `RDBKIT_REGENERATE=1 cargo test generated`");
}

#[track_caller]
fn assert_dir_is_current(dir: &str, generated: &BTreeMap<String, Vec<u8>>) {
    let mut left_over = files_in(&project(dir));
    left_over.retain(|name, _| !generated.contains_key(name));
    fs::create_dir_all(project(dir)).unwrap();
    for name in left_over.keys() {
        assert!(regenerates(), "{dir}/{name} is no longer generated");
        fs::remove_file(project(dir).join(name)).unwrap();
    }
    generated.iter().for_each(|(name, bytes)| assert_current(&format!("{dir}/{name}"), bytes));
}

#[test]
fn man_pages_are_current() {
    let dir = tempfile::tempdir().unwrap();
    rdbkit(&["generate", "man"]).arg(dir.path()).exits(0);
    assert_dir_is_current("man", &files_in(dir.path()));
}

#[test]
fn completions_are_current() {
    let generate =
        |(shell, name): (_, &str)| (name.into(), rdbkit(&["generate", "completions", shell]).exits(0).stdout);
    assert_dir_is_current("completions", &COMPLETIONS.map(generate).into());
}

#[test]
fn zsh_completes_options_after_a_list_of_sources() {
    let script = rdbkit(&["generate", "completions", "zsh"]).exits(0);
    assert!(script.text().contains("\n'*:sources") && !script.text().contains("\n'*::"));
}

#[test]
fn the_table_of_finding_codes_is_current() {
    assert_current("docs/findings.md", &rdbkit(&["generate", "findings"]).exits(0).stdout);
}

#[test]
fn the_list_of_commands_is_current() {
    assert_current("docs/commands.md", &rdbkit(&["generate", "commands"]).exits(0).stdout);
}
