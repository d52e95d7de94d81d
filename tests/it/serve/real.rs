//! Beside real servers and `redis-cli`.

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
        let done = command.arg("-s").arg(server.socket()).args(args).current_dir(&server.dir).output().unwrap();
        assert!(done.status.success(), "{args:?}: {done:?}");
        String::from_utf8_lossy(&done.stdout).into_owned()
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
fn a_replica_of_another_version_restores_itself() {
    let dump = testdata::path("redis-6.2/tour.rdb");
    for name in ["redis-5.0", "redis-8.10", "valkey-9.1"] {
        let (server, replica) =
            (Served::start(&dump, &["--port", "0", "--target", name]), Server::named(name).start().unwrap());
        let mut client = replica.client();
        client.call(["REPLICAOF", "127.0.0.1", server.url.rsplit(':').next().unwrap()]);
        wait_for_info(&mut client, "master_link_status:up");
        assert_same_keys(&testdata::expected(&dump), &snapshot(&mut client));
    }
}

/// Their replies, or what they leave behind, depend on chance, the clock or the layout in memory.
pub(super) const UNREPEATABLE: &str = "SPOP SRANDMEMBER HRANDFIELD ZRANDMEMBER RANDOMKEY SCAN SSCAN HSCAN ZSCAN TTL PTTL HTTL HPTTL \
    DUMP OBJECT XINFO XPENDING ARINFO PFDEBUG";
/// Their replies come in the order of a hash table.
const UNORDERED: &str = "KEYS SMEMBERS SUNION SINTER SDIFF HGETALL HKEYS HVALS";

pub(super) fn is_among(names: &str, command: &[Vec<u8>]) -> bool {
    names.split(' ').any(|name| command[0].eq_ignore_ascii_case(name.as_bytes()))
}

/// The workload has Valkey's commands and options too, which we take and Redis does not.
pub(super) fn is_only_valkeys(command: &[Vec<u8>], from_redis: &Reply) -> bool {
    let Reply::Error(text) = from_redis else { return false };
    let has = |option: &str| command.iter().any(|word| word.eq_ignore_ascii_case(option.as_bytes()));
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
fn random_commands_get_the_replies_of_redis() {
    let mut wrong = BTreeMap::new();
    for (seed, protocol) in [(1, "2"), (2, "3")] {
        let (ours, theirs) = (Served::empty(&[]), Server::named("redis-8.10").start().unwrap());
        let (mut clients, mut rng) = ([ours.client(), theirs.client()], Rng::new(seed));
        clients.iter_mut().for_each(|client| drop(client.call(["HELLO", protocol])));
        for _ in 0..10_000 {
            let command = rng.pick(FAMILIES)(&mut rng);
            let takes_id_from_clock = is_among("XADD", &command) && command.iter().any(|word| word == b"*");
            if is_among(UNREPEATABLE, &command) || takes_id_from_clock {
                continue;
            }
            let [mut ours, mut theirs] = clients.each_mut().map(|client| client.attempt(&command));
            if is_among(UNORDERED, &command) {
                [&mut ours, &mut theirs].into_iter().for_each(sort);
            }
            let is_valkeys = is_only_valkeys(&command, &theirs);
            if ours != theirs {
                let [ours, theirs] = [ours, theirs].map(|reply| format!("{reply:?}"));
                let line = command.join(&b' ').escape_ascii().to_string();
                if !is_valkeys {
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
