//! What every command does with a damaged directory: guarantees 1, 2, 3 and 5.

use std::collections::BTreeSet;
use std::path::Path;

use regex::bytes::Regex;

use super::scenario::{Damage, Form, LAST_KEY, Scenario};
use crate::support::cli::{Output, rdbkit};
use crate::support::folder::{Folder, files_in};
use crate::support::records::{Record, differences};
use crate::support::snapshot::snapshot;

/// The errors that leave no doubt about which keys the source holds.
const TOLERATED: [&str; 6] =
    ["truncated", "open-transaction", "wrong-line-end", "bad-transaction", "bad-manifest", "bad-stream-counter"];

/// Runs `line`, with paths substituted for `SOURCE` and `OUT`.
fn run(line: &str, source: &Path) -> Output {
    let out = Folder::new();
    let arg = |arg: &str| match arg {
        "SOURCE" => source.to_owned(),
        "OUT" => out.join("out"),
        _ => arg.into(),
    };
    rdbkit(&[]).args(line.split(' ').map(arg)).stdin("y\n").exits_one_of(&[0, 1, 2])
}

fn keys(source: &Path) -> Option<Vec<Record>> {
    Some(run("export SOURCE", source)).filter(|output| output.status == 0).map(|output| output.records())
}

#[track_caller]
fn assert_same(want: &[Record], got: &[Record], scenario: &Scenario) {
    assert_eq!(differences(want, got), [""; 0], "{scenario}");
}

#[test]
fn no_command_accepts_a_damaged_source_without_a_warning() {
    let mut fatal = 0;
    let mut tolerated = 0;
    for scenario in (0..90).map(Scenario::new) {
        let check = run("check --json SOURCE", &scenario.path());
        let is_error = |finding: &&serde_json::Value| finding["severity"] == "error";
        let findings = if check.status == 0 { Vec::new() } else { check.findings() };
        let errors: Vec<_> = findings.iter().filter(is_error).map(|error| error["code"].as_str().unwrap()).collect();
        if errors.is_empty() {
            continue;
        }
        let mut lines = vec!["export SOURCE", "info SOURCE", "memory SOURCE", "diff SOURCE SOURCE"];
        lines.extend(["convert SOURCE -o OUT", "split SOURCE -o OUT", "export --format resp SOURCE"]);
        if scenario.form != Form::Dump {
            lines.extend(["log SOURCE", "rewrite SOURCE -o OUT"]);
        }
        let outputs: Vec<_> = lines.iter().map(|line| run(line, &scenario.path())).collect();
        for (line, output) in lines.iter().zip(&outputs) {
            let is_tolerated = errors.iter().all(|code| TOLERATED.contains(code)) && output.stderr.contains("warning:");
            assert!(output.status != 0 || is_tolerated, "{scenario}: `{line}` passes {errors:?}");
            assert_eq!(output.status == 0, outputs[0].status == 0, "{scenario}: `{line}` and export disagree");
        }
        if outputs[0].status == 0 {
            tolerated += 1;
        } else {
            fatal += 1;
            assert_ne!(run("serve SOURCE --port 0", &scenario.path()).status, 0, "{scenario}");
        }
        assert_ne!(run("repair SOURCE", &scenario.path()).status, 0, "{scenario}");
    }
    assert!(fatal >= 30 && tolerated >= 5, "{fatal} fatal, {tolerated} tolerated");
}

#[test]
fn damage_in_the_middle_never_silently_drops_later_writes() {
    let mut tried = 0;
    for scenario in
        (1000..1250).map(Scenario::new).filter(|scenario| scenario.form != Form::Dump && scenario.end_is_intact)
    {
        // If whole commands are missing, an EXEC may be among them, and that cannot be detected.
        if scenario.damage == Damage::MissingBytes {
            continue;
        }
        let has_the_last = |keys: Vec<Record>| keys.iter().any(|key| key["key"] == LAST_KEY);
        assert!(keys(&scenario.path()).is_none_or(has_the_last), "{scenario}");
        if run("repair SOURCE --in-place", &scenario.path()).status == 0 {
            assert!(keys(&scenario.path()).is_some_and(has_the_last), "{scenario}");
        }
        tried += 1;
    }
    assert!(tried >= 60, "{tried}");
}

