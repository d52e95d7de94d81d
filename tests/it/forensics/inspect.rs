//! `inspect`

use super::aof_with_offsets;
use crate::support::cli::rdbkit;
use crate::support::packed::listpack;
use crate::support::rdb::{Rdb, lzf_string, string, tag};
use crate::support::testdata;

fn listing(bytes: &[u8], options: &[&str], status: i32) -> String {
    rdbkit(&["inspect", "-"]).args(options).stdin(bytes).exits(status).text().to_owned()
}

#[test]
fn every_byte_of_a_real_file_has_exactly_one_row() {
    for file in testdata::dumps()
        .into_iter()
        .chain(["redis-6.2/rdb-base.aof", "redis-8.2/rdb-base/appendonly.aof.2.incr.aof"].map(testdata::path))
    {
        let mut next = 0;
        for row in rdbkit(&["inspect", "--json"])
            .arg(&file)
            .exits(0)
            .json_lines()
            .iter()
            .filter(|row| row["inner_offset"].is_null())
        {
            assert!(
                row["offset"] == next && !row["meaning"].as_str().unwrap().contains("not decoded"),
                "{row} in {}",
                file.display()
            );
            next += row["length"].as_u64().unwrap();
        }
        assert_eq!(next, file.metadata().unwrap().len());
    }
}

#[test]
fn a_key_is_shown_down_to_its_listpack_entries_also_when_compressed() {
    let pairs = listpack(["f", "7", "g", &"x".repeat(40)]);
    let dump = Rdb::redis(11)
        .select_db(0)
        .key(tag::HASH_LISTPACK, "plain", string(&pairs))
        .key(tag::HASH_LISTPACK, "packed", lzf_string(&pairs))
        .finish();
    let row_text = |key| listing(&dump, &["--key", key], 0).split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(row_text("plain").contains("25 81 66 02 field: \"f\" 28 07 01 value: integer 7"), "{}", row_text("plain"));
    assert!(row_text("packed").contains("+6 81 66 02 field: \"f\"") && !row_text("packed").contains("plain"));
    rdbkit(&["inspect", "-", "--key", "absent"]).stdin(dump).exits(2);
}

#[test]
fn at_marks_the_row_of_an_offset_and_names_its_key() {
    let items: Vec<_> = (0..5000).map(|number| format!("item-{number:04}")).collect();
    let dump = Rdb::redis(11).select_db(0).key(tag::LIST, "long", crate::support::rdb::strings(&items)).finish();
    let at = memchr::memmem::find(&dump, b"item-4000").unwrap();
    let text = listing(&dump, &["--at", &format!("{at:#x}")], 0);
    assert!(text.lines().find(|line| line.starts_with('>')).unwrap().ends_with("\"item-4000\""));
    assert!(text.contains("key: \"long\"") && text.lines().count() < 30, "{text}");
    rdbkit(&["inspect", "-", "--at", "9999999"]).stdin(dump).exits(2);
}

#[test]
fn check_points_to_the_place_where_decoding_stopped() {
    let mut pairs = listpack(["f", "1", "g", "2"]);
    pairs[13] = 9;
    let in_a_value =
        Rdb::redis(11).select_db(0).key(tag::HASH_LISTPACK, "h", string(pairs)).string("after", "v").finish();
    let in_the_framing = Rdb::redis(11).select_db(0).string("before", "v").raw([0x55, 1, 2, 3]).finish();
    let in_an_aof = [
        aof_with_offsets(&["SET a 1"]).0,
        b"*2\r\n$3\r\nDELx\r\n".into(),
        aof_with_offsets(&["DEL a", "DEL b", "DEL c"]).0,
    ]
    .concat();
    for (bytes, before, expected) in [
        (in_a_value, "integer 1", "back-length"),
        (in_the_framing, "\"before\"", "byte 85"),
        (in_an_aof, "\"SET\"", "expected CRLF"),
    ] {
        let dir = crate::support::folder::Folder::new();
        let report = rdbkit(&["check"]).arg(dir.write("file", &bytes)).exits(1);
        let offset = report.text().split("--at ").nth(1).unwrap().trim_end_matches(['`', '\n']);
        let text = listing(&bytes, &["--at", offset], 1);
        assert!(
            text.find(before) < text.find(expected) && text.contains(before) && text.contains("not decoded"),
            "{text}"
        );
    }
}

#[test]
fn a_truncated_or_changed_dump_is_listed_with_an_error() {
    let dump = testdata::read("sample.rdb");
    let mut rng = crate::support::rng::Rng::new(7);
    for _ in 0..60 {
        let at = rng.usize(9..dump.len());
        let mut changed = dump.clone();
        changed[at] ^= rng.u8(1..);
        assert!(listing(&changed, &[], 1).contains("error["));
        assert!(listing(&dump[..at], &[], 1).contains("error["));
    }
}
