//! Small inputs that declare or request huge sizes.

use super::{READERS, assert_over_limit, assert_prints, run};
use crate::support::codecs::gzip;
use crate::support::rdb::{Rdb, dump_payload, length, lengths, string, tag};
use crate::support::resp::{args, commands, encode};

/// One length that is under the string limit but too large to allocate twice, and one that is over every limit.
const FALSE_LENGTHS: [u64; 2] = [1_000_000_000, 1 << 60];

/// Returns a type byte and a value for each place in a value that has a length or a count.
fn false_values(declared: u64) -> Vec<(u8, Vec<u8>)> {
    let huge = length(declared);
    let wide = u32::try_from(declared).unwrap_or(u32::MAX).to_le_bytes();
    let after = |before: &[u8]| [before, &huge].concat();
    let packed = |parts: &[&[u8]]| string(parts.concat());
    let empty_stream = lengths(&[0, 0, 1, 1]);
    let group = [&empty_stream[..], &length(1), &string("g"), &lengths(&[1, 1])].concat();
    let mut values = vec![
        (tag::STRING, after(&[0xc3])),
        (tag::STRING, [&after(&[0xc3, 2])[..], &[0, 7]].concat()),
        (tag::LIST, after(&[1])),
        (tag::LIST_QUICKLIST_2, after(&[1, 1])),
        (tag::HASH_METADATA, after(&[1; 8])),
        (tag::MODULE_2, after(&[1, 5])),
        (tag::STREAM, after(&empty_stream)),
        (tag::STREAM, after(&group)),
        (tag::STREAM, after(&[&group[..], &[0]].concat())),
        (tag::STREAM, after(&[&group[..], &[0, 1], &string("c"), &[1; 8]].concat())),
        (tag::SET_INTSET, packed(&[&[8, 0, 0, 0], &wide])),
        (tag::SET_LISTPACK, packed(&[&wide, &[1, 0, 1, 1, 0xff]])),
        (tag::SET_LISTPACK, packed(&[&[12, 0, 0, 0, 1, 0, 0xf0], &wide, &[0xff]])),
        (tag::LIST_ZIPLIST, packed(&[&[17, 0, 0, 0, 10, 0, 0, 0, 1, 0, 0, 0x80], &wide, &[0xff]])),
        (tag::HASH_ZIPMAP, packed(&[&[1, 254], &wide, &[0xff]])),
    ];
    let counted_first = (0..=5).chain(9..=22).chain(26..=28);
    values.extend(counted_first.map(|tag| (tag, huge.clone())));
    values
}

/// Returns a dump for each place outside a value that has a length or a count.
fn false_records(declared: u64) -> Vec<Vec<u8>> {
    let dump = Rdb::redis(15);
    let huge = length(declared);
    let starts: [&[u8]; 7] = [&[0], &[0xfa], &[0xfa, 1, b'a'], &[0xf5], &[0xf7, 1, 2, 2, 5], &[0xf3], &[0xf2, 1]];
    starts.iter().map(|start| dump.clone().raw(start).raw(&huge).finish()).collect()
}

#[test]
fn a_false_length_anywhere_in_a_dump_is_damage_to_every_command() {
    let others = ["inspect input", "check-rdb input", "repair input -o output"];
    let mut commands = READERS.iter().chain(&others).cycle();
    for declared in FALSE_LENGTHS {
        let values =
            false_values(declared).into_iter().map(|(tag, value)| Rdb::redis(15).key(tag, "k", value).finish());
        for dump in values.chain(false_records(declared)) {
            // A dump is read in three ways: checked, streamed with an unknown size, and loaded.
            assert_prints(&run("check input", &dump, &[1]), "damaged");
            run("export input", &gzip(&dump), &[1]);
            run("info input --replay", &dump, &[1]);
            run(commands.next().unwrap(), &dump, &[1]);
        }
    }
}

#[test]
fn a_false_size_hint_reserves_no_memory() {
    let dump = Rdb::redis(11).resize_db(4_000_000_000, 4_000_000_000).string("k", "v").finish();
    for line in ["export input --replay", "memory input", "convert input -o output", "diff input input"] {
        run(line, &dump, &[0, 1]);
    }
}

#[test]
fn a_false_length_in_a_payload_fails_its_command() {
    let values: Vec<_> = FALSE_LENGTHS.into_iter().flat_map(false_values).collect();
    let restore = |(tag, value): &(u8, Vec<u8>)| encode(args!["RESTORE", "k", 0, &dump_payload(*tag, value, 15)[..]]);
    let output = run("export input", &values.iter().flat_map(restore).collect::<Vec<_>>(), &[0]);
    assert_eq!(output.records().len(), 0);
    assert_prints(&output, &format!("{} commands failed", values.len()));
}

#[test]
fn a_false_length_in_an_aof_is_damage_even_where_its_size_is_unknown() {
    let aof = [commands(&["SET a 1"]), b"*2\r\n$3\r\nDEL\r\n$900000000000\r\nk\r\n".to_vec()].concat();
    for line in READERS.iter().chain(&["log input", "inspect input", "rewrite input -o output"]) {
        assert_prints(&run(line, &aof, &[1]), "bad-command");
        assert_prints(&run(line, &gzip(&aof), &[1]), "bad-command");
    }
    run("check-aof input", &aof, &[1]);
}

#[test]
fn a_false_argument_count_or_a_length_within_the_limit_is_a_truncation() {
    for tail in ["*900000000000\r\n$1\r\nk\r\n", "*1\r\n$1000000000\r\nk\r\n"] {
        let aof = [commands(&["SET a 1"]), tail.into()].concat();
        assert_prints(&run("check input", &aof, &[1]), "truncated");
        assert_eq!(run("export input", &gzip(&aof), &[0]).records().len(), 1);
        run("repair input -o output", &aof, &[0]);
        run("check-aof input", &aof, &[1]);
    }
}

#[test]
fn a_write_at_a_huge_offset_is_refused_before_it_allocates() {
    for (command, limit) in [
        ("SETRANGE k 4000000000 x", "--max-memory"),
        ("SETBIT k 30000000000 1", "--max-memory"),
        ("BITFIELD k SET u8 30000000000 1", "--max-memory"),
        ("SETRANGE k 4611686018427387904 x", "4 GiB"),
    ] {
        assert_over_limit("export input --max-memory 200MB", &commands(&[command]), limit);
    }
    let sparse = commands(&["SELECT 2147483647", "ARSET k 18446744073709551614 x", "ARRING r 9000000000000 x"]);
    assert_eq!(run("export input", &sparse, &[0]).records().len(), 2);
}
