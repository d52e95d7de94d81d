//! Conflicts between sources: no output holds a key or a library twice.

use serde_json::{Value, json};

use super::{convert, convert_bytes, huge_keys, jsonl};
use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::rdb::Rdb;
use crate::support::records::assert_same_keys;
use crate::support::testdata;

fn device(owner: &str) -> Value {
    json!({"db": 0, "key": "device", "type": "hash", "value": {owner: "1"}})
}

fn library(code: &str) -> Value {
    json!({"type": "function", "name": "lib", "value": format!("#!lua name=lib\nredis.register_function('f', function() end) -- {code}")})
}

fn merged(sources: &[&[Value]], options: &[&str], status: i32) -> super::Converted {
    let dumps: Vec<_> = sources.iter().map(|records| convert_bytes(jsonl(records), &[], 0)).collect();
    let others: Vec<_> = dumps[1..].iter().map(|dump| dump.path.to_str().unwrap()).collect();
    convert(&dumps[0].path, &[&others, options].concat(), status)
}

#[test]
fn a_key_in_two_dumps_follows_the_stated_rule() {
    let sources: [&[Value]; 3] = [&[device("a")], &[device("b")], &[device("c")]];
    merged(&sources, &[], 1).assert_stderr("key \"device\"").assert_stderr("--on-conflict");
    assert_eq!(merged(&sources, &["--on-conflict", "first"], 0).lines(), [device("a")]);
    assert_eq!(merged(&sources, &["--on-conflict", "last"], 0).assert_stderr("left out 2 keys").lines(), [device("c")]);
}

#[test]
fn an_edit_can_make_a_conflict() {
    let dump = Rdb::redis(11)
        .select_db(0)
        .string("a:1", "first")
        .string("b:1", "second")
        .select_db(5)
        .string("a:1", "third")
        .finish();
    convert_bytes(&dump, &["--rename-prefix", "b:=a:"], 1).assert_stderr("key \"a:1\"");
    convert_bytes(&dump, &["--map-db", "5=0"], 1).assert_stderr("key \"a:1\"");
    let out = convert_bytes(&dump, &["--rename-prefix", "b:=a:", "--map-db", "5=0", "--on-conflict", "last"], 0);
    assert_eq!(out.lines(), [json!({"db": 0, "key": "a:1", "type": "string", "value": "third"})]);
}

#[test]
fn a_duplicate_key_in_one_dump_is_a_conflict() {
    let dump = Rdb::redis(11).select_db(0).string("k", "1").string("k", "2").finish();
    convert_bytes(&dump, &[], 1).assert_stderr("[conflict]");
    assert_eq!(convert_bytes(&dump, &["--on-conflict", "first"], 0).lines()[0]["value"], "1");
}

#[test]
fn equal_libraries_merge_and_different_ones_conflict() {
    assert_eq!(merged(&[&[library("--1")], &[library("--1")]], &[], 0).lines(), [library("--1")]);
    let different: [&[Value]; 2] = [&[library("--1")], &[library("--2")]];
    merged(&different, &[], 1).assert_stderr("function library lib");
    assert_eq!(merged(&different, &["--on-conflict", "last"], 0).lines(), [library("--2")]);
}

#[test]
fn a_huge_key_from_a_long_pipe_loses_a_conflict_as_a_whole() {
    let dir = Folder::new();
    let dump = convert_bytes(jsonl(&huge_keys()), &["--no-compression"], 0);
    let padded = jsonl(&huge_keys()) + &"\n".repeat(1 << 20);
    rdbkit(&["convert", "--on-conflict", "last", "-"])
        .arg(&dump.path)
        .arg("-o")
        .arg(dir.join("out"))
        .stdin(padded)
        .exits(0);
    assert_same_keys(&huge_keys(), &export(dir.join("out")));
}

#[test]
fn the_newest_source_decides_the_target_unless_the_dialects_differ() {
    let redis = testdata::path("redis-7.4/lfu.rdb");
    let valkey = testdata::path("valkey-9.1/back-length.rdb");
    convert(testdata::path("redis-5.0/tour.rdb"), &[redis.to_str().unwrap()], 0).assert_stderr("for Redis 7.4");
    convert(&valkey, &[redis.to_str().unwrap()], 2).assert_stderr("--target");
}
