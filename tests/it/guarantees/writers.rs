//! Guarantee 4: if a command that writes exits with 0, the target loads its output and gets the same keys.

use std::path::PathBuf;

use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::records::{Record, assert_same_keys};
use crate::support::resp::{commands, encode};
use crate::support::rng::Rng;
use crate::support::server::{SERVERS, Server, version};
use crate::support::snapshot::snapshot;

const FAR: &str = "4102444800000";

struct Written {
    _dir: Folder,
    source: PathBuf,
    output: PathBuf,
    target: &'static str,
}

/// Returns an AOF with a few writes, some of which only some servers support.
fn aof(rng: &mut Rng) -> Vec<u8> {
    let library = |name: &str, api: &str| {
        encode(["FUNCTION", "LOAD", &format!("#!lua name={name}\n{api}.register_function('{name}', function() end)")])
    };
    let choices = [
        commands(&["HSET h a 1 b 2", &format!("HPEXPIREAT h {FAR} FIELDS 1 a")]),
        commands(&["XADD s 1-1 f v", "XGROUP CREATE s g 0"]),
        commands(&["SELECT 20", "SET far away", "SELECT 0"]),
        commands(&["SELECT 3", "SADD set 1 2 x", "SELECT 0"]),
        commands(&["ZADD z 1 a 2.5 b", &format!("PEXPIREAT z {FAR}")]),
        library("both", "redis"),
        library("own", "server"),
        encode(["FUNCTION", "LOAD", "#!lua name=broken\nnot lua"]),
    ];
    let chosen = choices.into_iter().filter(|_| rng.chance(0.3));
    [commands(&["SET plain 1"])].into_iter().chain(chosen).flatten().collect()
}

/// Converts or rewrites a random AOF for a random target. Returns `None` if rdbkit refused.
fn write(seed: u64) -> Option<Written> {
    let rng = &mut Rng::new(seed);
    let dir = Folder::new();
    let source = dir.write("in.aof", aof(rng));
    let target = *rng.pick(&SERVERS);
    let (job, name): (&[&str], _) = match rng.u8(..5) {
        0 => (&["convert"], "out.rdb"),
        1 => (&["convert", "--to", "aof", "--base", "commands"], "out.aof"),
        2 if version(target) >= (7, 0) => (&["convert", "--to", "aof-dir"], "out"),
        3 => (&["convert", "--to", "aof"], "out.aof"),
        _ => (&["rewrite"], "out.aof"),
    };
    let output = dir.join(name);
    let run = rdbkit(job).arg(&source).args(["--target", target, "--databases", "16", "-o"]).arg(&output);
    let status = run.exits_one_of(&[0, 1]).status;
    assert_eq!(output.exists(), status == 0, "seed {seed}");
    (status == 0).then_some(Written { _dir: dir, source, output, target })
}

#[test]
fn a_written_output_passes_check_for_its_target_and_has_the_same_keys() {
    let written: Vec<_> = (0..120).filter_map(write).collect();
    for Written { source, output, target, .. } in &written {
        rdbkit(&["check", "--target", target]).arg(output).exits(0);
        rdbkit(&["diff"]).args([source, output]).exits(0);
    }
    assert!((25..100).contains(&written.len()), "{}", written.len());
}

#[test]
#[ignore = "needs real servers"]
fn a_written_output_loads_in_its_target_with_the_same_keys() {
    let written: Vec<_> = (200..360).filter_map(write).collect();
    for Written { output, target, .. } in &written {
        let server = Server::named(target).load(output).strict().start().unwrap();
        // Older servers do not report a stream's counters.
        let comparable = |mut records: Vec<Record>| {
            for stream in records.iter_mut().filter(|record| record["type"] == "stream") {
                stream["value"] = stream["value"]["entries"].take();
                stream["type"] = "list".into();
            }
            records
        };
        assert_same_keys(&comparable(export(output)), &comparable(snapshot(&mut server.client())));
    }
    assert!(written.len() >= 30, "{}", written.len());
}
