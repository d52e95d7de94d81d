//! Which server an output is for, and what it cannot load.

use super::names;
use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::rdb::{Rdb, length, lengths, string, tag};
use crate::support::resp::{commands, encode};
use crate::support::server::Server;

const MODULE_DATA: u8 = 247;

fn module_id(name: &str) -> Vec<u8> {
    let alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    length(name.chars().fold(0, |id, letter| id << 6 | alphabet.find(letter).unwrap() as u64) << 10)
}

/// Returns a dump with module aux data that holds `number`, followed by one key.
fn with_module_data(name: &str, number: u64) -> Vec<u8> {
    let data = [module_id(name), lengths(&[2, 1, 2, number, 0])].concat();
    Rdb::redis(10).opcode(MODULE_DATA, data).string("k", "v").finish()
}

fn field_expiry() -> Vec<u8> {
    commands(&["HSET h f 1 g 2", "HPEXPIREAT h 4102444800000 FIELDS 1 f", "XADD s 1-1 a b", "XDEL s 1-1"])
}

#[test]
fn an_aof_from_an_unknown_server_is_rewritten_for_both_dialects_but_a_dump_needs_written_by() {
    let dir = Folder::new();
    let aof = dir.write("appendonly.aof", field_expiry());
    assert!(rdbkit(&["convert", "-o", "-"]).arg(&aof).exits(2).stderr.contains("--written-by"));
    let dump = rdbkit(&["convert", "-o", "-", "--written-by", "valkey-9.1"]).arg(&aof).exits(0).stdout;
    assert!(dump.starts_with(b"VALKEY080"));
    rdbkit(&["rewrite", "--in-place"]).arg(&aof).exits(0);
    for target in ["redis-7.4", "valkey-9.1"] {
        rdbkit(&["check", "--target", target]).arg(&aof).exits(0);
    }
    let gone = [field_expiry(), commands(&["DEL h"])].concat();
    assert!(rdbkit(&["convert", "-", "-o", "-"]).stdin(gone).exits(0).stdout.starts_with(b"REDIS0011"));
}

#[test]
fn written_by_decides_whether_an_empty_xclaim_adds_a_consumer() {
    let aof = commands(&["XADD s 1-1 a b", "XGROUP CREATE s g 0", "XCLAIM s g idle 0 9-9"]);
    for (writer, consumers) in [("redis-7.0", 0), ("redis-7.2", 1)] {
        let stream = rdbkit(&["export", "-", "--written-by", writer]).stdin(aof.clone()).exits(0).records().remove(0);
        assert_eq!(stream["value"]["groups"][0]["consumers"].as_array().unwrap().len(), consumers, "{writer}");
    }
}

#[test]
fn a_library_that_uses_valkeys_api_is_a_loss_for_redis() {
    let code = "#!lua name=shop\nserver.register_function('one', function() return 1 end)";
    for source in [Rdb::redis(11).function(code).finish(), encode(["FUNCTION", "LOAD", code])] {
        let run = |args: &[&str], status| rdbkit(args).arg("-").stdin(source.clone()).exits(status);
        assert!(run(&["convert", "-o", "-", "--target", "redis-8.2"], 1).stderr.contains("shop"));
        run(&["check", "--target", "redis-8.2"], 1);
        run(&["check", "--target", "valkey-9.1"], 0);
        assert_eq!(run(&["info", "--json"], 0).json()["loads_in"][0], "valkey-7.2");
    }
}

#[test]
fn aux_data_is_dropped_for_an_unused_module_and_is_a_loss_for_a_used_one_in_the_other_dialect() {
    let convert = |number| {
        rdbkit(&["convert", "-", "-o", "-", "--target", "valkey-9.1"]).stdin(with_module_data("ft_index0", number))
    };
    rdbkit(&["check", "-", "--target", "valkey-9.1"]).stdin(convert(0).exits(0).stdout).exits(0);
    convert(1).exits(1);
    convert(1).args(["--module", "ft_index0"]).exits(0);
}

