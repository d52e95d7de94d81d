//! What only Valkey, KeyDB or Dragonfly writes, and versions that we do not know.

use serde_json::json;

use super::{FAR_MS, assert_damaged, assert_message, codes, dump, info, only_record, records, report, run};
use crate::support::rdb::{Rdb, counted, length, lengths, string, strings};
use crate::support::resp::commands;

#[test]
fn a_path_hash_is_an_object_of_objects() {
    let path = |name, field| [string(name), counted([[string(field), string("v")].concat()])].concat();
    let record = only_record(81, 23, counted([path("a", "f"), path("a/b", "f")]));
    assert_eq!(
        (&record["type"], &record["value"]),
        (&json!("path-hash"), &json!({"a": {"f": "v"}, "a/b": {"f": "v"}}))
    );
    assert_damaged(&dump(81).key(23, "k", counted([path("a", "f"), path("a", "g")])).finish(), "duplicate-member");
}

#[test]
fn valkeys_slot_imports_and_writes_during_a_sync_are_kept() {
    let import = [string("job"), lengths(&[1, 5, 9])].concat();
    let bytes = Rdb::valkey(81).opcode(243, import).select_db(3).opcode(242, commands(&["SET k v"])).finish();
    let want = [
        json!({"type": "slot-import", "name": "job", "value": [[5, 9]]}),
        json!({"db": 3, "type": "command", "value": ["SET", "k", "v"]}),
    ];
    assert_eq!(records(&bytes), want);
    assert!(run(&["export", "--format", "csv"], &bytes, 0).stderr.contains("writes received during a sync"));
}

#[test]
fn a_type_of_the_other_dialect_or_a_later_version_is_unknown() {
    for (version, tag) in [(80, 24), (80, 23), (11, 22), (14, 29), (16, 34)] {
        let finding = assert_damaged(&dump(version).key(tag, "k", length(1)).finish(), "unknown-type");
        assert_eq!(finding["offset"], 11);
    }
}

#[test]
fn keydb_is_named_and_its_own_records_are_kept() {
    let cron = [string("return 1"), vec![1; 16], strings(&["key"]), strings(&["arg"])].concat();
    let bytes = dump(9).expire_ms(FAR_MS).aux("mvcc-tstamp", "5").key(2, "set", strings(&["m"]));
    let bytes = bytes.aux("keydb-subexpire-key", "m").aux("keydb-subexpire-when", "9").key(64, "job", cron).finish();
    assert_eq!(codes(&report(&bytes, 0)), ["foreign-record"]);
    let lines = run(&["export"], &bytes, 0).json_lines();
    let types: Vec<_> = lines.iter().map(|line| &line["type"]).collect();
    assert_eq!(types, ["set", "keydb-subexpire-key", "keydb-subexpire-when", "keydb-cron"]);
    assert_eq!(lines[0]["expires_at_ms"], FAR_MS);
    assert_eq!((&info(&bytes)["writer"], &info(&bytes)["loads_in"]), (&json!("KeyDB"), &json!([])));
}

#[test]
fn dragonfly_is_recognized_and_its_unsupported_records_are_named() {
    let start = Rdb::redis(9).aux("redis-ver", "6.2.11").aux("df-ver", "1").select_db(0).string("k", "v");
    assert_eq!(info(&start.clone().finish())["writer"], "Dragonfly");
    for (byte, what) in [(30, "JSON"), (201, "compressed block")] {
        let bytes = start.clone().key(byte, "x", string("{}")).finish();
        let report = report(&bytes, 2);
        assert_eq!(codes(&report), ["unsupported-feature"]);
        assert_message(&report["findings"][0], what);
        run(&["export"], &bytes, 2);
    }
}

#[test]
fn a_newer_version_is_not_damage() {
    for bytes in [dump(18).finish(), dump(82).finish(), b"VCS\x02\x01\x00\x01".to_vec()] {
        let report = report(&bytes, 2);
        assert_eq!((&report["verdict"], codes(&report)), (&json!("unreadable"), vec!["unsupported-version"]));
    }
}
