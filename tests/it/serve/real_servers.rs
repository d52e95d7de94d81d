//! Tests against real servers and `redis-cli`.

use std::collections::BTreeMap;
use std::process::Command;

use super::{Served, wait_for_info};
use crate::support::cli::export;
use crate::support::records::assert_same_keys;
use crate::support::resp::Reply;
use crate::support::rng::Rng;
use crate::support::server::{Server, installed};
use crate::support::snapshot::snapshot;
use crate::support::testdata;
use crate::workload::FAMILIES;

#[test]
#[ignore = "needs real servers"]
fn redis_cli_scans_sizes_and_copies() {
    let dump = testdata::path("sample.rdb");
    let server = Served::start(&dump, &[]);
    let cli = |args: &[&str]| {
        let mut command = Command::new(installed("redis-7.0", "cli"));
        let output = command.arg("-s").arg(server.socket()).args(args).current_dir(&server.dir).output().unwrap();
        assert!(output.status.success(), "{args:?}: {output:?}");
        String::from_utf8_lossy(&output.stdout).into_owned()
    };
    let keys: usize = cli(&["DBSIZE"]).trim().parse().unwrap();
    assert_eq!(cli(&["--scan"]).lines().count(), keys);
    for mode in ["--bigkeys", "--memkeys", "--hotkeys"] {
        assert!(cli(&[mode]).contains(&format!("Sampled {keys} keys")), "{mode}");
    }
    cli(&["--rdb", "copy.rdb"]);
    assert_same_keys(&testdata::expected(&dump), &export(server.dir.path().join("copy.rdb")));
}

#[test]
#[ignore = "needs real servers"]
fn a_replica_of_another_version_syncs_all_keys() {
    let dump = testdata::path("redis-6.2/tour.rdb");
    for name in ["redis-5.0", "redis-8.10", "valkey-9.1"] {
        let server = Served::start(&dump, &["--port", "0", "--target", name]);
        let replica = Server::named(name).start().unwrap();
        let mut client = replica.client();
        client.call(["REPLICAOF", "127.0.0.1", server.url.rsplit(':').next().unwrap()]);
        wait_for_info(&mut client, "master_link_status:up");
        assert_same_keys(&testdata::expected(&dump), &snapshot(&mut client));
    }
}

/// The commands whose replies or effects depend on chance, the clock or the layout in memory.
pub(super) const NONDETERMINISTIC: &str = "SPOP SRANDMEMBER HRANDFIELD ZRANDMEMBER RANDOMKEY SCAN SSCAN \
    HSCAN ZSCAN TTL PTTL HTTL HPTTL DUMP OBJECT XINFO XPENDING ARINFO PFDEBUG";
/// The commands whose replies come in hash table order.
const UNORDERED: &str = "KEYS SMEMBERS SUNION SINTER SDIFF HGETALL HKEYS HVALS";

pub(super) fn is_among(names: &str, command: &[Vec<u8>]) -> bool {
    names.split(' ').any(|name| command[0].eq_ignore_ascii_case(name.as_bytes()))
}

/// Returns whether the command or one of its options is Valkey's. rdbkit accepts those, and Redis does not.
pub(super) fn is_valkey_only(command: &[Vec<u8>], from_redis: &Reply) -> bool {
    let Reply::Error(text) = from_redis else { return false };
    let has = |option: &str| command.iter().any(|arg| arg.eq_ignore_ascii_case(option.as_bytes()));
    text.starts_with("ERR unknown command")
        || has("BYPOLYGON")
        || is_among("HSETEX", command) && (has("NX") || has("XX"))
}

fn sort(reply: &mut Reply) {
    match reply {
        Reply::Array(items) | Reply::Set(items) => items.sort(),
        Reply::Map(pairs) => pairs.sort(),
        _ => {}
    }
}

#[test]
#[ignore = "needs real servers"]
fn random_commands_get_the_same_replies_as_from_redis() {
    let mut wrong = BTreeMap::new();
    for (seed, protocol) in [(1, "2"), (2, "3")] {
        let ours = Served::empty(&[]);
        let theirs = Server::named("redis-8.10").start().unwrap();
        let mut clients = [ours.client(), theirs.client()];
        let mut rng = Rng::new(seed);
        clients.iter_mut().for_each(|client| drop(client.call(["HELLO", protocol])));
        for _ in 0..10_000 {
            let command = rng.pick(FAMILIES)(&mut rng);
            let takes_id_from_clock = is_among("XADD", &command) && command.iter().any(|arg| arg == b"*");
            if is_among(NONDETERMINISTIC, &command) || takes_id_from_clock {
                continue;
            }
            let [mut ours, mut theirs] = clients.each_mut().map(|client| client.attempt(&command));
            if is_among(UNORDERED, &command) {
                [&mut ours, &mut theirs].into_iter().for_each(sort);
            }
            let is_valkey_command = is_valkey_only(&command, &theirs);
            if ours != theirs {
                let [ours, theirs] = [ours, theirs].map(|reply| format!("{reply:?}"));
                let line = command.join(&b' ').escape_ascii().to_string();
                if !is_valkey_command {
                    wrong
                        .entry(command[0].clone())
                        .or_insert(format!("{line:.200}\n  ours  {ours:.200}\n  Redis {theirs:.200}"));
                }
                clients.iter_mut().for_each(|client| drop(client.call(["FLUSHALL"])));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.into_values().collect::<Vec<_>>().join("\n"));
}
