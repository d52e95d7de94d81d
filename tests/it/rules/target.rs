//! `check --target`, and that `info` agrees with it.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};

use super::{errors_in, fails, passes, with_keys};
use crate::support::cli::rdbkit;
use crate::support::folder::Folder;
use crate::support::packed::{BackLength, listpack, listpack_with};
use crate::support::rdb::{Rdb, dump_payload, string, tag};
use crate::support::records::Record;
use crate::support::resp::{commands, encode};
use crate::support::server::{SERVERS, Server};
use crate::support::snapshot::snapshot;
use crate::support::testdata;

/// Asserts that `source` is rejected with `code`, and that the suggested command writes a file that passes.
#[track_caller]
fn assert_next_step_fixes(source: &Path, target: &str, code: &str) {
    let dir = Folder::new();
    let rule = format!("--target {target}");
    let errors = errors_in(source, &rule);
    let finding = errors.iter().find(|finding| finding["code"] == code).unwrap_or_else(|| panic!("{errors:?}"));
    let command = finding["next_step"].as_str().unwrap().split('`').find_map(|part| part.strip_prefix("rdbkit "));
    rdbkit(&[]).args(command.unwrap().replace("=N", "=1").split(' ')).current_dir(dir.path()).exits(0);
    assert_eq!(errors_in(&dir.join("OUT"), &rule), [] as [Value; 0]);
}

fn restore(payload: &[u8]) -> Vec<u8> {
    encode([&b"RESTORE"[..], b"k", b"0", payload])
}

#[test]
fn another_version_is_not_damage_and_convert_fixes_it() {
    let dir = Folder::new();
    dir.write("aof/a.1.base.rdb", Rdb::valkey(80).select_db(0).string("a", "1").finish());
    dir.write("aof/a.manifest", "file a.1.base.rdb seq 1 type b\n");
    assert_next_step_fixes(&dir.join("aof"), "redis-7.0", "target-version");
    assert_next_step_fixes(&dir.join("aof"), "redis-6.2", "target-layout");
    assert_next_step_fixes(&testdata::path("redis-7.4/lfu.rdb"), "valkey-9.1", "target-version");
    assert_next_step_fixes(&dir.write("dump", with_keys(1)), "rdb-3", "target-version");
}

#[test]
fn a_back_length_that_the_target_misreads_is_rejected() {
    let tour = testdata::path("redis-7.0/tour.rdb");
    assert_next_step_fixes(&tour, "redis-8.10", "target-back-length");
    assert_next_step_fixes(&tour, "valkey-9.1", "target-back-length");
    assert!(errors_in(&tour, "--target redis-8.6").is_empty());
}

#[test]
fn payloads_are_checked_for_their_version_and_their_back_lengths() {
    assert_next_step_fixes(&testdata::path("valkey-9.1/command-base"), "redis-8.6", "target-payload");
    let aof = restore(&dump_payload(tag::STRING, string("v"), 12));
    assert_eq!(fails(&aof, "--target redis-7.2", "target-payload", "REDIS0012")["key"], "k");
    let packed = listpack_with(BackLength::Traditional, ["f", &"x".repeat(16_378)]);
    let aof = restore(&dump_payload(tag::HASH_LISTPACK, string(packed), 10));
    passes(&aof, "--target redis-8.6");
    fails(&aof, "--target redis-8.10", "target-back-length", "misreads");
    let info = rdbkit(&["info", "--json", "-"]).stdin(aof).exits(0).json();
    assert!(info["does_not_load_in"]["redis-8.10"].as_str().unwrap().contains("back-length"), "{info}");
}

#[test]
fn an_edited_header_does_not_hide_newer_types_and_opcodes() {
    let dump = Rdb::redis(9).key(tag::HASH_LISTPACK, "h", string(listpack(["f", "v"]))).finish();
    passes(&dump, "--target redis-7.0");
    assert_eq!(fails(&dump, "--target redis-6.2", "target-record", "type 16")["key"], "h");
    fails(&Rdb::redis(9).library("f").finish(), "--target redis-6.2", "target-record", "function");
    fails(&Rdb::redis(8).idle(5).string("a", "").finish(), "--target redis-4", "target-record", "idle");
    fails(&Rdb::redis(11).opcode(244, [1, 1, 0]).finish(), "--target redis-7.2", "target-record", "slot size hints");
    fails(&Rdb::redis(9).opcode(107, [1]).string("a", "").finish(), "--target redis-7", "target-record", "Enterprise");
}

