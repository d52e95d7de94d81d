//! Changed bytes, holes and truncation in dumps.

use std::io::Write;

use super::{overwritten, repair, salvage, with_keys};
use crate::support::cli::rdbkit;
use crate::support::rdb::{Rdb, counted, int_string, string, tag};
use crate::support::records::differences;
use crate::support::rng::Rng;
use crate::support::testdata;

const DUMP: &str = "dump.rdb";

fn keys(count: u32) -> Vec<u8> {
    with_keys(Rdb::redis(11).select_db(0).resize_db(count.into(), 0), 0..count).finish()
}

#[test]
fn a_changed_byte_or_a_short_burst_is_corrected_anywhere() {
    let valid = testdata::read("sample.rdb");
    let mut rng = Rng::new(1);
    let edges = (0..11).chain(valid.len() - 10..valid.len());
    for at in edges.chain((0..15).map(|_| rng.usize(..valid.len())).collect::<Vec<_>>()) {
        let burst: Vec<_> = valid[at..].iter().take(rng.usize(1..=3)).map(|byte| byte ^ rng.u8(1..)).collect();
        repair(DUMP, &overwritten(&valid, at, &burst), &[], 0).assert_is(&valid);
    }
}

#[test]
fn a_checksum_failure_that_cannot_be_located_is_reported_as_doubtful() {
    let valid = with_keys(Rdb::redis(11), 0..5).string("blob", [7; 2000]).finish();
    let repaired = salvage(DUMP, &overwritten(&valid, 500, &[0; 1024]));
    assert_eq!(repaired.each("doubtful", "kind"), ["checksum-mismatch", "holds-zeros"]);
    assert_eq!(repaired.report["doubtful"][1]["key"], "blob");
}

#[test]
fn holes_of_every_kind_invent_no_key_and_cost_only_those_in_them() {
    let valid = keys(2000);
    let mut rng = Rng::new(2);
    let want = rdbkit(&["export", "-"]).stdin(valid.clone()).exits(0).records();
    for round in 0..18 {
        let at = if round < 3 { 0 } else { rng.usize(100..valid.len() - 2000) };
        let hole = [vec![0; 1000], rng.bytes(1000), Vec::new()][round % 3].clone();
        let repaired = repair(DUMP, &[&valid[..at], &hole, &valid[at + 1000..]].concat(), &["--salvage"], 0);
        let kept = repaired.records();
        let doubtful = repaired.each("doubtful", "key");
        let wrong: Vec<_> = kept.iter().filter(|record| !want.contains(record)).collect();
        assert!(wrong.iter().all(|record| doubtful.contains(&&record["key"])), "{wrong:?} at {at}");
        assert!(kept.iter().all(|record| want.iter().any(|real| real["key"] == record["key"])), "{wrong:?} at {at}");
        assert!(kept.len() >= 2000 - 1000 / 15 - 2, "{} at {at}", kept.len());
    }
}

#[test]
fn the_last_field_of_a_damaged_hash_does_not_become_a_key() {
    // Each value ends in a zero byte, which is also the type of a string key.
    let fields = counted((200..250).map(|n| [string(format!("f{n}")), int_string(n)].concat()));
    let before = with_keys(Rdb::redis(11), 0..10);
    let at = before.offset() as usize;
    let valid = with_keys(before.key(tag::HASH, "key:hash", fields), 10..20).finish();
    for from in [at, at + 50] {
        let repaired = salvage(DUMP, &overwritten(&valid, from, &[0xee; 40]));
        repaired.assert_is(&with_keys(Rdb::redis(11), 0..20).finish());
    }
}

#[test]
fn a_truncation_needs_salvage_unless_it_is_in_the_checksum() {
    let valid = keys(30);
    repair(DUMP, &valid[..valid.len() - 3], &[], 0).assert_is(&valid);
    let repaired = salvage(DUMP, &valid[..valid.len() - 12]);
    assert_eq!(repaired.records().len(), 29);
    assert_eq!(repaired.each("lost", "key"), ["key:29"]);
}

#[test]
fn a_length_past_the_end_of_a_dump_without_a_checksum_is_not_a_truncation() {
    let bad = with_keys(Rdb::redis(11), 0..10).key(tag::STRING, "key:x", [0x7f, 0xff, b'v']);
    let damaged = with_keys(bad, 10..20).finish_with_zero_checksum();
    salvage(DUMP, &damaged).assert_is(&with_keys(Rdb::redis(11), 0..20).finish());
    repair(DUMP, &damaged, &["--truncate"], 0).assert_is(&with_keys(Rdb::redis(11), 0..10).finish());
}

#[test]
fn more_keys_than_the_size_hint_reveal_a_lost_select() {
    let first = with_keys(Rdb::redis(11).select_db(0).resize_db(20, 0), 0..20);
    let at = first.offset() as usize;
    let valid = with_keys(first.select_db(1).resize_db(20, 0), 0..20).finish();
    let repaired = salvage(DUMP, &overwritten(&valid, at - 16, &[0xee; 36]));
    let in_db = |db| repaired.records().iter().filter(|record| record["db"] == db).count();
    assert_eq!([in_db(0), in_db(1)], [19, 19]);
    assert!(repaired.each("doubtful", "kind").contains(&&"database-in-doubt".into()));
}

