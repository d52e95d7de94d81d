//! Changed bytes, holes and cuts in dumps.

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
fn a_changed_byte_or_a_short_burst_is_put_right_anywhere() {
    let (sound, mut rng) = (testdata::read("sample.rdb"), Rng::new(1));
    let edges = (0..11).chain(sound.len() - 10..sound.len());
    for at in edges.chain((0..15).map(|_| rng.usize(..sound.len())).collect::<Vec<_>>()) {
        let burst: Vec<_> = sound[at..].iter().take(rng.usize(1..=3)).map(|byte| byte ^ rng.u8(1..)).collect();
        repair(DUMP, &overwritten(&sound, at, &burst), &[], 0).assert_is(&sound);
    }
}

#[test]
fn a_checksum_failure_that_cannot_be_placed_is_said_to_be_so() {
    let sound = with_keys(Rdb::redis(11), 0..5).string("blob", [7; 2000]).finish();
    let repaired = salvage(DUMP, &overwritten(&sound, 500, &[0; 1024]));
    assert_eq!(repaired.each("doubtful", "kind"), ["checksum-mismatch", "holds-zeros"]);
    assert_eq!(repaired.report["doubtful"][1]["key"], "blob");
}

#[test]
fn holes_of_every_kind_invent_no_key_and_cost_only_those_in_them() {
    let (sound, mut rng) = (keys(2000), Rng::new(2));
    let want = rdbkit(&["export", "-"]).stdin(sound.clone()).exits(0).records();
    for round in 0..18 {
        let at = if round < 3 { 0 } else { rng.usize(100..sound.len() - 2000) };
        let hole = [vec![0; 1000], rng.bytes(1000), Vec::new()][round % 3].clone();
        let repaired = repair(DUMP, &[&sound[..at], &hole, &sound[at + 1000..]].concat(), &["--salvage"], 0);
        let (kept, doubtful) = (repaired.records(), repaired.each("doubtful", "key"));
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
    let sound = with_keys(before.key(tag::HASH, "key:hash", fields), 10..20).finish();
    for from in [at, at + 50] {
        let repaired = salvage(DUMP, &overwritten(&sound, from, &[0xee; 40]));
        repaired.assert_is(&with_keys(Rdb::redis(11), 0..20).finish());
    }
}

#[test]
fn a_cut_needs_consent_unless_it_is_in_the_checksum() {
    let sound = keys(30);
    repair(DUMP, &sound[..sound.len() - 3], &[], 0).assert_is(&sound);
    let repaired = salvage(DUMP, &sound[..sound.len() - 12]);
    assert_eq!(repaired.records().len(), 29);
    assert_eq!(repaired.each("lost", "key"), ["key:29"]);
}

#[test]
fn a_length_that_passes_the_end_of_a_dump_with_no_checksum_is_not_a_cut() {
    let bad = with_keys(Rdb::redis(11), 0..10).key(tag::STRING, "key:x", [0x7f, 0xff, b'v']);
    let damaged = with_keys(bad, 10..20).finish_with_zero_checksum();
    salvage(DUMP, &damaged).assert_is(&with_keys(Rdb::redis(11), 0..20).finish());
    repair(DUMP, &damaged, &["--truncate"], 0).assert_is(&with_keys(Rdb::redis(11), 0..10).finish());
}

#[test]
fn keys_beyond_what_a_database_had_show_a_lost_select() {
    let first = with_keys(Rdb::redis(11).select_db(0).resize_db(20, 0), 0..20);
    let at = first.offset() as usize;
    let sound = with_keys(first.select_db(1).resize_db(20, 0), 0..20).finish();
    let repaired = salvage(DUMP, &overwritten(&sound, at - 16, &[0xee; 36]));
    let in_db = |db| repaired.records().iter().filter(|record| record["db"] == db).count();
    assert_eq!([in_db(0), in_db(1)], [19, 19]);
    assert!(repaired.each("doubtful", "kind").contains(&&"database-in-doubt".into()));
}

#[test]
fn the_keys_of_a_dump_inside_a_value_are_not_taken() {
    let inner = with_keys(Rdb::redis(11).aux("redis-ver", "7.2.0").select_db(5), 100..160).finish();
    let before = with_keys(Rdb::redis(11), 0..10);
    let at = before.offset() as usize;
    let sound = with_keys(before.string("backup", inner), 10..20).finish();
    // With the inner header, and without.
    for lost in [6, 60] {
        let repaired = salvage(DUMP, &overwritten(&sound, at, &vec![0xee; lost]));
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
    let (sound, mark) = (keys(3), "0123456789".repeat(4));
    for (before, after) in [(format!("\n\n$EOF:{mark}\r\n"), &*mark), (String::new(), &mark), ("$99\r\n".into(), "")] {
        repair(DUMP, &[before.as_bytes(), &sound, after.as_bytes()].concat(), &[], 0).assert_is(&sound);
    }
}

#[test]
fn a_cut_compressed_dump_gives_what_can_be_decompressed() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(&keys(20_000)).unwrap();
    let packed = gzip.finish().unwrap();
    assert!(salvage("dump.rdb.gz", &packed[..packed.len() / 2]).records().len() > 8000);
}

#[test]
fn what_is_not_ours_or_is_too_new_cannot_be_judged() {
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
fn a_select_that_may_have_gone_with_a_missing_block_is_a_doubt() {
    let kept = with_keys(Rdb::redis(11).select_db(0).resize_db(200, 0), 0..50);
    let missing = with_keys(with_keys(kept.clone(), 50..200).select_db(1).resize_db(30, 0), 200..210);
    let (from, to) = (kept.offset() as usize + 5, missing.offset() as usize - 5);
    let sound = with_keys(missing, 210..230).finish();
    let repaired = salvage(DUMP, &[&sound[..from], &sound[to..]].concat());
    assert!(repaired.each("doubtful", "kind").contains(&&"database-in-doubt".into()), "{}", repaired.report);
    // Zeros show how much is gone, and these are too few to hide the rest of the database.
    let repaired = salvage(DUMP, &overwritten(&keys(2000), 5000, &[0; 512]));
    assert!(!repaired.each("doubtful", "kind").contains(&&"database-in-doubt".into()), "{}", repaired.report);
}

#[test]
fn a_name_that_zeros_cut_into_does_not_become_a_key() {
    let name = |n: u8| [&[0xf0][..], &[n | 0x80; 15]].concat();
    let with =
        |dump: Rdb, numbers: std::ops::Range<u8>| numbers.fold(dump, |dump, n| dump.string(name(n), "some value"));
    let before = with(Rdb::redis(11), 0..40);
    let sound = with(before.clone(), 40..80).finish();
    let repaired = salvage(DUMP, &overwritten(&sound, before.offset() as usize + 10, &[0; 14]));
    repaired.assert_is(&with(before, 41..80).finish());
}

#[test]
fn the_rest_of_a_name_whose_start_is_zeroed_does_not_become_a_key() {
    // `0` is also the length of the 48 bytes after it.
    let before = with_keys(Rdb::redis(11), 0..10);
    let victim = before.clone().string(format!("key:{}0{}", "a".repeat(40), "b".repeat(48)), "v");
    let sound = with_keys(victim, 10..20).finish();
    let repaired = salvage(DUMP, &overwritten(&sound, before.offset() as usize, &[0; 3 + 44]));
    repaired.assert_is(&with_keys(before, 10..20).finish());
}

#[test]
fn a_name_with_zeros_inside_is_listed_where_no_checksum_vouches_for_it() {
    let dump = with_keys(with_keys(Rdb::redis(11), 0..20).string("key:\0\0\0\0x", "v"), 20..40);
    let repaired = salvage(DUMP, &with_keys(dump.raw([0xee; 40]), 40..60).finish());
    let notes = repaired.report["doubtful"].as_array().unwrap();
    assert!(notes.iter().any(|note| note["kind"] == "holds-zeros" && note["key"] == "key:\0\0\0\0x"), "{notes:?}");
}
