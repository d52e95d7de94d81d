//! A fault at each system call that changes a file, in turn. `strace` brings them about.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use super::scene::{Course, MANIFEST, Scene, is_temporary};
use super::{JOBS, run, written_by};
use crate::support::resp::commands;

const CALLS: [&str; 7] = ["write", "fsync", "mkdir", "linkat", "rename", "ftruncate", "unlink"];

/// Beyond this, a job only repeats itself.
const MAX_TURN: usize = 14;

#[derive(Clone, Copy, Debug, PartialEq)]
enum FileSystem {
    WithNamelessFiles,
    /// As NFS is.
    Without,
}

/// A job that gets a fault at its nth call of one kind.
struct Trial {
    scene: Scene,
    call: &'static str,
    command: Command,
    context: String,
}

impl Trial {
    fn trace(&self) -> String {
        fs::read_to_string(self.scene.aside("trace")).unwrap_or_default()
    }
}

/// `judge` runs a trial, and says whether the job came as far as its fault.
fn for_each_call(job: &str, fault: &str, file_system: FileSystem, mut judge: impl FnMut(&mut Trial) -> bool) {
    let mut faults = 0;
    for call in CALLS {
        for turn in 1..=MAX_TURN {
            let (scene, inject) = (Scene::new(), format!("--inject={call}:{fault}:when={turn}"));
            let traced = format!("--trace={call},open");
            let mut strace = vec!["strace", "-f", "-o", "../trace", &traced, &inject];
            // Only nameless files are made with `open`, and all others with `openat`.
            strace.extend((file_system == FileSystem::Without).then_some("--inject=open:error=EOPNOTSUPP"));
            let (command, context) = (scene.command(&strace, job), format!("{job} {inject} {file_system:?}"));
            let mut trial = Trial { scene, call, command, context };
            let has_come = judge(&mut trial);
            // A call in which the process ends has `?` for its result.
            let is_as_meant = |line: &str| line.contains("INJECTED") == (file_system == FileSystem::Without);
            assert!(
                trial
                    .trace()
                    .lines()
                    .filter(|line| line.contains("O_TMPFILE") && line.contains(" = ") && !line.contains(" = ?"))
                    .all(is_as_meant),
                "{}",
                trial.trace()
            );
            if !has_come {
                break;
            }
            faults += 1;
        }
    }
    assert!(faults >= 3, "{job} met only {faults} faults; does strace work here?");
}

/// Every job, and one of each way of writing on a file system with no nameless files.
fn settings() -> impl Iterator<Item = (&'static str, FileSystem)> {
    let ways = [
        "convert dump.rdb -o old --force",
        "split dump.rdb -o new",
        "rewrite log --in-place",
        "repair torn-log --in-place",
    ];
    JOBS.map(|job| (job, FileSystem::WithNamelessFiles)).into_iter().chain(ways.map(|job| (job, FileSystem::Without)))
}

#[test]
#[ignore = "needs strace"]
fn a_kill_leaves_whole_files_and_logs_that_load() {
    for (job, file_system) in settings() {
        let course = Course::of(job);
        for_each_call(job, "signal=KILL", file_system, |trial| {
            let is_killed = run(&mut trial.command).status.code().is_none();
            course.assert_unharmed(&trial.scene, &trial.context);
            // That job has linked the old parts aside by the time of its last write.
            let links_early = job.starts_with("repair torn-log -o old-log");
            if (trial.call, file_system) == ("write", FileSystem::WithNamelessFiles) && !links_early {
                assert!(!trial.scene.tree().keys().any(|path| is_temporary(path)), "{}", trial.context);
            }
            is_killed
        });
    }
}

#[test]
#[ignore = "needs strace"]
fn ctrl_c_leaves_all_or_nothing() {
    for (job, file_system) in settings() {
        let course = Course::of(job);
        for_each_call(job, "signal=INT", file_system, |trial| {
            run(&mut trial.command);
            course.assert_all_or_nothing(&trial.scene, &trial.context);
            trial.trace().contains("--- SIGINT")
        });
    }
}

#[test]
#[ignore = "needs strace"]
fn an_error_is_told_and_leaves_no_temporary_file() {
    for (job, file_system) in settings() {
        let course = Course::of(job);
        for_each_call(job, "error=EIO", file_system, |trial| {
            let (output, Trial { scene, context, call, .. }) = (run(&mut trial.command), &*trial);
            let message = String::from_utf8_lossy(&output.stderr);
            course.assert_unharmed(scene, context);
            // What cannot be removed stays, and a job in place may stop after it has saved, or between two files.
            if *call != "unlink" {
                assert!(!scene.tree().keys().any(|path| is_temporary(path)), "{context}");
                if output.status.code() == course.status {
                    course.assert_done(scene, context);
                } else {
                    let places = [written_by(job), "before-repair", "standard output"];
                    let names_the_file = places.iter().any(|place| message.contains(place));
                    assert!(names_the_file && message.contains("Input/output error"), "{context}: {message}");
                }
                if !(job.starts_with("repair") && job.ends_with("--in-place") || job.starts_with("check-aof")) {
                    course.assert_all_or_nothing(scene, context);
                }
            }
            trial.trace().contains("EIO")
        });
    }
}

/// A server opens the log while the job stands still, and writes either at once or when the job is over.
#[test]
#[ignore = "needs strace"]
fn what_a_server_appends_meanwhile_is_never_dropped() {
    let late = commands(&["SET late 1"]);
    let jobs = JOBS.into_iter().filter(|job| job.ends_with("--in-place") && !job.contains(".rdb"));
    for (job, writes_at_once) in jobs.flat_map(|job| [(job, true), (job, false)]) {
        for_each_call(job, "signal=STOP", FileSystem::WithNamelessFiles, |trial| {
            let log = trial.scene.path().join(written_by(job));
            let last_part = || match fs::read_to_string(log.join(MANIFEST)) {
                Ok(manifest) => log.join(manifest.trim().lines().last().unwrap().split(' ').nth(1).unwrap()),
                Err(_) => log.clone(),
            };
            let mut strace = trial.command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            let mut server = None;
            let mut has_stopped = false;
            while strace.try_wait().unwrap().is_none() {
                if let Some(line) = trial.trace().lines().find(|line| line.contains("stopped by SIGSTOP")) {
                    if !std::mem::replace(&mut has_stopped, true) {
                        server = Some(File::options().append(true).open(last_part()).unwrap());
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
                !has_stopped || fs::read(last_part()).unwrap().ends_with(&late),
                "{} {writes_at_once}",
                trial.context
            );
            has_stopped
        });
    }
}