#[test]
fn the_command_or_the_option_is_named() {
    let aof = commands(&["SET a 1", "COPY a b", "COPY a c"]);
    passes(&aof, "--target redis-6.2");
    assert_eq!(fails(&aof, "--target redis-6.0", "target-command", "the command COPY")["offset"], 27);
    fails(&commands(&["SET a b pxat 4102444800000"]), "--target redis-6.0", "target-command", "option PXAT of SET");
    fails(&commands(&["HSET h a 1 b 2"]), "--target redis-3.2", "target-command", "HSET, with 5 arguments");
    fails(&[&b"#TS:1\r\n"[..], &aof].concat(), "--target redis-6.2", "target-layout", "timestamps");
    fails(
        &[Rdb::redis(7).finish(), commands(&["DEL a"])].concat(),
        "--target redis-3.2",
        "target-layout",
        "an RDB preamble in an AOF",
    );
}

#[test]
fn the_empty_stream_of_redis_5_is_dropped_by_later_servers() {
    let aof = commands(&["XADD s MAXLEN 0 0-0 x y"]);
    passes(&aof, "--target redis-5");
    assert_eq!(fails(&aof, "--target redis-6.2", "target-command", "empty stream")["key"], "s");
}

#[test]
fn every_database_must_exist() {
    let dir = Folder::new();
    let dump = Rdb::redis(9).select_db(16).string("a", "1").finish();
    passes(&dump, "--target redis-7 --databases 17");
    assert_next_step_fixes(&dir.write("dump", dump), "redis-7", "target-databases");
    for command in ["SELECT 4", "MOVE a 4", "SWAPDB 4 0", "COPY a b REPLACE db 4"] {
        let aof = commands(&["SELECT 1", "SET a 1", command, "SELECT 2"]);
        passes(&aof, "--target redis-7 --databases 5");
        fails(&aof, "--target redis-7 --databases 4", "target-databases", "no database 4");
    }
}

#[test]
fn modules_are_needed_for_values_aux_data_and_commands() {
    let all = "--target redis-7.4 --module ReJSON,bf,timeseries,search";
    let dump = testdata::path("redis-7.4/modules.rdb");
    let aof = testdata::path("redis-7.4/module-commands");
    for source in [&dump, &aof] {
        assert_eq!(errors_in(source, all), [] as [Value; 0]);
    }
    let lacking = |source, module| json!(errors_in(source, &all.replace(module, "other"))).to_string();
    assert!(lacking(&dump, "search").contains("--drop-module ft_index0"));
    assert!(lacking(&dump, "ReJSON").contains("values of type ReJSON-RL"));
    assert!(lacking(&aof, "timeseries").contains("the command TS.ADD"));
    passes(&commands(&["my.set a 1", "bump a"]), "--target redis-7 --module MY --module bump");
    fails(&commands(&["VREM a b"]), "--target valkey-9.1", "target-module", "VREM");
    assert!(errors_in(&testdata::path("redis-8.10/vector-set.rdb"), "--target redis-8.10").is_empty());
}

#[test]
fn info_gives_the_reasons_that_check_gives() {
    for name in ["redis-7.0/tour.rdb", "redis-6.2/commands.aof", "valkey-9.1/command-base", "redis-8.2/commands"] {
        let source = testdata::path(name);
        let info = rdbkit(&["info", "--json"]).arg(&source).exits(0).json();
        for server in SERVERS {
            let errors = errors_in(&source, &format!("--target {server} --databases 1000"));
            let gives = |reason| errors.iter().any(|error| error["message"].as_str().unwrap().ends_with(reason));
            let agree = info["does_not_load_in"][server].as_str().map_or(errors.is_empty(), gives);
            assert!(agree, "{name} in {server}: {errors:?}\n{info}");
        }
    }
}

#[test]
#[ignore = "needs real servers"]
fn an_aof_that_passes_leaves_all_its_keys_in_the_target() {
    let names = |records: Vec<Record>| -> BTreeSet<_> {
        records.iter().map(|record| format!("{} {}", record["db"], record["key"])).collect()
    };
    for aof in testdata::logs() {
        for name in SERVERS.into_iter().filter(|name| errors_in(&aof, &format!("--target {name}")).is_empty()) {
            let server = Server::named(name).load(&aof).strict().start();
            let server = server.unwrap_or_else(|refusal| panic!("{aof:?} in {name}: {refusal:?}"));
            let loaded = names(snapshot(&mut server.client()));
            let expected = names(testdata::expected(&aof));
            assert_eq!(expected.difference(&loaded).next(), None, "{aof:?} in {name}");
        }
    }
}
