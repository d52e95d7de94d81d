//! Manifests that reach outside their folder, or have no end.

use std::os::unix::fs::symlink;

use super::{READERS, assert_says, run, run_in};
use crate::support::folder::Folder;
use crate::support::resp::commands;

const MANIFEST: &str = "input/appendonly.aof.manifest";
const PART: &str = "appendonly.aof.1.incr.aof";

/// Whatever `prepare` makes of the folder, no command shows, copies or cuts the file beside it.
fn assert_outside_is_untouched(prepare: impl Fn(&Folder), words: &str) {
    let outside = [commands(&["SET secret 1"]), b"*2\r\n".to_vec()].concat();
    let writers = ["log input", "rewrite input --in-place", "repair input --salvage --in-place"];
    for line in READERS.iter().chain(&writers).chain(&["check-aof --fix input/appendonly.aof.manifest"]) {
        let folder = Folder::new();
        let path = folder.write("outside", &outside);
        prepare(&folder);
        let output = run_in(&folder, line, &[1, 2]);
        if *line == READERS[0] {
            assert_says(&output, words);
        }
        assert!(!output.text().contains("secret") && !output.stderr.contains("secret"), "{line}");
        assert_eq!(folder.names(), ["input", "outside"], "{line}");
        assert_eq!(std::fs::read(path).unwrap(), outside, "{line}");
    }
}

#[test]
fn a_name_cannot_be_a_path() {
    for name in ["../outside", "ROOT/outside", r#""..\x2foutside""#] {
        let line =
            |folder: &Folder| format!("file {name} seq 1 type i\n").replace("ROOT", folder.path().to_str().unwrap());
        assert_outside_is_untouched(|folder| drop(folder.write(MANIFEST, line(folder))), "own folder");
    }
}

#[test]
fn a_link_out_of_the_folder_is_followed_with_a_warning() {
    let folder = Folder::new();
    folder.write(MANIFEST, format!("file {PART} seq 1 type i\n"));
    folder.write("outside", commands(&["SET k v"]));
    symlink("../outside", folder.join("input").join(PART)).unwrap();
    for line in ["check input", "export input", "log input", "repair input"] {
        assert_says(&run_in(&folder, line, &[0]), "linked-part");
    }
    assert_eq!(run_in(&folder, "export input", &[0]).records().len(), 1);
}

#[test]
fn a_link_to_the_folder_or_within_it_is_followed() {
    let folder = Folder::new();
    folder.write(MANIFEST, format!("file {PART} seq 1 type i\n"));
    folder.write("input/moved", commands(&["SET k v"]));
    symlink("moved", folder.join("input").join(PART)).unwrap();
    symlink("input", folder.join("latest")).unwrap();
    assert_eq!(run_in(&folder, "export latest", &[0]).records().len(), 1);
}

#[test]
fn a_manifest_of_nothing_but_faults_is_given_up() {
    let history: String = (0..20_000).map(|number| format!("file {number} seq 1 type h\n")).collect();
    for rest in ["x\n".repeat(8_000_000), history + &"file b seq 1 type b\n".repeat(500_000)] {
        let manifest = format!("file a seq 1 type b\n{rest}");
        assert_says(&run("check input", manifest.as_bytes(), &[1]), "the rest is not read");
    }
}
