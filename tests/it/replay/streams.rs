//! Streams, especially commands that server versions write or load differently.

use serde_json::{Value, json};

use super::{replay, replay_aof};
use crate::support::cli::rdbkit;
use crate::support::resp::commands;

const PENDING: [&str; 4] = [
    "XADD s 1-1 f v",
    "XADD s 2-1 f v",
    "XGROUP CREATE s g 0",
    "XCLAIM s g ann 0 1-1 2-1 TIME 1700000000123 RETRYCOUNT 1 FORCE JUSTID LASTID 2-1",
];

fn stream(lines: &[&[&str]]) -> Value {
    replay(&lines.concat())[0]["value"].take()
}

fn column<'a>(list: &'a Value, name: &str) -> Vec<&'a Value> {
    list.as_array().unwrap().iter().map(|item| &item[name]).collect()
}

#[test]
fn an_empty_stream_as_redis_5_writes_it_is_kept() {
    let stream = stream(&[&["XADD s MAXLEN 0 0-0 x y", "XSETID s 0-0", "XGROUP CREATE s g 0-0"]]);
    assert_eq!((&stream["entries"], &stream["last_id"]), (&json!([]), &json!("0-0")));
    assert_eq!(column(&stream["groups"], "name"), ["g"]);
}

#[test]
fn the_limit_in_a_logged_trim_is_ignored() {
    let stream = stream(&[&PENDING, &["XADD s MAXLEN = 1 LIMIT 1 3-1 f v"]]);
    assert_eq!(column(&stream["entries"], "id"), ["3-1"]);
}

#[test]
fn claiming_a_deleted_entry_transfers_it_before_redis_7_and_drops_it_since() {
    let claim = ["XDEL s 1-1", "XCLAIM s g bob 0 1-1 TIME 5 RETRYCOUNT 2 FORCE JUSTID LASTID 2-1"];
    assert_eq!(column(&stream(&[&PENDING, &claim])["groups"][0]["pending"], "consumer"), ["bob", "ann"]);
    let newer = stream(&[&PENDING, &["XGROUP SETID s g 2-1 ENTRIESREAD 2"], &claim]);
    assert_eq!(column(&newer["groups"][0]["pending"], "id"), ["2-1"]);
}

#[test]
fn an_empty_xclaim_adds_its_consumer_only_in_a_newer_aof() {
    let claim = ["XCLAIM s g bob 0 0-5 TIME 5 RETRYCOUNT 1 JUSTID FORCE"];
    assert_eq!(column(&stream(&[&PENDING, &claim])["groups"][0]["consumers"], "name"), ["ann"]);
    let newer = stream(&[&PENDING, &["XGROUP SETID s g 2-1 ENTRIESREAD 2"], &claim]);
    assert_eq!(column(&newer["groups"][0]["consumers"], "name"), ["ann", "bob"]);
}

#[test]
fn the_last_id_may_go_back_past_a_deleted_entry_only_before_redis_7() {
    let back = ["XDEL s 2-1", "XSETID s 1-1", "XADD s 1-2 f v"];
    assert_eq!(column(&stream(&[&PENDING, &back])["entries"], "id"), ["1-1", "1-2"]);
    assert_eq!(column(&stream(&[&PENDING, &["XADD s 3-* f v"], &back])["entries"], "id"), ["1-1", "3-0"]);
}

#[test]
fn a_duplicate_message_logged_with_a_star_adds_nothing() {
    let stream = stream(&[&[
        "XADD s IDMP p one 1-1 f v",
        "XADD s IDMP p one MAXLEN 0 * f v",
        "XADD s IDMPAUTO p 2-1 a 1 bb 22",
        "XADD s IDMPAUTO p * bb 22 a 1",
    ]]);
    assert_eq!(column(&stream["entries"], "id"), ["1-1", "2-1"]);
    // As in a dump of Redis 8.10.
    assert!(stream.to_string().contains("base64:4LTzZ0O8kwBOTcqqpUEiGg=="), "{stream}");
}

#[test]
fn released_entries_stay_pending_when_their_consumer_goes() {
    let stream = stream(&[&PENDING, &["XNACK s g FATAL IDS 1 2-1", "XGROUP DELCONSUMER s g ann"]]);
    let pending = &stream["groups"][0]["pending"];
    assert_eq!(column(pending, "consumer"), [&Value::Null]);
    assert_eq!(column(pending, "deliveries"), [i64::MAX]);
}

#[test]
fn times_come_from_the_aof_alone() {
    let seen = |start: &[u8]| {
        let group = replay_aof([start, &commands(&PENDING)].concat())[0]["value"]["groups"][0].take();
        assert_eq!(group["pending"][0]["delivered_at_ms"], 1_700_000_000_123_i64);
        group["consumers"][0]["seen_at_ms"].as_i64()
    };
    assert_eq!([seen(b""), seen(b"#TS:1700000000\r\n")], [Some(1_700_000_000_123), Some(1_700_000_000_000)]);
}

#[test]
fn no_group_has_read_more_than_was_added() {
    let read = ["XGROUP CREATE s h 1-1 ENTRIESREAD 99", "XREADGROUP GROUP h ann STREAMS s >"];
    assert_eq!(stream(&[&PENDING, &read])["groups"][1]["entries_read"], 2);
}

#[test]
fn an_idmp_message_resent_after_its_duration_is_dropped_as_by_a_server_but_reported() {
    let aof = commands(&["XADD s IDMP p one 1-1 f v", "XADD s IDMP p one 500000-1 f v"]);
    assert_eq!(column(&replay_aof(aof.clone())[0]["value"]["entries"], "id"), ["1-1"]);
    assert_eq!(rdbkit(&["check", "--json", "--replay", "-"]).stdin(aof).exits(0).finding_codes(), ["command-failed"]);
}
