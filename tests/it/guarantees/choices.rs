//! Guarantee 6: whatever else a folder holds is named, and a writer does not guess.

use std::fs::File;
use std::time::{Duration, SystemTime};

use crate::support::cli::rdbkit;
use crate::support::folder::Folder;
use crate::support::rdb::Rdb;
use crate::support::resp::commands;
use crate::support::rng::Rng;
use crate::support::server::Server;

/// What a server may load, from the first that it looks for to the last.
const LOADED: [&str; 3] = ["appendonlydir", "appendonly.aof", "dump.rdb"];
const SPARE: [&str; 9] = [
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

/// Each thing in it holds one key, of its own name.
struct Crowd {
    folder: Folder,
    things: Vec<&'static str>,
    /// As after a rollback to Redis 6.
    has_a_newer_single_file: bool,
}

fn crowd(seed: u64) -> Crowd {
    let rng = &mut Rng::new(seed);
    let folder = Folder::new();
    let mut things: Vec<_> = LOADED.into_iter().filter(|_| rng.chance(0.55)).collect();
    things.extend(SPARE.into_iter().filter(|_| rng.chance(0.25)));
    for name in &things {
        let aof = commands(&[&format!("SET {name} 1")]);
        if name.contains("dir") {
            folder.write(&format!("{name}/appendonly.aof.manifest"), "file appendonly.aof.4.incr.aof seq 4 type i\n");
            folder.write(&format!("{name}/appendonly.aof.4.incr.aof"), aof);
        } else {
            folder.write(name, if name.contains(".rdb") { Rdb::redis(9).string(name, "1").finish() } else { aof });
        }
    }
    let has_both = things.starts_with(&LOADED[..2]);
    let has_a_newer_single_file = has_both && rng.bool();
    if has_both {
        let (now, hour) = (SystemTime::now(), Duration::from_secs(3600));
        let time = if has_a_newer_single_file { now + hour } else { now - hour };
        File::open(folder.join(LOADED[1])).unwrap().set_modified(time).unwrap();
    }
    Crowd { folder, things, has_a_newer_single_file }
}

#[test]
fn the_servers_own_files_are_read_and_all_others_are_named() {
    for Crowd { folder, things, has_a_newer_single_file } in (0..120).map(crowd) {
        // With nothing beside it, a base file is an AOF directory that has lost its manifest.
        if things == ["appendonly.aof.7.base.rdb"] {
            continue;
        }
        let loaded = things.first().filter(|first| LOADED.contains(first));
        let output =
            rdbkit(&["export", "--format", "keys"]).arg(folder.path()).exits(if loaded.is_some() { 0 } else { 2 });
        assert_eq!(output.text().lines().next().as_ref(), loaded, "{things:?}");
        for name in &things {
            let is_named = [":", ",", " ", "\n"].iter().any(|next| output.stderr.contains(&format!("/{name}{next}")));
            assert!(is_named, "{name} is not in {}", output.stderr);
        }
        let status = if loaded.is_none() || has_a_newer_single_file { 2 } else { 0 };
        rdbkit(&["convert", "-o", "-"]).arg(folder.path()).exits(status);
        rdbkit(&["repair", "--in-place"]).arg(folder.path()).exits(if things.is_empty() { 0 } else { status });
        if has_a_newer_single_file {
            for (server, name) in [("redis-6.2", LOADED[1]), ("redis-7.0", LOADED[0])] {
                let dump = rdbkit(&["convert", "-o", "-", "--written-by", server]).arg(folder.path()).exits(0).stdout;
                assert_eq!(rdbkit(&["export", "-"]).stdin(dump).exits(0).records()[0]["key"], name);
            }
        }
    }
}

#[test]
#[ignore = "needs real servers"]
fn a_folder_and_its_configuration_give_the_keys_that_the_server_loads() {
    for (seed, Crowd { folder, things, .. }) in (200..280).map(|seed| (seed, crowd(seed))) {
        let name = ["redis-6.2", "redis-7.0", "redis-8.10", "valkey-9.1"][seed as usize % 4];
        let appendonly = if seed % 3 == 0 { "no" } else { "yes" };
        let server = Server::named(name).load_data_folder(folder.path()).flags(["--appendonly", appendonly]);
        let keys = server.start().unwrap().client().call(["KEYS", "*"]);
        let keys: Vec<_> = keys.items().iter().map(|key| key.text()).collect();
        let config = folder.write("redis.conf", format!("dir {}\nappendonly {appendonly}\n", folder.path().display()));
        let run = rdbkit(&["export", "--format", "keys", "--written-by", name]).arg(config);
        let output = run.exits_one_of(if keys.is_empty() { &[1, 2] } else { &[0] });
        assert_eq!(output.text().lines().collect::<Vec<_>>(), keys, "{name}, {appendonly}, {things:?}");
    }
}
