//! Streams: their entries, and the counters and groups that must agree with them.

use serde_json::json;

use super::{assert_damaged, assert_message, dump, only_record};
use crate::support::packed::listpack;
use crate::support::rdb::{counted, lengths, stream_id, string, tag};

/// Returns a node whose entries each have the field `f` with the value `v`, and whose deleted count is `deleted`.
pub(super) fn node(ids: &[(i64, i64)], deleted: i64) -> Vec<u8> {
    let (ms, seq) = ids[0];
    let mut items = [&ids.len().to_string(), &deleted.to_string(), "1", "f", "0"].map(String::from).to_vec();
    for id in ids {
        items.extend(["2", &(id.0 - ms).to_string(), &(id.1 - seq).to_string(), "v", "4"].map(String::from));
    }
    [string(stream_id(ms as u64, seq as u64)), string(listpack(items))].concat()
}

/// Returns a stream with the entries 1-1 and 2-0.
fn stream(deleted: i64, length: u64, last_ms: u64, groups: &[Vec<u8>]) -> Vec<u8> {
    let counters = lengths(&[length, last_ms, 0, /* first */ 1, 1, /* deleted */ 0, 0, /* added */ 2]);
    [counted([node(&[(1, 1), (2, 0)], deleted)]), counters, counted(groups.to_vec())].concat()
}

/// Returns a group in which entry 1-1 is pending, and whose only consumer owns the entries in `owned`.
fn group(entries_read: u64, owned: &[(u64, u64)]) -> Vec<u8> {
    let pending = [stream_id(1, 1), 50_i64.to_le_bytes().into(), vec![3]].concat();
    let owned = counted(owned.iter().map(|&(ms, seq)| stream_id(ms, seq)));
    let consumer = [string("c"), 60_i64.to_le_bytes().into(), 70_i64.to_le_bytes().into(), owned].concat();
    [string("g"), lengths(&[1, 1, entries_read]), counted([pending]), counted([consumer])].concat()
}

#[test]
fn the_sequence_delta_is_signed_and_groups_are_complete() {
    let want = json!({
        "entries": [{"id": "1-1", "fields": [["f", "v"]]}, {"id": "2-0", "fields": [["f", "v"]]}],
        "first_id": "1-1", "last_id": "2-0", "entries_added": 2, "max_deleted_id": "0-0",
        "groups": [{
            "name": "g", "last_delivered_id": "1-1", "entries_read": 1,
            "pending": [{"id": "1-1", "consumer": "c", "deliveries": 3, "delivered_at_ms": 50}],
            "consumers": [{"name": "c", "seen_at_ms": 60, "active_at_ms": 70}],
        }],
    });
    assert_eq!(only_record(11, tag::STREAM_3, stream(0, 2, 2, &[group(1, &[(1, 1)])]))["value"], want);
}

#[test]
fn a_counter_that_disagrees_is_named() {
    for (stored, counter) in [
        (stream(0, 1, 2, &[]), "length"),
        (stream(1, 2, 2, &[]), "deleted count"),
        (stream(0, 2, 1, &[]), "last ID"),
        (stream(0, 2, 2, &[group(3, &[(1, 1)])]), "entries-read"),
    ] {
        let finding = assert_damaged(&dump(11).key(tag::STREAM_3, "s", stored).finish(), "bad-stream-counter");
        assert_message(&finding, counter);
        assert_eq!(finding["key"], "s");
    }
}

#[test]
fn a_pending_entry_has_exactly_one_owner() {
    for (groups, expected) in [
        (vec![group(1, &[])], "has no consumer"),
        (vec![group(1, &[(1, 1), (1, 1)])], "claimed twice"),
        (vec![group(1, &[(1, 1), (2, 0)])], "is not pending"),
        (vec![group(1, &[(1, 1)]); 2], "twice"),
    ] {
        let bytes = dump(11).key(tag::STREAM_3, "s", stream(0, 2, 2, &groups)).finish();
        assert_message(&assert_damaged(&bytes, "bad-stream-group"), expected);
    }
}
