//! A folder with the inputs and the earlier outputs of every job, and what may become of it.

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

/// Each file's bytes, and `None` for each folder.
type Tree = BTreeMap<PathBuf, Option<Vec<u8>>>;

/// Its values do not compress, so it fills a few pages of a disk.
fn dump(name: &str) -> Vec<u8> {
    let value = |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..5000).map(|_| rng.alphanumeric()).collect::<String>()
    };
    Rdb::redis(11).select_db(0).string(name, value(0)).select_db(1).string(name, value(1)).finish()
}

pub(super) struct Scene(Folder);

impl Scene {
    pub(super) fn new() -> Scene {
        let scene = Scene(Folder::new());
        let write = |name: &str, bytes: &[u8]| drop(scene.0.write(&format!("data/{name}"), bytes));
        let log = [&b"#TS:1400000000\r\n"[..], &commands(&["SET a 1"]), b"#TS:1600000000\r\n", &commands(&["INCR a"])];
        let (log, mut flipped) = (log.concat(), dump("key"));
        let torn = [&log[..], b"*3\r\n$3\r\nSET\r\n"].concat();
        flipped[100] ^= 1;
        write("dump.rdb", &dump("key"));
        write("flipped.rdb", &flipped);
        write("log.aof", &log);
        write("torn.aof", &torn);
        write("marked.aof", &["\u{feff}".as_bytes(), &log].concat());
        for name in ["old", "old-dumps/db-0.rdb", "old-dumps/db-1.rdb"] {
            write(name, &dump("old"));
        }
        let manifest = "file appendonly.aof.1.base.rdb seq 1 type b\nfile appendonly.aof.1.incr.aof seq 1 type i\n";
        for (folder, increment, blank) in
            [("log", log, ""), ("torn-log", torn, "\n"), ("old-log", commands(&["SET old 1"]), "")]
        {
            write(&format!("{folder}/appendonly.aof.1.base.rdb"), &dump(folder));
            write(&format!("{folder}/appendonly.aof.1.incr.aof"), &increment);
            write(&format!("{folder}/{MANIFEST}"), format!("{manifest}{blank}").as_bytes());
        }
        scene.0.write("yes", "y\n");
        scene
    }

    pub(super) fn path(&self) -> PathBuf {
        self.0.join("data")
    }

    /// A place for what is not part of the scene.
    pub(super) fn aside(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// Has the program and arguments of `wrapper`, if any, run `job`. A prompt is answered with yes.
    pub(super) fn command(&self, wrapper: &[&str], job: &str) -> Command {
        self.command_of(BINARY, wrapper, job)
    }

    pub(super) fn command_of(&self, binary: &str, wrapper: &[&str], job: &str) -> Command {
        let mut words = wrapper.iter().copied().chain([binary]).chain(job.split(' '));
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(self.path()).stdin(File::open(self.aside("yes")).unwrap());
        if !["repair", "check-aof", "generate"].iter().any(|name| job.starts_with(name)) {
            command.args(["--now", "1700000000"]);
        }
        command
    }

    pub(super) fn tree(&self) -> Tree {
        let (mut tree, mut folders) = (Tree::new(), vec![self.path()]);
        while let Some(folder) = folders.pop() {
            for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
                let bytes = path.is_file().then(|| fs::read(&path).unwrap());
                tree.insert(path.strip_prefix(self.path()).unwrap().to_owned(), bytes);
                folders.extend(path.is_dir().then_some(path));
            }
        }
        tree
    }

    #[track_caller]
    pub(super) fn assert_untouched(&self, context: &str) {
        assert_eq!(differences(&Scene::new().tree(), &self.tree()), [] as [&Path; 0], "{context}");
    }
}

fn differences<'t>(a: &'t Tree, b: &'t Tree) -> Vec<&'t Path> {
    a.keys().chain(b.keys()).filter(|path| a.get(*path) != b.get(*path)).map(PathBuf::as_path).collect()
}

/// What a job does when nothing goes wrong.
pub(super) struct Course {
    before: Tree,
    after: Tree,
    pub(super) status: Option<i32>,
    /// The keys before and after, if the job writes over a multi-part log.
    log: Option<(&'static str, [Vec<u8>; 2])>,
}

impl Course {
    pub(super) fn of(job: &'static str) -> Course {
        let (scene, written) = (Scene::new(), super::written_by(job));
        let (before, keys_before) = (scene.tree(), written.ends_with("log").then(|| keys(&scene, written)));
        let (status, after) = (run(&mut scene.command(&[], job)).status.code(), scene.tree());
        assert!(status == Some(job.starts_with("diff").into()) && before != after, "{job} ended with {status:?}");
        assert!(!after.keys().any(|path| is_temporary(path)), "{job} left {:?}", after.keys());
        Course { before, after, status, log: keys_before.map(|before| (written, [before, keys(&scene, written)])) }
    }

    #[track_caller]
    pub(super) fn assert_done(&self, scene: &Scene, context: &str) {
        assert_eq!(differences(&self.after, &scene.tree()), [] as [&Path; 0], "{context}");
    }

    #[track_caller]
    pub(super) fn assert_all_or_nothing(&self, scene: &Scene, context: &str) {
        let now = scene.tree();
        assert!(now == self.before || now == self.after, "{context}: {:?}", differences(&self.before, &now));
    }

    /// Each file is whole, none that should stay is gone, and a log loads. Temporary names are passed over.
    #[track_caller]
    pub(super) fn assert_unharmed(&self, scene: &Scene, context: &str) {
        let now = scene.tree();
        for path in differences(&self.before, &now).into_iter().filter(|path| !is_temporary(path)) {
            let names_temporaries = path.ends_with(MANIFEST) && now.keys().any(|other| is_temporary(other));
            assert!(now.get(path) == self.after.get(path) || names_temporaries, "{context}: {}", path.display());
        }
        for new_folder in now.keys().filter(|path| !self.before.contains_key(*path)) {
            let mut files = self.after.keys().filter(|path| path.starts_with(new_folder));
            assert!(files.all(|path| now.contains_key(path)), "{context}: {} is not whole", new_folder.display());
        }
        if let Some((log, either)) = &self.log {
            assert!(either.contains(&keys(scene, log)), "{context}: {log} is neither the old log nor the new one");
        }
    }
}

pub(super) fn is_temporary(path: &Path) -> bool {
    path.to_str().unwrap().contains(".rdbkit-")
}

#[track_caller]
fn keys(scene: &Scene, log: &str) -> Vec<u8> {
    rdbkit(&["export", log]).current_dir(scene.path()).exits(0).stdout
}
