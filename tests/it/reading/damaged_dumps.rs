//! Each kind of damage to a dump gets its own diagnosis, with the offset and the key.

use serde_json::json;

use super::{Folder, assert_damaged, assert_message, assert_valid, codes, dump, replaced, report, run};
use crate::support::cli::rdbkit;
use crate::support::packed::{intset, listpack, ziplist};
use crate::support::rdb::{Rdb, counted, length, lengths, lzf_string, string, strings, tag};
use crate::support::rng::Rng;
use crate::support::testdata;

/// Returns keys of 13 bytes with values of 10, so that the length bytes are CR and LF.
fn many_keys(count: usize) -> Rdb {
    (0..count).fold(dump(11), |dump, number| dump.string(format!("user:{number:08}"), "0123456789"))
}

fn zeroed(mut bytes: Vec<u8>, start: usize, length: usize) -> Vec<u8> {
    bytes[start..start + length].fill(0);
    bytes
}

#[test]
fn each_kind_of_file_that_is_not_a_dump_gets_its_own_finding() {
    let mut wrong_signature = testdata::read("sample.rdb");
    wrong_signature[0] = b'X';
    assert_damaged(b"", "empty-file");
    assert_damaged(&wrong_signature, "bad-signature");
    assert_damaged(b"REDIS0", "truncated");
    assert_damaged(&[0; 100], "zero-filled-tail");
    assert_eq!(codes(&report(b"PK\x03\x04 and so on", 2)), ["unknown-format"]);
}

#[test]
fn a_truncation_names_the_record_that_it_falls_in() {
    let before = many_keys(3);
    let offset = before.offset();
    let bytes = before.string("last", "value").finish();
    let finding = assert_damaged(&bytes[..bytes.len() - 11], "truncated");
    assert_eq!((&finding["offset"], &finding["key"]), (&json!(offset), &json!("last")));
    assert_message(&assert_damaged(&bytes[..bytes.len() - 9], "truncated"), "without an EOF marker");
    assert_message(&assert_damaged(&bytes[..bytes.len() - 1], "truncated"), "checksum");
}

#[test]
fn a_changed_byte_in_a_string_fails_the_checksum_and_stops_every_reader() {
    let bytes = replaced(&dump(11).string("k", "value").finish(), b"value", b"vAlue");
    assert_eq!(assert_damaged(&bytes, "checksum-mismatch")["offset"], bytes.len() - 8);
    for command in ["export", "info"] {
        let stderr = run(&[command], &bytes, 1).stderr;
        assert!(["checksum-mismatch", "rdbkit repair", "rdbkit check"].iter().all(|text| stderr.contains(text)));
    }
}

#[test]
fn damage_from_a_text_editor_is_recognized() {
    let bytes = testdata::read("redis-7.4/tour.rdb");
    let as_latin_1: String = bytes.iter().map(|&byte| char::from(byte)).collect();
    let as_utf_16: Vec<_> = [0xff, 0xfe].into_iter().chain(bytes.iter().flat_map(|&byte| [byte, 0])).collect();
    assert_damaged(String::from_utf8_lossy(&bytes).as_bytes(), "text-encoding");
    assert_damaged(as_latin_1.as_bytes(), "text-encoding");
    assert_damaged(&as_utf_16, "text-encoding");
    assert_damaged(&[b"\xef\xbb\xbf", &bytes[..]].concat(), "text-encoding");
}

#[test]
fn changed_line_ends_are_named() {
    let bytes = many_keys(20).string("text", "one\r\ntwo").string("after", "x".repeat(500)).finish();
    assert_message(&assert_damaged(&replaced(&bytes, b"\n", b"\r\n"), "line-ends-changed"), "has become CRLF");
    assert_message(
        &assert_damaged(&replaced(&bytes, b"\r\n", b"\n"), "line-ends-changed"),
        "CRLF seems to have become LF",
    );
}

#[test]
fn a_truncation_is_not_mistaken_for_changed_line_ends() {
    let bytes = many_keys(8000).finish();
    assert_eq!(codes(&report(&bytes[..bytes.len() - 20], 1)), ["truncated"]);
}

