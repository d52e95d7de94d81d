//! Signals to a job that has written part of its output, and waits for more input.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use super::sandbox::Sandbox;
use super::{assert_refused, shell};
use crate::support::cli::export;

/// These total more than rdbkit reads from a pipe before it opens the output, plus the pipe's capacity.
const KEYS: usize = 20;
const VALUE_LENGTH: usize = 256 << 10;

/// Starts `job` and feeds it complete records, so that an end of input at this point would look normal.
fn start_and_feed(sandbox: &Sandbox, ignored: &str, job: &str) -> Child {
    // The test itself may have been started with signals ignored.
    let wrapper = [&["env", "--default-signal"][..], &shell(r#"trap '' "$IGNORED" && exec "$@""#)].concat();
    let mut command = sandbox.command(&wrapper, job);
    let mut child = command.env("IGNORED", ignored).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    for key in 0..KEYS {
        let record = format!("{{\"key\":\"{key}\",\"type\":\"string\",\"value\":\"{}\"}}\n", "v".repeat(VALUE_LENGTH));
        child.stdin.as_mut().unwrap().write_all(record.as_bytes()).unwrap();
    }
    child
}

#[test]
fn a_signal_leaves_no_output_even_if_the_input_ends_at_the_same_time() {
    for job in
        ["export - -o new", "export - -o old --force", "convert - --to aof-dir --target redis-7 -o old-aof-dir --force"]
    {
        for signal in [Signal::INT, Signal::TERM, Signal::HUP, Signal::KILL] {
            let sandbox = Sandbox::new();
            let mut child = start_and_feed(&sandbox, "USR1", job);
            kill_process(Pid::from_child(&child), signal).unwrap();
            let status = child.wait().unwrap();
            assert_eq!(status.code().or(status.signal()), Some(if signal == Signal::KILL { 9 } else { 130 }), "{job}");
            sandbox.assert_untouched(job);
        }
    }
}

#[test]
fn under_nohup_a_hang_up_is_ignored_and_other_signals_are_not() {
    for (signal, status) in [(Signal::HUP, 0), (Signal::TERM, 130)] {
        let sandbox = Sandbox::new();
        let mut child = start_and_feed(&sandbox, "HUP", "export - -o new");
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(status));
        if status == 0 {
            assert_eq!(export(sandbox.path().join("new")).len(), KEYS)
        } else {
            sandbox.assert_untouched("")
        }
    }
}

#[test]
fn an_output_that_another_process_creates_meanwhile_is_not_replaced() {
    let sandbox = Sandbox::new();
    let child = start_and_feed(&sandbox, "USR1", "export - -o new");
    let new = sandbox.path().join("new");
    std::fs::write(&new, "theirs").unwrap();
    assert_refused(&child.wait_with_output().unwrap(), &["new exists"]);
    assert_eq!(std::fs::read(new).unwrap(), b"theirs");
}
