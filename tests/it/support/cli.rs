//! Runs the built binary as a user's script would.
//!
//! ```text
//! let output = rdbkit(&["check", "--json", "-"]).stdin(bytes).exits(1);
//! assert_eq!(output.finding_codes(), ["bad-checksum"]);
//! ```

use std::ffi::OsStr;
use std::path::Path;
use std::time::Duration;

use serde_json::Value;

use super::records::{Record, json_lines, key_records};

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_rdbkit");

/// Turns a hang into a failure. It is not meant to test speed.
const TIMEOUT: Duration = Duration::from_secs(120);

/// Prepares to run rdbkit with these first arguments and an empty stdin.
pub(crate) fn rdbkit(args: &[&str]) -> Run {
    prepare(assert_cmd::Command::new(BINARY), args)
}

/// Prepares to run rdbkit under kernel limits of 1.5 GiB of data and 40 seconds of CPU time.
pub(crate) fn rdbkit_capped(args: &[&str]) -> Run {
    let mut shell = assert_cmd::Command::new("sh");
    shell.args(["-c", r#"ulimit -d 1572864 && ulimit -t 40 && exec "$0" "$@""#, BINARY]);
    prepare(shell, args)
}

fn prepare(mut command: assert_cmd::Command, args: &[&str]) -> Run {
    command.args(args).timeout(TIMEOUT).env_remove("CLICOLOR_FORCE");
    Run(command)
}

/// Returns the key records that `rdbkit export` prints for a valid source.
#[track_caller]
pub(crate) fn export(source: impl AsRef<Path>) -> Vec<Record> {
    rdbkit(&["export"]).arg(source.as_ref()).exits(0).records()
}

#[must_use = "nothing runs until `exits` is called"]
pub(crate) struct Run(assert_cmd::Command);

impl Run {
    pub(crate) fn arg(mut self, arg: impl AsRef<OsStr>) -> Self {
        self.0.arg(arg);
        self
    }

    pub(crate) fn args(mut self, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        self.0.args(args);
        self
    }

    pub(crate) fn stdin(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        self.0.write_stdin(bytes);
        self
    }

    pub(crate) fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.0.env(name, value);
        self
    }

    pub(crate) fn current_dir(mut self, dir: impl AsRef<Path>) -> Self {
        self.0.current_dir(dir);
        self
    }

    /// Runs rdbkit, and asserts that it exits with `status` and does not panic.
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Output {
        self.exits_one_of(&[status])
    }

    /// Runs rdbkit, and asserts that it exits with one of these statuses and does not panic.
    #[track_caller]
    pub(crate) fn exits_one_of(mut self, allowed: &[i32]) -> Output {
        let output = self.0.output().expect("rdbkit should start");
        let args: Vec<_> = self.0.get_args().collect();
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(!stderr.contains("panicked"), "rdbkit {args:?} panicked:\n{stderr}");
        let Some(status) = output.status.code().filter(|code| allowed.contains(code)) else {
            let start = String::from_utf8_lossy(&output.stdout[..output.stdout.len().min(2000)]);
            panic!("rdbkit {args:?} ended with {}, not {allowed:?}\nstdout: {start}\nstderr: {stderr}", output.status);
        };
        Output { status, stdout: output.stdout, stderr }
    }
}

#[derive(Debug)]
pub(crate) struct Output {
    pub(crate) status: i32,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

impl Output {
    /// Returns stdout, which must be UTF-8.
    #[track_caller]
    pub(crate) fn text(&self) -> &str {
        std::str::from_utf8(&self.stdout).expect("stdout should be UTF-8")
    }

    /// Parses stdout as one JSON value.
    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(self.text()).expect("stdout should be one JSON value")
    }

    #[track_caller]
    pub(crate) fn json_lines(&self) -> Vec<Value> {
        json_lines(self.text())
    }

    /// Returns the key records of an export.
    #[track_caller]
    pub(crate) fn records(&self) -> Vec<Record> {
        key_records(self.text())
    }

    /// Returns the findings of `check --json` for all sources, in order.
    #[track_caller]
    pub(crate) fn findings(&self) -> Vec<Value> {
        let reports = self.json_lines();
        assert!(!reports.is_empty(), "no report; stderr: {}", self.stderr);
        reports.iter().flat_map(|report| report["findings"].as_array().expect("a list of findings")).cloned().collect()
    }

    #[track_caller]
    pub(crate) fn finding_codes(&self) -> Vec<String> {
        self.findings().iter().map(|finding| finding["code"].as_str().expect("a code").to_owned()).collect()
    }
}
