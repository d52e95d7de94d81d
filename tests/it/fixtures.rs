//! Checks `testdata/` and `support/`, which the other tests rely on, against real servers.

use serde_json::{Value, json};

use crate::support::packed::{BackLength, intset, listpack, listpack_with, ziplist, zipmap};
use crate::support::rdb::{self, Rdb, counted, int_string, lzf_string, string, strings, tag};
use crate::support::records::{Record, assert_same_keys, differences};
use crate::support::resp::{Reply, args, commands};
use crate::support::rng::Rng;
use crate::support::server::{SERVERS, Server};
use crate::support::snapshot::snapshot;
use crate::support::testdata;

const FAR_MS: i64 = 4_102_444_800_000;

fn record(key: &str, kind: &str, value: Value) -> Record {
    json!({"db": 0, "key": key, "type": kind, "value": value})
}

#[test]
fn every_server_has_dumps_and_aofs_with_expected_keys() {
    for sources in [testdata::dumps(), testdata::logs()] {
        for name in SERVERS {
            assert!(sources.iter().any(|path| testdata::writer(path) == name));
        }
        for source in sources {
            assert!(source.exists(), "{source:?}");
            assert!(!testdata::expected(&source).is_empty(), "{source:?}");
        }
    }
}

#[test]
fn comparison_ignores_member_order_score_spelling_and_extra_stream_details() {
    let member = |name, score| json!({"member": name, "score": score});
    let one = member("a", json!(1.0));
    let two = member("b", json!("inf"));
    let want = [
        record("set", "set", json!(["a", "b"])),
        record("zset", "zset", json!([one, two])),
        record("stream", "stream", json!({"last_id": "1-0"})),
    ];
    let got = [
        record("stream", "stream", json!({"last_id": "1-0", "more": 1})),
        record("zset", "zset", json!([two, member("a", json!(1))])),
        record("set", "set", json!(["b", "a"])),
    ];
    assert_same_keys(&want, &got);
}

#[test]
fn comparison_names_each_difference() {
    let plain = |key| record(key, "string", json!("v"));
    let list = |items| record("list", "list", items);
    let mut expiring = plain("ttl");
    expiring["expires_at_ms"] = 5.into();
    let want = [plain("gone"), plain("ttl"), list(json!(["a", "b"]))];
    let got = [expiring, list(json!(["b", "a"])), plain("x"), plain("x")];
    assert_eq!(
        differences(&want, &got),
        [
            r#"db 0 key "x": repeated"#,
            r#"db 0 key "gone": missing"#,
            r#"db 0 key "ttl": expires_at_ms should be null, is 5"#,
            r#"db 0 key "list": value [0] should be "a", is "b""#,
            r#"db 0 key "x": extra"#,
        ]
    );
}

/// A comparison of scores is only as exact as the JSON parser, which needs `float_roundtrip`.
#[test]
fn scores_are_parsed_exactly() {
    let mut rng = Rng::new(1);
    for _ in 0..1000 {
        let score = rng.f64() * 1e-30;
        assert_eq!(format!("{score:e}").parse::<Value>().unwrap(), score);
    }
}

#[test]
fn built_listpacks_equal_those_of_real_servers() {
    let items = args!["before", 1, "wide", "w".repeat(16378), "after", 2];
    for (name, form) in
        [("redis-7.4/back-length.rdb", BackLength::Traditional), ("redis-8.10/back-length.rdb", BackLength::Compact)]
    {
        let built = string(listpack_with(form, &items));
        let real = testdata::read(name);
        assert!(real.windows(built.len()).any(|window| window == built), "{name}");
    }
}

#[test]
#[ignore = "needs tools/get-servers"]
fn each_file_loads_to_its_expected_keys_in_the_server_that_wrote_it() {
    for source in testdata::all() {
        println!("{}", source.display());
        let setup = Server::named(testdata::writer(&source)).load(&source);
        let setup = match source.file_name().unwrap().to_str().unwrap() {
            "modules.rdb" | "module-commands" => setup.modules(),
            "back-length.rdb" => setup.flags(["--hash-max-listpack-value", "20000"]),
            _ => setup,
        };
        let server = setup.strict().start().unwrap();
        let want = testdata::expected(&source);
        let got = snapshot(&mut server.client());
        assert_same_keys(&want, &got);
        // Compare in both directions, since a stream on the right-hand side may have extra members.
        assert_same_keys(&got, &want);
    }
}

