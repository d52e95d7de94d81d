//! A directory with the inputs and existing outputs of every job, and the states that a job may leave it in.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use super::run;
use crate::support::cli::{BINARY, rdbkit};
use crate::support::folder::Folder;
use crate::support::rdb::Rdb;
use crate::support::resp::commands;

pub(super) const MANIFEST: &str = "appendonly.aof.manifest";

/// Each file's bytes, and `None` for each directory.
type Tree = BTreeMap<PathBuf, Option<Vec<u8>>>;

/// Returns a dump whose values do not compress, so that it fills a few disk pages.
fn dump(name: &str) -> Vec<u8> {
    let value = |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..5000).map(|_| rng.alphanumeric()).collect::<String>()
    };
    Rdb::redis(11).select_db(0).string(name, value(0)).select_db(1).string(name, value(1)).finish()
}

pub(super) struct Sandbox(Folder);

impl Sandbox {
    pub(super) fn new() -> Sandbox {
        let sandbox = Sandbox(Folder::new());
        let write = |name: &str, bytes: &[u8]| drop(sandbox.0.write(&format!("data/{name}"), bytes));
        let aof = [&b"#TS:1400000000\r\n"[..], &commands(&["SET a 1"]), b"#TS:1600000000\r\n", &commands(&["INCR a"])];
        let aof = aof.concat();
        let mut flipped = dump("key");
        let torn = [&aof[..], b"*3\r\n$3\r\nSET\r\n"].concat();
        flipped[100] ^= 1;
        write("dump.rdb", &dump("key"));
        write("flipped.rdb", &flipped);
        write("valid.aof", &aof);
        write("torn.aof", &torn);
        write("marked.aof", &["\u{feff}".as_bytes(), &aof].concat());
        for name in ["old", "old-dumps/db-0.rdb", "old-dumps/db-1.rdb"] {
            write(name, &dump("old"));
        }
        let manifest = "file appendonly.aof.1.base.rdb seq 1 type b\nfile appendonly.aof.1.incr.aof seq 1 type i\n";
        for (dir, incremental, blank) in
            [("aof-dir", aof, ""), ("torn-aof-dir", torn, "\n"), ("old-aof-dir", commands(&["SET old 1"]), "")]
        {
            write(&format!("{dir}/appendonly.aof.1.base.rdb"), &dump(dir));
            write(&format!("{dir}/appendonly.aof.1.incr.aof"), &incremental);
            write(&format!("{dir}/{MANIFEST}"), format!("{manifest}{blank}").as_bytes());
        }
        sandbox.0.write("yes", "y\n");
        sandbox
    }

    pub(super) fn path(&self) -> PathBuf {
        self.0.join("data")
    }

    /// Returns a path outside the directory that the jobs run in.
    pub(super) fn outside(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// Prepares `job`, run through the program and arguments of `wrapper`, if any. Prompts are answered with yes.
    pub(super) fn command(&self, wrapper: &[&str], job: &str) -> Command {
        self.command_of(BINARY, wrapper, job)
    }

    pub(super) fn command_of(&self, binary: &str, wrapper: &[&str], job: &str) -> Command {
        let mut args = wrapper.iter().copied().chain([binary]).chain(job.split(' '));
        let mut command = Command::new(args.next().unwrap());
        command.args(args).current_dir(self.path()).stdin(File::open(self.outside("yes")).unwrap());
        if !["repair", "check-aof", "generate"].iter().any(|name| job.starts_with(name)) {
            command.args(["--now", "1700000000"]);
        }
        command
    }

    pub(super) fn tree(&self) -> Tree {
        let mut tree = Tree::new();
        let mut pending_dirs = vec![self.path()];
        while let Some(dir) = pending_dirs.pop() {
            for path in dir.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
                let bytes = path.is_file().then(|| fs::read(&path).unwrap());
                tree.insert(path.strip_prefix(self.path()).unwrap().to_owned(), bytes);
                pending_dirs.extend(path.is_dir().then_some(path));
            }
        }
        tree
    }

    #[track_caller]
    pub(super) fn assert_untouched(&self, context: &str) {
        assert_eq!(differences(&Sandbox::new().tree(), &self.tree()), [] as [&Path; 0], "{context}");
    }
}

fn differences<'t>(a: &'t Tree, b: &'t Tree) -> Vec<&'t Path> {
    a.keys().chain(b.keys()).filter(|path| a.get(*path) != b.get(*path)).map(PathBuf::as_path).collect()
}

/// What a job does when nothing goes wrong.
pub(super) struct ExpectedOutcome {
    before: Tree,
    after: Tree,
    pub(super) status: Option<i32>,
    /// The AOF directory that the job overwrites, if any, and its keys before and after.
    aof: Option<(&'static str, [Vec<u8>; 2])>,
}

impl ExpectedOutcome {
    pub(super) fn of(job: &'static str) -> ExpectedOutcome {
        let sandbox = Sandbox::new();
        let written = super::output_of(job);
        let before = sandbox.tree();
        let keys_before = written.ends_with("aof-dir").then(|| keys(&sandbox, written));
        let status = run(&mut sandbox.command(&[], job)).status.code();
        let after = sandbox.tree();
        assert!(status == Some(job.starts_with("diff").into()) && before != after, "{job} ended with {status:?}");
        assert!(!after.keys().any(|path| is_temporary(path)), "{job} left {:?}", after.keys());
        ExpectedOutcome {
            before,
            after,
            status,
            aof: keys_before.map(|before| (written, [before, keys(&sandbox, written)])),
        }
    }

    #[track_caller]
    pub(super) fn assert_done(&self, sandbox: &Sandbox, context: &str) {
        assert_eq!(differences(&self.after, &sandbox.tree()), [] as [&Path; 0], "{context}");
    }

    #[track_caller]
    pub(super) fn assert_all_or_nothing(&self, sandbox: &Sandbox, context: &str) {
        let now = sandbox.tree();
        assert!(now == self.before || now == self.after, "{context}: {:?}", differences(&self.before, &now));
    }

    /// Asserts that each file is complete, that no file which should stay is gone, and that the AOF loads. Temporary
    /// files are ignored.
    #[track_caller]
    pub(super) fn assert_consistent(&self, sandbox: &Sandbox, context: &str) {
        let now = sandbox.tree();
        for path in differences(&self.before, &now).into_iter().filter(|path| !is_temporary(path)) {
            let lists_temporary_files = path.ends_with(MANIFEST) && now.keys().any(|other| is_temporary(other));
            assert!(now.get(path) == self.after.get(path) || lists_temporary_files, "{context}: {}", path.display());
        }
        for new_dir in now.keys().filter(|path| !self.before.contains_key(*path)) {
            let mut files = self.after.keys().filter(|path| path.starts_with(new_dir));
            assert!(files.all(|path| now.contains_key(path)), "{context}: {} is incomplete", new_dir.display());
        }
        if let Some((aof, old_and_new)) = &self.aof {
            assert!(
                old_and_new.contains(&keys(sandbox, aof)),
                "{context}: {aof} is neither the old AOF nor the new one"
            );
        }
    }
}

pub(super) fn is_temporary(path: &Path) -> bool {
    path.to_str().unwrap().contains(".rdbkit-")
}

#[track_caller]
fn keys(sandbox: &Sandbox, aof: &str) -> Vec<u8> {
    rdbkit(&["export", aof]).current_dir(sandbox.path()).exits(0).stdout
}
