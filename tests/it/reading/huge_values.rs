//! Values so large that they are read in chunks, which must not affect the output.

use std::io::{BufWriter, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::streams::node;
use super::{FAR_MS, Folder, assert_damaged, assert_message, csv_rows, dump, info, records, run};
use crate::support::cli::{BINARY, rdbkit};
use crate::support::packed::{listpack, ziplist};
use crate::support::rdb::{counted, length, lengths, lzf_string, string, strings, tag};

/// Enough elements for about four chunks.
const COUNT: usize = 3000;

fn names() -> Vec<String> {
    (0..COUNT).map(|number| format!("{number:06}{}", "x".repeat(300))).collect()
}

fn between_small_keys(version: u32, tag: u8, value: &[u8]) -> Vec<u8> {
    dump(version).string("before", "").expire_ms(FAR_MS).key(tag, "huge", value).string("after", "").finish()
}

/// Asserts that all export formats agree. Returns the huge key's record, and the field of each of its CSV rows.
#[track_caller]
fn exported(version: u32, tag: u8, value: &[u8]) -> (Value, Vec<String>) {
    let bytes = between_small_keys(version, tag, value);
    let lines = records(&bytes);
    let in_format = |format| run(&["export", "--format", format], &bytes, 0);
    assert!(lines.len() == 3 && lines[1]["expires_at_ms"] == FAR_MS && info(&bytes)["keys"] == 3);
    assert!(in_format("json").json() == json!(lines), "json");
    let nested = in_format("nested-json").json();
    assert!(nested[0]["huge"] == lines[1]["value"] || lines[1]["type"] == "zset", "nested-json");
    assert_eq!(in_format("keys").text(), "before\nhuge\nafter\n");
    let rows = csv_rows(&in_format("csv")).into_iter().filter(|row| row[1] == "huge");
    (lines[1].clone(), rows.map(|row| row[4].clone()).collect())
}

#[test]
fn a_list_keeps_its_order_and_its_indexes() {
    let names = names();
    let plain_and_packed = |items: &[String]| {
        [[length(1), string(&items[0])].concat(), [length(2), lzf_string(listpack(&items[1..]))].concat()]
    };
    for (tag, value) in [
        (tag::LIST, strings(&names)),
        (tag::LIST_QUICKLIST, counted(names.chunks(25).map(|items| string(ziplist(items))))),
        (tag::LIST_QUICKLIST_2, counted(names.chunks(25).flat_map(plain_and_packed))),
    ] {
        let (record, fields) = exported(11, tag, &value);
        assert!(record["value"] == json!(names), "{tag}");
        assert!(fields.into_iter().eq((0..COUNT).map(|index| index.to_string())), "{tag}");
    }
}

/// Returns each type whose elements must be unique, with its expected export.
fn keyed_collections(names: &[String]) -> [(u8, Vec<u8>, Value); 4] {
    let each = |rest: &[u8]| counted(names.iter().map(|name| [&string(name), rest].concat()));
    let scored = names.iter().map(|name| json!({"member": name, "score": 0.5})).collect();
    [
        (tag::SET, each(b""), json!(names)),
        (tag::HASH, each(b"\x01v"), names.iter().map(|name| (name.clone(), json!("v"))).collect()),
        (tag::ZSET_2, each(&0.5_f64.to_le_bytes()), scored),
        (23, each(b"\x01\x01f\x01v"), names.iter().map(|name| (name.clone(), json!({"f": "v"}))).collect()),
    ]
}

#[test]
fn sets_hashes_sorted_sets_and_path_hashes_are_complete() {
    for (tag, value, want) in keyed_collections(&names()) {
        let (record, fields) = exported(81, tag, &value);
        assert!(record["value"] == want && fields.len() == COUNT, "{tag}");
    }
}

#[test]
fn a_duplicate_member_is_found_across_chunks() {
    let mut names = names();
    names.push(names[4].clone());
    for (tag, value, _) in keyed_collections(&names) {
        let dump = between_small_keys(81, tag, &value);
        let finding = assert_damaged(&dump, "duplicate-member");
        assert_eq!(finding["key"], "huge");
        assert_message(&finding, "is the same as number 5");
        let loaded = rdbkit(&["export", "--replay", "-"]).stdin(dump).exits(1);
        assert!(loaded.stderr.contains("is the same as number 5"), "{}", loaded.stderr);
    }
}

#[test]
fn an_array_keeps_its_indexes_and_its_cursor() {
    let names = names();
    let slots = (0..).zip(&names).flat_map(|(index, name)| [lengths(&[index * 2, 0]), string(name)].concat());
    let (record, fields) = exported(14, tag::ARRAY, &[lengths(&[COUNT as u64, 1, 8]), slots.collect()].concat());
    let want = (0..).zip(&names).map(|(index, name)| json!({"index": index * 2, "value": name}));
    assert!(record["value"] == want.collect::<Value>() && record["last_insert_index"] == 8);
    assert!(fields.into_iter().eq((0..COUNT).map(|index| (index * 2).to_string())));
}

/// Returns a hash whose fields in `live` expire in 2100. The others expired in 1970.
fn expiring_hash(live: std::ops::Range<usize>) -> Vec<u8> {
    let time = |number| if live.contains(&number) { FAR_MS } else { 1000 };
    let fields = (0..).zip(names());
    counted(fields.map(|(number, name)| [string(name), string("v"), time(number).to_le_bytes().into()].concat()))
}

#[test]
fn the_expiries_of_all_chunks_are_exported() {
    let names = names();
    let want: Value = names.iter().map(|name| (name.clone(), json!(FAR_MS))).collect();
    assert!(exported(80, tag::VALKEY_HASH_2, &expiring_hash(0..COUNT)).0["field_expires_at_ms"] == want);
    let members = counted(names.iter().map(|name| [length(1), string(name)].concat()));
    assert!(exported(17, 35, &[&FAR_MS.to_le_bytes()[..], &members].concat()).0["member_expires_at_ms"] == want);
}

#[test]
fn expired_fields_are_dropped_from_every_chunk_and_the_key_with_its_last_field() {
    for live in [0..1, 1500..1502, COUNT - 1..COUNT, 0..0] {
        let bytes = between_small_keys(80, tag::VALKEY_HASH_2, &expiring_hash(live.clone()));
        let keys = run(&["export", "--drop-expired", "--format", "json"], &bytes, 0).json();
        let count = if live.is_empty() { 2 } else { 3 };
        assert_eq!(keys.as_array().unwrap().len(), count, "{live:?}");
        assert_eq!(run(&["info", "--json", "--drop-expired"], &bytes, 0).json()["keys"], count);
        for member in ["value", "field_expires_at_ms"] {
            let fields = keys[1][member].as_object().into_iter().flat_map(|fields| fields.keys());
            assert!(fields.eq(&names()[live.clone()]), "{live:?}");
        }
    }
}

#[test]
fn a_streams_counters_and_order_are_checked_across_chunks() {
    const ENTRIES: u64 = 50_000;
    let ids: Vec<_> = (1..=ENTRIES as i64).map(|ms| (ms, 0)).collect();
    let nodes: Vec<_> = ids.chunks(100).map(|ids| node(ids, 0)).collect();
    let stream = |length, last_ms| [counted(nodes.clone()), lengths(&[length, last_ms, 0, /* groups */ 0])].concat();
    let (record, fields) = exported(9, tag::STREAM, &stream(ENTRIES, ENTRIES));
    assert_eq!((&record["value"]["first_id"], &record["value"]["entries_added"]), (&json!("1-0"), &json!(ENTRIES)));
    assert!(fields.into_iter().eq((1..=ENTRIES).map(|ms| format!("{ms}-0"))));
    for (length, last_ms) in [(ENTRIES - 1, ENTRIES), (ENTRIES, ENTRIES - 1)] {
        assert_damaged(&between_small_keys(9, tag::STREAM, &stream(length, last_ms)), "bad-stream-counter");
    }
}

#[test]
fn min_size_applies_to_the_whole_value() {
    let bytes = between_small_keys(11, tag::SET, &strings(&names()));
    for (min_size, keys) in [(300_000, 1), (COUNT * 306, 1), (COUNT * 306 + 1, 0)] {
        let found = run(&["export", "--min-size", &min_size.to_string()], &bytes, 0).records();
        assert!(found.len() == keys && found.iter().all(|key| key["value"] == json!(names())), "{min_size}");
    }
}

/// Reads 838 MB of content with a memory limit of 100 MiB.
#[test]
fn a_list_of_ten_thousand_large_elements_is_read_in_flat_memory() {
    let dir = Folder::new();
    let node = [length(2), lzf_string(listpack([[b'x'; 83_800]]))].concat();
    let path = dir.write("list.rdb", dump(11).key(tag::LIST_QUICKLIST_2, "k", counted(vec![node; 10_000])).finish());
    for args in [&["check"][..], &["export", "--format", "keys"]] {
        assert!(capped(args).arg(&path).status().unwrap().success(), "{args:?}");
    }
    let sized = capped(&["memory", "--json"]).arg(&path).stdout(Stdio::piped()).output().unwrap();
    let key = &serde_json::from_slice::<Value>(&sized.stdout).unwrap()["biggest_keys"][0];
    assert_eq!((&key["elements"], &key["largest_element"]), (&json!(10_000), &json!(83_800)));
    // Each element is a node of 40 bytes and an allocation of 96 KiB.
    assert_eq!(key["bytes"].as_u64().unwrap() / 10_000, 40 + 96 * 1024);
}

/// Reads 168 MB from a pipe with a memory limit of 100 MiB. Formatting is slow in a debug build, so this list is
/// shorter.
#[test]
fn a_list_larger_than_memory_is_exported() {
    let mut export = capped(&["export", "-"]).stdin(Stdio::piped()).spawn().unwrap();
    let mut pipe = BufWriter::new(export.stdin.take().unwrap());
    pipe.write_all(&dump(4).key(tag::LIST, "k", length(2000)).unfinished()).unwrap();
    let item = string([0xff; 83_800]);
    (0..2000).for_each(|_| pipe.write_all(&item).unwrap());
    pipe.write_all(&[0xff]).unwrap();
    drop(pipe);
    assert!(export.wait().unwrap().success());
}

fn capped(args: &[&str]) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", r#"ulimit -d 102400 && exec "$0" "$@""#, BINARY]).args(args).stdout(Stdio::null());
    command
}
