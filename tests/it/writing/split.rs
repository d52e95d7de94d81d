//! One dump for each database or shard.

use std::path::Path;

use serde_json::{Value, json};

use super::{convert_bytes, huge_keys, jsonl, lines};
use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::records::assert_same_keys;
use crate::support::server::Server;
use crate::support::testdata;

/// Splits `source`, and returns each dump's name and records.
fn split(source: &Path, options: &[&str], stdin: &str) -> Vec<(String, Vec<Value>)> {
    let dir = Folder::new();
    let report =
        rdbkit(&["split", "--json"]).arg(source).args(options).arg("-o").arg(dir.path()).stdin(stdin).exits(0).json();
    assert_eq!(report["files"].as_array().unwrap().len(), dir.names().len());
    for file in report["files"].as_array().unwrap() {
        let path = Path::new(file["path"].as_str().unwrap());
        assert_eq!(rdbkit(&["check", "--json"]).arg(path).exits(0).json()["keys"], file["keys"]);
        assert_eq!(path.metadata().unwrap().len(), file["size_bytes"]);
    }
    dir.names().into_iter().map(|name| (name.clone(), lines(&dir.join(&name)))).collect()
}

fn keys_of(dumps: &[(String, Vec<Value>)]) -> Vec<Value> {
    dumps.iter().flat_map(|(_, lines)| lines).filter(|line| line.get("key").is_some()).cloned().collect()
}

#[test]
fn each_database_gets_a_dump_with_the_functions() {
    let tour = testdata::path("redis-8.2/tour.rdb");
    let dumps = split(&tour, &[], "");
    assert_eq!(dumps.iter().map(|(name, _)| name).collect::<Vec<_>>(), ["db-0.rdb", "db-15.rdb", "db-3.rdb"]);
    assert!(dumps.iter().all(|(_, lines)| lines[0]["type"] == "function"));
    assert_same_keys(&testdata::expected(&tour), &keys_of(&dumps));
}

#[test]
fn keys_with_the_same_hash_tag_share_a_shard_and_huge_values_stay_whole() {
    let mut keys = huge_keys();
    keys.extend(
        (0..20).map(|number| json!({"db": 0, "key": format!("{number}{{foo}}"), "type": "string", "value": "v"})),
    );
    let dumps =
        split(&convert_bytes(jsonl(&keys), &["--no-compression"], 0).path, &["--shards", "3", "--databases", "16"], "");
    assert_same_keys(&keys, &keys_of(&dumps));
    // The slot of "foo" is 12182.
    assert_eq!(dumps[2].1.iter().filter(|line| line["type"] == "string").count(), 20);
}

#[test]
fn primaries_come_from_cluster_nodes_and_an_unowned_slot_is_a_loss() {
    let nodes = |last: u16| {
        format!(
            "a 10.0.0.1:7000@17000 master - 0 0 1 connected 0-99\nb 10.0.0.2:7000@17000 master - 0 0 2 connected 100-{last}\n"
        )
    };
    let dump = testdata::path("redis-7.4/cluster.rdb");
    let dir = Folder::new();
    let dumps = split(&dump, &["--nodes", "-"], &nodes(16383));
    assert_eq!([&dumps[0].0, &dumps[1].0], ["10.0.0.1-7000.rdb", "10.0.0.2-7000.rdb"]);
    assert_same_keys(&testdata::expected(&dump), &keys_of(&dumps));
    let output =
        rdbkit(&["split", "--nodes", "-"]).arg(&dump).arg("-o").arg(dir.join("out")).stdin(nodes(200)).exits(1);
    assert!(output.stderr.contains("slots that no node has") && dir.names().is_empty());
}

#[test]
fn existing_dumps_need_force_and_other_files_are_kept() {
    let dir = Folder::new();
    let old = dir.write("db-1.rdb", "old");
    dir.write("notes", "mine");
    let run = || rdbkit(&["split"]).arg(testdata::path("sample.rdb")).arg("-o").arg(dir.path());
    run().exits(2);
    assert_eq!(dir.names(), ["db-1.rdb", "notes"]);
    run().arg("--force").exits(0);
    assert_eq!((dir.names().len(), export(old).len()), (3, 7));
}

#[test]
#[ignore = "needs real servers"]
fn a_server_puts_each_key_in_the_slots_of_its_dump() {
    let server =
        Server::named("redis-8.2").flags(["--cluster-enabled", "yes", "--bind", "127.0.0.1", "--cluster-port"]);
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let server = server.flags([port.to_string()]).start().unwrap();
    let mut client = server.client();
    for (index, dump) in
        split(&testdata::path("redis-8.2/tour.rdb"), &["--shards", "4", "--db", "0"], "").chunks(1).enumerate()
    {
        for key in
            keys_of(dump).iter().map(|line| line["key"].as_str().unwrap()).filter(|key| !key.starts_with("base64:"))
        {
            assert_eq!(client.call(["CLUSTER", "KEYSLOT", key]).int() / 4096, index as i64, "{key}");
        }
    }
}

#[test]
fn functions_are_kept_where_no_database_has_a_key() {
    let dumps = split(&testdata::path("redis-8.2/tour.rdb"), &["--exclude", "*"], "");
    let [(name, lines)] = &dumps[..] else { panic!("{dumps:?}") };
    assert_eq!((&**name, &lines[0]["type"]), ("db-0.rdb", &json!("function")));
}
