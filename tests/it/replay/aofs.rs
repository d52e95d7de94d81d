//! How an AOF is replayed, whatever its commands.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::{replay, replay_aof};
use crate::support::cli::{Output, export, rdbkit};
use crate::support::rdb::{Rdb, dump_payload, strings, tag};
use crate::support::records::{Record, assert_same_keys};
use crate::support::resp::{commands, encode};
use crate::support::testdata;

#[track_caller]
fn run(args: &[&str], aof: &[u8], status: i32) -> Output {
    rdbkit(args).arg("-").stdin(aof).exits(status)
}

fn names(records: &[Record]) -> Vec<&str> {
    records.iter().map(|record| record["key"].as_str().unwrap()).collect()
}

/// Writes a multi-part AOF whose first file is its base.
fn write_aof_dir(dir: &Path, files: &[&[u8]]) {
    let mut manifest = String::new();
    for (index, bytes) in files.iter().enumerate() {
        fs::write(dir.join(format!("{index}.aof")), bytes).unwrap();
        manifest += &format!("file {index}.aof seq {} type {}\n", index + 1, if index == 0 { 'b' } else { 'i' });
    }
    fs::write(dir.join("appendonly.aof.manifest"), manifest).unwrap();
}

fn aofs_without_modules() -> impl Iterator<Item = std::path::PathBuf> {
    testdata::logs().into_iter().filter(|aof| !aof.ends_with("module-commands"))
}

#[test]
fn every_real_aof_exports_the_keys_that_its_server_loads() {
    for aof in aofs_without_modules() {
        println!("{}", aof.display());
        assert_same_keys(&testdata::expected(&aof), &export(&aof));
    }
}

#[test]
fn info_counts_the_keys_of_every_real_aof_and_names_its_server_among_those_that_load_it() {
    for aof in aofs_without_modules() {
        let info = rdbkit(&["info", "--json"]).arg(&aof).exits(0).json();
        assert_eq!((&info["kind"], &info["keys"]), (&json!("aof"), &json!(testdata::expected(&aof).len())), "{aof:?}");
        assert!(info["loads_in"].as_array().unwrap().contains(&json!(testdata::writer(&aof))), "{aof:?}: {info}");
    }
}

#[test]
fn info_gives_an_aofs_time_span_and_counts_its_failed_commands() {
    let aof =
        [b"#TS:100\r\n", &commands(&["SET k v", "INCR k"])[..], b"#TS:200\r\n", &commands(&["LPUSH k 1"])].concat();
    let info = run(&["info", "--json"], &aof, 0).json();
    let found = ["commands", "failed_commands", "first_time", "last_time"].map(|name| info[name].clone());
    assert_eq!(found, [3, 2, 100, 200]);
}

#[test]
fn a_truncated_tail_or_an_open_transaction_is_left_out_with_a_warning() {
    let whole = commands(&["SET a 1", "SET b 2"]);
    for aof in [&whole[..whole.len() - 3], &commands(&["SET a 1", "MULTI", "SET b 2"])] {
        let output = run(&["export"], aof, 0);
        assert_eq!(names(&output.records()), ["a"]);
        assert!(output.stderr.contains("warning"), "{}", output.stderr);

        let dir = tempfile::tempdir().unwrap();
        write_aof_dir(dir.path(), &[&commands(&["SET z 0"]), aof]);
        assert_eq!(export(dir.path()).len(), 2);
        write_aof_dir(dir.path(), &[&commands(&["SET z 0"]), aof, &whole]);
        let output = rdbkit(&["export"]).arg(dir.path()).exits(1);
        assert!(output.stdout.is_empty() && output.stderr.contains("1.aof"), "{}", output.stderr);
    }
}

#[test]
fn a_transaction_runs_at_exec_and_continues_after_a_failure() {
    let keys = replay(&["MULTI", "SET a x", "INCR a", "SELECT 2", "SET b 1", "EXEC", "MULTI", "DEL b"]);
    assert_eq!((names(&keys), &keys[1]["db"]), (vec!["a", "b"], &json!(2)));
}

#[test]
fn an_exec_without_multi_as_redis_5_writes_it_is_only_a_warning() {
    let aof = commands(&["PFADD a x", "PFCOUNT a", "EXEC", "SET b 1"]);
    assert_eq!(run(&["check", "--json"], &aof, 0).finding_codes(), ["bad-transaction"]);
    assert_eq!(names(&replay_aof(aof)), ["a", "b"]);
}

#[test]
fn a_slot_that_valkey_flushed_is_gone_from_every_database() {
    let keys = replay(&["SET a 1", "SET b 1", "SELECT 1", "SET {a}x 1", "CLUSTER FLUSHSLOT 15495", "SET c 1"]);
    assert_eq!((names(&keys), &keys[1]["db"]), (vec!["b", "c"], &json!(1)));
}

#[test]
fn each_file_starts_in_database_zero() {
    let dir = tempfile::tempdir().unwrap();
    write_aof_dir(dir.path(), &[&commands(&["SELECT 3", "SET a 1"]), &commands(&["SET b 1"])]);
    let keys = export(dir.path());
    assert_eq!((names(&keys), &keys[0]["db"]), (vec!["b", "a"], &json!(0)));
}

