//! Sorted sets, including geo commands.

use serde_json::{Value, json};

use super::replay;

/// Returns the members and scores of the key `out`, or null.
#[track_caller]
fn out(lines: &[&str]) -> Value {
    let records = replay(lines);
    let members = records.iter().find(|record| record["key"] == "out").and_then(|record| record["value"].as_array());
    members.map_or(Value::Null, |members| members.iter().map(|item| json!([item["member"], item["score"]])).collect())
}

#[test]
fn a_refused_addition_changes_nothing() {
    assert_eq!(out(&["ZADD out XX 1 a", "ZADD out 1 a nan b", "ZADD out NX GT 1 a"]), Value::Null);
    assert_eq!(out(&["ZADD out inf a", "ZINCRBY out -inf a", "ZADD out GT 5 a"]), json!([["a", "inf"]]));
}

#[test]
fn a_score_may_be_hexadecimal() {
    assert_eq!(out(&["ZADD out 0x1.8p0 a"]), json!([["a", 1.5]]));
}

#[test]
fn scores_are_summed_from_the_smallest_source_to_the_largest() {
    let aof = ["ZADD a 0.1 m 0 x 0 y", "ZADD b 0.2 m 0 x", "ZADD c 0.3 m", "ZINTERSTORE out 3 a b c"];
    assert_eq!(out(&aof), json!([["m", 0.6]]));
}

#[test]
fn infinity_times_zero_counts_as_zero_in_a_union_and_cancels_an_intersection() {
    let after = |last| out(&["ZADD a 1.5 m", "ZADD b inf m", last])[0][1].as_f64();
    assert_eq!(after("ZUNIONSTORE out 2 a b WEIGHTS 1 0"), Some(1.5));
    assert_eq!(after("ZINTERSTORE out 2 a b WEIGHTS 1 0"), Some(0.0));
}

#[test]
fn a_member_of_a_plain_set_scores_one() {
    let aof = ["SADD s 7 8", "ZADD out 0.5 7", "ZINTERSTORE out 2 out s WEIGHTS 1 2"];
    assert_eq!(out(&aof), json!([["7", 2.5]]));
}

#[test]
fn an_empty_result_deletes_the_key() {
    for last in ["ZDIFFSTORE out 2 out out", "ZPOPMAX out 9", "ZREMRANGEBYLEX out - +", "ZRANGESTORE out none 0 -1"] {
        assert_eq!(out(&["ZADD out 1 a 1 b", last]), Value::Null, "{last}");
    }
}

#[test]
fn a_reversed_range_counts_its_limit_from_the_top() {
    let aof = ["ZADD z 1.5 a 2.5 b 3.5 c 4.5 d", "ZRANGESTORE out z (4.5 -inf BYSCORE REV LIMIT 1 1"];
    assert_eq!(out(&aof), json!([["b", 2.5]]));
}

#[test]
fn a_geo_search_stores_the_members_within_its_shape() {
    let found = |search| out(&["GEOADD g 1 1 near 2 2 far 2 3.5 outside", search]).as_array().map(Vec::len);
    assert_eq!(found("GEOSEARCHSTORE out g BYPOLYGON 3 0 0 3 0 3 4"), Some(2));
    assert_eq!(found("GEORADIUSBYMEMBER g near 100 km STOREDIST out"), Some(1));
    assert_eq!(found("GEORADIUS g 50 50 1 km STORE out"), None);
}
