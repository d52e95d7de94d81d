//! `convert`, `rewrite`, `split` and RESP output: files and commands that real servers accept.

mod commands;
mod edits;
mod json_import;
mod merging;
mod real_servers;
mod rewrite;
mod split;
mod targets;

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::cli::{Output, rdbkit};
use crate::support::folder::Folder;
use crate::support::records::Record;
use crate::support::server::Server;
use crate::support::snapshot::snapshot;

/// The first millisecond of 2100.
const FAR_MS: i64 = 4_102_444_800_000;

/// An output in a scratch directory of its own.
struct Converted {
    dir: Folder,
    path: PathBuf,
    output: Output,
}

#[track_caller]
fn convert(source: impl AsRef<Path>, options: &[&str], status: i32) -> Converted {
    let dir = Folder::new();
    let path = dir.join(if options.contains(&"aof") {
        "out.aof"
    } else if options.contains(&"aof-dir") {
        "out"
    } else {
        "out.rdb"
    });
    let output = rdbkit(&["convert"]).arg(source.as_ref()).args(options).arg("-o").arg(&path).exits(status);
    if status == 0 {
        assert_eq!(rdbkit(&["check", "--json"]).arg(&path).exits(0).finding_codes(), [""; 0]);
    } else {
        assert_eq!(dir.names(), [""; 0], "a file was left");
    }
    Converted { dir, path, output }
}

#[track_caller]
fn convert_bytes(source: impl AsRef<[u8]>, options: &[&str], status: i32) -> Converted {
    convert(Folder::new().write("source", source), options, status)
}

/// Returns every line of an export, including functions.
fn lines(source: &Path) -> Vec<Value> {
    rdbkit(&["export"]).arg(source).exits(0).json_lines()
}

impl Converted {
    fn lines(&self) -> Vec<Value> {
        lines(&self.path)
    }

    fn bytes(&self) -> Vec<u8> {
        std::fs::read(&self.path).unwrap()
    }

    fn info(&self) -> Value {
        rdbkit(&["info", "--json"]).arg(&self.path).exits(0).json()
    }

    #[track_caller]
    fn assert_stderr(&self, expected: &str) -> &Self {
        assert!(self.output.stderr.contains(expected), "no {expected:?} in {}", self.output.stderr);
        self
    }
}

/// Returns the keys that a real server holds after a strict load.
fn loaded(server: &str, source: &Path) -> Vec<Record> {
    snapshot(&mut Server::named(server).strict().load(source).start().unwrap().client())
}

fn jsonl(records: &[Value]) -> String {
    records.iter().map(|record| format!("{record}\n")).collect()
}

/// Returns one key of each type that is far too large for one chunk, with fields that expire and a stream with a group.
fn huge_keys() -> Vec<Value> {
    use serde_json::{Map, json};
    let names = || (0..4000).map(|number| format!("{number:06}{}", "x".repeat(200)));
    let expiries: Map<_, _> = names().step_by(3).zip(FAR_MS..).map(|(name, time)| (name, time.into())).collect();
    let entries: Vec<_> =
        names().zip(1..).map(|(name, ms)| json!({"id": format!("{ms}-0"), "fields": [["f", name]]})).collect();
    let pending = [json!({"id": "7-0", "consumer": "c", "deliveries": 2})];
    let groups = [json!({"name": "g", "last_delivered_id": "7-0", "pending": pending, "consumers": [{"name": "c"}]})];
    let fields: Map<_, _> = names().map(|name| (name, "v".into())).collect();
    let scored: Vec<_> =
        names().zip(0..).map(|(name, rank)| json!({"member": name, "score": f64::from(rank) + 0.25})).collect();
    vec![
        json!({"db": 0, "key": "list", "type": "list", "expires_at_ms": FAR_MS, "value": names().collect::<Vec<_>>()}),
        json!({"db": 0, "key": "set", "type": "set", "value": names().collect::<Vec<_>>()}),
        json!({"db": 1, "key": "zset", "type": "zset", "value": scored}),
        json!({"db": 1, "key": "hash", "type": "hash", "value": fields, "field_expires_at_ms": expiries}),
        json!({"db": 1, "key": "stream", "type": "stream", "value": {"entries": entries, "last_id": "4000-0", "groups": groups}}),
    ]
}
