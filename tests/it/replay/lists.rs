//! Lists, sets and hashes, and `SORT`.

use serde_json::{Value, json};

use super::replay;
use crate::support::records::Record;

#[track_caller]
fn record<'a>(records: &'a [Record], key: &str) -> &'a Record {
    records.iter().find(|record| record["key"] == key).expect("the key should exist")
}

/// Returns the items of a list or the members of a set, separated by spaces.
#[track_caller]
fn items(records: &[Record], key: &str) -> String {
    let items = record(records, key)["value"].as_array().unwrap();
    items.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_bulk_move_keeps_the_order_and_a_one_by_one_move_may_reverse_it() {
    let records = replay(&[
        "RPUSH from a b c d e f g h i",
        "LMOVEM from to LEFT LEFT COUNT 2 OBO",
        "LMOVEM from to LEFT LEFT COUNT 2 BULK",
        "LMOVEM from to RIGHT RIGHT EXACTLY 2 BULK",
        "LMOVEM from to RIGHT RIGHT EXACTLY 4 OBO",
        "LMOVEM from from LEFT LEFT COUNT 2 OBO",
    ]);
    assert_eq!([items(&records, "from"), items(&records, "to")], ["f e g", "c d b a h i"]);
}

#[test]
fn a_move_to_the_wrong_type_takes_nothing_and_a_rotation_keeps_the_expiry() {
    let records = replay(&[
        "RPUSH l a",
        "PEXPIREAT l 5",
        "SADD s m",
        "RPOPLPUSH l s",
        "SMOVE s l m",
        "RPOPLPUSH l l",
        "SMOVE s s m",
    ]);
    assert_eq!([items(&records, "l"), items(&records, "s")], ["a", "m"]);
    assert_eq!(record(&records, "l")["expires_at_ms"], 5);
}

#[test]
fn no_command_leaves_an_empty_collection() {
    let lines = [
        ["RPUSH a x x", "LREM a -9223372036854775808 x"],
        ["RPUSH b x", "LTRIM b 1 0"],
        ["SADD c 1", "SDIFFSTORE c c c"],
        ["SADD d 1", "SPOP d 5"],
        ["HSET e f v", "HGETDEL e FIELDS 1 f"],
        ["HSETEX f FXX FIELDS 1 f v", "HINCRBYFLOAT f f inf"],
        ["RPUSH g 1", "SORT g LIMIT 1 1 STORE g"],
    ];
    assert_eq!(replay(lines.as_flattened()), [] as [Record; 0]);
}

#[test]
fn setting_a_field_clears_its_expiry_and_adding_to_it_does_not() {
    let records = replay(&[
        "HSETEX h PXAT 5 FIELDS 7 a 1 b 1 c 1 d 1 e 1 f 1 g 1",
        "HSET h a 2",
        "HSETEX h FIELDS 1 b 2",
        "HPERSIST h FIELDS 1 c",
        "HINCRBY h d 1",
        "HINCRBYFLOAT h e 0.5",
        "HSETEX h FIELDS 1 f 2 KEEPTTL",
        "HSETNX h g 2",
    ]);
    assert_eq!(records[0]["value"], json!({"a": "2", "b": "2", "c": "1", "d": "2", "e": "1.5", "f": "2", "g": "1"}));
    assert_eq!(records[0]["field_expires_at_ms"], json!({"d": 5, "e": 5, "f": 5, "g": 5}));
}

#[test]
fn valkeys_combined_conditions_and_far_deadlines_are_replayed() {
    let records = replay(&[
        "HSET h a 1 b 2 c 3",
        "HPEXPIREAT h 9 FIELDS 1 a",
        "HPEXPIREAT h 7 XX LT FIELDS 2 a b",
        "HPEXPIREAT h 9223372036854775807 FIELDS 1 c",
    ]);
    assert_eq!(records[0]["field_expires_at_ms"], json!({"a": 7, "c": i64::MAX}));
}

#[test]
fn equal_weights_are_ordered_as_in_redis() {
    let records = replay(&[
        "RPUSH l a b c d e f g h i j",
        "MSET wc 1 wh 1 we 0",
        "SORT l BY w* DESC STORE numeric",
        "SORT l BY w* ALPHA STORE stable",
        "SORT l BY w* ALPHA LIMIT 0 9 STORE limited",
    ]);
    assert_eq!(items(&records, "numeric"), "h c j i g f e d b a");
    assert_eq!(items(&records, "stable"), "a b d f g i j e c h");
    assert_eq!(items(&records, "limited"), "j b g i a d f e c");
}

#[test]
fn an_unsorted_set_is_sorted_as_text_if_the_result_is_stored() {
    let records = replay(&[
        "SADD s 9 10 2",
        "ZADD z 1 c 2 a 3 b",
        "SORT s BY nosort STORE stored",
        "EVAL redis.call('rpush','seen',unpack(redis.call('sort','s','by','nosort'))) 0",
        "SORT z BY nosort DESC LIMIT 1 2 STORE ranked",
    ]);
    assert_eq!(["stored", "seen", "ranked"].map(|key| items(&records, key)), ["10 2 9", "10 2 9", "a c"]);
}

#[test]
fn a_stored_intersection_of_integers_is_in_ascending_order() {
    let records = replay(&[
        "SADD a 9 x 2 y",
        "SADD b 2 9 x y z",
        "SADD c z 9 2",
        "SINTERSTORE mixed a b",
        "SINTERSTORE whole a c",
    ]);
    assert_eq!([items(&records, "mixed"), items(&records, "whole")], ["9 x 2 y", "2 9"]);
}

#[test]
fn patterns_name_strings_and_fields_and_weights_may_be_hexadecimal() {
    let records = replay(&[
        "RPUSH l a b c",
        "HSET o:a w 0x10 name A",
        "HSET o:b w 9",
        "SET s:c-> C",
        "SORT l BY o:*->w GET # GET o:*->name GET s:*-> STORE out",
    ]);
    assert_eq!(record(&records, "out")["value"], json!(["c", "", "C", "b", "", "", "a", "A", ""]));
}
