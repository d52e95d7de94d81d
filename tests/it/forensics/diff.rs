//! `diff`

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::cli::{Output, export, rdbkit};
use crate::support::folder::Folder;
use crate::support::records::assert_same_keys;
use crate::support::resp::{Reply, commands, encode};
use crate::support::rng::Rng;
use crate::support::server::{SERVERS, Server};
use crate::support::snapshot::snapshot;
use crate::support::testdata;

fn diff(a: &Path, b: &Path, options: &[&str], status: i32) -> Output {
    rdbkit(&["diff"]).args([a, b]).args(options).exits(status)
}

/// Writes an AOF of `base`, and one of `base` followed by `edits`.
fn write_aofs(dir: &Folder, base: &[&str], edits: &[&str]) -> [PathBuf; 2] {
    [dir.write("a.aof", commands(base)), dir.write("b.aof", commands(&[base, edits].concat()))]
}

fn report(base: &[&str], edits: &[&str], options: &[&str], status: i32) -> Output {
    let dir = Folder::new();
    let [a, b] = write_aofs(&dir, base, edits);
    diff(&a, &b, options, status)
}

/// Returns the patch's commands after its `SELECT`, one line each.
fn patch(base: &[&str], edits: &[&str]) -> Vec<String> {
    let bytes = report(base, edits, &["--format", "resp", "--target", "redis-8.10"], 1).stdout;
    let mut rest = &bytes[..];
    let line = |command: Reply| command.items().iter().map(Reply::text).collect::<Vec<_>>().join(" ");
    std::iter::from_fn(|| (!rest.is_empty()).then(|| line(Reply::read(&mut rest).unwrap()))).skip(1).collect()
}

#[test]
fn encoding_version_dialect_and_file_format_are_not_differences() {
    let tour = testdata::path("redis-7.4/tour.rdb");
    let dir = Folder::new();
    for options in [
        &["--target", "valkey-9.1", "--no-compression"][..],
        &["--target", "redis-8.10", "--to", "aof", "--base", "commands"],
    ] {
        rdbkit(&["convert", "--force"]).arg(&tour).args(options).arg("-o").arg(dir.join("out")).exits(0);
        assert!(diff(&tour, &dir.join("out"), &[], 0).text().starts_with("no differences"));
    }
    // An old dump has no counters for its streams, and no functions.
    diff(
        &testdata::path("redis-6.2/tour.rdb"),
        &testdata::path("redis-7.0/tour.rdb"),
        &["--key", "[^s]*", "--key", "s[et][tr][:e]*"],
        0,
    );
}

#[test]
fn each_difference_within_a_key_is_shown() {
    let base = ["HSET h a 1 b 2", "ZADD z 1 m", "SET s x", "SET gone 1", "XADD x 1-1 f v", "XGROUP CREATE x g 0"];
    let edits = [
        "HSET h a 9 c 3",
        "HDEL h b",
        "ZADD z 2.5 m",
        "PEXPIREAT z 4102444800007",
        "DEL s gone",
        "SADD s x",
        "SET new 1",
        "XGROUP SETID x g 1-1",
    ];
    let text = report(&base, &edits, &[], 1).text().to_owned();
    for line in [
        "- [0] \"gone\" string\n",
        "+ [0] \"new\" string\n",
        "~ [0] \"h\" hash\n    ~ \"a\": \"1\" -> \"9\"\n    - \"b\": \"2\"\n    + \"c\": \"3\"\n",
        "    + expiry: 2100-01-01 00:00:00.007 UTC\n    ~ \"m\": \"1\" -> \"2.5\"\n",
        "    ~ type: string -> set\n",
        "    ~ group \"g\": delivered up to 0-0 -> delivered up to 1-1\n",
        "1 added, 1 removed, 4 changed, 0 equal\n",
    ] {
        assert!(text.contains(line), "no {line:?} in {text}");
    }
    let hash = report(&base, &edits, &["--json", "--key", "h", "--max-details", "1"], 1).json();
    assert_eq!(
        [&hash["change"], &hash["details"][0]["after"]["value"], &hash["unlisted_details"]],
        [&json!("changed"), &json!(["9"]), &json!(2)]
    );
    let summary = report(&base, &edits, &["--json", "--summary"], 1).json();
    assert_eq!(summary["by_type"][0], json!({"type": "string", "added": 1, "removed": 1, "changed": 0}));
}

