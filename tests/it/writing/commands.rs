//! `export --format resp`, and AOFs whose base is commands.

use serde_json::json;

use super::{convert, convert_bytes, huge_keys, jsonl};
use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::records::assert_same_keys;
use crate::support::resp::Reply;
use crate::support::testdata;

fn commands(source: &std::path::Path, options: &[&str]) -> Vec<Vec<Vec<u8>>> {
    let bytes = rdbkit(&["export", "--format", "resp"]).arg(source).args(options).exits(0).stdout;
    let mut rest = &bytes[..];
    let args = |command: Reply| command.items().iter().map(|arg| arg.bytes().to_vec()).collect();
    std::iter::from_fn(|| (!rest.is_empty()).then(|| args(Reply::read(&mut rest).unwrap()))).collect()
}

fn names(commands: &[Vec<Vec<u8>>]) -> Vec<&str> {
    commands.iter().map(|args| str::from_utf8(&args[0]).unwrap()).collect()
}

#[test]
fn a_base_of_commands_replays_to_the_same_keys() {
    for name in ["redis-5.0", "redis-7.4", "redis-8.10", "valkey-9.1"] {
        let dump = testdata::path(&format!("{name}/tour.rdb"));
        let out = convert(&dump, &["--to", "aof", "--base", "commands"], 0);
        assert!(out.bytes().starts_with(b"*"));
        assert_same_keys(&testdata::expected(&dump), &export(&out.path));
    }
}

#[test]
fn huge_values_are_written_in_bounded_batches() {
    let dump = convert_bytes(jsonl(&huge_keys()), &["--no-compression"], 0);
    for args in commands(&dump.path, &["--exclude", "stream"]) {
        assert!(args.len() <= 260 && args.concat().len() < 70_000, "{}", args.len());
    }
    assert_same_keys(&huge_keys(), &export(&convert(&dump.path, &["--to", "aof", "--base", "commands"], 0).path));
}

#[test]
fn a_stream_too_large_for_one_payload_gets_its_groups_by_commands() {
    let mut stream = huge_keys().remove(4);
    let filler = "x".repeat(5000);
    stream["value"]["entries"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|entry| entry["fields"] = json!([["f", filler]]));
    let out = convert_bytes(jsonl(&[stream.clone()]), &["--to", "aof", "--base", "commands"], 0);
    assert!(
        memchr::memmem::find(&out.assert_stderr("times of consumers in large streams are not kept").bytes(), b"XCLAIM")
            .is_some()
    );
    assert_same_keys(&[stream], &export(&out.path));
}

#[test]
fn replace_deletes_first_and_restore_sends_payloads() {
    let record = json!({"db": 3, "key": "l", "type": "list", "expires_at_ms": 5, "frequency": 9, "value": ["a"]});
    let dir = Folder::new();
    let source = dir.write("keys.jsonl", jsonl(&[record]));
    assert_eq!(names(&commands(&source, &[])), ["SELECT", "RPUSH", "PEXPIREAT"]);
    let sent = commands(&source, &["--replace", "--restore", "--target", "redis-7.0"]);
    assert_eq!(names(&sent), ["SELECT", "DEL", "RESTORE"]);
    assert_eq!((&sent[2][2][..], sent[2][3][0]), (&b"5"[..], 18));
    assert_eq!(sent[2][4..], [&b"ABSTTL"[..], b"FREQ", b"9"]);
}

#[test]
fn a_stream_with_a_deleted_pending_entry_is_written_with_restore() {
    let sent = commands(&testdata::path("redis-7.4/tour.rdb"), &["--key", "stream:busy"]);
    assert_eq!(names(&sent), ["SELECT", "RESTORE"]);
}

#[test]
fn data_that_no_command_can_set_is_a_loss_and_nothing_is_written() {
    let output = rdbkit(&["export", "--format", "resp"]).arg(testdata::path("redis-7.4/modules.rdb")).exits(1);
    assert!(output.stdout.is_empty() && output.stderr.contains("module aux data"), "{}", output.stderr);
}
