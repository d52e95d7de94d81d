//! Manifests that point outside their directory, or are huge.

use std::os::unix::fs::symlink;

use super::{READERS, assert_prints, run, run_in};
use crate::support::folder::Folder;
use crate::support::resp::commands;

const MANIFEST: &str = "input/appendonly.aof.manifest";
const INCREMENTAL: &str = "appendonly.aof.1.incr.aof";

/// Asserts that, however `prepare` sets up the directory, no command prints, copies or truncates the file outside it.
fn assert_outside_is_untouched(prepare: impl Fn(&Folder), expected: &str) {
    let outside = [commands(&["SET secret 1"]), b"*2\r\n".to_vec()].concat();
    let writers = ["log input", "rewrite input --in-place", "repair input --salvage --in-place"];
    for line in READERS.iter().chain(&writers).chain(&["check-aof --fix input/appendonly.aof.manifest"]) {
        let dir = Folder::new();
        let path = dir.write("outside", &outside);
        prepare(&dir);
        let output = run_in(&dir, line, &[1, 2]);
        if *line == READERS[0] {
            assert_prints(&output, expected);
        }
        assert!(!output.text().contains("secret") && !output.stderr.contains("secret"), "{line}");
        assert_eq!(dir.names(), ["input", "outside"], "{line}");
        assert_eq!(std::fs::read(path).unwrap(), outside, "{line}");
    }
}

#[test]
fn a_name_cannot_be_a_path() {
    for name in ["../outside", "ROOT/outside", r#""..\x2foutside""#] {
        let line = |dir: &Folder| format!("file {name} seq 1 type i\n").replace("ROOT", dir.path().to_str().unwrap());
        assert_outside_is_untouched(
            |dir| drop(dir.write(MANIFEST, line(dir))),
            "not a file in the manifest's directory",
        );
    }
}

#[test]
fn a_link_out_of_the_directory_is_followed_with_a_warning() {
    let dir = Folder::new();
    dir.write(MANIFEST, format!("file {INCREMENTAL} seq 1 type i\n"));
    dir.write("outside", commands(&["SET k v"]));
    symlink("../outside", dir.join("input").join(INCREMENTAL)).unwrap();
    for line in ["check input", "export input", "log input", "repair input"] {
        assert_prints(&run_in(&dir, line, &[0]), "linked-part");
    }
    assert_eq!(run_in(&dir, "export input", &[0]).records().len(), 1);
}

#[test]
fn a_link_to_the_directory_or_within_it_is_followed() {
    let dir = Folder::new();
    dir.write(MANIFEST, format!("file {INCREMENTAL} seq 1 type i\n"));
    dir.write("input/moved", commands(&["SET k v"]));
    symlink("moved", dir.join("input").join(INCREMENTAL)).unwrap();
    symlink("input", dir.join("latest")).unwrap();
    assert_eq!(run_in(&dir, "export latest", &[0]).records().len(), 1);
}

#[test]
fn reading_stops_in_a_manifest_that_is_full_of_faults() {
    let history: String = (0..20_000).map(|number| format!("file {number} seq 1 type h\n")).collect();
    for rest in ["x\n".repeat(8_000_000), history + &"file b seq 1 type b\n".repeat(500_000)] {
        let manifest = format!("file a seq 1 type b\n{rest}");
        assert_prints(&run("check input", manifest.as_bytes(), &[1]), "stopped reading after 100 faults");
    }
}