#[test]
fn swapped_values_order_and_databases_are_differences() {
    for (base, edits) in [
        (&["HSET h a 1 b 2"][..], &["HSET h a 2 b 1"][..]),
        (&["RPUSH l a b"], &["RPOPLPUSH l l"]),
        (&["ZADD z 1 a 2 b"], &["ZADD z 2 a 1 b"]),
        (&["XADD x 1-1 a 1 b 2"], &["DEL x", "XADD x 1-1 b 2 a 1"]),
        (&["SET k v"], &["MOVE k 1"]),
        (&["SET k v"], &["FUNCTION LOAD #!lua\tname=lib\nredis.register_function('f',function()end)"]),
    ] {
        let dir = Folder::new();
        let edits: Vec<u8> = edits.iter().flat_map(|line| encode(line.split(' '))).collect();
        diff(&dir.write("a", commands(base)), &dir.write("b", [commands(base), edits].concat()), &[], 1);
    }
}

#[test]
fn the_sign_of_a_zero_and_idmp_records_are_not_differences() {
    let stream = |producers: Value| {
        let idempotence =
            json!({"duration_seconds": 100, "max_entries": 100, "added": 1, "duplicates": 0, "producers": producers});
        let value = json!({"entries": [{"id": "1-1", "fields": [["f", "v"]]}], "idempotence": idempotence});
        json!({"key": "x", "type": "stream", "value": value})
    };
    let zset = |score: &str| json!({"key": "z", "type": "zset", "value": [{"member": "m", "score": score}]});
    let with_idmp = stream(json!([{"name": "p", "messages": [{"name": "m", "id": "1-1"}]}]));
    let dir = Folder::new();
    let a = dir.write("a", format!("{with_idmp}\n{}", zset("-0")));
    let b = dir.write("b", format!("{}\n{}", stream(json!([])), zset("0")));
    assert_ne!(export(&a), export(&b));
    assert_eq!(diff(&a, &b, &[], 0).text(), "no differences in 2 keys\n");
}

#[test]
fn key_metadata_is_compared_and_patched() {
    let dir = Folder::new();
    let plain = json!({"key": "s", "type": "set", "value": ["m"]});
    let a = dir.write("a", plain.to_string());
    // One class of metadata, with no items.
    for (member, value, fact) in
        [("no_evict", json!(true), "no-evict mark"), ("module_metadata", json!("\x01abcd\0"), "modules' metadata")]
    {
        let mut marked = plain.clone();
        marked[member] = value;
        let b = dir.write("b", marked.to_string());
        diff(&b, &b, &[], 0);
        assert_eq!(diff(&a, &b, &["--json"], 1).json()["details"][0]["fact"], fact);
        let undo_patch = diff(&b, &a, &["--format", "resp", "--target", "redis-8.12"], 1).stdout;
        assert_eq!(undo_patch, commands(&["SELECT 0", "DEL s", "SADD s m"]));
    }
}

#[test]
fn a_long_or_binary_value_is_shown_where_it_differs() {
    let output = report(&["SETRANGE s 100000 tail"], &["SETRANGE s 5000 \u{1b}X"], &[], 1);
    assert!(
        output.text().contains("from byte 4980: \"\\x00")
            && output.text().contains("\\x1bX")
            && output.stdout.len() < 2000
    );
}

#[test]
fn expiries_can_be_ignored_or_given_a_tolerance() {
    let base = ["HSET h f v", "HPEXPIREAT h 4102444800000 FIELDS 1 f", "SET s v PXAT 4102444800000"];
    let edits = ["HPEXPIREAT h 4102444801500 FIELDS 1 f", "PEXPIREAT s 4102444801000"];
    for (options, changed) in [
        (&[][..], 2),
        (&["--expiry-tolerance", "1s"], 1),
        (&["--expiry-tolerance", "2s"], 0),
        (&["--ignore-expiry"], 0),
    ] {
        assert_eq!(
            report(&base, &edits, &[options, &["--json"]].concat(), changed.min(1)).json_lines().len() as i32,
            changed
        );
    }
}