#[test]
fn a_wrong_arity_or_subcommand_is_damage_at_its_offset() {
    let start = commands(&["SET a 1"]);
    for (line, code) in [("SET a", "wrong-arity"), ("XGROUP", "wrong-arity"), ("XGROUP MAKE a g", "unknown-subcommand")]
    {
        let aof = [&start[..], &commands(&[line]), &start].concat();
        let findings = run(&["check", "--json"], &aof, 1).findings();
        assert_eq!((findings.len(), &findings[0]["code"]), (1, &json!(code)));
        assert_eq!(findings[0]["offset"], start.len());
        let output = run(&["export"], &aof, 1);
        assert!(output.stdout.is_empty() && output.stderr.contains(&start.len().to_string()), "{}", output.stderr);
    }
}

#[test]
fn an_unknown_command_is_a_warning_in_check_and_a_loss_in_export() {
    let aof = [commands(&["SET a 1", "BF.ADD f x"]), commands(&["json.set j $ 1"]).repeat(7)].concat();
    let findings = run(&["check", "--json"], &aof, 0).findings();
    assert!(findings.len() == 2 && findings.iter().all(|one| one["code"] == "unknown-command"), "{findings:?}");
    for (args, status, keys) in [(&["export"][..], 1, 0), (&["export", "--allow-loss"], 0, 1)] {
        let output = run(args, &aof, status);
        assert_eq!(output.records().len(), keys);
        for expected in ["BF.ADD", "JSON.SET", "and 2 more"] {
            assert!(output.stderr.contains(expected), "{}", output.stderr);
        }
    }
}

#[test]
fn a_renamed_command_runs_under_its_new_name() {
    let aof = commands(&["SET a 1", "MULTI", "Wipe", "EXEC", "SET b 1"]);
    assert_eq!(names(&run(&["export", "--rename-command", "FLUSHALL=wipe"], &aof, 0).records()), ["b"]);
    assert_eq!(run(&["check", "--json", "--rename-command", "FLUSHALL=wipe"], &aof, 0).findings(), [Value::Null; 0]);
}

#[test]
fn a_relative_expiry_counts_from_the_aofs_timestamp_or_else_from_now() {
    let aof =
        [&commands(&["SET a 1 EX 5"])[..], b"#TS:1600000000\r\n", &commands(&["SET b 1", "PEXPIRE b 7"])].concat();
    let keys = run(&["export", "--now", "1700000000"], &aof, 0).records();
    assert_eq!([&keys[0]["expires_at_ms"], &keys[1]["expires_at_ms"]], [1_700_000_005_000_i64, 1_600_000_000_007]);
}

#[test]
fn nothing_expires_during_a_replay() {
    let keys = replay(&["SET a 1", "PEXPIREAT a 1000", "INCR a"]);
    assert_eq!((&keys[0]["value"], &keys[0]["expires_at_ms"]), (&json!("2"), &json!(1000)));
}

#[test]
fn only_check_with_replay_reports_a_command_that_fails() {
    let aof = commands(&["SET a x", "LPUSH a 1", "SET b 1"]);
    assert_eq!(run(&["check", "--json"], &aof, 0).findings(), [Value::Null; 0]);
    let report = run(&["check", "--json", "--replay"], &aof, 0).json();
    let finding = &report["findings"][0];
    assert_eq!((&finding["code"], &finding["key"]), (&json!("command-failed"), &json!("a")));
    assert_eq!((&finding["offset"], &report["replayed_keys"]), (&json!(commands(&["SET a x"]).len()), &json!(2)));
    let output = run(&["export"], &aof, 0);
    assert!(output.records().len() == 2 && output.stderr.contains("fail"), "{}", output.stderr);
}

#[test]
fn a_replay_stops_before_it_takes_more_than_max_memory() {
    let output = run(&["export", "--max-memory", "200MB"], &commands(&["SETRANGE a 500000000 x"]), 2);
    assert!(output.stdout.is_empty() && output.stderr.contains("--max-memory"), "{}", output.stderr);
}

#[test]
fn commands_appended_to_a_dump_are_run_on_its_keys() {
    let aof = [Rdb::redis(9).string("a", "1").string("b", "1").finish(), commands(&["INCR a", "DEL b"])].concat();
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, &aof).unwrap();
    assert_eq!(export(&file), [json!({"db": 0, "key": "a", "type": "string", "value": "2"})]);
    assert_eq!(replay_aof(aof), export(&file));
}

#[test]
fn a_duplicate_key_in_a_base_is_damage() {
    let dir = tempfile::tempdir().unwrap();
    let base = Rdb::redis(10).string("twin", "1").string("twin", "2").finish();
    write_aof_dir(dir.path(), &[&base, &commands(&["SET b 1"])]);
    let output = rdbkit(&["export"]).arg(dir.path()).exits(1);
    assert!(output.stdout.is_empty() && output.stderr.contains("twin"), "{}", output.stderr);
}

#[test]
fn a_duplicate_member_in_a_base_stops_a_replay() {
    let base = Rdb::redis(11).aux("aof-base", "1").key(tag::SET, "tags", strings(&["a", "b", "a"])).finish();
    let stderr = run(&["export"], &[base, commands(&["SET k v"])].concat(), 1).stderr;
    assert!(stderr.contains("duplicate-member") && stderr.contains("tags"), "{stderr}");
}

#[test]
fn restoring_a_set_with_a_duplicate_member_fails_as_in_a_server() {
    let payload = dump_payload(tag::SET, strings(&["a", "b", "a"]), 11);
    let output = run(&["export"], &encode([&b"RESTORE"[..], b"tags", b"0", &payload]), 0);
    assert!(output.stdout.is_empty() && output.stderr.contains("RESTORE fails"), "{}", output.stderr);
}
