//! Small files that decompress to huge ones, and deeply nested text.

use super::{READERS, assert_over_limit, assert_prints, run};
use crate::support::codecs::{CODECS, gzip, zstd};
use crate::support::rdb::{Rdb, length, lengths, tag};

const MIB: usize = 1 << 20;

#[test]
fn an_lzf_string_over_the_limit_is_refused_unread() {
    // Each reference of 3 bytes repeats the first byte 264 times.
    let references = 8 * MIB as u64;
    let packed = [&[0, b'a'][..], &[0xe0, 0xff, 0].repeat(references as usize)].concat();
    let value = [vec![0xc3], lengths(&[packed.len() as u64, 1 + 264 * references]), packed].concat();
    let dump = Rdb::redis(11).key(tag::STRING, "k", value).finish_with_zero_checksum();
    READERS.iter().for_each(|line| assert_over_limit(line, &dump, "--max-string-size"));
}

#[test]
fn buffered_data_cannot_be_decompressed_past_max_memory() {
    let starts: [(&[u8], &[u8]); 4] = [
        (br#"{"key":"k","type":"string","value":""#, b"aaaaaaaa"),
        (b"*999999999\r\n", b"$9\r\n123456789\r\n"),
        (&Rdb::redis(11).key(tag::MODULE_2, "k", length(1)).unfinished(), b"\x0412345678"),
        (&Rdb::redis(11).key(tag::STRING, "k", length(1_000_000_000)).unfinished(), b"aaaaaaaa"),
    ];
    for ((start, piece), (_, compress)) in starts.into_iter().zip(CODECS.iter().cycle()) {
        let bomb = [compress(start), compress(&piece.repeat(MIB / 8)).repeat(2000)].concat();
        for line in ["check input", "export input"] {
            assert_over_limit(&format!("{line} --max-memory 100MB"), &bomb, "--max-memory");
        }
    }
}

#[test]
fn a_huge_zstd_window_is_a_limit_and_not_damage() {
    let frame =
        [&b"\x28\xb5\x2f\xfd\x00"[..], /* 2 GiB */ b"\xa8", /* last block */ b"\x51\0\0REDIS0003\xff"];
    READERS.iter().for_each(|line| assert_over_limit(line, &frame.concat(), "zstd -dc --long=31"));
}

#[test]
fn compression_has_at_most_four_layers() {
    let four = gzip(&zstd(&gzip(&zstd(&Rdb::redis(11).string("k", "v").finish()))));
    run("check input", &four, &[0]);
    READERS.iter().for_each(|line| assert_over_limit(line, &gzip(&four), "limit of 4"));
}

#[test]
fn deeply_nested_json_is_a_bad_record() {
    for (open, close) in [("[", "]"), (r#"{"a":"#, "}")] {
        let nested = format!("{}1{}", open.repeat(200_000), close.repeat(200_000));
        for kind in ["list", "hash", "stream", "module", "function"] {
            let record = format!(r#"{{"key":"k","type":"{kind}","value":{nested}}}"#);
            assert_prints(&run("convert input -o output", record.as_bytes(), &[1]), "bad-record");
        }
    }
}

#[test]
fn a_bitmap_in_json_cannot_ask_for_every_bit() {
    let record = format!(r#"{{"key":"k","type":"bitmap","value":{{"length":{0},"ranges":[[0,{0}]]}}}}"#, 1u64 << 59);
    assert_prints(&run("check input", record.as_bytes(), &[1]), "bad-record");
}