#[test]
fn one_changed_element_of_a_huge_value_is_found_even_from_a_pipe() {
    let dir = Folder::new();
    let dump = |changed: usize| {
        let items: Vec<_> =
            (0..9000).map(|index| format!("{index}{}", if index == changed { "y" } else { "x" }.repeat(600))).collect();
        let record = json!({"key": "l", "type": "list", "value": items}).to_string();
        rdbkit(&["convert", "-", "-o", "-", "--no-compression", "--target", "redis-8.2"]).stdin(record).exits(0).stdout
    };
    let output = rdbkit(&["diff", "--json", "-"]).arg(dir.write("b", dump(8000))).stdin(dump(usize::MAX)).exits(1);
    let elements: Value =
        output.json()["details"].as_array().unwrap().iter().map(|detail| detail["element"].clone()).collect();
    assert_eq!(elements, json!([8000]));
}

#[test]
fn a_patch_touches_only_what_differs() {
    assert_eq!(patch(&["HSET h a 1 b 2 c 3", "SET same 1"], &["HSET h a 9", "HDEL h b"]), ["HMSET h a 9", "HDEL h b"]);
    assert_eq!(patch(&["RPUSH l a b c d"], &["LPOP l", "RPUSH l e f"]), ["LTRIM l 1 3", "RPUSH l e f"]);
    assert_eq!(patch(&["RPUSH l a b c d"], &["LSET l 2 x"]), ["LSET l 2 x"]);
    assert_eq!(patch(&["SET s v PXAT 4102444800000"], &["PERSIST s"]), ["PERSIST s"]);
    let stream = patch(&["XADD x 1-1 f v", "XADD x 2-1 f v"], &["XADD x MAXLEN 2 3-1 f w"]);
    assert_eq!(stream, ["XADD x 3-1 f w", "XTRIM x MAXLEN 2", "XSETID x 3-1 ENTRIESADDED 3 MAXDELETEDID 0-0"]);
}

#[test]
fn a_patch_turns_any_list_into_any_other() {
    let mut rng = Rng::new(3);
    let dir = Folder::new();
    let mut lists = || {
        (0..400)
            .flat_map(|key| {
                encode(
                    ["RPUSH".to_owned(), key.to_string()]
                        .into_iter()
                        .chain((0..rng.usize(1..7)).map(|_| rng.u8(..3).to_string())),
                )
            })
            .collect::<Vec<_>>()
    };
    let before = lists();
    let after = dir.write("b", lists());
    let patch = diff(&dir.write("a", &before), &after, &["--format", "resp"], 1).stdout;
    assert_same_keys(&export(&after), &export(dir.write("patched", [before, patch].concat())));
}

#[test]
#[ignore = "needs real servers"]
fn applying_the_patch_to_a_real_server_gives_the_second_sources_keys() {
    for name in SERVERS {
        let sources: Vec<_> = testdata::all().into_iter().filter(|source| testdata::writer(source) == name).collect();
        let find = |label: &str| sources.iter().find(|source| source.file_stem().unwrap() == label).unwrap();
        for (a, b) in [("tour", "rdb-base"), ("command-base", "commands"), ("commands", "command-base")] {
            let server = Server::named(name).load(find(a)).start().unwrap();
            let mut client = server.client();
            let patch = diff(find(a), find(b), &["--format", "resp"], 1).stdout;
            client.send(&[patch, encode(["ECHO", "the end"])].concat()).unwrap();
            let mut replies =
                std::iter::repeat_with(|| client.read().unwrap()).take_while(|reply| *reply != Reply::bulk("the end"));
            assert_eq!(replies.find(Reply::is_error), None, "{name} {a}");
            assert_same_keys(&testdata::expected(find(b)), &snapshot(&mut client));
        }
    }
}
