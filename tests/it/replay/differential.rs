//! Sends random commands to a real server. Its AOF must replay to the keys that the same server loads from it.

use std::thread;
use std::time::Duration;

use crate::support::cli::export;
use crate::support::client::Client;
use crate::support::records::{Record, differences};
use crate::support::resp::args;
use crate::support::rng::Rng;
use crate::support::server::{SERVERS, Server};
use crate::support::snapshot::snapshot;
use crate::support::testdata;
use crate::workload::FAMILIES;

/// Later commands overwrite what earlier ones did, so the keys are compared after each round.
const ROUNDS: usize = 6;
const STEPS_PER_ROUND: usize = 1500;

/// Returns one random command, or a transaction.
fn step(rng: &mut Rng) -> Vec<Vec<Vec<u8>>> {
    let command = |rng: &mut Rng| {
        if rng.chance(0.01) { args!["SELECT", rng.pick(&[0, 0, 0, 1, 15])] } else { rng.pick(FAMILIES)(rng) }
    };
    if rng.chance(0.97) {
        return vec![command(rng)];
    }
    let queued = (0..rng.usize(..5)).map(|_| command(rng));
    [args!["MULTI"]].into_iter().chain(queued).chain([args!["EXEC"]]).collect()
}

/// Returns whether this is a geo search with `COUNT`. Redis 5 breaks ties in distance differently from later servers,
/// and its AOF does not show which version wrote it.
fn is_geo_count(command: &[Vec<u8>]) -> bool {
    command[0].to_ascii_uppercase().starts_with(b"GEO") && command.iter().any(|arg| arg.eq_ignore_ascii_case(b"COUNT"))
}

/// Removes consumers with no pending entries. A Redis 7.0 AOF with a command base does not show its version, so a
/// replay cannot know that its `XCLAIM` did not create them.
fn drop_idle_consumers(records: &mut [Record]) {
    for stream in records.iter_mut().filter(|record| record["type"] == "stream") {
        for group in stream["value"]["groups"].as_array_mut().unwrap() {
            let pending = group["pending"].as_array().unwrap().clone();
            let is_busy = |consumer: &Record| pending.iter().any(|entry| entry["consumer"] == consumer["name"]);
            group["consumers"].as_array_mut().unwrap().retain(is_busy);
        }
    }
}

fn wait_for_rewrite(client: &mut Client) {
    loop {
        let info = client.call(["INFO", "persistence"]);
        assert!(info.text().contains("aof_last_bgrewrite_status:ok"), "{}", info.text());
        if info.text().contains("aof_rewrite_in_progress:0") && info.text().contains("aof_rewrite_scheduled:0") {
            return;
        }
        thread::sleep(Duration::from_millis(10));
    }
}

/// Returns the differences after the first round that has any.
fn compare(name: &str, rng: &mut Rng) -> Result<(), String> {
    let flags = ["--appendonly", "yes", "--appendfsync", "no", "--auto-aof-rewrite-percentage", "0"];
    let writer = Server::named(name).flags(flags).start().unwrap();
    let mut client = writer.client();
    let mut compared = 0;
    for round in 0..ROUNDS {
        // Two rounds each with no base, with an RDB base, and with a command base.
        if round > 0 && round % 2 == 0 {
            client.call(["CONFIG", "SET", "aof-use-rdb-preamble", if round % 4 == 2 { "yes" } else { "no" }]);
            client.call(["BGREWRITEAOF"]);
        }
        let commands = (0..STEPS_PER_ROUND).flat_map(|_| step(rng));
        client.pipeline(commands.filter(|command| name != "redis-5.0" || !is_geo_count(command)));
        wait_for_rewrite(&mut client);
        let mut wanted = snapshot(&mut Server::named(name).load(writer.aof()).start().unwrap().client());
        let mut found = export(writer.aof());
        if name == "redis-7.0" && round >= 4 {
            drop_idle_consumers(&mut wanted);
            drop_idle_consumers(&mut found);
        }
        let wrong = differences(&wanted, &found);
        if !wrong.is_empty() {
            let kept = tempfile::tempdir().unwrap().keep().join(writer.aof().file_name().unwrap());
            testdata::copy(&writer.aof(), &kept);
            return Err(format!("{name}, round {round}, {}:\n  {}", kept.display(), wrong.join("\n  ")));
        }
        compared += wanted.len();
    }
    assert!(compared > ROUNDS, "{name} was left with next to no keys");
    Ok(())
}

#[test]
#[ignore = "needs the real servers"]
fn an_aof_of_random_commands_replays_to_what_its_server_loads() {
    let failures = SERVERS.iter().zip(0..).filter_map(|(name, seed)| compare(name, &mut Rng::new(seed << 32)).err());
    let failures: Vec<_> = failures.collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
