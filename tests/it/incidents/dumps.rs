//! Dumps that a server tolerates or refuses, and what a checksum proves.

use std::fs;

use super::{dump_of, names};
use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::rdb::{Rdb, length, reseal, string, strings, tag};
use crate::support::resp::commands;

#[track_caller]
fn repaired(bytes: &[u8], options: &[&str], status: i32) -> Vec<u8> {
    let dir = Folder::new();
    rdbkit(&["repair", "-o"]).arg(dir.join("out")).arg(dir.write("in.rdb", bytes)).args(options).exits(status);
    fs::read(dir.join("out")).unwrap_or_default()
}

#[test]
fn a_wrong_stream_counter_is_a_warning_for_readers_and_every_writer_corrects_it() {
    let aof = commands(&["XADD s 5-1 f 1", "XADD s 5-2 f 2", "XADD s 5-3 f 3"]);
    let mut dump = rdbkit(&["convert", "-", "-o", "-", "--target", "redis-5.0"]).stdin(aof).exits(0).stdout;
    let at = memchr::memmem::rfind(&dump, b"\x03\x05\x03\x00\xff").unwrap();
    dump[at] = 5;
    reseal(&mut dump);
    assert_eq!(rdbkit(&["check", "--json", "-"]).stdin(dump.clone()).exits(1).finding_codes(), ["bad-stream-counter"]);
    assert!(rdbkit(&["export", "-"]).stdin(dump.clone()).exits(0).stderr.contains("[bad-stream-counter]"));
    for options in [&[][..], &["--replay"], &["--target", "redis-8.10"], &["--to", "aof", "--base", "commands"]] {
        let written = rdbkit(&["convert", "-", "-o", "-"]).args(options).stdin(dump.clone()).exits(0).stdout;
        rdbkit(&["check", "-"]).stdin(written.clone()).exits(0);
        let stream = rdbkit(&["export", "-"]).stdin(written).exits(0).records().remove(0);
        assert_eq!(stream["value"]["entries"].as_array().unwrap().len(), 3);
    }
}

#[test]
fn text_around_a_dump_and_a_missing_signature_are_repaired_without_loss() {
    let dump = dump_of("a");
    let banner = "Warning: Using a password on the command line may not be safe.\n".repeat(9);
    for bytes in [[b"OK\n", &dump[..], b"done\n"].concat(), [banner.as_bytes(), &dump].concat(), dump[5..].to_vec()] {
        assert_eq!(repaired(&bytes, &[], 0), dump);
    }
}

#[test]
fn a_repeated_member_is_dropped_by_default_only_if_the_two_are_equal() {
    let with = |tag, count, items: &[&str]| {
        let items: Vec<_> = items.iter().flat_map(string).collect();
        Rdb::redis(9).expire_ms(4_102_444_800_000).key(tag, "k", [length(count), items].concat()).finish()
    };
    let set = repaired(&with(tag::SET, 3, &["a", "b", "a"]), &[], 0);
    let record = rdbkit(&["export", "-"]).stdin(set).exits(0).records().remove(0);
    assert_eq!((record["value"].as_array().unwrap().len(), record["expires_at_ms"].is_null()), (2, false));
    repaired(&with(tag::HASH, 2, &["f", "1", "f", "1"]), &[], 0);
    repaired(&with(tag::HASH, 2, &["f", "1", "f", "2"]), &[], 1);
}

#[test]
fn info_fails_on_a_dump_with_a_duplicate_key_or_member() {
    let twice = Rdb::redis(9).string("k", "1").string("k", "1").finish();
    for dump in [twice, Rdb::redis(9).key(tag::SET, "k", strings(&["a", "a"])).finish()] {
        assert!(rdbkit(&["info", "-"]).stdin(dump).exits(1).stdout.is_empty());
    }
}

#[test]
fn a_salvage_drops_the_replication_id_and_a_lossless_repair_keeps_it() {
    let start = Rdb::redis(9).aux("repl-id", "f".repeat(40)).aux("repl-offset", "77").select_db(0);
    let dump = (0..20).fold(start, |dump, n| dump.string(format!("key:{n}"), "value")).finish();
    let has_the_id = |bytes: Vec<u8>| memchr::memmem::find(&bytes, b"repl-").is_some();
    assert!(!has_the_id(repaired(&dump[..dump.len() - 50], &["--salvage"], 0)));
    assert!(has_the_id(repaired(&dump[..dump.len() - 3], &[], 0)));
}

