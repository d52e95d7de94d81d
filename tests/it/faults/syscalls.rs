//! Uses `strace` to inject a fault at each system call that changes a file, one at a time.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use super::sandbox::{ExpectedOutcome, MANIFEST, Sandbox, is_temporary};
use super::{JOBS, output_of, run};
use crate::support::resp::commands;

const CALLS: [&str; 7] = ["write", "fsync", "mkdir", "linkat", "rename", "ftruncate", "unlink"];

/// The number of calls of one kind to try. Later calls only repeat the same steps.
const MAX_CALLS: usize = 14;

#[derive(Clone, Copy, Debug, PartialEq)]
enum FileSystem {
    WithTmpfile,
    /// The file system does not support `O_TMPFILE`, like NFS.
    WithoutTmpfile,
}

/// A job that gets a fault at its nth call of one kind.
struct Trial {
    sandbox: Sandbox,
    call: &'static str,
    command: Command,
    context: String,
}

impl Trial {
    fn trace(&self) -> String {
        fs::read_to_string(self.sandbox.outside("trace")).unwrap_or_default()
    }
}

/// Runs a trial for each call. `run_trial` returns whether the job reached the injected fault.
fn for_each_call(job: &str, fault: &str, file_system: FileSystem, mut run_trial: impl FnMut(&mut Trial) -> bool) {
    let mut faults = 0;
    for call in CALLS {
        for nth in 1..=MAX_CALLS {
            let sandbox = Sandbox::new();
            let inject = format!("--inject={call}:{fault}:when={nth}");
            let traced = format!("--trace={call},open");
            let mut strace = vec!["strace", "-f", "-o", "../trace", &traced, &inject];
            // Only `O_TMPFILE` files are created with `open`. All others use `openat`.
            strace.extend((file_system == FileSystem::WithoutTmpfile).then_some("--inject=open:error=EOPNOTSUPP"));
            let command = sandbox.command(&strace, job);
            let context = format!("{job} {inject} {file_system:?}");
            let mut trial = Trial { sandbox, call, command, context };
            let reached_fault = run_trial(&mut trial);
            // A call in which the process ends has `?` for its result.
            let is_as_expected = |line: &str| line.contains("INJECTED") == (file_system == FileSystem::WithoutTmpfile);
            assert!(
                trial
                    .trace()
                    .lines()
                    .filter(|line| line.contains("O_TMPFILE") && line.contains(" = ") && !line.contains(" = ?"))
                    .all(is_as_expected),
                "{}",
                trial.trace()
            );
            if !reached_fault {
                break;
            }
            faults += 1;
        }
    }
    assert!(faults >= 3, "{job} reached only {faults} faults; does strace work here?");
}

/// Returns every job, and one job for each way of writing on a file system without `O_TMPFILE`.
fn configurations() -> impl Iterator<Item = (&'static str, FileSystem)> {
    let ways = [
        "convert dump.rdb -o old --force",
        "split dump.rdb -o new",
        "rewrite aof-dir --in-place",
        "repair torn-aof-dir --in-place",
    ];
    JOBS.map(|job| (job, FileSystem::WithTmpfile)).into_iter().chain(ways.map(|job| (job, FileSystem::WithoutTmpfile)))
}

#[test]
#[ignore = "needs strace"]
fn a_kill_leaves_complete_files_and_loadable_aofs() {
    for (job, file_system) in configurations() {
        let expected = ExpectedOutcome::of(job);
        for_each_call(job, "signal=KILL", file_system, |trial| {
            let is_killed = run(&mut trial.command).status.code().is_none();
            expected.assert_consistent(&trial.sandbox, &trial.context);
            // By the time of its last write, this job has hard-linked the old AOF files under temporary names.
            let links_early = job.starts_with("repair torn-aof-dir -o old-aof-dir");
            if (trial.call, file_system) == ("write", FileSystem::WithTmpfile) && !links_early {
                assert!(!trial.sandbox.tree().keys().any(|path| is_temporary(path)), "{}", trial.context);
            }
            is_killed
        });
    }
}

