//! A running server as a source.

mod mock;
mod real_servers;

use std::net::{TcpListener, TcpStream};

use self::mock::{Mock, diskless, from_disk};
use crate::support::cli::{Output, export, rdbkit};
use crate::support::folder::Folder;
use crate::support::rdb::Rdb;
use crate::support::records::assert_same_keys;
use crate::support::resp::commands;
use crate::support::testdata;

fn sample() -> Vec<u8> {
    testdata::read("sample.rdb")
}

/// Returns a dump that is too large to be buffered in memory.
fn large() -> Vec<u8> {
    (0..6000).fold(Rdb::redis(9).select_db(0), |dump, key| dump.string(key.to_string(), [b'x'; 1000])).finish()
}

#[track_caller]
fn assert_no_secret(output: &Output) {
    let all = String::from_utf8_lossy(&output.stdout) + &*output.stderr;
    assert!(!all.contains("sesame") && !all.contains("alibaba"), "{all}");
}

/// Asserts that converting `url` exits with status 2, prints `message` and leaves no file.
#[track_caller]
fn assert_fails(url: &str, options: &[&str], message: &str) {
    let dir = Folder::new();
    let output = rdbkit(&["convert", url, "-o", "out.rdb"]).args(options).current_dir(dir.path()).exits(2);
    assert!(output.stderr.contains(message), "{}", output.stderr);
    assert_no_secret(&output);
    assert_eq!(dir.names(), [""; 0]);
}

#[test]
fn only_the_snapshot_is_asked_for_and_read() {
    for frame in [from_disk, diskless] {
        let mock = Mock::answering("PSYNC", [frame(&sample()), commands(&["SET later write"])].concat());
        let keys = export(mock.url("valkey://me:p%40ss/word@"));
        assert_same_keys(&testdata::expected(&testdata::path("sample.rdb")), &keys);
        let mut received = mock.received();
        assert!(received.remove(4).starts_with("REPLCONF version "));
        assert_eq!(received, ["PING", "AUTH me p@ss/word", "REPLCONF capa eof", "REPLCONF rdb-only 1", "PSYNC ? -1"]);
    }
}

#[test]
fn the_eof_mark_is_found_across_chunks() {
    for length in ((256 << 10) - 80..(256 << 10) - 10).step_by(9) {
        let dump = Rdb::redis(9).select_db(0).string("k", vec![b'x'; length]).finish();
        let mock = Mock::answering("PSYNC", diskless(&dump));
        assert_eq!(rdbkit(&["check", "--json", &mock.url("redis://")]).exits(0).finding_codes(), [""; 0]);
    }
}

#[test]
fn two_logins_to_one_server_stay_apart() {
    let mock = Mock::answering("PSYNC", from_disk(&sample()));
    let urls = ["redis://:one@", "redis://:two@", "redis://me@", "redis://"].map(|start| mock.url(start));
    rdbkit(&["check"]).args(urls).env("REDISCLI_AUTH", "three").exits(0);
    let logins: Vec<_> = mock.received().into_iter().filter(|command| command.starts_with("AUTH")).collect();
    assert_eq!(logins, ["AUTH one", "AUTH two", "AUTH me three", "AUTH three"]);
}

#[test]
fn a_pattern_that_looks_like_a_url_is_left_alone() {
    let dump = Rdb::redis(9).select_db(0).string("redis://a:b@c:1", "v").finish();
    assert_eq!(rdbkit(&["export", "-", "--key", "redis://a:b@c:1"]).stdin(dump).exits(0).records().len(), 1);
}

#[test]
fn each_refusal_has_its_own_message() {
    for (command, answer, message) in [
        ("PING", "HTTP/1.1 400 Bad Request\r\n", "not a Redis or Valkey server"),
        ("PING", "-DENIED Redis is running in protected mode\r\n", "protected mode"),
        ("PING", "\x15\x03\x03\x00\x02\x02\x32", "use rediss://"),
        ("AUTH", "-WRONGPASS invalid username-password pair\r\n", "wrong password"),
        ("AUTH", "-ERR unknown command 'AUTH', with args beginning with: 'sesame'\r\n", "does not support AUTH"),
        ("PSYNC", "-ERR unknown command 'PSYNC'\r\n", "forbids PSYNC"),
        ("PSYNC", "-NOPERM User alibaba has no permissions\r\n", "+psync"),
        ("PSYNC", "-ERR not for alibaba\r\n", "PSYNC was refused"),
        ("PSYNC", "-LOADING Redis is loading\r\n", "LOADING"),
        ("PSYNC", "+FULLRESYNC id 0\r\n\n", "before the snapshot began"),
        ("PSYNC", "+FULLRESYNC id 0\r\n$-1\r\n", "PSYNC was refused"),
    ] {
        assert_fails(&Mock::answering(command, answer).url("redis://alibaba:sesame@"), &[], message);
    }
    for command in ["PING", "PSYNC"] {
        assert_fails(&Mock::answering(command, "").url("redis://"), &["--timeout", "0.2"], "silent for 200ms");
    }
    // The client end of a connection reserves a port on which nothing listens.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let holder = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    assert_fails(&format!("redis://:sesame@{}", holder.local_addr().unwrap()), &[], "connection refused");
}

