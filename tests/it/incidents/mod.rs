//! Situations from outages, in which a wrong answer costs data.

mod aofs;
#[cfg(target_os = "linux")]
mod as_root;
mod data_dirs;
mod dumps;
mod in_place;
mod killed;
mod targets;

use std::path::Path;

use crate::support::cli::export;
use crate::support::folder::Folder;
use crate::support::rdb::Rdb;
use crate::support::resp::commands;

const INCREMENTAL: &str = "appendonlydir/appendonly.aof.2.incr.aof";

#[track_caller]
fn names(source: impl AsRef<Path>) -> Vec<String> {
    let mut names: Vec<_> = export(source).iter().map(|record| record["key"].as_str().unwrap().to_owned()).collect();
    names.sort();
    names
}

fn dump_of(key: &str) -> Vec<u8> {
    Rdb::redis(10).aux("redis-ver", "7.0.15").select_db(0).string(key, "value").finish()
}

/// A data directory whose AOF has the keys `base` and `later`.
fn data_dir() -> Folder {
    let dir = Folder::new();
    let manifest = "file appendonly.aof.2.base.rdb seq 2 type b\nfile appendonly.aof.2.incr.aof seq 2 type i\n";
    dir.write("appendonlydir/appendonly.aof.manifest", manifest);
    dir.write("appendonlydir/appendonly.aof.2.base.rdb", dump_of("base"));
    dir.write(INCREMENTAL, commands(&["SET later 1"]));
    dir
}
