//! Checks what random commands propagate to the journal, a replica and a subscriber against Redis 8.10.

use std::collections::BTreeMap;

use super::real_servers::{NONDETERMINISTIC, is_among, is_valkey_only};
use super::subscribers::to_line;
use super::{Served, send, wait_for_info};
use crate::support::client::Client;
use crate::support::folder::Folder;
use crate::support::records::differences;
use crate::support::resp::{Reply, args};
use crate::support::rng::Rng;
use crate::support::server::Server;
use crate::support::snapshot::snapshot;
use crate::workload::FAMILIES;

const REDIS: &str = "redis-8.10";

/// Commands that the workload lacks: past and relative deadlines, hashes and sets. `k` is a key, `f` a field, `t` a
/// time, `n` a count and `c` a condition.
const PATTERNS: &str = "HSET k f 1 f 2|HSET k f 1|HSETNX k f 1|HDEL k f f|HINCRBY k f n|HINCRBYFLOAT k f 0.5|\
    HMSET k f 1|HEXPIRE k t FIELDS 2 f f|HPEXPIREAT k t c FIELDS 1 f|HEXPIREAT k t FIELDS 2 f f|HPERSIST k FIELDS 2 f f|\
    HGETDEL k FIELDS 2 f f|HGETEX k EXAT t FIELDS 2 f f|HGETEX k PERSIST FIELDS 1 f|HSETEX k EXAT t FIELDS 1 f 1|\
    HSETEX k FXX KEEPTTL FIELDS 1 f 2|HSETEX k FNX EX t FIELDS 2 f 1 f 2|SADD k f f|SADD k f|SREM k f f|SMOVE k k f|\
    SPOP k|SPOP k n|SINTERSTORE k k k|SUNIONSTORE k k k|SDIFFSTORE k k k|SORT k ALPHA STORE k|DEL k k|UNLINK k|\
    EXPIRE k t|EXPIREAT k t c|PERSIST k|RENAME k k|RENAMENX k k|COPY k k REPLACE|COPY k k DB 1|MOVE k 1|SET k 1 EXAT t|\
    SETEX k t 1|GETEX k EXAT t|GETEX k PERSIST|GETDEL k|MSETEX 2 k 1 k 2 EX 90000|INCRBYFLOAT k 0.1";

fn random_command(rng: &mut Rng) -> Vec<Vec<u8>> {
    if rng.chance(0.7) {
        return rng.pick(FAMILIES)(rng);
    }
    let pattern = *rng.pick(&PATTERNS.split('|').collect::<Vec<_>>());
    let args = pattern.split(' ').map(|arg| match arg {
        "k" => *rng.pick(&["one", "two", "three"]),
        "f" => *rng.pick(&["a", "b", "7"]),
        "t" if pattern.contains("AT t") || pattern.contains("AT k t") => *rng.pick(&["1", "4000000000", "5000000000"]),
        "t" => *rng.pick(&["0", "90000"]),
        "n" => *rng.pick(&["0", "1", "5"]),
        "c" => *rng.pick(&["NX", "XX", "GT", "LT"]),
        other => other,
    });
    args.map(Vec::from).collect()
}

fn is_for_redis(command: &[Vec<u8>], redis: &mut Client) -> bool {
    !is_valkey_only(command, &redis.attempt(command))
}

#[test]
#[ignore = "needs real servers"]
fn the_journal_and_a_replica_reproduce_the_served_keys() {
    let dir = Folder::new();
    let mut rng = Rng::new(3);
    let journal = dir.join("edits.aof");
    let ours = Served::empty(&["--port", "0", "--journal", journal.to_str().unwrap()]);
    let [replica, redis] = [(); 2].map(|()| Server::named(REDIS).start().unwrap());
    let client = &mut ours.client();
    let replica_client = &mut replica.client();
    let redis = &mut redis.client();
    replica_client.call(["REPLICAOF", "127.0.0.1", ours.url.rsplit(':').next().unwrap()]);
    wait_for_info(replica_client, "master_link_status:up");
    let mut wrong = Vec::new();
    // Later commands overwrite what earlier ones did, so the keys are compared often.
    for round in 0..40 {
        for _ in 0..400 {
            if rng.chance(0.01) {
                client.call(args!["SELECT", rng.pick(&[0, 0, 1])]);
            }
            let count = if rng.chance(0.03) { 4 } else { 1 };
            let commands = (0..count).map(|_| random_command(&mut rng));
            let mut commands: Vec<_> = commands.filter(|command| is_for_redis(command, redis)).collect();
            if commands.len() > 1 {
                commands = [vec![args!["MULTI"]], commands, vec![args!["EXEC"]]].concat();
            }
            commands.iter().for_each(|command| drop(client.attempt(command)));
        }
        assert_eq!(send(client, "WAIT 1 20000"), Reply::Int(1));
        let wanted = snapshot(client);
        let mut found = differences(&wanted, &snapshot(replica_client));
        if round % 10 == 9 {
            let loaded = Server::named(REDIS).load(&journal).start().unwrap();
            found.extend(differences(&wanted, &snapshot(&mut loaded.client())));
            replica_client.call(["CLIENT", "KILL", "TYPE", "master"]);
        }
        if !found.is_empty() {
            wrong.push(format!("round {round}: {}", found.join("\n  ")));
            client.call(["FLUSHALL"]);
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    wait_for_info(client, "sync_full:1\r\nsync_partial_ok:4\r\n");
    wait_for_info(replica_client, "unexpected_error_replies:0\r\n");
}

#[test]
#[ignore = "needs real servers"]
fn random_commands_send_the_same_notifications_as_redis() {
    let ours = Served::empty(&[]);
    let theirs = Server::named(REDIS).start().unwrap();
    let mut pairs = [(ours.client(), ours.client()), (theirs.client(), theirs.client())];
    for (client, subscriber) in &mut pairs {
        send(subscriber, "PSUBSCRIBE *");
        send(client, "CONFIG SET notify-keyspace-events KA");
    }
    let mut rng = Rng::new(4);
    let mut wrong = BTreeMap::new();
    let mut notifications = 0;
    for _ in 0..20_000 {
        let command = random_command(&mut rng);
        if is_among(NONDETERMINISTIC, &command) || is_among("XADD", &command) && command.iter().any(|arg| arg == b"*") {
            continue;
        }
        let [(_, ours), (reply, theirs)] = pairs.each_mut().map(|(client, subscriber)| {
            let reply = client.attempt(&command);
            send(client, "PUBLISH end end");
            let messages = std::iter::repeat_with(|| to_line(&subscriber.read().unwrap()).replace("pmessage * ", ""));
            (reply, messages.take_while(|message| message != "end end").collect::<Vec<_>>())
        });
        notifications += theirs.len();
        if ours != theirs {
            if !is_valkey_only(&command, &reply) {
                let line = command.join(&b' ').escape_ascii().to_string();
                let report =
                    format!("{line:.200} -> {:.80}\n  ours  {ours:?}\n  Redis {theirs:?}", format!("{reply:?}"));
                wrong.entry(command[0].clone()).or_insert(report);
            }
            pairs.iter_mut().for_each(|(client, _)| drop(client.call(["FLUSHALL"])));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.into_values().collect::<Vec<_>>().join("\n"));
    assert!(notifications > 1000, "only {notifications} notifications");
}
