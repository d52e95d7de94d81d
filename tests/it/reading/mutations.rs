//! Real files, truncated and changed at random. `RDBKIT_TEST_SEED` chooses other cases.

use std::fs;

use serde_json::Value;

use super::{Folder, codes};
use crate::support::cli::rdbkit;
use crate::support::rng::Rng;
use crate::support::server::Server;
use crate::support::testdata;

const HEADER: usize = 9;

/// Checks all the files with one `check` command, which must neither panic nor hang.
fn reports(files: &[Vec<u8>]) -> Vec<Value> {
    let dir = Folder::new();
    let paths = files.iter().enumerate().map(|(number, bytes)| dir.write(&number.to_string(), bytes));
    let reports = rdbkit(&["check", "--json"]).args(paths).exits_one_of(&[0, 1, 2]).json_lines();
    assert_eq!(reports.len(), files.len());
    reports
}

/// Overwrites, removes, inserts or zeroes bytes, except in the header and the last `kept_tail` bytes.
fn changed(rng: &mut Rng, original: &[u8], kept_tail: usize) -> Vec<u8> {
    let mut bytes = original.to_vec();
    let end = original.len() - kept_tail;
    while bytes == original {
        let at = rng.usize(HEADER..end);
        let span = at..end.min(at + rng.usize(1..100));
        match rng.u8(..8) {
            0 => drop(bytes.drain(span)),
            1 => bytes.insert(at, rng.u8(..)),
            2 => bytes[span].fill(0),
            3 => bytes[at] = *rng.pick(&[0x7f, 0x80, 0x81, 0xc3, 0xfe, 0xff]),
            4 => bytes[at] = rng.u8(..),
            _ => bytes[at] ^= 1 << rng.u8(..8),
        }
    }
    bytes
}

fn without_checksum(name: &str) -> Vec<u8> {
    let bytes = testdata::read(name);
    [&bytes[..bytes.len() - 8], &[0; 8]].concat()
}

#[test]
fn a_truncated_dump_is_always_reported_as_truncated() {
    let mut rng = Rng::new(1);
    for source in testdata::dumps() {
        let bytes = fs::read(&source).unwrap();
        let cuts: Vec<_> = (0..15).map(|_| bytes[..rng.usize(1..bytes.len())].to_vec()).collect();
        for (cut, report) in cuts.iter().zip(reports(&cuts)) {
            assert_eq!(codes(&report), ["truncated"], "{source:?} cut to {}", cut.len());
        }
    }
}

#[test]
fn a_change_under_a_checksum_is_always_found() {
    let mut rng = Rng::new(2);
    for source in testdata::dumps().iter().filter(|source| !source.ends_with("no-checksum.rdb")) {
        let bytes = fs::read(source).unwrap();
        for report in reports(&(0..25).map(|_| changed(&mut rng, &bytes, 8)).collect::<Vec<_>>()) {
            assert_eq!(report["verdict"], "damaged", "{source:?}: {report}");
        }
    }
}

#[test]
fn what_check_passes_can_be_exported_and_what_it_fails_does_not_panic() {
    let mut rng = Rng::new(3);
    for name in ["redis-5.0/tour.rdb", "redis-8.10/tour.rdb", "redis-8.10/hash-templates.rdb", "sample.rdb"] {
        let files: Vec<_> = (0..30).map(|_| changed(&mut rng, &without_checksum(name), 8)).collect();
        for (bytes, report) in files.iter().zip(reports(&files)) {
            let format = *rng.pick(&["json", "nested-json", "csv"]);
            let export = rdbkit(&["export", "-", "--format", format]).stdin(&bytes[..]);
            let output = export.exits_one_of(if report["verdict"] == "ok" { &[0] } else { &[0, 1, 2] });
            assert!(output.status != 0 || format == "csv" || output.json().is_array());
        }
    }
}

#[test]
fn an_aof_truncated_inside_a_command_is_always_detected() {
    let mut rng = Rng::new(4);
    let aof = testdata::read("redis-6.2/commands.aof");
    let ends = (0..150).map(|_| rng.usize(1..aof.len())).filter(|&end| !b"*#".contains(&aof[end]));
    let cuts: Vec<_> = ends.map(|end| aof[..end].to_vec()).collect();
    for (cut, report) in cuts.iter().zip(reports(&cuts)) {
        assert_eq!(codes(&report).first(), Some(&"truncated"), "cut to {}", cut.len());
    }
}

#[test]
fn a_change_to_an_aof_loses_only_the_commands_near_it() {
    let mut rng = Rng::new(5);
    let aof = testdata::read("redis-6.2/commands.aof");
    let commands = |report: &Value| report["commands"].as_u64().unwrap();
    let all = commands(&reports(std::slice::from_ref(&aof))[0]);
    for report in reports(&(0..100).map(|_| changed(&mut rng, &aof, 0)).collect::<Vec<_>>()) {
        assert!(commands(&report) + 10 >= all, "{report}");
    }
}

#[test]
#[ignore = "needs real servers"]
fn with_no_checksum_we_find_what_a_strict_server_refuses() {
    let mut rng = Rng::new(6);
    for (server, name) in
        [("redis-8.2", "sample.rdb"), ("redis-6.2", "redis-6.2/tour.rdb"), ("redis-8.10", "redis-8.10/tour.rdb")]
    {
        let files: Vec<_> = (0..150).map(|_| changed(&mut rng, &without_checksum(name), 8)).collect();
        for (number, (bytes, report)) in files.iter().zip(reports(&files)).enumerate() {
            if report["verdict"] == "ok" {
                let setup = Server::named(server).load_dump(&bytes[..]).flags(["--databases", "20000"]);
                // Only a server can detect that a function's code no longer compiles.
                if let Err(refusal) = setup.strict().start() {
                    assert!(refusal.log_tail.contains("Failed loading library"), "{name}, case {number}: {refusal:?}");
                }
            }
        }
    }
}
