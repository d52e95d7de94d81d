//! Types, encodings and opcodes that no file in `testdata/` has, with exact values.

use serde_json::{Value, json};

use super::{FAR_MS, assert_damaged, codes, dump, only_record, records, report, run};
use crate::support::packed::{BackLength, intset, listpack, listpack_with, ziplist, zipmap};
use crate::support::rdb::{Rdb, counted, int_string, length, lengths, lzf_string, string, strings, tag};
use crate::support::records::text;

#[track_caller]
fn value(version: u32, tag: u8, stored: impl AsRef<[u8]>) -> Value {
    only_record(version, tag, stored)["value"].clone()
}

#[test]
fn every_version_is_read_and_has_a_checksum_from_version_5() {
    for version in (1..=17).chain(80..=81) {
        let bytes = dump(version).string("k", "v").finish();
        assert_eq!(records(&bytes), [json!({"db": 0, "key": "k", "type": "string", "value": "v"})]);
        assert_eq!(report(&bytes, 0)["checksum"], if version < 5 { "absent" } else { "valid" });
    }
}

#[test]
fn the_plain_collections_of_version_1_are_read() {
    let items = counted([string("a"), int_string(-129), int_string(i32::MIN), lzf_string("z".repeat(99))]);
    let want = json!(["a", "-129", "-2147483648", "z".repeat(99)]);
    assert_eq!((value(1, tag::LIST, &items), value(1, tag::SET, &items)), (want.clone(), want));
    assert_eq!(value(1, tag::HASH, counted([[int_string(7), string("")].concat()])), json!({"7": ""}));
    let scores = [("a", string("-1.5e-7")), ("b", vec![254]), ("c", vec![255])];
    assert_eq!(
        value(1, tag::ZSET, counted(scores.map(|(member, score)| [string(member), score].concat()))),
        json!([{"member": "a", "score": -1.5e-7}, {"member": "b", "score": "inf"}, {"member": "c", "score": "-inf"}])
    );
}

#[test]
fn zipmaps_ziplists_and_intsets_are_read() {
    let long = "x".repeat(300);
    assert_eq!(
        value(2, tag::HASH_ZIPMAP, string(zipmap(&[("a", &*long), (&long, "")]))),
        json!({"a": long, &long: ""})
    );
    let items = ["0", "12", "13", "-128", "32767", "-8388608", "2147483647", "-9223372036854775808", "007", &long, "z"];
    assert_eq!(value(2, tag::LIST_ZIPLIST, lzf_string(ziplist(items))), json!(items));
    assert_eq!(value(2, tag::SET_INTSET, string(intset(&[i64::MIN, 0]))), json!(["-9223372036854775808", "0"]));
    assert_eq!(
        value(2, tag::ZSET_ZIPLIST, string(ziplist(["a", "1", "b", "2.5"]))),
        json!([{"member": "a", "score": 1}, {"member": "b", "score": 2.5}])
    );
    assert_eq!(value(4, tag::HASH_ZIPLIST, string(ziplist(["a", "1"]))), json!({"a": "1"}));
    assert_eq!(value(7, tag::LIST_QUICKLIST, strings(&[ziplist(["a"]), ziplist(["b"])])), json!(["a", "b"]));
}

#[test]
fn entries_at_the_sizes_where_back_lengths_grow_are_exact() {
    let items: Vec<_> = (120..132).chain(16_372..16_390).map(|size| "x".repeat(size)).collect();
    for (version, form) in [(11, BackLength::Traditional), (15, BackLength::Compact), (80, BackLength::Compact)] {
        let node = [length(2), string(listpack_with(form, &items))].concat();
        assert_eq!(value(version, tag::LIST_QUICKLIST_2, counted([node])), json!(items));
    }
    assert_eq!(value(6, tag::LIST_ZIPLIST, string(ziplist(&items))), json!(items));
    let compact = string(listpack_with(BackLength::Compact, &items));
    assert_damaged(&dump(12).key(tag::SET_LISTPACK, "k", compact).finish(), "bad-listpack");
}