#[test]
fn every_bad_value_is_reported_and_the_keys_after_it_are_read() {
    let mut bad_node = listpack(["a", "b"]);
    bad_node[8] += 1;
    let nan = counted([[string("m"), f64::NAN.to_le_bytes().into()].concat()]);
    let faults = [
        ("bad-listpack", tag::LIST_QUICKLIST_2, counted([[length(2), string(bad_node)].concat()])),
        ("bad-lzf", tag::STRING, vec![0xc3, 2, 9, /* a reference to nothing */ 0x40, 1]),
        ("bad-score", tag::ZSET_2, nan),
        ("bad-score", tag::ZSET, counted([[string("m"), vec![253]].concat()])),
        ("bad-score", tag::ZSET_LISTPACK, string(listpack(["m", "nan"]))),
        ("bad-order", tag::ZSET_LISTPACK, string(listpack(["a", "2", "b", "1"]))),
        ("bad-intset", tag::SET_INTSET, string(intset(&[2, 1]))),
        ("bad-value", tag::HASH_ZIPLIST, string(ziplist(["lonely"]))),
        ("bad-zipmap", tag::HASH_ZIPMAP, string([3, 0xff])),
        ("bad-expiry", 23, string(listpack(["f", "v", "-5"]))),
        ("bad-order", 23, string(listpack(["a", "v", "9", "b", "v", "8"]))),
        ("bad-order", 23, string(listpack(["a", "v", "0", "b", "v", "8"]))),
        ("bad-template", 30, string(listpack(["7", "v"]))),
        ("duplicate-member", tag::SET, counted([string("7"), vec![0xc0, 7]])),
        ("duplicate-member", tag::HASH_LISTPACK, string(listpack(["f", "1", "f", "2"]))),
    ];
    let mut bytes = dump(15);
    let mut spans = Vec::new();
    for (number, (_, tag, value)) in faults.iter().enumerate() {
        let start = bytes.offset();
        bytes = bytes.key(*tag, format!("key {number}"), value);
        spans.push(start..bytes.offset());
    }
    let bytes = bytes.string("good", "v").finish();
    let found = report(&bytes, 1);
    assert_eq!(codes(&found), faults.iter().map(|fault| fault.0).collect::<Vec<_>>());
    for (number, finding) in found["findings"].as_array().unwrap().iter().enumerate() {
        assert_eq!(finding["key"], format!("key {number}"));
        assert!(spans[number].contains(&finding["offset"].as_u64().unwrap()), "{finding}");
    }
    assert_eq!((&found["keys"], &found["checksum"]), (&json!(faults.len() + 1), &json!("valid")));
    let capped = run(&["check", "--json", "--max-findings", "2"], &bytes, 1).json();
    assert_eq!((codes(&capped).len(), &capped["unlisted_findings"]), (2, &json!(faults.len() - 2)));
}

#[test]
fn a_duplicate_key_is_reported_with_both_offsets() {
    let before = many_keys(30_000);
    let again = before.offset();
    let finding = assert_damaged(&before.string("user:00000001", "").finish(), "duplicate-key");
    assert_eq!((&finding["offset"], &finding["key"]), (&json!(again), &json!("user:00000001")));
    assert_message(&finding, "duplicate of the key at offset 37");
}

#[test]
fn a_zeroed_block_invents_no_keys() {
    // At a record's start, in a name and in a value.
    for start in [271, 276, 290] {
        let bytes = zeroed(many_keys(400).finish(), start, 4096);
        let found = report(&bytes, 1);
        assert_eq!((codes(&found), &found["keys"]), (vec!["zeroed-range"], &json!(10)), "{start}");
        let finding = &found["findings"][0];
        assert_eq!(
            (&finding["offset"], &finding["key"]),
            (&json!(start), &json!((start == 290).then_some("user:00000010")))
        );
        assert_eq!(run(&["export"], &bytes, 1).records().len(), 10);
    }
}

