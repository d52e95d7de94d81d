//! What is written for each server, and what is listed as lost.

use serde_json::json;

use super::{FAR_MS, convert, convert_bytes, huge_keys, jsonl, lines};
use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::rdb::{Rdb, strings, tag};
use crate::support::records::assert_same_keys;
use crate::support::testdata;

#[test]
fn by_default_a_dump_is_written_for_its_own_server_and_loses_nothing() {
    for dump in testdata::dumps() {
        let out = convert(&dump, &[], 0);
        let before = rdbkit(&["info", "--json"]).arg(&dump).exits(0).json();
        assert_eq!(out.lines(), lines(&dump), "{}", dump.display());
        for field in ["redis-ver", "valkey-ver"] {
            assert_eq!(out.info()["aux"][field], before["aux"][field], "{field} of {}", dump.display());
        }
        for member in ["rdb_version", "written_at_ms", "modules"] {
            assert_eq!(out.info()[member], before[member], "{member} of {}", dump.display());
        }
    }
}

#[test]
fn every_version_holds_the_types_that_all_have() {
    let tour = testdata::path("redis-8.10/tour.rdb");
    let options = ["--type", "string,list,set,zset,hash", "--strip-expiry"];
    let want = export(&convert(&tour, &options, 0).path);
    for version in (1..=17).chain([80, 81]) {
        let out =
            convert(&tour, &[&options[..], &["--drop-functions", "--target", &format!("rdb-{version}")]].concat(), 0);
        assert_eq!(out.info()["rdb_version"], version);
        assert_same_keys(&want, &export(&out.path));
    }
}

#[test]
fn a_loss_needs_allow_loss_and_is_listed_either_way() {
    for (options, status) in [(&["--target", "redis-6.2"][..], 1), (&["--target", "redis-6.2", "--allow-loss"], 0)] {
        convert(testdata::path("redis-8.10/tour.rdb"), options, status)
            .assert_stderr("Redis 6.2 cannot store array keys")
            .assert_stderr("function libraries: demo")
            .assert_stderr("hash field expiries: \"hash:ttl-")
            .assert_stderr("IDMP records: \"stream:idempotent\"")
            .assert_stderr("XNACK");
    }
    convert(testdata::path("redis-7.4/lfu.rdb"), &["--target", "redis-4"], 1)
        .assert_stderr("access frequencies")
        .assert_stderr("and 19 more");
}

#[test]
fn a_released_entry_stays_pending_on_a_server_that_has_no_xnack() {
    let options = ["--key", "stream:busy", "--target", "redis-7.4", "--allow-loss"];
    let keys = export(&convert(testdata::path("redis-8.10/tour.rdb"), &options, 0).path);
    let workers =
        keys[0]["value"]["groups"].as_array().unwrap().iter().find(|group| group["name"] == "workers").unwrap();
    let entry = workers["pending"].as_array().unwrap().iter().find(|entry| entry["id"] == "1700000000001-3").unwrap();
    assert_eq!(entry["consumer"], "released");
}

#[test]
fn an_old_stream_gains_default_counters_and_goes_back_with_no_loss() {
    let old = testdata::path("redis-6.2/tour.rdb");
    let back = convert(&convert(&old, &["--target", "redis-8.10"], 0).path, &["--target", "redis-6.2"], 0);
    assert_same_keys(&testdata::expected(&old), &export(&back.path));
}

#[test]
fn no_output_has_a_back_length_on_which_servers_disagree() {
    for source in ["redis-7.0/tour.rdb", "redis-7.4/back-length.rdb", "valkey-9.1/back-length.rdb"] {
        let info = convert(testdata::path(source), &["--target", "redis-7.0", "--allow-loss"], 0).info();
        let loads_in = info["loads_in"].as_array().unwrap();
        assert!(
            ["redis-7.0", "redis-8.10", "valkey-9.1"].iter().all(|server| loads_in.contains(&json!(server))),
            "{source}"
        );
    }
}

#[test]
fn only_canonical_decimals_become_integers() {
    let texts = ["007", "+1", "-0", "1", "-9223372036854775808", "9223372036854775808"];
    let mut records = vec![
        json!({"db": 0, "key": "001", "type": "hash", "value": {"001": "007", "1": "+1", "-0": "-0"}}),
        json!({"db": 0, "key": "list", "type": "list", "value": texts}),
        json!({"db": 0, "key": "set", "type": "set", "value": ["007", "7"]}),
    ];
    records.extend(texts.map(|text| json!({"db": 0, "key": text, "type": "string", "value": text})));
    for target in ["redis-2.8", "redis-6.2", "redis-8.10"] {
        assert_eq!(convert_bytes(jsonl(&records), &["--target", target], 0).lines(), records);
    }
}

