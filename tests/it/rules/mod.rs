//! The rules of `check`, and the verdict `rejected`.

mod backups;
mod junit;
mod target;

use serde_json::Value;

use crate::support::cli::rdbkit;
use crate::support::folder::Folder;
use crate::support::rdb::Rdb;

/// Returns the findings that reject a file of `bytes` under `rules`, which are separated by spaces. Asserts that the
/// verdict and the status agree with them.
#[track_caller]
fn errors(bytes: &[u8], rules: &str) -> Vec<Value> {
    let dir = Folder::new();
    errors_in(&dir.write("source", bytes), rules)
}

#[track_caller]
fn errors_in(source: &std::path::Path, rules: &str) -> Vec<Value> {
    let output = rdbkit(&["check", "--json"]).arg(source).args(rules.split(' ')).exits_one_of(&[0, 1]);
    let errors: Vec<_> = output.findings().into_iter().filter(|finding| finding["severity"] == "error").collect();
    let (status, verdict) = if errors.is_empty() { (0, "ok") } else { (1, "rejected") };
    assert_eq!((output.status, output.json()["verdict"].as_str()), (status, Some(verdict)), "{errors:?}");
    errors
}

#[track_caller]
fn passes(bytes: &[u8], rules: &str) {
    assert_eq!(errors(bytes, rules), [] as [Value; 0], "{rules}");
}

/// Returns the only error, which must have this code and contain `expected`.
#[track_caller]
fn fails(bytes: &[u8], rules: &str, code: &str, expected: &str) -> Value {
    let [finding] = errors(bytes, rules).try_into().unwrap();
    assert!(finding["code"] == code && finding["message"].as_str().unwrap().contains(expected), "{finding}");
    finding
}

/// Returns a dump with the keys `key:0`, `key:1` and so on.
fn with_keys(keys: usize) -> Vec<u8> {
    (0..keys).fold(Rdb::redis(9).select_db(0), |dump, number| dump.string(format!("key:{number}"), "v")).finish()
}
