//! What every command does with a damaged folder: guarantees 1, 2, 3 and 5.

use std::collections::BTreeSet;
use std::path::Path;

use regex::bytes::Regex;

use super::scene::{Form, Harm, LAST_KEY, Scene};
use crate::support::cli::{Output, rdbkit};
use crate::support::folder::{Folder, files_in};
use crate::support::records::{Record, differences};
use crate::support::snapshot::snapshot;

/// With these, the keys are certain.
const TOLERATED: [&str; 6] =
    ["truncated", "open-transaction", "wrong-line-end", "bad-transaction", "bad-manifest", "bad-stream-counter"];

/// `SOURCE` and `OUT` stand for paths.
fn run(line: &str, source: &Path) -> Output {
    let out = Folder::new();
    let word = |word: &str| match word {
        "SOURCE" => source.to_owned(),
        "OUT" => out.join("out"),
        _ => word.into(),
    };
    rdbkit(&[]).args(line.split(' ').map(word)).stdin("y\n").exits_one_of(&[0, 1, 2])
}

fn keys(source: &Path) -> Option<Vec<Record>> {
    Some(run("export SOURCE", source)).filter(|output| output.status == 0).map(|output| output.records())
}

#[track_caller]
fn assert_same(want: &[Record], got: &[Record], scene: &Scene) {
    assert_eq!(differences(want, got), [""; 0], "{scene}");
}

#[test]
fn what_check_calls_damaged_no_command_passes_without_a_warning() {
    let (mut fatal, mut tolerated) = (0, 0);
    for scene in (0..90).map(Scene::new) {
        let check = run("check --json SOURCE", &scene.path());
        let is_error = |finding: &&serde_json::Value| finding["severity"] == "error";
        let findings = if check.status == 0 { Vec::new() } else { check.findings() };
        let errors: Vec<_> = findings.iter().filter(is_error).map(|error| error["code"].as_str().unwrap()).collect();
        if errors.is_empty() {
            continue;
        }
        let mut lines = vec!["export SOURCE", "info SOURCE", "memory SOURCE", "diff SOURCE SOURCE"];
        lines.extend(["convert SOURCE -o OUT", "split SOURCE -o OUT", "export --format resp SOURCE"]);
        if scene.form != Form::Dump {
            lines.extend(["log SOURCE", "rewrite SOURCE -o OUT"]);
        }
        let outputs: Vec<_> = lines.iter().map(|line| run(line, &scene.path())).collect();
        for (line, output) in lines.iter().zip(&outputs) {
            let is_excused = errors.iter().all(|code| TOLERATED.contains(code)) && output.stderr.contains("warning:");
            assert!(output.status != 0 || is_excused, "{scene}: `{line}` passes {errors:?}");
            assert_eq!(output.status == 0, outputs[0].status == 0, "{scene}: `{line}` and export disagree");
        }
        if outputs[0].status == 0 {
            tolerated += 1;
        } else {
            fatal += 1;
            assert_ne!(run("serve SOURCE --port 0", &scene.path()).status, 0, "{scene}");
        }
        assert_ne!(run("repair SOURCE", &scene.path()).status, 0, "{scene}");
    }
    assert!(fatal >= 30 && tolerated >= 5, "{fatal} fatal, {tolerated} tolerated");
}

#[test]
fn damage_in_the_middle_never_costs_the_later_writes_in_silence() {
    let mut tried = 0;
    for scene in (1000..1250).map(Scene::new).filter(|scene| scene.form != Form::Dump && scene.spares_the_end) {
        // Where whole commands are missing, an EXEC may be among them, and nothing shows that.
        if scene.harm == Harm::MissingBytes {
            continue;
        }
        let has_the_last = |keys: Vec<Record>| keys.iter().any(|key| key["key"] == LAST_KEY);
        assert!(keys(&scene.path()).is_none_or(has_the_last), "{scene}");
        if run("repair SOURCE --in-place", &scene.path()).status == 0 {
            assert!(keys(&scene.path()).is_some_and(has_the_last), "{scene}");
        }
        tried += 1;
    }
    assert!(tried >= 60, "{tried}");
}

