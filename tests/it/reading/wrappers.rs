//! Wrappers around a dump or AOF: compression, the framing of a replication stream, and a pipe.

use serde_json::json;

use super::{assert_damaged, assert_message, assert_valid, codes, dump, info, records, report, run};
use crate::support::cli::rdbkit;
use crate::support::codecs::{CODECS, gzip, lz4, zstd};
use crate::support::rdb::length;
use crate::support::resp::commands;
use crate::support::testdata;

const MARK: &str = "0123456789abcdef0123456789abcdef01234567";

#[test]
fn a_compressed_file_reads_as_the_plain_one_in_any_number_of_frames() {
    let plain = testdata::read("sample.rdb");
    let aof = testdata::read("redis-6.2/rdb-base.aof");
    let (start, end) = plain.split_at(1000);
    for (name, compress) in CODECS {
        assert_eq!(records(&compress(&plain)), records(&plain));
        assert_eq!(records(&[compress(start), compress(b""), compress(end)].concat()), records(&plain), "{name}");
        assert_eq!(info(&gzip(&compress(&plain)))["wrappers"], json!(["gzip", name]));
        assert_eq!(assert_valid(&compress(&aof))["commands"], assert_valid(&aof)["commands"]);
    }
}

#[test]
fn a_truncated_compressed_file_is_damage_even_if_its_content_is_complete() {
    for plain in [testdata::read("sample.rdb"), commands(&["SET k v"]).repeat(20_000)] {
        for (_, compress) in CODECS {
            let packed = compress(&plain);
            for length in [6, packed.len() / 2, packed.len() - 8, packed.len() - 4, packed.len() - 1] {
                assert_damaged(&packed[..length], "bad-compression");
            }
        }
    }
}

#[test]
fn the_codecs_own_checksum_is_verified() {
    for (_, compress) in CODECS {
        let mut packed = compress(&dump(11).string("k", "v").finish_with_zero_checksum());
        *packed.last_mut().unwrap() ^= 1;
        assert_damaged(&packed, "bad-compression");
        run(&["export"], &packed, 1);
    }
}

#[test]
fn bytes_after_the_last_frame_are_not_ignored() {
    for (_, compress) in CODECS {
        let frame = compress(&commands(&["DEL k"]));
        for rest in [b"more".to_vec(), [&[0; 512][..], b"x"].concat(), vec![0; 2 << 20]] {
            assert_message(
                &assert_damaged(&[&frame[..], &rest].concat(), "bad-compression"),
                "the bytes after the last complete",
            );
        }
        let skippable = b"\x50\x2a\x4d\x18\x03\0\0\0abc";
        let padded = [&skippable[..], &frame, skippable, &frame, &[0; 512]].concat();
        assert_eq!(run(&["check", "--json"], &padded, 0).json()["commands"], 2);
    }
}

#[test]
fn a_false_length_in_a_compressed_file_is_damage_and_not_a_limit() {
    assert_damaged(&gzip(&dump(11).key(0, "k", length(1 << 40)).finish()), "truncated");
}

#[test]
fn valkeys_envelope_may_be_followed_by_plain_commands() {
    let plain = dump(81).string("k", "v").finish_with_zero_checksum();
    for (codec, frame) in [(1, lz4(&plain)), (2, zstd(&plain))] {
        let envelope = [&[b'V', b'C', b'S', 1, codec, 0, 1][..], &frame].concat();
        assert_eq!(records(&envelope), records(&plain));
        let aof = assert_valid(&[envelope.clone(), commands(&["DEL k"])].concat());
        assert_eq!((&aof["keys"], &aof["commands"]), (&json!(1), &json!(1)));
        let synced = [format!("$EOF:{MARK}\r\n").as_bytes(), &envelope, MARK.as_bytes()].concat();
        assert_eq!(codes(&report(&synced, 0)), ["replication-framing"]);
    }
}

#[test]
fn the_framing_of_a_replication_stream_is_stripped_and_the_checksum_verified() {
    let mut plain = testdata::read("sample.rdb");
    let framings = [
        (format!("\n\n$EOF:{MARK}\r\n"), MARK),
        (String::new(), MARK),
        (format!("+FULLRESYNC {MARK} 0\r\n\n${}\r\n", plain.len()), ""),
    ];
    for (before, after) in framings {
        let framed = |plain: &[u8]| [before.as_bytes(), plain, after.as_bytes()].concat();
        let found = report(&framed(&plain), 0);
        assert_eq!((codes(&found), &found["checksum"]), (vec!["replication-framing"], &json!("valid")));
        assert_eq!(run(&["export"], &framed(&plain), 0).json_lines(), records(&plain));
        *plain.last_mut().unwrap() ^= 1;
        assert!(codes(&report(&framed(&plain), 1)).contains(&"checksum-mismatch"));
        *plain.last_mut().unwrap() ^= 1;
    }
}

#[test]
fn standard_input_reads_as_a_file_does_whether_small_or_large() {
    for keys in [3, 1500] {
        let start = (0..keys).fold(dump(11), |dump, number| dump.string(format!("k{number}"), [b'v'; 4000]));
        let bytes = start.clone().finish();
        let names = rdbkit(&["export", "-", "--format", "keys"]).stdin(bytes.clone()).exits(0);
        assert!(names.text().lines().eq((0..keys).map(|number| format!("k{number}"))));
        assert_eq!(rdbkit(&["info", "--json", "-"]).stdin(gzip(&bytes)).exits(0).json()["keys"], keys);
        let check = |bytes: &[u8]| rdbkit(&["check", "--json", "-"]).stdin(bytes).exits(1).finding_codes();
        assert_eq!(check(&bytes[..bytes.len() - 100]), ["truncated"]);
        assert_eq!(check(&start.string("k1", "").finish()), ["duplicate-key"]);
    }
}
