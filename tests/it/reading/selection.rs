//! The options that select keys.

use serde_json::json;

use super::{FAR_MS, dump, run};
use crate::support::packed::listpack;
use crate::support::rdb::{lzf_string, string, strings, tag};

fn keyspace() -> Vec<u8> {
    let fields = |items: &[&str]| [&1000_i64.to_le_bytes()[..], &string(listpack(items))].concat();
    let bytes = dump(12).library("lib").string("foo", "v").expire_ms(1000).string("user:1", "v");
    let bytes = bytes.key(tag::HASH_LISTPACK_EX, "user:2", fields(&["old", "v", "1000", "new", "v", "0"]));
    let bytes = bytes.key(tag::HASH_LISTPACK_EX, "stale", fields(&["old", "v", "1000"])).select_db(2);
    bytes.expire_ms(FAR_MS).key(tag::SET, "{foo}s", strings(&["a"])).key(0, "big", lzf_string([7; 5000])).finish()
}

#[track_caller]
fn assert_selects(options: &str, names: &str) {
    let with =
        |command: &[&'static str]| run(&[command, &options.split(' ').collect::<Vec<_>>()].concat(), &keyspace(), 0);
    assert_eq!(with(&["export", "--format", "keys"]).text().trim_end().replace('\n', " "), names, "{options}");
    assert_eq!(with(&["info", "--json"]).json()["keys"], names.split_whitespace().count(), "{options}");
}

#[test]
fn each_option_selects() {
    assert_selects("--db 2", "{foo}s big");
    assert_selects("--key user:[^2]", "user:1");
    assert_selects("--key user", "");
    assert_selects("--regex o{2}", "foo {foo}s");
    assert_selects("--exclude *:? --exclude big", "foo stale {foo}s");
    assert_selects("--type HASH", "user:2 stale");
    assert_selects("--slot 12182", "foo {foo}s");
    assert_selects("--min-size 5kB", "big");
    assert_selects("--min-size 5KiB", "");
}

#[test]
fn repeats_are_alternatives_and_different_options_narrow() {
    assert_selects("--key foo --key big", "foo big");
    assert_selects("--type set,hash --db 0", "user:2 stale");
    assert_selects("--key user:* --regex 2", "user:2");
}

#[test]
fn expired_keys_and_fields_stay_unless_they_are_dropped() {
    assert_selects("--now 2100-01-02", "foo user:1 user:2 stale {foo}s big");
    assert_selects("--drop-expired --now 1", "foo user:1 user:2 stale {foo}s big");
    assert_selects("--drop-expired --now 2", "foo user:2 {foo}s big");
    assert_selects("--drop-expired --now 2100-01-02", "foo user:2 big");
    let kept = run(&["export", "--drop-expired", "--key", "user:2"], &keyspace(), 0).json();
    assert_eq!(kept, json!({"db": 0, "key": "user:2", "type": "hash", "value": {"new": "v"}}));
}

#[test]
fn functions_stay_unless_certain_keys_are_asked_for() {
    assert_eq!(run(&["export", "--exclude", "*"], &keyspace(), 0).json()["type"], "function");
    assert_eq!(run(&["export", "--db", "9"], &keyspace(), 0).text(), "");
}

#[test]
fn damage_stops_a_reader_even_in_a_key_that_is_not_selected() {
    run(&["export", "--key", "other"], &dump(11).key(tag::SET_LISTPACK, "k", string("no listpack")).finish(), 1);
}

#[test]
fn a_value_that_is_wrong_or_ambiguous_is_refused() {
    for (option, value) in [("--min-size", "10M"), ("--slot", "9-1"), ("--type", "tree"), ("--regex", "(")] {
        assert!(run(&["export", option, value], &keyspace(), 2).stderr.contains(option));
    }
}
