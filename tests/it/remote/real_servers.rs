//! Snapshots of real servers.

use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use super::assert_fails;
use crate::support::cli::{BINARY, export};
use crate::support::records::{assert_same_keys, key_records};
use crate::support::server::{SERVERS, Server, Setup};
use crate::support::testdata;

fn setup(name: &str, diskless: &str) -> Setup {
    Server::named(name).flags(["--repl-diskless-sync", diskless, "--repl-diskless-sync-delay", "0"])
}

fn url(server: &Server, login: &str) -> String {
    format!("unix://{login}{}", server.socket().display())
}

#[test]
#[ignore = "needs real servers"]
fn every_server_gives_its_keys_from_disk_and_from_memory() {
    for (name, diskless) in SERVERS.into_iter().flat_map(|name| [(name, "no"), (name, "yes")]) {
        let dump = testdata::path(&format!("{name}/tour.rdb"));
        let server = setup(name, diskless).load(&dump).start().unwrap();
        assert_same_keys(&testdata::expected(&dump), &export(url(&server, ":unneeded@")));
        server.client().call(["CONFIG", "SET", "requirepass", "sesame"]);
        assert_same_keys(&testdata::expected(&dump), &export(url(&server, "default:sesame@")));
        assert_fails(&url(&server, ":not-sesame@"), &[], "wrong password");
        assert_fails(&url(&server, ""), &[], "requires a password");
    }
}

#[test]
#[ignore = "needs real servers"]
fn a_user_needs_only_a_replicas_commands() {
    for name in ["redis-6.2", "redis-8.10", "valkey-9.1"] {
        let server = setup(name, "yes").start().unwrap();
        server.client().call(["SET", "k", "v"]);
        server.client().call(["ACL", "SETUSER", "alibaba", "on", ">sesame"]);
        assert_fails(&url(&server, "alibaba:sesame@"), &[], "may not run PSYNC");
        server.client().call(["ACL", "SETUSER", "alibaba", "+psync", "+replconf"]);
        assert_eq!(export(url(&server, "alibaba:sesame@")).len(), 1);
        let server = setup(name, "yes").flags(["--rename-command", "PSYNC", ""]).start().unwrap();
        assert_fails(&url(&server, ""), &[], "forbids PSYNC");
    }
}

#[test]
#[ignore = "needs real servers"]
fn a_stalled_reader_does_not_block_the_server_and_loses_nothing() {
    for (name, diskless) in [("redis-5.0", "yes"), ("redis-7.4", "no"), ("redis-8.10", "yes")] {
        let server = setup(name, diskless).flags(["--rdbcompression", "no"]).start().unwrap();
        let mut client = server.client();
        client.call(["EVAL", "for n = 1, 40000 do redis.call('SET', 'key:' .. n - 1, ('x'):rep(1000)) end", "0"]);
        let reader = Command::new(BINARY).args(["export", &url(&server, "")]).stdout(Stdio::piped()).spawn().unwrap();
        let deadline = Instant::now() + Duration::from_secs(60);
        let mut has_left = || {
            let info = client.call(["INFO"]);
            info.text().contains("sync_full:1") && info.text().contains("connected_slaves:0")
        };
        while !has_left() && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(50));
        }
        let left_in_time = has_left();
        let output = reader.wait_with_output().unwrap();
        assert!(left_in_time && output.status.success(), "{name}");
        assert_eq!(key_records(&String::from_utf8_lossy(&output.stdout)).len(), 40000);
    }
}