#[test]
fn a_merge_puts_a_modules_data_before_all_keys() {
    let dir = Folder::new();
    let sources =
        [dir.write("a.aof", commands(&["SET first 1"])), dir.write("b.rdb", with_module_data("ft_index0", 1))];
    let merged = rdbkit(&["convert", "-o", "-"]).args(sources).exits(0).stdout;
    let find = |bytes: &[u8]| memchr::memmem::find(&merged, bytes).unwrap();
    assert!(find(&module_id("ft_index0")) < find(b"first"));
}

#[test]
fn two_sources_whose_libraries_share_a_function_do_not_merge() {
    let dir = Folder::new();
    let dump =
        |name| Rdb::redis(10).function(&format!("#!lua name={name}\nredis.register_function('f', function() end)"));
    let sources = ["a", "b"].map(|name| dir.write(name, dump(name).finish()));
    assert!(rdbkit(&["convert", "-o", "-"]).args(sources).exits(1).stderr.contains("[conflict]"));
}

#[test]
fn a_flush_drops_search_indexes_and_is_a_loss_beside_an_unknown_modules_data() {
    let flushed = |name| rdbkit(&["export", "-"]).stdin([with_module_data(name, 1), commands(&["FLUSHALL"])].concat());
    assert_eq!(flushed("ft_index0").exits(0).text(), "");
    assert!(flushed("mymodule1").exits(1).stderr.contains("mymodule1"));
}

#[test]
fn keys_outside_database_0_are_a_loss_for_shards() {
    let dir = Folder::new();
    let source = dir.write("a.aof", commands(&["SET a 1", "SELECT 1", "SET b 2"]));
    let split = || rdbkit(&["split", "--shards", "1", "--force", "-o"]).arg(dir.join("out")).arg(&source);
    split().exits(1);
    split().arg("--allow-loss").exits(0);
    assert_eq!(names(dir.join("out/shard-0.rdb")), ["a"]);
}

#[test]
fn old_records_are_rejected_for_later_targets_and_can_be_converted() {
    let zipmap = Rdb::redis(3).key(tag::HASH_ZIPMAP, "h", string(b"\xff\x01f\x01\x00v\xff")).finish();
    let early =
        [string("lib"), string("LUA"), length(0), string("redis.register_function('f', function() end)")].concat();
    for (dump, reader) in [(zipmap, "redis-5.0"), (Rdb::redis(10).opcode(246, early).finish(), "redis-7.0")] {
        rdbkit(&["check", "-", "--target", reader]).stdin(dump.clone()).exits(0);
        rdbkit(&["check", "-", "--target", "redis-8.2"]).stdin(dump.clone()).exits(1);
        let converted = rdbkit(&["convert", "-", "-o", "-", "--target", "redis-8.2"]).stdin(dump).exits(0).stdout;
        rdbkit(&["check", "-", "--target", "redis-8.2"]).stdin(converted).exits(0);
    }
}

#[test]
fn a_command_base_is_not_written_if_it_needs_a_renamed_command() {
    let dir = Folder::new();
    let aof = dir.write("a.aof", commands(&["PUT a 1"]));
    let rewrite = || rdbkit(&["rewrite", "--in-place", "--rename-command", "SET=PUT"]).arg(&aof);
    rewrite().exits(2);
    rewrite().args(["--base", "rdb"]).exits(0);
    assert_eq!(names(&aof), ["a"]);
}

#[test]
fn a_large_export_goes_through_a_pipe_with_no_target() {
    let line = |n| format!("{{\"key\":\"k:{n}\",\"type\":\"string\",\"value\":\"{}\"}}\n", "v".repeat(5000));
    let dir = Folder::new();
    rdbkit(&["convert", "-", "-o"]).arg(dir.join("out.rdb")).stdin((0..900).map(line).collect::<String>()).exits(0);
    assert_eq!(export(dir.join("out.rdb")).len(), 900);
}

