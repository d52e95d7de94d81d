//! A full disk, a file size limit, and a read-only directory.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{Resource, Rlimit, geteuid, getrlimit, prlimit};

use super::sandbox::{ExpectedOutcome, Sandbox};
use super::{assert_refused, jobs_that_need_space, output_of, run, shell};
use crate::serve::Served;
use crate::support::cli::{BINARY, export, rdbkit};
use crate::support::rdb::Rdb;
use crate::support::resp::Reply;

const NOBODY: u32 = 65534;

/// Runs the job on a small private file system with `$PAGES` pages free, and copies the result back.
const ON_A_SMALL_DISK: &str = r#"
    set -e
    cd .. && mkdir disk && mount -t tmpfs -o size=1m none disk && cp -a data disk
    head -c $(($(stat -f -c '%a * %S' disk) - PAGES * 4096)) /dev/zero >disk/filler
    (cd disk/data && exec "$@") || status=$?
    rm -r data && cp -a disk/data .
    exit $status"#;

#[test]
#[ignore = "needs to mount a file system, in a namespace of its own"]
fn a_disk_that_fills_at_any_point_is_left_as_it_was() {
    let wrapper = [&["unshare", "--map-root-user", "--mount"][..], &shell(ON_A_SMALL_DISK)].concat();
    for job in jobs_that_need_space() {
        let expected = ExpectedOutcome::of(job);
        let fits = |pages: &u32| {
            let sandbox = Sandbox::new();
            let context = format!("{job} with {pages} pages");
            let output = run(sandbox.command(&wrapper, job).env("PAGES", pages.to_string()));
            if output.status.code() == expected.status {
                expected.assert_done(&sandbox, &context);
                return true;
            }
            assert_refused(&output, &["cannot write", "No space left on device"]);
            sandbox.assert_untouched(&context);
            false
        };
        assert!((0..100).find(fits) > Some(0), "{job}");
    }
}

#[test]
fn a_file_size_limit_is_an_error_that_leaves_no_files() {
    for job in jobs_that_need_space() {
        let sandbox = Sandbox::new();
        let output = run(&mut sandbox.command(&shell(r#"ulimit -f 0 && exec "$@""#), job));
        assert_refused(&output, &["cannot write", output_of(job), "File too large"]);
        sandbox.assert_untouched(job);
    }
}

#[test]
fn a_read_only_directory_is_named_and_left_alone() {
    // Root may write anywhere, and another user may be unable to reach the build directory.
    let sandbox = Sandbox::new();
    let binary = sandbox.outside("rdbkit");
    assert!(run(Command::new("cp").arg(BINARY).arg(&binary)).status.success());
    let chmod = |mode| assert!(run(Command::new("chmod").args(["-R", mode]).arg(sandbox.outside(""))).status.success());
    chmod("a=rX");
    for job in jobs_that_need_space() {
        let mut command = sandbox.command_of(binary.to_str().unwrap(), &[], job);
        if geteuid().is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        assert_refused(&run(&mut command), &[output_of(job), "Permission denied"]);
        sandbox.assert_untouched(job);
    }
    chmod("u+w");
}

#[test]
fn an_unwritable_output_is_named_in_the_error() {
    let sandbox = Sandbox::new();
    for (job, messages) in [
        ("export dump.rdb -o missing/new", ["missing/new", "No such file or directory"]),
        ("split dump.rdb -o missing/new", ["missing/new", "No such file or directory"]),
        ("export dump.rdb -o old/new", ["old/new", "Not a directory"]),
        ("convert dump.rdb -o /dev/full", ["/dev/full", "No space left on device"]),
    ] {
        assert_refused(&run(&mut sandbox.command(&[], job)), &messages);
    }
    for job in
        ["export dump.rdb", "convert dump.rdb -o -", "log aof-dir", "memory dump.rdb", "info aof-dir", "check aof-dir"]
    {
        let output = run(sandbox.command(&[], job).stdout(File::create("/dev/full").unwrap()));
        assert_refused(&output, &["standard output", "No space left on device"]);
    }
    sandbox.assert_untouched("");
}

#[test]
fn a_failure_to_buffer_a_pipe_names_the_temporary_directory() {
    let sandbox = Sandbox::new();
    let big = Rdb::redis(11).select_db(0).string("big", vec![b'v'; 5 << 20]).finish();
    fs::write(sandbox.outside("big.rdb"), big).unwrap();
    for job in ["diff - dump.rdb", "convert - dump.rdb --on-conflict last -o new", "repair - -o new"] {
        let mut command = sandbox.command(&shell(r#"ulimit -f 100 && exec "$@" <../big.rdb"#), job);
        assert_refused(&run(command.env("TMPDIR", sandbox.path().join("old-dumps"))), &["old-dumps", "File too large"]);
        sandbox.assert_untouched(job);
    }
}

#[test]
fn a_save_that_fails_keeps_the_old_dump_and_can_be_tried_again() {
    let sandbox = Sandbox::new();
    let source = sandbox.path().join("dump.rdb");
    let old = sandbox.path().join("old");
    let server = Served::start(&source, &["--writable", "--force", "-o", old.to_str().unwrap()]);
    let limit = |limit| prlimit(Some(server.pid()), Resource::Fsize, limit).unwrap();
    let before = limit(Rlimit { current: Some(4096), ..getrlimit(Resource::Fsize) });
    let reply = server.client().attempt(["SAVE"]);
    assert!(matches!(&reply, Reply::Error(text) if text.contains("old: File too large")), "{reply:?}");
    sandbox.assert_untouched("SAVE");
    limit(before);
    server.client().call(["SAVE"]);
    rdbkit(&["check"]).arg(&old).exits(0);
    assert_eq!(export(old).len(), 2);
}