#[test]
#[ignore = "needs strace"]
fn ctrl_c_leaves_all_or_nothing() {
    for (job, file_system) in configurations() {
        let expected = ExpectedOutcome::of(job);
        for_each_call(job, "signal=INT", file_system, |trial| {
            run(&mut trial.command);
            expected.assert_all_or_nothing(&trial.sandbox, &trial.context);
            trial.trace().contains("--- SIGINT")
        });
    }
}

#[test]
#[ignore = "needs strace"]
fn an_io_error_is_reported_and_leaves_no_temporary_file() {
    for (job, file_system) in configurations() {
        let expected = ExpectedOutcome::of(job);
        for_each_call(job, "error=EIO", file_system, |trial| {
            let output = run(&mut trial.command);
            let Trial { sandbox, context, call, .. } = &*trial;
            let message = String::from_utf8_lossy(&output.stderr);
            expected.assert_consistent(sandbox, context);
            // A file that cannot be removed stays. An in-place job may stop after it has saved the original, or between
            // two files.
            if *call != "unlink" {
                assert!(!sandbox.tree().keys().any(|path| is_temporary(path)), "{context}");
                if output.status.code() == expected.status {
                    expected.assert_done(sandbox, context);
                } else {
                    let places = [output_of(job), "before-repair", "standard output"];
                    let names_the_file = places.iter().any(|place| message.contains(place));
                    assert!(names_the_file && message.contains("Input/output error"), "{context}: {message}");
                }
                if !(job.starts_with("repair") && job.ends_with("--in-place") || job.starts_with("check-aof")) {
                    expected.assert_all_or_nothing(sandbox, context);
                }
            }
            trial.trace().contains("EIO")
        });
    }
}

/// A server opens the AOF while the job is stopped, and writes either immediately or after the job has ended.
#[test]
#[ignore = "needs strace"]
fn commands_that_a_server_appends_during_a_job_are_never_dropped() {
    let late = commands(&["SET late 1"]);
    let jobs = JOBS.into_iter().filter(|job| job.ends_with("--in-place") && !job.contains(".rdb"));
    for (job, writes_at_once) in jobs.flat_map(|job| [(job, true), (job, false)]) {
        for_each_call(job, "signal=STOP", FileSystem::WithTmpfile, |trial| {
            let aof = trial.sandbox.path().join(output_of(job));
            let last_file = || match fs::read_to_string(aof.join(MANIFEST)) {
                Ok(manifest) => aof.join(manifest.trim().lines().last().unwrap().split(' ').nth(1).unwrap()),
                Err(_) => aof.clone(),
            };
            let mut strace = trial.command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            let mut server = None;
            let mut has_stopped = false;
            while strace.try_wait().unwrap().is_none() {
                if let Some(line) = trial.trace().lines().find(|line| line.contains("stopped by SIGSTOP")) {
                    if !std::mem::replace(&mut has_stopped, true) {
                        server = Some(File::options().append(true).open(last_file()).unwrap());
                        server
                            .take_if(|_| writes_at_once)
                            .into_iter()
                            .for_each(|mut file| file.write_all(&late).unwrap());
                    }
                    let process = Pid::from_raw(line.split(' ').next().unwrap().parse().unwrap()).unwrap();
                    // Each thread stops at its own nth call. This fails once the job is over.
                    let _ = kill_process(process, Signal::CONT);
                }
                std::thread::sleep(Duration::from_millis(5));
            }
            server.into_iter().for_each(|mut file| file.write_all(&late).unwrap());
            assert!(
                !has_stopped || fs::read(last_file()).unwrap().ends_with(&late),
                "{} {writes_at_once}",
                trial.context
            );
            has_stopped
        });
    }
}