#[test]
fn an_in_place_job_saves_every_value_that_it_drops() {
    let marker = Regex::new(r"<v\d{4}>").unwrap();
    // A rewrite compresses its output, so the markers are also searched for in an export of the result.
    let markers = |dir: &Path| -> BTreeSet<Vec<u8>> {
        let all = files_in(dir).into_values().chain([run("export SOURCE", dir).stdout]);
        all.flat_map(|bytes| marker.find_iter(&bytes).map(|found| found.as_bytes().to_vec()).collect::<Vec<_>>())
            .collect()
    };
    let mut saved = 0;
    for scenario in (2000..2060).map(Scenario::new) {
        let before = markers(&scenario.path());
        let files = files_in(&scenario.path());
        let jobs =
            ["repair SOURCE --in-place", "repair SOURCE --in-place --salvage", "repair SOURCE --in-place --truncate"];
        let rewrites = ["rewrite SOURCE --in-place", "rewrite SOURCE --in-place --skip HSET", "check-aof --fix SOURCE"];
        for line in jobs.into_iter().chain(rewrites) {
            let copy = scenario.copy();
            let source = if line.starts_with("check-aof") { copy.join(&scenario.file) } else { copy.path() };
            if run(line, &source).status != 0 {
                assert!(files_in(&copy.path()) == files, "{scenario}: `{line}` failed, and changed files");
                continue;
            }
            let after = markers(&copy.path());
            let gone: Vec<_> = before.difference(&after).map(|marker| String::from_utf8_lossy(marker)).collect();
            assert!(gone.is_empty(), "{scenario}: `{line}` destroyed {gone:?}");
            saved += usize::from(files_in(&copy.path()).keys().any(|name| name.to_string_lossy().contains("before-")));
        }
    }
    assert!(saved >= 60, "{saved}");
}

#[test]
fn a_default_repair_changes_no_key_that_could_be_read() {
    let mut repaired = 0;
    for scenario in (3000..3200).map(Scenario::new) {
        let before = keys(&scenario.path());
        let files = files_in(&scenario.path());
        if run("repair SOURCE --in-place", &scenario.path()).status == 0 {
            assert_eq!(run("check SOURCE", &scenario.path()).status, 0, "{scenario}");
            before.iter().for_each(|before| assert_same(before, &keys(&scenario.path()).unwrap(), &scenario));
            repaired += usize::from(files_in(&scenario.path()) != files);
        }
    }
    assert!(repaired >= 30, "{repaired}");
}

#[test]
fn damage_that_a_server_tolerates_is_read_with_a_warning_and_gives_the_same_keys() {
    let mut tried = 0;
    for seed in 4000..4150 {
        let scenario = Scenario::new(seed);
        let Some(want) =
            keys(&scenario.path()).filter(|_| scenario.damage == Damage::None && scenario.form != Form::Dump)
        else {
            continue;
        };
        let name = if scenario.form == Form::AofDirectory {
            "appendonlydir/appendonly.aof.3.incr.aof"
        } else {
            &scenario.file
        };
        let valid = std::fs::read(scenario.dir.join(name)).unwrap();
        let end = memchr::memmem::rfind(&valid, b"\r\n*").unwrap();
        let with =
            |range: std::ops::Range<usize>, bytes: &[u8]| [&valid[..range.start], bytes, &valid[range.end..]].concat();
        let before_the_last = |line: &str| with(end + 2..end + 2, &crate::support::resp::commands(&[line]));
        let variants = ["AUTH secret", "CLIENT SETNAME me", "DISCARD", "EXEC", "UNWATCH"].map(before_the_last);
        for bytes in variants
            .into_iter()
            .chain([with(valid.len() - 1..valid.len(), b"?"), with(valid.len()..valid.len(), b"*2\r")])
        {
            scenario.dir.write(name, bytes);
            let output = run("export SOURCE", &scenario.path());
            assert!(output.status == 0 && output.stderr.contains("warning:"), "{scenario}: {output:?}");
            assert_same(&want, &output.records(), &scenario);
            tried += 1;
        }
    }
    assert!(tried >= 20, "{tried}");
}

#[test]
#[ignore = "needs real servers"]
fn a_default_repair_changes_nothing_that_a_server_loads_and_lets_it_start() {
    let mut started = 0;
    for scenario in (5000..5200).map(Scenario::new) {
        let before = scenario.server(&scenario.dir).start().ok().map(|server| snapshot(&mut server.client()));
        if run("repair SOURCE --in-place", &scenario.path()).status != 0 {
            continue;
        }
        let server =
            scenario.server(&scenario.dir).strict().start().unwrap_or_else(|refusal| panic!("{scenario}: {refusal:?}"));
        started += usize::from(before.is_none());
        before.iter().for_each(|before| assert_same(before, &snapshot(&mut server.client()), &scenario));
    }
    assert!(started >= 10, "{started}");
}

#[test]
#[ignore = "needs real servers"]
fn rdbkit_reads_what_a_server_loads_and_a_server_loads_what_check_passes() {
    let mut loaded = 0;
    for scenario in (6000..6250).map(Scenario::new) {
        let Ok(server) = scenario.server(&scenario.dir).strict().start() else {
            let check = run("check --target redis-7.0 SOURCE", &scenario.path());
            assert_ne!(check.status, 0, "{scenario}");
            continue;
        };
        // A server reads past the end of the arguments, which usually crashes it, but not always.
        if run("check SOURCE", &scenario.path()).text().contains("[wrong-arity]") {
            continue;
        }
        let read = keys(&scenario.path())
            .unwrap_or_else(|| panic!("{scenario}: {:?}", run("export SOURCE", &scenario.path())));
        assert_same(&snapshot(&mut server.client()), &read, &scenario);
        loaded += usize::from(scenario.damage != Damage::None);
    }
    assert!(loaded >= 20, "{loaded}");
}