#[test]
#[ignore = "needs real servers"]
fn redis_and_valkey_both_load_the_rewrite_of_an_aof_from_an_unknown_server() {
    let dir = Folder::new();
    let aof = dir.write("appendonly.aof", field_expiry());
    rdbkit(&["rewrite", "--in-place"]).arg(&aof).exits(0);
    for name in ["redis-7.4", "valkey-9.1"] {
        let server = Server::named(name).load(&aof).strict().start().unwrap();
        assert_eq!(server.client().call(["DBSIZE"]).int(), 2);
        assert_eq!(server.client().call(["HPEXPIRETIME", "h", "FIELDS", "1", "f"]).items()[0].int(), 4_102_444_800_000);
    }
}

#[test]
#[ignore = "needs real servers"]
fn the_undo_of_a_flush_leaves_newer_writes_and_their_expiries_alone() {
    let aof = commands(&["SET gone old", "SET both old PXAT 4102444800000"]);
    let patch = rdbkit(&["export", "-", "--format", "resp", "--restore"]).stdin(aof).exits(0).stdout;
    let server = Server::named("redis-8.2").load_log([commands(&["SET both new"]), patch].concat()).start().unwrap();
    let mut client = server.client();
    assert_eq!((client.call(["GET", "gone"]).text(), client.call(["GET", "both"]).text()), ("old", "new"));
    assert_eq!(client.call(["TTL", "both"]).int(), -1);
}

#[test]
fn a_library_is_checked_with_each_targets_version_and_api() {
    let register = |name: &str| format!("redis.register_function('{name}', function() end)\n");
    for (start, refusing) in [
        (register("getuser"), &[][..]),
        ("if redis.REDIS_VERSION_NUM < 0x70200 then return end\n".to_owned(), &["redis-7.0"]),
        ("if redis.REDIS_VERSION_NUM >= 0x80000 then return end\n".to_owned(), &["redis-8.2"]),
        ("redis.log(redis.LOG_NOTICE, 'hi')\n".to_owned(), &["valkey-9.1"]),
    ] {
        let code = format!("#!lua name=lib\n{start}{}", register("getUser"));
        for source in [Rdb::redis(10).function(&code).finish(), encode(["FUNCTION", "LOAD", &code])] {
            assert!(rdbkit(&["export", "-"]).stdin(source.clone()).exits(0).text().contains("getUser"), "{start}");
            for target in ["redis-7.0", "redis-8.2", "valkey-9.1"] {
                let status = i32::from(refusing.contains(&target));
                rdbkit(&["check", "-", "--target", target]).stdin(source.clone()).exits(status);
                rdbkit(&["convert", "-", "-o", "-", "--target", target]).stdin(source.clone()).exits(status);
            }
        }
    }
}

#[test]
fn written_by_is_refused_if_that_server_cannot_read_the_base() {
    let dir = Folder::new();
    let aof = dir.write("a.aof", [Rdb::valkey(80).string("k", "v").finish(), commands(&["SET a 1"])].concat());
    assert!(
        rdbkit(&["rewrite", "--in-place", "--written-by", "redis-7.4"]).arg(aof).exits(2).stderr.contains("VALKEY080")
    );
}

#[test]
fn renaming_a_time_series_is_a_loss() {
    let base = Rdb::redis(10).key(tag::MODULE_2, "ts", [module_id("TSDB-TYPE"), length(0)].concat()).finish();
    assert!(
        rdbkit(&["export", "-"]).stdin([base, commands(&["RENAME ts new"])].concat()).exits(1).stderr.contains("rules")
    );
}

#[test]
fn no_target_loads_a_dump_behind_replication_framing() {
    let framed = [&b"\n"[..], &Rdb::redis(9).string("k", "v").finish()].concat();
    rdbkit(&["check", "-", "--target", "redis-6.2"]).stdin(framed.clone()).exits(1);
    assert_eq!(rdbkit(&["info", "--json", "-"]).stdin(framed).exits(0).json()["loads_in"], serde_json::json!([]));
}
