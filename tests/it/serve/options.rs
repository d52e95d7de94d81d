//! The options of `serve`: the clock, writing, saving and passwords. Also shutting down.

use std::process::Command;

use super::{Served, assert_fails, send};
use crate::support::cli::{export, rdbkit};
use crate::support::records::assert_same_keys;
use crate::support::resp::{Reply, commands};
use crate::support::snapshot::snapshot;
use crate::support::testdata;

#[test]
fn every_tour_is_served_as_it_is_and_refuses_writes() {
    for dump in testdata::dumps().into_iter().filter(|dump| dump.ends_with("tour.rdb")) {
        let server = Served::start(&dump, &[]);
        assert_fails(send(&mut server.client(), "FLUSHALL"), "READONLY");
        assert_same_keys(&testdata::expected(&dump), &snapshot(&mut server.client()));
    }
}

#[test]
fn the_clock_is_frozen_at_the_sources_time_by_default() {
    let dir = tempfile::tempdir().unwrap();
    let aof = dir.path().join("old.aof");
    std::fs::write(
        &aof,
        [b"#TS:1700000000\r\n".to_vec(), commands(&["SET k v", "PEXPIREAT k 1700000060000"])].concat(),
    )
    .unwrap();
    for (flags, left) in [(&[][..], 60_000), (&["--now", "1700000050"], 10_000), (&["--live-clock"], -2)] {
        assert_eq!(send(&mut Served::start(&aof, flags).client(), "PTTL k"), Reply::Int(left));
    }
}

#[test]
fn save_writes_the_edits_or_says_what_it_would_lose() {
    let server = Served::empty(&["-o", "out.rdb", "--target", "redis-7.0"]);
    let mut client = server.client();
    let output = server.dir.path().join("out.rdb");
    send(&mut client, "HSETEX h PXAT 4102444800000 FIELDS 1 f v");
    assert_fails(send(&mut client, "SAVE"), "ERR SAVE would lose");
    assert!(!output.exists());
    for line in ["CONFIG SET rdbkit-target redis-7.4", "SAVE", "RPUSH l a", "SAVE"] {
        client.call(line.split(' '));
    }
    assert_same_keys(&snapshot(&mut client), &export(&output));
    assert_fails(send(&mut client, "CONFIG SET dbfilename other.rdb"), "ERR CONFIG SET failed");
}

#[test]
fn a_password_is_enforced_and_is_required_beyond_loopback() {
    let dump = testdata::path("sample.rdb");
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "open sesame\n").unwrap();
    let server = Served::start(&dump, &["--password-file", file.path().to_str().unwrap()]);
    let mut client = server.client();
    for (line, error) in [("DBSIZE", "NOAUTH"), ("SYNC", "NOAUTH"), ("HELLO 3", "NOAUTH"), ("AUTH open", "WRONGPASS")] {
        assert_fails(send(&mut client, line), error);
    }
    client
        .pipeline([&["AUTH", "open sesame"][..], &["DBSIZE"], &["RESET"]])
        .iter()
        .for_each(|reply| assert!(!reply.is_error()));
    assert_fails(send(&mut client, "DBSIZE"), "NOAUTH");

    // The source is missing, so nothing would listen even if the password check were broken.
    let refused = rdbkit(&["serve", "missing.rdb", "--port", "0", "--bind", "192.0.2.1"]).exits(2);
    assert!(refused.stderr.contains("needs a password"), "{}", refused.stderr);
}

#[test]
fn a_signal_shuts_the_server_down_cleanly() {
    for signal in ["INT", "TERM"] {
        let mut server = Served::start(&testdata::path("sample.rdb"), &[]);
        assert!(server.url.starts_with("unix://"));
        Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", server.process.id())).status().unwrap();
        assert!(server.process.wait().unwrap().success());
        assert!(!server.socket().exists());
    }
}