#[test]
fn zeros_inside_a_value_are_named_with_its_key() {
    let mut rng = Rng::new(1);
    let names: Vec<_> = (0..60_000).map(|number| format!("m{number}:{}", rng.u16(..))).collect();
    let pairs = || names.iter().map(|name| [string(name), string("value")].concat());
    let scored = names.iter().map(|name| [string(name), 1.1_f64.to_le_bytes().into()].concat());
    let nodes = |wrap: fn(Vec<u8>) -> Vec<u8>| {
        counted(names.chunks(2000).map(|items| [length(2), wrap(listpack(items))].concat()))
    };
    for (tag, value) in [
        (tag::SET, strings(&names)),
        (tag::SET, strings(&names[..2000])),
        (tag::HASH, counted(pairs())),
        (tag::ZSET_2, counted(scored)),
        (tag::SET_LISTPACK, string(listpack(&names[..2000]))),
        (tag::LIST_ZIPLIST, string(ziplist(&names[..2000]))),
        (tag::LIST_QUICKLIST_2, nodes(string)),
        (tag::LIST_QUICKLIST_2, nodes(lzf_string)),
    ] {
        let bytes = dump(11).key(tag, "big", value).string("after", "v").finish();
        let start = bytes.len() * 3 / 5;
        for (length, code) in [(512, "zeroed-range"), (bytes.len() - start, "zero-filled-tail")] {
            let bytes = zeroed(bytes.clone(), start, length);
            let finding = assert_damaged(&bytes, code);
            assert_eq!(finding["key"], "big", "{tag}");
            assert!(
                (start as u64 - 4..=start as u64).contains(&finding["offset"].as_u64().unwrap()),
                "{tag}: {finding}"
            );
            assert!(run(&["export"], &bytes, 1).stderr.contains(code), "{tag}");
        }
    }
}

#[test]
fn trailing_bytes_are_damage_only_without_a_checksum() {
    let with_more = |bytes: Vec<u8>| [&bytes[..], b"more"].concat();
    assert_eq!(codes(&report(&with_more(many_keys(1).finish()), 0)), ["trailing-bytes"]);
    assert_damaged(&with_more(many_keys(1).finish_with_zero_checksum()), "early-end");
}

#[test]
fn impossible_lengths_are_damage() {
    let count = length(u64::MAX);
    let bomb = [vec![0xc3], lengths(&[2, 1 << 40]), vec![0, 7]].concat();
    for (tag, value, code) in [(0, &count, "truncated"), (1, &count, "bad-length"), (0, &bomb, "bad-lzf")] {
        assert_damaged(&dump(11).key(tag, "k", value).finish(), code);
    }
    assert_damaged(&dump(11).resize_db(1 << 40, 0).finish(), "bad-length");
}

#[test]
fn a_string_over_the_limit_is_refused_without_being_called_damage() {
    for size in [2000, 2_000_000] {
        let bytes = dump(11).string("k", vec![0; size]).finish();
        let found = run(&["check", "--json", "--max-string-size", "1kB"], &bytes, 2).json();
        assert_eq!((codes(&found), &found["findings"][0]["key"]), (vec!["limit-exceeded"], &json!("k")));
        assert_valid(&bytes);
    }
}

#[test]
fn a_library_needs_a_unique_name() {
    assert_damaged(&Rdb::redis(10).function("return 1").finish(), "bad-function");
    assert_damaged(&Rdb::redis(10).library("a").library("a").finish(), "bad-function");
}

#[test]
fn each_source_gets_a_verdict_and_the_worst_sets_the_status() {
    let dir = Folder::new();
    let good = dir.write("good", many_keys(1).finish());
    let bad = dir.write("bad", many_keys(1).unfinished());
    let text = rdbkit(&["check"]).args([&bad, &good]).exits(1);
    assert!(
        text.text().contains("bad: damaged\n  error[truncated]") && text.text().contains("good: ok (REDIS0011, 1 key")
    );
    let reports = rdbkit(&["check", "--json"]).args([dir.path().join("missing"), bad, good]).exits(2).json_lines();
    assert_eq!(reports.iter().map(|report| &report["verdict"]).collect::<Vec<_>>(), ["unreadable", "damaged", "ok"]);
}

#[test]
fn escape_codes_in_a_key_name_are_escaped() {
    let bytes = dump(11).key(tag::SET, "\x1b[2J\u{9b}", strings(&["a", "a"])).finish();
    assert!(run(&["check"], &bytes, 1).text().contains(r#""\x1b[2J\xc2\x9b""#));
    assert!(run(&["check", "--json"], &bytes, 1).text().contains(r#""\u001b[2J\u009b""#));
}