#[test]
fn scores_read_back_exactly() {
    let scores = [-0.0, 5e-324, 0.1, 9_007_199_254_740_993.0, 1e21, f64::MAX];
    let members = scores.iter().zip('a'..).map(|(score, name)| [string(name.to_string()), score.to_le_bytes().into()]);
    let got = value(8, tag::ZSET_2, counted(members.map(|parts| parts.concat())));
    let bits = got.as_array().unwrap().iter().map(|member| member["score"].as_f64().unwrap().to_bits());
    assert_eq!(bits.collect::<Vec<_>>(), scores.map(f64::to_bits));
}

#[test]
fn every_form_of_a_hash_with_expiring_fields_gives_the_same_record() {
    let far = FAR_MS.to_string();
    let base = (FAR_MS - 5).to_le_bytes().to_vec();
    let a = [string("a"), string("1")].concat();
    let b = [string("b"), string("2")].concat();
    let timed = |time: u64| counted([[length(time), a.clone()].concat(), [length(0), b.clone()].concat()]);
    let packed = string(listpack(["a", "1", &far, "b", "2", "0"]));
    let valkey = counted([[&a[..], &FAR_MS.to_le_bytes()].concat(), [&b[..], &[0xff; 8]].concat()]);
    for (version, tag, stored) in [
        (12, 22, timed(FAR_MS as u64)),
        (12, 23, packed.clone()),
        (12, tag::HASH_METADATA, [base.clone(), timed(6)].concat()),
        (12, tag::HASH_LISTPACK_EX, [base.clone(), packed].concat()),
        (80, tag::VALKEY_HASH_2, valkey),
    ] {
        let record = only_record(version, tag, stored);
        assert_eq!(record["value"], json!({"a": "1", "b": "2"}), "{tag}");
        assert_eq!(record["field_expires_at_ms"], json!({"a": FAR_MS}), "{tag}");
    }
}

#[test]
fn both_forms_of_a_set_with_expiring_members_are_read() {
    let table = counted([[length(1), string("a")].concat(), [length(0), string("b")].concat()]);
    for (tag, stored) in [(34, string(listpack(["a", &FAR_MS.to_string(), "b", "0"]))), (35, table)] {
        let record = only_record(17, tag, [&FAR_MS.to_le_bytes()[..], &stored].concat());
        assert_eq!((&record["value"], &record["member_expires_at_ms"]), (&json!(["a", "b"]), &json!({"a": FAR_MS})));
    }
}

#[test]
fn a_hash_may_carry_its_own_template() {
    let names = [[length(0), string(listpack(["7", "ab"]))].concat(), [length(1), strings(&["7", "ab"])].concat()];
    for names in names {
        for (tag, values) in [(29, string(listpack(["0", "x", "y"]))), (31, [string("x"), string("y")].concat())] {
            assert_eq!(value(15, tag, [&names[..], &values].concat()), json!({"7": "x", "ab": "y"}));
        }
    }
}

#[test]
fn many_empty_strings_are_not_a_zeroed_block() {
    assert_eq!(value(6, tag::LIST, strings(&[""; 100])), json!(vec![""; 100]));
    let names: Vec<_> = (100..200).map(|name| name.to_string()).collect();
    let bytes = dump(15).opcode(242, [length(0), strings(&names)].concat()).key(32, "k", [0; 101]).finish();
    assert_eq!(records(&bytes)[0]["value"], names.iter().map(|name| (name.clone(), json!(""))).collect::<Value>());
}

#[test]
fn an_array_has_four_kinds_of_slot_and_a_cursor() {
    let slots = [
        [lengths(&[0, 0]), string("a long string")].concat(),
        [lengths(&[1, 1]), (-5_i64).to_le_bytes().into()].concat(),
        [lengths(&[9, 2]), 1.5_f64.to_le_bytes().into()].concat(),
        [lengths(&[u64::MAX - 1, 3]), string("z")].concat(),
    ];
    let record = only_record(14, tag::ARRAY, [lengths(&[4, 1, 9]), slots.concat()].concat());
    let want = [(0, "a long string"), (1, "-5"), (9, "1.5"), (u64::MAX - 1, "z")];
    assert_eq!(record["value"], json!(want.map(|(index, value)| json!({"index": index, "value": value}))));
    assert_eq!(record["last_insert_index"], 9);
}

