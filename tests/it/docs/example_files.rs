//! The files that the examples name. Most are made from `testdata/sample.rdb`.

use std::sync::LazyLock;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::support::cli::rdbkit;
use crate::support::codecs::gzip;
use crate::support::folder::Folder;
use crate::support::rdb::reseal;
use crate::support::resp::commands;
use crate::support::testdata;

/// 2026-12-21 05:00 UTC, a little before the `FLUSHALL` of the examples.
const AOF_START_TIME: u32 = 1_797_829_200;

static FILES: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(files);

/// Writes all the files, except those that `script` first names as an output.
pub(super) fn write_all(dir: &Folder, script: &str) {
    for (path, bytes) in FILES.iter() {
        let top = path.split('/').next().unwrap();
        if !script.find(&format!(" {top}")).is_some_and(|at| script[..at].ends_with(" -o")) {
            dir.write(path, bytes);
        }
    }
}

/// Truncates the AOF as a crash would, for the examples of `repair`.
pub(super) fn truncate_aof(dir: &Folder) {
    let aof = aof();
    dir.write("var/lib/redis/appendonlydir/appendonly.aof.1.incr.aof", &aof[..aof.len() - 7]);
}

pub(super) fn dump() -> Vec<u8> {
    FILES.iter().find(|(path, _)| path == "dump.rdb").unwrap().1.clone()
}

fn files() -> Vec<(String, Vec<u8>)> {
    let sample = testdata::read("sample.rdb");
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs() as u32;
    // Without its one expiring field, the sample suits older servers too.
    let dump = written_at(now, convert(&sample, &["--exclude", "login:1"]));
    let portable = convert(&dump, &["--target", "redis-7.2"]);
    let aof = aof();
    let edits = commands(&["DEL session:9f2c41d7", "HSET user:4 plan premium phone 555-0104"]);
    let edited = convert(&[dump.clone(), edits].concat(), &[]);
    let export = rdbkit(&["export", "-"]).stdin(dump.clone()).exits(0).stdout;

    let mut files = Vec::new();
    let mut add = |paths: &str, bytes: &[u8]| files.extend(paths.split(' ').map(|path| (path.into(), bytes.into())));
    add("testdata/sample.rdb", &sample);
    add("dump.rdb backup.rdb today.rdb yesterday.rdb monday.rdb data/dump.rdb var/lib/redis/dump.rdb", &dump);
    add("tuesday.rdb now.rdb", &edited);
    add("shard-1.rdb shard-2.rdb", &portable);
    add("dump.rdb.gz backups/today.rdb.gz backups/yesterday.rdb.gz", &gzip(&portable));
    add("cut.rdb", &sample[..1500]);
    add("edited.jsonl", &export);
    add("appendonly.aof", &aof);
    add("ca.pem", &testdata::read("tls/authority.pem"));
    add("tmp/.keep .config/fish/completions/.keep", b"");
    let manifest = "file appendonly.aof.1.base.rdb seq 1 type b\nfile appendonly.aof.1.incr.aof seq 1 type i\n";
    for dir in ["appendonlydir", "var/lib/redis/appendonlydir"] {
        add(&format!("{dir}/appendonly.aof.manifest"), manifest.as_bytes());
        add(&format!("{dir}/appendonly.aof.1.base.rdb"), &written_at(AOF_START_TIME, dump.clone()));
        add(&format!("{dir}/appendonly.aof.1.incr.aof"), &aof);
    }
    for suffix in ["manifest", "1.base.rdb", "1.incr.aof"] {
        let path = format!("redis-8.2/commands/appendonly.aof.{suffix}");
        add(&format!("testdata/{path}"), &testdata::read(&path));
    }
    files
}

/// Returns an AOF with ordinary writes, a `FLUSHALL`, and a write after it.
fn aof() -> Vec<u8> {
    let stamp = |seconds: u32| format!("#TS:{}\r\n", AOF_START_TIME + seconds).into_bytes();
    let before = [commands(&["SELECT 0", "HSET user:1 plan free"]), commands(&["INCR visits"]).repeat(500)].concat();
    [stamp(0), before, stamp(197), commands(&["FLUSHALL"]), stamp(200), commands(&["SET status open"])].concat()
}

fn convert(source: &[u8], options: &[&str]) -> Vec<u8> {
    rdbkit(&["convert", "-", "-o", "-"]).args(options).stdin(source).exits(0).stdout
}

fn written_at(seconds: u32, mut dump: Vec<u8>) -> Vec<u8> {
    let field = b"\x05ctime\xc2";
    let at = memchr::memmem::find(&dump, field).expect("a time as a 32-bit integer") + field.len();
    dump[at..at + 4].copy_from_slice(&seconds.to_le_bytes());
    reseal(&mut dump);
    dump
}
