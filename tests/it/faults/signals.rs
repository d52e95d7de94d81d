//! Signals to a job that has written part of its output, and waits for more input.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use super::scene::Scene;
use super::{assert_refused, shell};
use crate::support::cli::export;

/// Together they are more than is read from a pipe before the output is opened, by more than a pipe holds.
const KEYS: usize = 20;
const VALUE_LENGTH: usize = 256 << 10;

/// The input so far is whole records, so its end would look like a proper one.
fn half_done(scene: &Scene, ignored: &str, job: &str) -> Child {
    // The test itself may have been started with signals ignored.
    let wrapper = [&["env", "--default-signal"][..], &shell(r#"trap '' "$IGNORED" && exec "$@""#)].concat();
    let mut command = scene.command(&wrapper, job);
    let mut child = command.env("IGNORED", ignored).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    for key in 0..KEYS {
        let record = format!("{{\"key\":\"{key}\",\"type\":\"string\",\"value\":\"{}\"}}\n", "v".repeat(VALUE_LENGTH));
        child.stdin.as_mut().unwrap().write_all(record.as_bytes()).unwrap();
    }
    child
}

#[test]
fn a_signal_leaves_nothing_though_the_input_ends_with_it() {
    for job in
        ["export - -o new", "export - -o old --force", "convert - --to aof-dir --target redis-7 -o old-log --force"]
    {
        for signal in [Signal::INT, Signal::TERM, Signal::HUP, Signal::KILL] {
            let scene = Scene::new();
            let mut child = half_done(&scene, "USR1", job);
            kill_process(Pid::from_child(&child), signal).unwrap();
            let status = child.wait().unwrap();
            assert_eq!(status.code().or(status.signal()), Some(if signal == Signal::KILL { 9 } else { 130 }), "{job}");
            scene.assert_untouched(job);
        }
    }
}

#[test]
fn under_nohup_a_hang_up_is_ignored_and_other_signals_are_not() {
    for (signal, status) in [(Signal::HUP, 0), (Signal::TERM, 130)] {
        let scene = Scene::new();
        let mut child = half_done(&scene, "HUP", "export - -o new");
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(status));
        if status == 0 { assert_eq!(export(scene.path().join("new")).len(), KEYS) } else { scene.assert_untouched("") }
    }
}

#[test]
fn a_name_that_another_job_takes_meanwhile_is_not_replaced() {
    let scene = Scene::new();
    let (child, new) = (half_done(&scene, "USR1", "export - -o new"), scene.path().join("new"));
    std::fs::write(&new, "theirs").unwrap();
    assert_refused(&child.wait_with_output().unwrap(), &["new exists"]);
    assert_eq!(std::fs::read(new).unwrap(), b"theirs");
}
