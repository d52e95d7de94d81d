//! A full disk, a limit on the size of files, and a folder that may not be written.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{Resource, Rlimit, geteuid, getrlimit, prlimit};

use super::scene::{Course, Scene};
use super::{assert_refused, jobs_that_need_room, run, shell, written_by};
use crate::serve::Served;
use crate::support::cli::{BINARY, export, rdbkit};
use crate::support::rdb::Rdb;
use crate::support::resp::Reply;

const NOBODY: u32 = 65534;

/// Runs the job on a small disk that only it sees, with `$PAGES` left free, and copies the outcome back.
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
    for job in jobs_that_need_room() {
        let course = Course::of(job);
        let fits = |pages: &u32| {
            let (scene, context) = (Scene::new(), format!("{job} with {pages} pages"));
            let output = run(scene.command(&wrapper, job).env("PAGES", pages.to_string()));
            if output.status.code() == course.status {
                course.assert_done(&scene, &context);
                return true;
            }
            assert_refused(&output, &["cannot write", "No space left on device"]);
            scene.assert_untouched(&context);
            false
        };
        assert!((0..100).find(fits) > Some(0), "{job}");
    }
}

#[test]
fn a_limit_on_the_size_of_files_is_an_error_that_leaves_nothing() {
    for job in jobs_that_need_room() {
        let scene = Scene::new();
        let output = run(&mut scene.command(&shell(r#"ulimit -f 0 && exec "$@""#), job));
        assert_refused(&output, &["cannot write", written_by(job), "File too large"]);
        scene.assert_untouched(job);
    }
}

#[test]
fn a_read_only_folder_is_named_and_left_alone() {
    // Root may write anywhere, and another user may not get to where the binary was built.
    let scene = Scene::new();
    let binary = scene.aside("rdbkit");
    assert!(run(Command::new("cp").arg(BINARY).arg(&binary)).status.success());
    let chmod = |mode| assert!(run(Command::new("chmod").args(["-R", mode]).arg(scene.aside(""))).status.success());
    chmod("a=rX");
    for job in jobs_that_need_room() {
        let mut command = scene.command_of(binary.to_str().unwrap(), &[], job);
        if geteuid().is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        assert_refused(&run(&mut command), &[written_by(job), "Permission denied"]);
        scene.assert_untouched(job);
    }
    chmod("u+w");
}

#[test]
fn a_place_that_cannot_hold_the_output_is_named() {
    let scene = Scene::new();
    for (job, words) in [
        ("export dump.rdb -o missing/new", ["missing/new", "No such file or directory"]),
        ("split dump.rdb -o missing/new", ["missing/new", "No such file or directory"]),
        ("export dump.rdb -o old/new", ["old/new", "Not a directory"]),
        ("convert dump.rdb -o /dev/full", ["/dev/full", "No space left on device"]),
    ] {
        assert_refused(&run(&mut scene.command(&[], job)), &words);
    }
    for job in ["export dump.rdb", "convert dump.rdb -o -", "log log", "memory dump.rdb", "info log", "check log"] {
        let output = run(scene.command(&[], job).stdout(File::create("/dev/full").unwrap()));
        assert_refused(&output, &["standard output", "No space left on device"]);
    }
    scene.assert_untouched("");
}

#[test]
fn a_copy_of_a_pipe_that_does_not_fit_names_its_folder() {
    let (scene, big) = (Scene::new(), Rdb::redis(11).select_db(0).string("big", vec![b'v'; 5 << 20]).finish());
    fs::write(scene.aside("big.rdb"), big).unwrap();
    for job in ["diff - dump.rdb", "convert - dump.rdb --on-conflict last -o new", "repair - -o new"] {
        let mut command = scene.command(&shell(r#"ulimit -f 100 && exec "$@" <../big.rdb"#), job);
        assert_refused(&run(command.env("TMPDIR", scene.path().join("old-dumps"))), &["old-dumps", "File too large"]);
        scene.assert_untouched(job);
    }
}

#[test]
fn a_save_that_fails_keeps_the_old_dump_and_can_be_tried_again() {
    let scene = Scene::new();
    let (source, old) = (scene.path().join("dump.rdb"), scene.path().join("old"));
    let server = Served::start(&source, &["--writable", "--force", "-o", old.to_str().unwrap()]);
    let limit = |limit| prlimit(Some(server.pid()), Resource::Fsize, limit).unwrap();
    let before = limit(Rlimit { current: Some(4096), ..getrlimit(Resource::Fsize) });
    let reply = server.client().attempt(["SAVE"]);
    assert!(matches!(&reply, Reply::Error(text) if text.contains("old: File too large")), "{reply:?}");
    scene.assert_untouched("SAVE");
    limit(before);
    server.client().call(["SAVE"]);
    rdbkit(&["check"]).arg(&old).exits(0);
    assert_eq!(export(old).len(), 2);
}
