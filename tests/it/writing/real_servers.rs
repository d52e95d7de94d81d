//! A round trip hides a mistake made on both sides, so real servers load our files strictly, and every key is compared.

use serde_json::{Value, json};

use super::{convert, convert_bytes, huge_keys, jsonl, loaded};
use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::records::assert_same_keys;
use crate::support::resp::encode;
use crate::support::server::{SERVERS, Server, version};
use crate::support::snapshot::snapshot;
use crate::support::testdata;

/// Returns what is left of `records` on a server that lacks some features.
fn as_loaded_by(server: &str, mut records: Vec<Value>) -> Vec<Value> {
    records.retain(|record| record["type"] != "array" || server == "redis-8.10");
    for record in &mut records {
        if version(server) < (7, 4) {
            record.as_object_mut().unwrap().remove("field_expires_at_ms");
        }
        if record["type"] == "stream" {
            let stream = record["value"].as_object_mut().unwrap();
            stream
                .retain(|name, _| version(server) >= (7, 0) || !matches!(&**name, "entries_added" | "max_deleted_id"));
            if server != "redis-8.10" && stream["groups"].to_string().contains("\"consumer\":null") {
                stream.remove("groups");
            }
        }
    }
    records
}

#[test]
#[ignore = "needs real servers"]
fn every_server_loads_what_every_other_wrote() {
    let sources = testdata::all().into_iter().filter(|source| {
        ["rdb-base", "back-length", "hash-templates", "plain-nodes"]
            .iter()
            .any(|name| source.to_str().unwrap().contains(name))
    });
    for source in sources {
        for server in SERVERS {
            let out = convert(&source, &["--target", server, "--allow-loss"], 0);
            assert_same_keys(&as_loaded_by(server, testdata::expected(&source)), &loaded(server, &out.path));
        }
    }
}

#[test]
#[ignore = "needs real servers"]
fn servers_load_the_encodings_of_versions_older_than_any_of_them() {
    let tour = testdata::path("redis-8.10/tour.rdb");
    let mut want = as_loaded_by("redis-5.0", testdata::expected(&tour));
    want.retain(|record| record["type"] != "stream");
    for target in ["redis-2.8", "redis-3.2", "redis-4.0", "rdb-3"] {
        for (server, form) in [("redis-5.0", "rdb"), ("redis-8.2", "rdb"), ("redis-6.2", "aof")] {
            let out = convert(&tour, &["--target", target, "--to", form, "--allow-loss"], 0);
            assert_same_keys(&want, &loaded(server, &out.path));
        }
    }
}

#[test]
#[ignore = "needs real servers"]
fn each_server_loads_its_own_keys_in_every_format() {
    for name in SERVERS {
        let dump = testdata::path(&format!("{name}/tour.rdb"));
        let want = testdata::expected(&dump);
        for form in ["aof", "aof-dir"].into_iter().take(if version(name) < (7, 0) { 1 } else { 2 }) {
            for base in ["rdb", "commands"] {
                assert_same_keys(&want, &loaded(name, &convert(&dump, &["--to", form, "--base", base], 0).path));
            }
        }
        let text = rdbkit(&["export"]).arg(&dump).exits(0).stdout;
        assert_same_keys(&want, &loaded(name, &convert_bytes(text, &["--target", name], 0).path));

        let server = Server::named(name).start().unwrap();
        let mut client = server.client();
        for options in [&[][..], &["--replace"], &["--replace", "--restore"]] {
            let commands = rdbkit(&["export", "--format", "resp"]).arg(&dump).args(options).exits(0).stdout;
            client.send(&[commands, encode(["ECHO", "the end"])].concat()).unwrap();
            let mut replies = std::iter::repeat_with(|| client.read().unwrap())
                .take_while(|reply| *reply != crate::support::resp::Reply::bulk("the end"));
            assert_eq!(replies.find(|reply| reply.is_error()), None, "{name} {options:?}");
            assert_same_keys(&want, &snapshot(&mut client));
        }
    }
}

#[test]
#[ignore = "needs real servers"]
fn each_server_loads_its_own_aofs_once_they_are_rewritten() {
    for aof in testdata::logs().into_iter().filter(|aof| !aof.ends_with("module-commands")) {
        let dir = Folder::new();
        let out = dir.join(aof.file_name().unwrap().to_str().unwrap());
        rdbkit(&["rewrite"]).arg(&aof).arg("-o").arg(&out).exits(0);
        assert_same_keys(&testdata::expected(&aof), &loaded(testdata::writer(&aof), &out));
    }
}

#[test]
#[ignore = "needs real servers"]
fn payloads_that_another_dialect_would_drop_are_encoded_again() {
    let aof = testdata::path("valkey-9.1/command-base");
    let dir = Folder::new();
    rdbkit(&["rewrite", "--target", "redis-8.6"]).arg(&aof).arg("-o").arg(dir.join("out")).exits(0);
    let got = loaded("redis-8.6", &dir.join("out"));
    assert!(got.iter().any(|record| record["key"].as_str().unwrap().starts_with("restored:")));
    assert_same_keys(&testdata::expected(&aof), &got);
}

#[test]
#[ignore = "needs real servers"]
fn huge_values_and_ambiguous_back_lengths_in_streams_load_everywhere() {
    let mut keys = huge_keys();
    let entry = json!({"id": "1-1", "fields": [["f", "w".repeat(16378)], ["g", "after"]]});
    keys.push(json!({"db": 0, "key": "wide", "type": "stream", "value": {"entries": [entry]}}));
    let dump = convert_bytes(jsonl(&keys), &["--no-compression"], 0);
    for server in SERVERS {
        let out = convert(&dump.path, &["--target", server, "--allow-loss"], 0);
        let got = loaded(server, &out.path);
        assert_same_keys(&got, &export(&out.path));
        assert_eq!(got.len(), keys.len());
    }
}

#[test]
#[ignore = "needs real servers"]
fn modules_load_their_values_and_their_aux_data() {
    let dump = testdata::path("redis-7.4/modules.rdb");
    let through_json = convert_bytes(rdbkit(&["export"]).arg(&dump).exits(0).stdout, &["--target", "redis-7.4"], 0);
    for out in [convert(&dump, &["--exclude", "after"], 0), through_json] {
        let server = Server::named("redis-7.4").modules().load(&out.path).start().unwrap();
        assert_eq!(server.client().call(["JSON.GET", "json", "$.a[0]"]).text(), "[5]");
        assert_eq!(server.client().call(["FT._LIST"]).items().len(), 1);
    }
}

#[test]
#[ignore = "needs real servers"]
fn idle_times_and_frequencies_reach_the_server() {
    for (member, policy, subcommand) in
        [("idle_seconds", "allkeys-lru", "IDLETIME"), ("frequency", "allkeys-lfu", "FREQ")]
    {
        let out = convert_bytes(jsonl(&[json!({"key": "k", "type": "string", member: 200, "value": "v"})]), &[], 0);
        let server = Server::named("redis-8.2").flags(["--maxmemory-policy", policy]).load(&out.path).start().unwrap();
        assert!((199..230).contains(&server.client().call(["OBJECT", subcommand, "k"]).int()));
    }
}