#[test]
fn a_lost_connection_is_not_damage() {
    for whole in [from_disk(&sample()), diskless(&sample()), from_disk(&large()), diskless(&large())] {
        for missing in [1, 40, whole.len() / 10] {
            let url = Mock::answering("PSYNC", &whole[..whole.len() - missing]).url("redis://");
            assert_fails(&url, &[], "the connection was lost");
            for args in [&["check"][..], &["info"], &["repair"], &["convert", "--on-conflict", "last", "-o", "-"]] {
                let stderr = rdbkit(args).arg(&url).exits(2).stderr;
                assert!(stderr.contains("the connection was lost") && !stderr.contains("TMPDIR"), "{args:?}: {stderr}");
            }
        }
    }
}

#[test]
fn unsupported_requests_are_refused_before_connecting() {
    let mock = Mock::answering("PSYNC", from_disk(&sample()));
    let url = mock.url("redis://alibaba:sesame@");
    assert_fails(&format!("{url}/3"), &[], "--db 3");
    assert_fails(&format!("{url}?db=0"), &[], "--db 0");
    assert_fails(&mock.url("reddis://:sesame@"), &[], "must start with redis://");
    for (args, message) in [
        (&["repair", "--in-place"][..], "not a file"),
        (&["rewrite", "--in-place"], "not a file"),
        (&["check-aof", "--fix"], "not a file"),
        (&["check-rdb"], "not a file"),
        (&["convert", "-", "-o"], "written to a server"),
    ] {
        let output = rdbkit(args).arg(&url).exits(2);
        assert!(output.stderr.contains(message), "{}", output.stderr);
        assert_no_secret(&output);
    }
    assert_eq!(mock.received(), [""; 0]);
}

#[test]
fn no_command_shows_a_login() {
    let help = rdbkit(&["--help"]).exits(0);
    let listed =
        help.text().lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names: Vec<_> = listed.filter_map(|line| line[2..].split(' ').next()).filter(|name| !name.is_empty()).collect();
    assert!(names.contains(&"export"), "{names:?}");
    let valid = Mock::answering("PSYNC", from_disk(&sample()));
    let damaged = Mock::answering("PSYNC", from_disk(&sample()[..900]));
    let refusing = Mock::answering("AUTH", "-ERR\r\n");
    for (name, mock) in names.iter().flat_map(|name| [(*name, &damaged), (*name, &refusing), (*name, &valid)]) {
        let url = mock.url("redis://alibaba:sesame@");
        let as_option = format!("--max-string-size={url}");
        let forms: &[&[&str]] = match name {
            // The server would run forever.
            "serve" if std::ptr::eq(mock, &valid) => &[],
            "serve" => &[&["--writable", "--unixsocket", "socket"]],
            "split" => &[&["--shards", "2", "-o", "out"], &["--shards", "2", "-o", "out", "--json"]],
            _ => {
                &[&[], &["--json"], &[&url], &[&url, "--json"], &["-o", "out"], &["-o", "out", "--json"], &[&as_option]]
            }
        };
        for form in forms {
            let dir = Folder::new();
            assert_no_secret(&rdbkit(&[name, &url]).args(*form).current_dir(dir.path()).exits_one_of(&[0, 1, 2]));
            let written = std::fs::read(dir.join("out")).unwrap_or_default();
            assert!(!String::from_utf8_lossy(&written).contains("sesame"), "{name} {form:?}");
        }
    }
    assert_no_secret(&rdbkit(&[&valid.url("redis://alibaba:sesame@")]).exits(2));
    let report = rdbkit(&["check", "--json", &valid.url("redis://alibaba:sesame@")]).exits(0).json();
    assert_eq!(report["path"], valid.url("redis://***@"));
}

#[test]
fn the_library_shows_no_login() {
    let mock = Mock::answering("PSYNC", from_disk(&sample()));
    let source = rdbkit::Source::open(mock.url("redis://:sesame@")).unwrap();
    assert_eq!(source.path().to_str().unwrap(), mock.url("redis://***@"));
}

#[test]
fn tls_verifies_the_server_and_presents_the_client_certificate() {
    let file = |name| testdata::path(name).to_str().unwrap().to_owned();
    let authority = file("tls/authority.pem");
    let certificate = file("tls/leaf.pem");
    let key = file("tls/leaf.key");
    let url = Mock::with_tls(diskless(&large()), false).url("rediss://:sesame@");
    assert_eq!(rdbkit(&["check", "--json", &url, "--cacert", &authority]).exits(0).json()["keys"], 6000);
    rdbkit(&["check", &url]).env("SSL_CERT_FILE", &authority).exits(0);
    assert_fails(&url, &[], "--cacert");
    assert_fails(&url.replace("127.0.0.1", "[::ffff:127.0.0.1]"), &["--cacert", &authority], "not valid for name");
    assert_fails(&url, &["--cacert", &key], "holds no certificate");

    let url = Mock::with_tls(from_disk(&sample()), true).url("valkeys://");
    assert_fails(&url, &["--cacert", &authority], "--client-cert");
    rdbkit(&["check", &url, "--cacert", &authority, "--client-cert", &certificate, "--client-key", &key]).exits(0);

    // OpenSSL, and so a real server, accepts an X.509 version 1 certificate. This mock cannot, so it asks for none.
    let url = Mock::with_tls(from_disk(&sample()), false).url("rediss://");
    let old = file("tls/version-1.pem");
    rdbkit(&["check", &url, "--cacert", &authority, "--client-cert", &old, "--client-key", &key]).exits(0);
}