#[test]
#[ignore = "needs tools/get-servers"]
fn a_real_server_loads_every_encoding_that_the_builder_writes() {
    let edges = [7, 12, 15, 23, 31, 62].map(|bits| 1_i64 << bits);
    let numbers = edges.iter().flat_map(|&n| [n - 1, n, -n, -n - 1]);
    let mut items: Vec<_> = numbers.chain([0, 12, 13]).map(|n| n.to_string()).collect();
    items.extend([0, 63, 64, 125, 126, 254, 4095, 4096, 16378, 16384].map(|n| "w".repeat(n)));
    items.push("007".into());
    let node = [rdb::length(2), lzf_string(listpack(&items))].concat();
    let long = "v".repeat(300);
    let dump = Rdb::redis(11)
        .aux("redis-ver", "7.2.0")
        .function("#!lua name=f\nredis.register_function('f', function() return 1 end)")
        .select_db(0)
        .resize_db(9, 1)
        .expire_ms(FAR_MS)
        .idle(1 << 33)
        .string("raw", b"\xff")
        .frequency(255)
        .key(tag::STRING, "int", int_string(-129))
        .key(tag::STRING, "lzf", lzf_string("abc"))
        .key(tag::LIST, "list", strings(&items))
        .key(tag::LIST_ZIPLIST, "ziplist", string(ziplist(&items)))
        .key(tag::LIST_QUICKLIST_2, "listpack", counted([node]))
        .key(tag::SET_INTSET, "intset", string(intset(&[-1, 32768])))
        .key(tag::HASH_ZIPMAP, "zipmap", string(zipmap(&[("f", &long)])))
        .finish();
    let server = Server::named("redis-7.4").load_dump(dump).strict();
    let server = server.start().unwrap();
    let mut client = server.client();
    let payload = rdb::dump_payload(tag::SET, strings(&["a"]), 9);
    client.call(args!["RESTORE", "restored", 0, payload]);

    let mut want = [
        record("raw", "string", json!("base64:/w==")),
        record("int", "string", json!("-129")),
        record("lzf", "string", json!("abc")),
        record("list", "list", json!(items)),
        record("ziplist", "list", json!(items)),
        record("listpack", "list", json!(items)),
        record("intset", "set", json!(["-1", "32768"])),
        record("zipmap", "hash", json!({"f": long})),
        record("restored", "set", json!(["a"])),
    ];
    want[0]["expires_at_ms"] = FAR_MS.into();
    assert_same_keys(&want, &snapshot(&mut client));
}

#[test]
#[ignore = "needs tools/get-servers"]
fn a_failed_start_carries_the_servers_reason() {
    let mut dump = Rdb::redis(9).string("key", "value").finish();
    dump[11] = b'K';
    let aof = commands(&["SELECT 0", "SET key value"]);
    for name in SERVERS {
        let refusal = Server::named(name).load_dump(&*dump).start().unwrap_err();
        assert!(refusal.log_tail.contains("RDB CRC error"), "{refusal:?}");

        let cut = || Server::named(name).load_log(&aof[..aof.len() - 3]);
        cut().start().unwrap();
        let refusal = cut().strict().start().unwrap_err();
        assert!(refusal.log_tail.contains("Unexpected end"), "{refusal:?}");
    }
    rdb::reseal(&mut dump);
    let server = Server::named("redis-8.2").load_dump(dump).start().unwrap();
    assert_eq!(server.client().call(["GET", "Key"]), Reply::bulk("value"));
}

#[test]
#[ignore = "needs tools/get-servers"]
fn the_client_reads_pipelined_resp3() {
    let server = Server::named("redis-8.2").start().unwrap();
    let mut client = server.client();
    assert_eq!(client.call(["GET", "none"]), Reply::NullBulk);
    let hello = client.call(["HELLO", "3"]);
    assert_eq!(hello.get("proto"), Some(&Reply::Int(3)));

    let kinds = ["double", "null", "true", "set", "verbatim", "attrib"];
    let replies = client.pipeline(kinds.map(|kind| ["DEBUG", "PROTOCOL", kind]));
    let set = Reply::Set((0..3).map(Reply::Int).collect());
    let double = Reply::Double("3.141".into());
    assert_eq!(replies[..4], [double, Reply::Null, Reply::Bool(true), set]);
    assert_eq!(replies[4].text(), "This is a verbatim\nstring");
    assert!(matches!(replies[5], Reply::Attributed(..)));
}