#[test]
fn a_job_in_place_keeps_every_value_that_it_drops() {
    let mark = Regex::new(r"<v\d{4}>").unwrap();
    // A rewrite compresses, so the marks of the result are looked for in its export too.
    let marks = |folder: &Path| -> BTreeSet<Vec<u8>> {
        let all = files_in(folder).into_values().chain([run("export SOURCE", folder).stdout]);
        all.flat_map(|bytes| mark.find_iter(&bytes).map(|found| found.as_bytes().to_vec()).collect::<Vec<_>>())
            .collect()
    };
    let mut saved = 0;
    for scene in (2000..2060).map(Scene::new) {
        let (before, files) = (marks(&scene.path()), files_in(&scene.path()));
        let jobs =
            ["repair SOURCE --in-place", "repair SOURCE --in-place --salvage", "repair SOURCE --in-place --truncate"];
        let rewrites = ["rewrite SOURCE --in-place", "rewrite SOURCE --in-place --skip HSET", "check-aof --fix SOURCE"];
        for line in jobs.into_iter().chain(rewrites) {
            let copy = scene.copy();
            let source = if line.starts_with("check-aof") { copy.join(&scene.file) } else { copy.path() };
            if run(line, &source).status != 0 {
                assert!(files_in(&copy.path()) == files, "{scene}: `{line}` failed, and changed files");
                continue;
            }
            let after = marks(&copy.path());
            let gone: Vec<_> = before.difference(&after).map(|mark| String::from_utf8_lossy(mark)).collect();
            assert!(gone.is_empty(), "{scene}: `{line}` destroyed {gone:?}");
            saved += usize::from(files_in(&copy.path()).keys().any(|name| name.to_string_lossy().contains("before-")));
        }
    }
    assert!(saved >= 60, "{saved}");
}

#[test]
fn a_default_repair_changes_no_key_that_could_be_read() {
    let mut repaired = 0;
    for scene in (3000..3200).map(Scene::new) {
        let (before, files) = (keys(&scene.path()), files_in(&scene.path()));
        if run("repair SOURCE --in-place", &scene.path()).status == 0 {
            assert_eq!(run("check SOURCE", &scene.path()).status, 0, "{scene}");
            before.iter().for_each(|before| assert_same(before, &keys(&scene.path()).unwrap(), &scene));
            repaired += usize::from(files_in(&scene.path()) != files);
        }
    }
    assert!(repaired >= 30, "{repaired}");
}

#[test]
fn what_a_server_overlooks_is_read_with_a_warning_and_gives_the_same_keys() {
    let mut tried = 0;
    for seed in 4000..4150 {
        let scene = Scene::new(seed);
        let Some(want) = keys(&scene.path()).filter(|_| scene.harm == Harm::None && scene.form != Form::Dump) else {
            continue;
        };
        let name =
            if scene.form == Form::AofDirectory { "appendonlydir/appendonly.aof.3.incr.aof" } else { &scene.file };
        let valid = std::fs::read(scene.folder.join(name)).unwrap();
        let end = memchr::memmem::rfind(&valid, b"\r\n*").unwrap();
        let with =
            |range: std::ops::Range<usize>, bytes: &[u8]| [&valid[..range.start], bytes, &valid[range.end..]].concat();
        let before_the_last = |line: &str| with(end + 2..end + 2, &crate::support::resp::commands(&[line]));
        let variants = ["AUTH secret", "CLIENT SETNAME me", "DISCARD", "EXEC", "UNWATCH"].map(before_the_last);
        for bytes in variants
            .into_iter()
            .chain([with(valid.len() - 1..valid.len(), b"?"), with(valid.len()..valid.len(), b"*2\r")])
        {
            scene.folder.write(name, bytes);
            let output = run("export SOURCE", &scene.path());
            assert!(output.status == 0 && output.stderr.contains("warning:"), "{scene}: {output:?}");
            assert_same(&want, &output.records(), &scene);
            tried += 1;
        }
    }
    assert!(tried >= 20, "{tried}");
}

#[test]
#[ignore = "needs real servers"]
fn a_default_repair_changes_nothing_that_a_server_loads_and_lets_it_start() {
    let mut started = 0;
    for scene in (5000..5200).map(Scene::new) {
        let before = scene.server(&scene.folder).start().ok().map(|server| snapshot(&mut server.client()));
        if run("repair SOURCE --in-place", &scene.path()).status != 0 {
            continue;
        }
        let server =
            scene.server(&scene.folder).strict().start().unwrap_or_else(|refusal| panic!("{scene}: {refusal:?}"));
        started += usize::from(before.is_none());
        before.iter().for_each(|before| assert_same(before, &snapshot(&mut server.client()), &scene));
    }
    assert!(started >= 10, "{started}");
}

#[test]
#[ignore = "needs real servers"]
fn what_a_server_loads_whole_is_read_and_what_check_passes_is_loaded() {
    let mut loaded = 0;
    for scene in (6000..6250).map(Scene::new) {
        let Ok(server) = scene.server(&scene.folder).strict().start() else {
            let check = run("check --target redis-7.0 SOURCE", &scene.path());
            assert_ne!(check.status, 0, "{scene}");
            continue;
        };
        // A server reads past the arguments that are there, and mostly crashes, but not always.
        if run("check SOURCE", &scene.path()).text().contains("[wrong-arity]") {
            continue;
        }
        let read = keys(&scene.path()).unwrap_or_else(|| panic!("{scene}: {:?}", run("export SOURCE", &scene.path())));
        assert_same(&snapshot(&mut server.client()), &read, &scene);
        loaded += usize::from(scene.harm != Harm::None);
    }
    assert!(loaded >= 20, "{loaded}");
}
