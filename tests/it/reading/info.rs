//! The report of `info` on a dump.

use serde_json::json;

use super::{FAR_MS, dump, run};
use crate::support::cli::rdbkit;
use crate::support::server::{SERVERS, Server};
use crate::support::testdata;

#[test]
fn the_text_report_shows_the_main_facts() {
    let bytes = dump(10).aux("redis-ver", "7.0.15").aux("ctime", "1700000000").library("lib");
    let bytes = bytes.expire_ms(1000).string("a", "").select_db(5).expire_ms(FAR_MS).string("b", "").finish();
    let output = run(&["info", "--now", "1700010000"], &bytes, 0);
    for line in [
        "Written by  Redis 7.0.15",
        "Written at  2023-11-14 22:13:20 UTC (2 hours ago)",
        "Keys        2: 2 string",
        "  db 5      1: 1 string",
        "Expiries    2 keys, from 1970-01-01 00:00:01 UTC to 2100-01-01 00:00:00 UTC; 1 expired by now",
        "Functions   lib",
        "Loads in    Redis 7.0 to 8.12, Valkey 7.2 to 9.2",
    ] {
        assert!(output.text().lines().any(|printed| printed == line), "no {line:?} in\n{}", output.text());
    }
}

#[test]
fn modules_are_listed_even_where_they_own_no_key() {
    let info = rdbkit(&["info", "--json"]).arg(testdata::path("redis-7.4/modules.rdb")).exits(0).json();
    let modules = info["modules"].as_array().unwrap();
    assert!(modules.contains(&json!({"name": "ft_index0", "keys": 0})), "{info}");
    assert!(modules.iter().any(|module| module["name"] == "ReJSON-RL" && module["keys"] != 0), "{info}");
}

#[test]
#[ignore = "needs real servers"]
fn loads_in_lists_exactly_the_servers_that_load_a_dump() {
    for source in testdata::dumps() {
        let info = rdbkit(&["info", "--json"]).arg(&source).exits(0).json();
        if info["modules"] != json!([]) {
            continue;
        }
        for name in SERVERS {
            let is_listed = info["loads_in"].as_array().unwrap().contains(&json!(name));
            let started = Server::named(name).load(&source).strict().start();
            assert_eq!(is_listed, started.is_ok(), "{source:?} in {name}: {started:?}");
        }
    }
}
