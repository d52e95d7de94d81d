//! Guarantee 6: every other source in a directory is named, and a command that writes does not guess.

use std::fs::File;
use std::time::{Duration, SystemTime};

use crate::support::cli::rdbkit;
use crate::support::folder::Folder;
use crate::support::rdb::Rdb;
use crate::support::resp::commands;
use crate::support::rng::Rng;
use crate::support::server::Server;

/// The sources that a server may load, in the order in which it looks for them.
const LOADED: [&str; 3] = ["appendonlydir", "appendonly.aof", "dump.rdb"];
const NOT_LOADED: [&str; 9] = [
    "backupdir",
    "appendonlydir.bak",
    "appendonlydir-2026-12-20",
    "appendonly.aof.bak",
    "appendonly.aof.7.base.rdb",
    "dump.rdb.old",
    "dump.rdb.1",
    "temp-4242.rdb",
    "temp-rewriteaof-bg-7.aof",
];

/// A data directory with several sources. Each holds one key, named after the source.
struct DataDir {
    dir: Folder,
    sources: Vec<&'static str>,
    /// Whether the single-file AOF is newer than the AOF directory, as after a rollback to Redis 6.
    has_a_newer_single_file: bool,
}

fn random_data_dir(seed: u64) -> DataDir {
    let rng = &mut Rng::new(seed);
    let dir = Folder::new();
    let mut sources: Vec<_> = LOADED.into_iter().filter(|_| rng.chance(0.55)).collect();
    sources.extend(NOT_LOADED.into_iter().filter(|_| rng.chance(0.25)));
    for name in &sources {
        let aof = commands(&[&format!("SET {name} 1")]);
        if name.contains("dir") {
            dir.write(&format!("{name}/appendonly.aof.manifest"), "file appendonly.aof.4.incr.aof seq 4 type i\n");
            dir.write(&format!("{name}/appendonly.aof.4.incr.aof"), aof);
        } else {
            dir.write(name, if name.contains(".rdb") { Rdb::redis(9).string(name, "1").finish() } else { aof });
        }
    }
    let has_both = sources.starts_with(&LOADED[..2]);
    let has_a_newer_single_file = has_both && rng.bool();
    if has_both {
        let now = SystemTime::now();
        let hour = Duration::from_secs(3600);
        let time = if has_a_newer_single_file { now + hour } else { now - hour };
        File::open(dir.join(LOADED[1])).unwrap().set_modified(time).unwrap();
    }
    DataDir { dir, sources, has_a_newer_single_file }
}

#[test]
fn the_servers_own_files_are_read_and_all_others_are_named() {
    for DataDir { dir, sources, has_a_newer_single_file } in (0..120).map(random_data_dir) {
        // A base file on its own is an AOF directory that has lost its manifest.
        if sources == ["appendonly.aof.7.base.rdb"] {
            continue;
        }
        let loaded = sources.first().filter(|first| LOADED.contains(first));
        let output =
            rdbkit(&["export", "--format", "keys"]).arg(dir.path()).exits(if loaded.is_some() { 0 } else { 2 });
        assert_eq!(output.text().lines().next().as_ref(), loaded, "{sources:?}");
        for name in &sources {
            let is_named = [":", ",", " ", "\n"].iter().any(|next| output.stderr.contains(&format!("/{name}{next}")));
            assert!(is_named, "{name} is not in {}", output.stderr);
        }
        let status = if loaded.is_none() || has_a_newer_single_file { 2 } else { 0 };
        rdbkit(&["convert", "-o", "-"]).arg(dir.path()).exits(status);
        rdbkit(&["repair", "--in-place"]).arg(dir.path()).exits(if sources.is_empty() { 0 } else { status });
        if has_a_newer_single_file {
            for (server, name) in [("redis-6.2", LOADED[1]), ("redis-7.0", LOADED[0])] {
                let dump = rdbkit(&["convert", "-o", "-", "--written-by", server]).arg(dir.path()).exits(0).stdout;
                assert_eq!(rdbkit(&["export", "-"]).stdin(dump).exits(0).records()[0]["key"], name);
            }
        }
    }
}

#[test]
#[ignore = "needs real servers"]
fn a_directory_and_its_configuration_give_the_keys_that_the_server_loads() {
    for (seed, DataDir { dir, sources, .. }) in (200..280).map(|seed| (seed, random_data_dir(seed))) {
        let name = ["redis-6.2", "redis-7.0", "redis-8.10", "valkey-9.1"][seed as usize % 4];
        let appendonly = if seed % 3 == 0 { "no" } else { "yes" };
        let server = Server::named(name).load_data_folder(dir.path()).flags(["--appendonly", appendonly]);
        let keys = server.start().unwrap().client().call(["KEYS", "*"]);
        let keys: Vec<_> = keys.items().iter().map(|key| key.text()).collect();
        let config = dir.write("redis.conf", format!("dir {}\nappendonly {appendonly}\n", dir.path().display()));
        let run = rdbkit(&["export", "--format", "keys", "--written-by", name]).arg(config);
        let output = run.exits_one_of(if keys.is_empty() { &[1, 2] } else { &[0] });
        assert_eq!(output.text().lines().collect::<Vec<_>>(), keys, "{name}, {appendonly}, {sources:?}");
    }
}