#[test]
fn small_values_are_packed_up_to_the_usual_thresholds() {
    let type_byte = |members: usize, width: usize, target: &str| {
        let members: Vec<_> = (0..members).map(|number| format!("m{number:0width$}")).collect();
        let bytes =
            convert_bytes(jsonl(&[json!({"key": "KEY", "type": "set", "value": members})]), &["--target", target], 0)
                .bytes();
        bytes[memchr::memmem::find(&bytes, b"\x03KEY").unwrap() - 1]
    };
    let got = [
        type_byte(128, 63, "redis-7.2"),
        type_byte(129, 3, "redis-7.2"),
        type_byte(2, 64, "redis-7.2"),
        type_byte(2, 3, "redis-7.0"),
    ];
    assert_eq!(got, [tag::SET_LISTPACK, tag::SET, tag::SET, tag::SET]);
}

#[test]
fn huge_values_pass_through_every_encoding_in_chunks() {
    let want = huge_keys();
    let mut out = convert_bytes(jsonl(&huge_keys()), &["--no-compression"], 0);
    for target in ["valkey-9.1", "redis-8.10", "redis-8.10", "redis-7.4"] {
        out = convert(&out.path, &["--target", target], 0);
        assert_same_keys(&want, &export(&out.path));
    }
    let old = convert(&out.path, &["--target", "redis-2.8", "--type", "list,set,zset"], 0);
    assert_same_keys(&want[..3], &export(&old.path));
}

#[test]
fn the_output_is_the_same_on_every_run_and_no_larger_than_the_servers_own() {
    let aof = testdata::path("redis-8.2/rdb-base");
    assert_eq!(convert(&aof, &[], 0).bytes(), convert(&aof, &[], 0).bytes());
    let tour = testdata::path("redis-8.2/tour.rdb");
    let plain = convert(&tour, &["--no-compression"], 0);
    let theirs = testdata::read("redis-8.2/tour.rdb").len();
    assert!(plain.bytes().len() > 3 * theirs);
    for again in [convert(&plain.path, &[], 0), convert_bytes(jsonl(&plain.lines()), &["--target", "redis-8.2"], 0)] {
        assert!(again.bytes().len() * 100 <= theirs * 103, "{} against {theirs}", again.bytes().len());
    }
}

#[test]
fn an_aof_without_a_version_targets_the_oldest_server_that_supports_it() {
    for (lines, target) in [
        (&["SET k v"][..], "Redis 2.8"),
        (&["SET k v", "UNLINK x"], "Redis 4.0"),
        (&["XADD s 1-1 f v", "XADD s 2-1 f v", "XDEL s 1-1"], "Redis 5.0"),
        (&["HSET h f v", &format!("HPEXPIREAT h {FAR_MS} FIELDS 1 f"), "XDELEX s IDS 1 1-1"], "Redis 8.2"),
    ] {
        convert_bytes(crate::support::resp::commands(lines), &[], 0).assert_stderr(&format!("for {target}"));
    }
}

#[test]
fn damage_stops_the_command_and_leaves_no_file() {
    let tour = testdata::read("redis-7.4/tour.rdb");
    convert_bytes(&tour[..tour.len() - 100], &[], 1).assert_stderr("[truncated]");
    let repeated = Rdb::redis(11).select_db(0).key(tag::SET, "s", strings(&["a", "a"])).finish();
    convert_bytes(repeated, &[], 1).assert_stderr("[duplicate-member]");
}

#[test]
fn nothing_is_written_to_a_pipe_unless_the_conversion_will_succeed() {
    let run = |target| rdbkit(&["convert", "-o", "-", "--target", target]).arg(testdata::path("redis-8.10/tour.rdb"));
    assert!(run("redis-6.2").exits(1).stdout.is_empty());
    assert!(run("redis-8.10").exits(0).stdout.starts_with(b"REDIS0015"));
}

#[test]
fn an_output_replaces_another_file_only_with_force_and_never_its_input() {
    let dir = Folder::new();
    let source = dir.write("dump.rdb", testdata::read("sample.rdb"));
    let other = dir.write("other", "precious");
    let to = |path, force: &[&str]| rdbkit(&["convert"]).arg(&source).arg("-o").arg(path).args(force);
    assert!(to(&other, &[]).exits(2).stderr.contains("--force"));
    assert!(to(&source, &["--force"]).exits(2).stderr.contains("also the input"));
    to(&dir.path(), &["--to", "aof-dir", "--force"]).exits(0);
    assert_eq!(std::fs::read(&other).unwrap(), b"precious");
}

#[test]
fn an_aof_directory_needs_a_target_that_supports_one() {
    let old = testdata::path("redis-5.0/tour.rdb");
    convert(&old, &["--to", "aof-dir", "--target", "redis-6.2"], 2).assert_stderr("use --to aof");
    let out = convert(&old, &["--to", "aof-dir", "--appendfilename", "my log"], 0);
    let manifest = std::fs::read_to_string(out.assert_stderr("for Redis 7.0").dir.join("out/my log.manifest")).unwrap();
    assert_eq!(manifest, "file \"my log.1.base.rdb\" seq 1 type b\nfile \"my log.1.incr.aof\" seq 1 type i\n");
}
