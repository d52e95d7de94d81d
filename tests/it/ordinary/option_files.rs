//! The small files that options name.

use serde_json::json;

use super::{text_encodings, text_variants};
use crate::serve::Served;
use crate::support::cli::rdbkit;
use crate::support::folder::Folder;
use crate::support::resp::Reply;
use crate::support::testdata;

const NODES: &str = "a1 10.0.0.1:7000@17000 myself,master - 0 0 1 connected 0-8000\n\
                     b2 10.0.0.2:7001@17001 master - 0 0 2 connected 8001-16383\nvars currentEpoch 2 lastVoteEpoch 0\n";

fn split(nodes: Vec<u8>, status: i32) -> crate::support::cli::Output {
    let dir = Folder::new();
    let split = rdbkit(&["split", "--db", "0", "--nodes", "-", "--json", "-o", "out"]);
    split.arg(testdata::path("sample.rdb")).current_dir(dir.path()).stdin(nodes).exits(status)
}

#[test]
fn the_nodes_file_gives_the_same_shards_in_any_text_encoding() {
    let pasted =
        [("quoted", format!("{NODES:?}")), ("capitals", NODES.to_uppercase()), ("web", NODES.replace(' ', "\u{a0}"))];
    for (name, text) in text_variants(NODES).into_iter().chain(pasted.map(|(name, text)| (name, text.into()))) {
        let report = split(text, 0).json();
        let shards: Vec<_> =
            report["files"].as_array().unwrap().iter().map(|file| [&file["path"], &file["slots"]]).collect();
        let wanted = json!([["out/10.0.0.1-7000.rdb", [[0, 8000]]], ["out/10.0.0.2-7001.rdb", [[8001, 16383]]]]);
        assert_eq!(json!(shards), wanted, "{name}");
    }
}

#[test]
fn an_error_in_place_of_the_nodes_is_shown() {
    assert!(split("NOAUTH Authentication required.\n".into(), 2).stderr.contains("NOAUTH Authentication"));
}

#[test]
fn the_password_file_gives_the_same_password_in_any_text_encoding() {
    for (name, text) in text_encodings("open sésame\n") {
        let dir = Folder::new();
        let file = dir.write("password", text);
        let server = Served::start(&testdata::path("sample.rdb"), &["--password-file", file.to_str().unwrap()]);
        assert_eq!(server.client().attempt(["AUTH", "open sésame"]), Reply::ok(), "{name}");
    }
}

#[test]
fn a_suspicious_password_file_is_reported_without_showing_the_password() {
    for (text, expected) in [("\nsecret\n", "empty on the first line of password"), ("secret \n", "white space")] {
        let dir = Folder::new();
        dir.write("password", text);
        let serve = rdbkit(&["serve", "missing.rdb", "--unixsocket", "sock", "--password-file", "password"]);
        let message = serve.current_dir(dir.path()).exits(2).stderr;
        assert!(message.contains(expected) && !message.contains("secret"), "{message}");
    }
}