#[test]
fn type_33_is_a_bitmap_or_a_rate_limiter_in_version_16() {
    let blob: [&[u8]; 6] = [
        /* buckets */ &[1, 0, 0, 0, 0, 0, 0, 0, /* high */ 0, 0, 0, 0],
        /* cookie */ &12346_u32.to_le_bytes(),
        /* containers */ &[1, 0, 0, 0],
        /* key, cardinality - 1 */ &[0, 0, 2, 0],
        /* offset */ &[16, 0, 0, 0],
        /* values */ &[1, 0, 2, 0, 9, 0],
    ];
    for version in [16, 17] {
        let bitmap = [length(4), string(blob.concat())].concat();
        assert_eq!(value(version, 33, bitmap), json!({"length": 4, "ranges": [[1, 2], [9, 9]]}));
    }
    assert_damaged(&dump(17).key(33, "k", [length(1), string(blob.concat())].concat()).finish(), "bad-value");
    for (version, tag) in [(16, 33), (17, 36)] {
        let keys = records(&dump(version).key(tag, "k", length(1 << 50)).string("next", "v").finish());
        assert_eq!((&keys[0]["type"], &keys[0]["value"], keys.len()), (&json!("gcra"), &json!(1_u64 << 50), 2));
    }
}

#[test]
fn a_modules_value_is_named_and_kept_whole() {
    let id = [0x81, 0xbd, 0xe7, 0x2d, 0xa2, 0xbb, 0x1e, 0xb4, 0];
    let payload = [&id[..], &[1, 7, 2, 7], &[3; 5], &[4; 9], &[5], &lzf_string([7; 50]), &[0]].concat();
    let record = only_record(9, tag::MODULE_2, &payload);
    assert_eq!((&record["module"], &record["value"]), (&json!("vectorset"), &json!(text(&payload))));
    assert_damaged(&dump(9).key(tag::MODULE_2, "k", [&id[..], &[6, 0]].concat()).finish(), "bad-module-data");
}

#[test]
fn opcodes_before_a_key_apply_to_that_key_only() {
    let bytes = dump(16).expire_ms(FAR_MS).idle(255).string("idle", "");
    let bytes = bytes.expire_seconds(2_000_000_000).frequency(255).string("hot", "");
    let metadata = [/* classes */ 1, /* spec */ 1, 2, 3, 0xff, /* a number */ 2, 9, /* end */ 0];
    let bytes = bytes.raw([241]).opcode(243, metadata).string("marked", "").string("plain", "").finish();
    let mut keys = records(&bytes);
    for key in &mut keys {
        key.as_object_mut().unwrap().retain(|name, _| !matches!(&**name, "db" | "type" | "value"));
    }
    assert_eq!(
        keys,
        [
            json!({"key": "idle", "expires_at_ms": FAR_MS, "idle_seconds": 255}),
            json!({"key": "hot", "expires_at_ms": 2_000_000_000_000_i64, "frequency": 255}),
            json!({"key": "marked", "no_evict": true, "module_metadata": text(&metadata)}),
            json!({"key": "plain"}),
        ]
    );
}

#[test]
fn an_expiry_in_the_year_52842_is_exact() {
    for time in [1_605_356_000_000_000, i64::MAX] {
        let bytes = dump(11).expire_ms(time).string("k", "v").finish();
        assert_eq!(records(&bytes)[0]["expires_at_ms"], time);
        assert!(run(&["info"], &bytes, 0).text().contains(&time.to_string()));
    }
}

#[test]
fn a_function_from_a_release_candidate_gets_a_shebang_line() {
    let code = "redis.register_function('f', function() end)";
    let stored = [string("lib"), string("LUA"), length(1), string("about"), string(code)].concat();
    let want = json!({"type": "function", "name": "lib", "value": format!("#!LUA name=lib\n{code}")});
    assert_eq!(records(&Rdb::redis(10).opcode(246, stored).finish()), [want]);
}

#[test]
fn database_numbers_are_sparse_and_keep_equal_names_apart() {
    let bytes = dump(11).string("k", "a").select_db(1_000_000).string("k", "b").finish();
    assert_eq!(records(&bytes).iter().map(|key| &key["db"]).collect::<Vec<_>>(), [0, 1_000_000]);
}

#[test]
fn an_empty_collection_is_only_a_warning() {
    assert_eq!(codes(&report(&dump(9).key(tag::SET, "k", [0]).finish(), 0)), ["empty-value"]);
}