#[test]
fn the_keys_of_a_dump_inside_a_value_are_not_salvaged() {
    let inner = with_keys(Rdb::redis(11).aux("redis-ver", "7.2.0").select_db(5), 100..160).finish();
    let before = with_keys(Rdb::redis(11), 0..10);
    let at = before.offset() as usize;
    let valid = with_keys(before.string("backup", inner), 10..20).finish();
    // With the inner header, and without.
    for lost in [6, 60] {
        let repaired = salvage(DUMP, &overwritten(&valid, at, &vec![0xee; lost]));
        repaired.assert_is(&with_keys(Rdb::redis(11), 0..20).finish());
    }
}

#[test]
fn a_value_larger_than_the_window_is_kept_beside_a_hole() {
    let huge = counted((0..200_000).map(|n| string(format!("member-{n}"))));
    let before = with_keys(Rdb::redis(11), 0..10);
    let rest = |dump: Rdb| with_keys(dump.key(tag::SET, "key:huge", &huge), 10..20).finish();
    salvage(DUMP, &rest(before.clone().raw([0xee; 100]))).assert_is(&rest(before));
}

#[test]
fn a_lost_header_is_replaced_by_one_of_the_right_dialect() {
    for name in ["redis-5.0/tour.rdb", "redis-8.10/tour.rdb", "valkey-9.1/tour.rdb"] {
        let repaired = salvage(DUMP, &overwritten(&testdata::read(name), 0, &[0; 30]));
        assert_eq!(differences(&testdata::expected(&testdata::path(name)), &repaired.records()), [""; 0], "{name}");
    }
}

#[test]
fn replication_framing_is_stripped() {
    let valid = keys(3);
    let mark = "0123456789".repeat(4);
    for (before, after) in [(format!("\n\n$EOF:{mark}\r\n"), &*mark), (String::new(), &mark), ("$99\r\n".into(), "")] {
        repair(DUMP, &[before.as_bytes(), &valid, after.as_bytes()].concat(), &[], 0).assert_is(&valid);
    }
}

#[test]
fn a_truncated_compressed_dump_gives_what_can_be_decompressed() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(&keys(20_000)).unwrap();
    let packed = gzip.finish().unwrap();
    assert!(salvage("dump.rdb.gz", &packed[..packed.len() / 2]).records().len() > 8000);
}

#[test]
fn an_unknown_format_or_a_newer_version_is_refused() {
    for bytes in [b"hello, world\n".repeat(50), with_keys(Rdb::redis(79), 0..9).finish()] {
        rdbkit(&["repair", "--salvage", "-"]).stdin(bytes).exits(2);
    }
}

#[test]
fn a_dump_full_of_false_starts_is_searched_to_its_end() {
    // Each is a list of two billion items, which are the bytes of all the later ones.
    let false_start = [&[tag::LIST, 3][..], b"key", &[0x80, 0x7f, 0, 0, 0, /* the next item's length */ 10]].concat();
    let damaged = with_keys(Rdb::redis(11), 0..10).raw(false_start.repeat(30_000)).finish();
    assert_eq!(repair(DUMP, &damaged, &["--salvage"], 0).records().len(), 10);
}

#[test]
fn the_database_is_doubtful_if_a_missing_block_may_have_held_a_select() {
    let kept = with_keys(Rdb::redis(11).select_db(0).resize_db(200, 0), 0..50);
    let missing = with_keys(with_keys(kept.clone(), 50..200).select_db(1).resize_db(30, 0), 200..210);
    let (from, to) = (kept.offset() as usize + 5, missing.offset() as usize - 5);
    let valid = with_keys(missing, 210..230).finish();
    let repaired = salvage(DUMP, &[&valid[..from], &valid[to..]].concat());
    assert!(repaired.each("doubtful", "kind").contains(&&"database-in-doubt".into()), "{}", repaired.report);
    // Zeros show how much is missing, and these are too few to hide the rest of the database.
    let repaired = salvage(DUMP, &overwritten(&keys(2000), 5000, &[0; 512]));
    assert!(!repaired.each("doubtful", "kind").contains(&&"database-in-doubt".into()), "{}", repaired.report);
}

#[test]
fn a_partly_zeroed_name_does_not_become_a_key() {
    let name = |n: u8| [&[0xf0][..], &[n | 0x80; 15]].concat();
    let with =
        |dump: Rdb, numbers: std::ops::Range<u8>| numbers.fold(dump, |dump, n| dump.string(name(n), "some value"));
    let before = with(Rdb::redis(11), 0..40);
    let valid = with(before.clone(), 40..80).finish();
    let repaired = salvage(DUMP, &overwritten(&valid, before.offset() as usize + 10, &[0; 14]));
    repaired.assert_is(&with(before, 41..80).finish());
}

#[test]
fn the_rest_of_a_name_whose_start_is_zeroed_does_not_become_a_key() {
    // `0` is also the length of the 48 bytes after it.
    let before = with_keys(Rdb::redis(11), 0..10);
    let victim = before.clone().string(format!("key:{}0{}", "a".repeat(40), "b".repeat(48)), "v");
    let valid = with_keys(victim, 10..20).finish();
    let repaired = salvage(DUMP, &overwritten(&valid, before.offset() as usize, &[0; 3 + 44]));
    repaired.assert_is(&with_keys(before, 10..20).finish());
}

#[test]
fn a_name_that_contains_zeros_is_doubtful_without_a_valid_checksum() {
    let dump = with_keys(with_keys(Rdb::redis(11), 0..20).string("key:\0\0\0\0x", "v"), 20..40);
    let repaired = salvage(DUMP, &with_keys(dump.raw([0xee; 40]), 40..60).finish());
    let notes = repaired.report["doubtful"].as_array().unwrap();
    assert!(notes.iter().any(|note| note["kind"] == "holds-zeros" && note["key"] == "key:\0\0\0\0x"), "{notes:?}");
}
