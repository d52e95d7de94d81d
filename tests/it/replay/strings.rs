//! Strings, bitmaps, keys of any type, and scripts.

use serde_json::json;

use super::replay;
use crate::support::cli::rdbkit;
use crate::support::resp::commands;

/// Returns each key's database, name, value and expiry.
#[track_caller]
fn keys(lines: &[&str]) -> serde_json::Value {
    replay(lines).iter().map(|key| json!([key["db"], key["key"], key["value"], key.get("expires_at_ms")])).collect()
}

#[test]
fn an_expiry_survives_edits_but_not_a_plain_set() {
    let aof = ["MSETEX 3 a 1 b 2 c 3 EXAT 5", "INCR a", "APPEND a x", "SET b 4 KEEPTTL", "SET c 5"];
    assert_eq!(keys(&aof), json!([[0, "a", "2x", 5000], [0, "b", "4", 5000], [0, "c", "5", null]]));
}

#[test]
fn an_expiry_goes_with_its_key_to_other_names_and_databases() {
    let aof = ["SET a 1 PXAT 7", "COPY a b DB 900", "RENAME a c", "MOVE c 1", "SWAPDB 1 2"];
    assert_eq!(keys(&aof), json!([[2, "c", "1", 7], [900, "b", "1", 7]]));
}

#[test]
fn a_refused_increment_makes_no_key() {
    let aof = ["INCREX a LBOUND 5", "INCREX b LBOUND 5 SATURATE", "INCREX c BYFLOAT 2.5 UBOUND 1.25 SATURATE"];
    assert_eq!(keys(&aof), json!([[0, "b", "5", null], [0, "c", "1.25", null]]));
}

#[test]
fn a_negative_number_saturates_an_unsigned_field_upwards() {
    assert_eq!(keys(&["BITFIELD a OVERFLOW SAT SET u6 2 -1"]), json!([[0, "a", "?", null]]));
}

#[test]
fn a_scripts_select_does_not_outlive_it() {
    let aof = ["EVAL redis.call('select',3)redis.call('set','a',0.1) 0", "SET b 1"];
    assert_eq!(keys(&aof), json!([[0, "b", "1", null], [3, "a", "0.10000000000000001", null]]));
}

#[test]
fn a_logged_script_sees_a_set_in_order() {
    let aof = ["SADD s c a b", "EVAL redis.call('set','s',table.concat(redis.call('smembers','s'))) 0"];
    assert_eq!(keys(&aof), json!([[0, "s", "abc", null]]));
}

#[test]
fn a_script_cannot_hide_an_unknown_command() {
    let aof = commands(&["EVAL redis.pcall('json.set','a','$','1') 0"]);
    assert!(rdbkit(&["export", "-"]).stdin(aof).exits(1).stderr.contains("JSON.SET"));
}
