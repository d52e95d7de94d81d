//! Kinds of damage that users have reported, each with the exact bytes that it must be repaired to.

use super::{Repaired, overwritten, repair, replaced, salvage, with_keys};
use crate::support::packed::listpack;
use crate::support::rdb::{Rdb, counted, length, lengths, stream_id, string, tag};
use crate::support::records::assert_same_keys;
use crate::support::resp::{commands, encode};
use crate::support::server::Server;
use crate::support::snapshot::snapshot;

const AOF: &str = "appendonly.aof";
const DUMP: &str = "dump.rdb";

/// Makes each case a test, and adds a test that loads the case's outputs in real servers.
macro_rules! cases {
    ($(fn $name:ident() $body:block)*) => {
        $(fn $name() -> Vec<Repaired> $body)*

        mod each {
            $(#[test] fn $name() { assert!(!super::$name().is_empty()); })*
        }

        mod in_a_server {
            $(#[test] #[ignore = "needs real servers"] fn $name() { super::$name().iter().for_each(super::assert_loads); })*
        }
    };
}

fn assert_loads(repaired: &Repaired) {
    let bytes = repaired.bytes.clone().unwrap();
    for name in ["redis-7.4", "valkey-9.1"] {
        let setup = Server::named(name).strict();
        let setup =
            if bytes.starts_with(b"REDIS") { setup.load_dump(bytes.clone()) } else { setup.load_log(bytes.clone()) };
        assert_same_keys(&snapshot(&mut setup.start().unwrap().client()), &repaired.records());
    }
}

fn writes() -> Vec<u8> {
    commands(&["SELECT 0", "SET a 1", "RPUSH list x y"])
}

fn start() -> Rdb {
    with_keys(Rdb::redis(11).select_db(0), 0..20)
}

fn around(middle: impl FnOnce(Rdb) -> Rdb) -> Vec<u8> {
    with_keys(middle(start()), 20..40).finish()
}

#[track_caller]
fn assert_repairs_to(name: &str, damaged: &[u8], want: &[u8]) -> Repaired {
    let repaired = repair(name, damaged, &[], 0);
    repaired.assert_is(want);
    repaired
}

/// Asserts that a salvage loses only the key `bad`, which has this value.
#[track_caller]
fn without_the_bad_key(tag: u8, value: Vec<u8>, code: &str) -> Repaired {
    let repaired = salvage(DUMP, &around(|dump| dump.key(tag, "bad", value)));
    repaired.assert_is(&around(|dump| dump));
    assert_eq!(repaired.each("lost", "key"), ["bad"]);
    assert_eq!(repaired.each("lost", "offset"), [start().offset()]);
    assert_eq!(repaired.each("lost", "kind"), [code]);
    repaired
}

fn sorted_set(score: f64) -> Vec<u8> {
    counted([[string("member"), score.to_le_bytes().into()].concat()])
}

/// Returns a stream with the entries 1-1 and 2-0, and a group.
fn stream(deleted: u8, length: u64, entries_read: u64) -> Vec<u8> {
    let node = listpack(["2", &deleted.to_string(), "1", "f", "0", "2", "0", "0", "v", "4", "2", "1", "-1", "v", "4"]);
    let counters =
        lengths(&[length, /* last */ 2, 0, /* first */ 1, 1, /* deleted */ 0, 0, /* added */ 2]);
    let group = [string("g"), lengths(&[1, 1, entries_read, /* pending */ 0, /* consumers */ 0])].concat();
    [counted([[string(stream_id(1, 1)), string(node)].concat()]), counters, counted([group])].concat()
}

cases! {
    fn a_zero_filled_tail_is_reported_and_removed() {
        let repaired = assert_repairs_to(AOF, &[writes(), vec![0; 4096]].concat(), &writes());
        assert_eq!(repaired.each("findings", "code"), ["zero-filled-tail"]);
        vec![repaired]
    }

    fn a_transaction_with_a_truncated_exec_is_removed_from_its_multi() {
        let damaged = [writes(), commands(&["MULTI", "SET b 2"]), b"*1\r\n$4\r\nEX".into()].concat();
        let repaired = assert_repairs_to(AOF, &damaged, &writes());
        assert_eq!(repaired.each("lost", "key"), ["b"]);
        vec![repaired]
    }

    fn a_command_with_too_few_arguments_is_located_and_left_out() {
        let repaired = salvage(AOF, &[writes(), commands(&["SET b", "SET c 3"])].concat());
        repaired.assert_is(&[writes(), commands(&["SET c 3"])].concat());
        assert_eq!(repaired.each("findings", "offset"), [writes().len()]);
        assert_eq!(repaired.each("lost", "kind"), ["wrong-arity"]);
        vec![repaired]
    }

    fn a_byte_order_mark_is_stripped() {
        let marked = |name, bytes: Vec<u8>| assert_repairs_to(name, &[b"\xef\xbb\xbf", &bytes[..]].concat(), &bytes);
        vec![marked(AOF, writes()), marked(DUMP, start().finish())]
    }

    fn line_ends_are_restored_where_that_is_certain() {
        let aof = [writes(), encode(["SET", "unix", "a\nb\nc"])].concat();
        let both = [aof.clone(), encode(["SET", "dos", "a\r\nb"])].concat();
        let dump = start().string("lines", "a\nb\r\nc").finish();
        let only_bare_feeds = replaced(&aof, b"a\nb\nc", b"a\r\nb\r\nc");
        vec![
            assert_repairs_to(AOF, &replaced(&both, b"\r\n", b"\n"), &both),
            assert_repairs_to(AOF, &replaced(&both, b"\n", b"\r\n"), &both),
            assert_repairs_to(AOF, &only_bare_feeds, &aof),
            assert_repairs_to(DUMP, &replaced(&dump, b"\n", b"\r\n"), &dump),
        ]
    }

    fn high_bytes_that_were_encoded_as_utf8_are_restored() {
        let dump = start().finish();
        vec![assert_repairs_to(DUMP, dump.iter().map(|&byte| char::from(byte)).collect::<String>().as_bytes(), &dump)]
    }

    fn replacement_characters_are_blamed_on_an_editor_and_cannot_be_undone() {
        let aof = [encode([&b"SET"[..], b"binary", b"\xff\xfe"]), writes()].concat();
        let repaired = salvage(AOF, String::from_utf8_lossy(&aof).as_bytes());
        repaired.assert_is(&writes());
        assert_eq!(repaired.each("findings", "code"), ["text-encoding"]);
        let refused = repair(DUMP, String::from_utf8_lossy(&start().finish()).as_bytes(), &[], 1);
        assert_eq!(refused.each("findings", "code"), ["text-encoding"]);
        vec![repaired]
    }

    fn a_bad_list_node_or_lzf_string_costs_only_its_key() {
        let node = overwritten(&listpack(["a", "b"]), 4, &[9]);
        let list = counted([[length(2), string(node)].concat()]);
        vec![
            without_the_bad_key(tag::LIST_QUICKLIST_2, list, "bad-listpack"),
            without_the_bad_key(tag::STRING, vec![0xc3, /* packed */ 2, /* length */ 9, 0xff, 0xff], "bad-lzf"),
        ]
    }

    fn a_duplicate_key_is_dropped_by_default_only_if_its_value_is_equal() {
        let twice = |second: &[&str]| {
            let first = Rdb::redis(11).key(tag::SET_LISTPACK, "twin", string(listpack(["a", "b"])));
            let once = with_keys(first, 0..500);
            (once.clone().key(tag::SET, "twin", counted(second.iter().map(string))).finish(), once.finish())
        };
        let (equal, once) = twice(&["b", "a"]);
        let (different, _) = twice(&["a", "c"]);
        let repaired = salvage(DUMP, &different);
        repaired.assert_is(&once);
        assert_eq!(repaired.each("lost", "offset"), [once.len() - 9]);
        assert!(repaired.report["lost"][0]["message"].as_str().unwrap().ends_with("offset 9"));
        vec![assert_repairs_to(DUMP, &equal, &once), repaired]
    }

    fn a_zeroed_block_invents_no_keys() {
        let damaged = overwritten(&around(|dump| with_keys(dump, 100..110)), start().offset() as usize, &[0; 190]);
        let repaired = salvage(DUMP, &damaged);
        assert_eq!(repaired.each("lost", "kind"), ["zeroed-range"]);
        repaired.assert_is(&around(|dump| dump));
        let doubtful: Vec<_> = repaired.each("doubtful", "key").into_iter().filter(|key| !key.is_null()).collect();
        assert_eq!(doubtful, ["key:19", "key:20"]);
        vec![repaired]
    }

    fn a_score_of_nan_is_damage_and_infinity_is_not() {
        let valid = start().key(tag::ZSET_2, "up", sorted_set(f64::INFINITY));
        let valid = valid.key(tag::ZSET_2, "down", sorted_set(f64::NEG_INFINITY)).finish();
        let copied = assert_repairs_to(DUMP, &valid, &valid);
        assert_eq!(copied.report["verdict"], "sound");
        vec![copied, without_the_bad_key(tag::ZSET_2, sorted_set(f64::NAN), "bad-score")]
    }

    fn a_streams_counters_are_named_and_recomputed() {
        let dump = |stream| around(|dump| dump.key(tag::STREAM_3, "s", stream));
        let cases = [
            (stream(0, 7, 1), "length", 1),
            (stream(3, 2, 1), "deleted count", 1),
            (stream(0, 2, 9), "entries-read", u64::MAX),
        ];
        let recounted = cases.map(|(damaged, counter, entries_read)| {
            let repaired = repair(DUMP, &dump(damaged), &[], 0);
            assert!(repaired.report["actions"][0]["message"].as_str().unwrap().contains(counter));
            assert_eq!(repaired.records(), repair(DUMP, &dump(stream(0, 2, entries_read)), &[], 0).records());
            repaired
        });
        recounted.into()
    }

    fn a_wrong_signature_is_not_taken_for_an_empty_file() {
        let empty = repair(DUMP, b"", &["--salvage"], 1);
        assert_eq!(empty.each("findings", "code"), ["empty-file"]);
        assert_eq!(empty.report["verdict"], "unrepairable");
        let repaired = salvage(DUMP, &overwritten(&start().finish(), 0, b"WRONGX"));
        assert_eq!(repaired.each("findings", "code"), ["bad-signature"]);
        assert_eq!(repaired.records().len(), 20);
        vec![repaired]
    }
}