#[test]
fn a_library_that_makes_a_server_exit_is_damage() {
    let register = "redis.register_function('same', function() end)";
    let conflicting =
        Rdb::redis(10).function(&format!("#!lua name=a\n{register}")).function(&format!("#!lua name=b\n{register}"));
    let invalid = ["not lua", "return 1", "local x = string.rep"]
        .map(|code| Rdb::redis(10).function(&format!("#!lua name=a\n{code}")));
    for dump in invalid.into_iter().chain([conflicting]).map(|dump| dump.string("k", "v").finish()) {
        assert_eq!(rdbkit(&["check", "--json", "-"]).stdin(dump.clone()).exits(1).finding_codes(), ["bad-function"]);
        rdbkit(&["convert", "-", "-o", "-"]).stdin(dump.clone()).exits(1);
        rdbkit(&["convert", "-", "-o", "-", "--drop-functions"]).stdin(dump.clone()).exits(0);
        let dir = Folder::new();
        assert!(rdbkit(&["check-rdb"]).arg(dir.write("a", &dump)).exits(0).stderr.contains("[bad-function]"));
        assert_eq!(rdbkit(&["export", "-"]).stdin(repaired(&dump, &["--salvage"], 0)).exits(0).records().len(), 1);
    }
}

#[test]
fn big_endian_expiries_are_read_as_their_server_meant_them() {
    let time = 1_900_000_000_037_i64;
    let dir = Folder::new();
    let source = dir.write("a.rdb", Rdb::redis(7).expire_ms(time.swap_bytes()).string("k", "v").finish());
    assert_eq!(rdbkit(&["check", "--json"]).arg(&source).exits(0).finding_codes(), ["big-endian-expiry"]);
    rdbkit(&["check", "--target", "redis-8.2"]).arg(&source).exits(1);
    rdbkit(&["convert", "--target", "redis-8.2", "-o"]).arg(dir.join("out.rdb")).arg(source).exits(0);
    assert_eq!(export(dir.join("out.rdb"))[0]["expires_at_ms"], time);
}

#[test]
fn each_kind_of_data_after_a_dump_is_recognized() {
    let dir = Folder::new();
    let both = dir.write("both.rdb", [dump_of("old"), dump_of("new")].concat());
    assert!(rdbkit(&["repair"]).arg(both).exits(0).text().contains("a second dump"));
    let dragonfly = Rdb::redis(9).aux("df-ver", "df-v1.33.1").string("k", "v").finish_with_zero_checksum();
    assert_eq!(names(dir.write("padded.rdb", [&dragonfly[..], b"*3 old bytes"].concat())), ["k"]);
    // In an AOF, a server keeps reading after the RDB preamble.
    let zeros = [dump_of("k"), vec![0; 100]].concat();
    rdbkit(&["check"]).arg(dir.write("dump.rdb", &zeros)).exits(0);
    rdbkit(&["check"]).arg(dir.write("appendonly.aof", &zeros)).exits(1);
}

#[test]
fn an_archive_is_not_salvaged() {
    let mut tar = vec![0; 512];
    tar[..8].copy_from_slice(b"dump.rdb");
    tar[257..263].copy_from_slice(b"ustar\0");
    tar.extend([dump_of("a"), commands(&["SET a 1"]).repeat(5)].concat());
    assert!(repaired(&tar, &["--salvage"], 2).is_empty());
}

#[test]
fn info_names_the_program_that_really_wrote_the_dump() {
    let writer = |dump: Vec<u8>| rdbkit(&["info", "--json", "-"]).stdin(dump).exits(0).json()["writer"].clone();
    assert_eq!(writer(rdbkit(&["convert", "-", "-o", "-"]).stdin(dump_of("a")).exits(0).stdout), "rdbkit");
    assert_eq!(writer(Rdb::redis(9).aux("redis-ver", "6.3.4").finish()), "KeyDB");
    assert_eq!(writer(dump_of("a")), "Redis");
}
