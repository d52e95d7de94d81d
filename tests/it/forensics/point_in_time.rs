//! `--until`, `--until-offset`, `--skip` and `--skip-offset`.

use std::path::Path;

use super::aof_with_offsets;
use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::rdb::Rdb;
use crate::support::server::Server;
use crate::support::snapshot::snapshot;

/// Returns each key as its database and name, sorted.
fn keys(source: &Path, options: &[&str]) -> String {
    let records = rdbkit(&["export"]).arg(source).args(options).exits(0).records();
    let mut keys: Vec<_> =
        records.iter().map(|record| format!("{}{}", record["db"], record["key"].as_str().unwrap())).collect();
    keys.sort();
    keys.join(" ")
}

fn refusal(source: &Path, options: &[&str]) -> String {
    rdbkit(&["export"]).arg(source).args(options).exits(2).stderr
}

/// Writes a base file from second 1,000,000,000 and two incremental files. Returns the offsets in the first of these.
fn write_aof_dir(dir: &Folder) -> Vec<usize> {
    let (first, offsets) = aof_with_offsets(&["#TS:1000000100", "SET a 1", "#TS:1000000200", "SET b 1"]);
    dir.write("a.1.base.rdb", Rdb::redis(11).aux("ctime", "1000000000").select_db(0).string("base", "1").finish());
    dir.write("a.1.incr.aof", first);
    dir.write("a.2.incr.aof", [aof_with_offsets(&["#TS:1000000300", "SET c 1"]).0, b"damage".into()].concat());
    dir.write(
        "a.manifest",
        "file a.1.base.rdb seq 1 type b\nfile a.1.incr.aof seq 1 type i\nfile a.2.incr.aof seq 2 type i\n",
    );
    offsets
}

#[test]
fn a_time_inside_the_first_incremental_file_leaves_the_second_unread() {
    let dir = Folder::new();
    let offsets = write_aof_dir(&dir);
    for (time, want) in [("1000000000", "0base"), ("1000000199999", "0a 0base"), ("2001-09-09 01:50:00", "0a 0b 0base")]
    {
        assert_eq!(keys(&dir.path(), &["--until", time]), want, "{time}");
    }
    assert_eq!(keys(&dir.path(), &["--until-offset", &format!("a.1.incr.aof:{}", offsets[3] + 5)]), "0a 0base");
    let end_of_file = format!("a.1.incr.aof:{}", dir.join("a.1.incr.aof").metadata().unwrap().len());
    assert_eq!(keys(&dir.path(), &["--until-offset", &end_of_file]), "0a 0b 0base");
}

#[test]
fn an_unreachable_point_is_refused_with_an_alternative() {
    let dir = Folder::new();
    write_aof_dir(&dir);
    let aof = dir.path();
    assert!(
        refusal(&aof, &["--until", "999999999"])
            .contains("2001-09-09 01:46:40 UTC; for an earlier one, use an older backup")
    );
    assert!(refusal(&aof, &["--until-offset", "20"]).contains("FILE:20"));
    assert!(refusal(&aof, &["--until-offset", "a.1.base.rdb:20"]).contains("inside the AOF's base"));
    assert!(refusal(&aof, &["--until-offset", "a.1.incr.aof:9999"]).contains("past the end"));
    assert!(refusal(&dir.join("a.1.base.rdb"), &["--skip", "del"]).contains("is not an AOF"));
    let plain = dir.write("plain", aof_with_offsets(&["SELECT 0", "SET a 1"]).0);
    assert!(refusal(&plain, &["--until", "1000000000"]).contains("no timestamps"));
    assert!(refusal(&plain, &["--skip-offset", "3"]).contains("no command starts at offset 3"));
    assert!(refusal(&plain, &["--skip-offset", "0"]).contains("SELECT"));
}

#[test]
fn a_transaction_is_never_split() {
    let lines = ["#TS:100", "SET a 1", "MULTI", "SET b 1", "#TS:200", "SELECT 1", "FLUSHDB", "EXEC", "SET c 1"];
    let (aof, offsets) = aof_with_offsets(&lines);
    let dir = Folder::new();
    let aof = dir.write("aof", aof);
    assert_eq!(keys(&aof, &[]), "0a 0b 1c");
    assert_eq!(keys(&aof, &["--until", "150"]), "0a");
    assert_eq!(keys(&aof, &["--until-offset", &offsets[7].to_string()]), "0a");
    assert_eq!(keys(&aof, &["--until-offset", &offsets[8].to_string()]), "0a 0b");
    // The SELECT in a skipped transaction still applies to the commands after it.
    assert_eq!(keys(&aof, &["--skip", "FlushDB"]), "0a 1c");
    assert_eq!(keys(&aof, &["--skip-offset", &offsets[2].to_string()]), "0a 1c");
}

#[test]
fn every_reading_command_takes_the_options() {
    let dir = Folder::new();
    let aof = dir.write("aof", aof_with_offsets(&["SET a 1", "FLUSHALL", "SET b 1"]).0);
    let run = |args: &[&str], status| {
        rdbkit(args).arg(&aof).args(["--skip", "flushall"]).current_dir(dir.path()).exits(status)
    };
    assert!(run(&["convert", "-o", "dump.rdb"], 0).stderr.contains("skipped 1 command"));
    assert_eq!(export(dir.join("dump.rdb")).len(), 2);
    assert_eq!(run(&["info", "--json"], 0).json()["keys"], 2);
    assert_eq!(run(&["check", "--json"], 0).json()["replayed_keys"], 2);
    assert_eq!(run(&["log"], 0).text().lines().count(), 2);
    run(&["diff", "dump.rdb"], 0);
}

#[test]
#[ignore = "needs real servers"]
fn a_flushall_on_a_real_server_is_undone_as_the_docs_say() {
    let server = Server::named("redis-8.2").flags(["--appendonly", "yes", "--appendfsync", "always"]).start().unwrap();
    let mut client = server.client();
    let dir = Folder::new();
    client.call(["HSET", "user:1", "name", "Zoë"]);
    client.call(["RPUSH", "queue", "a", "b"]);
    let want = snapshot(&mut client);
    client.call(["FLUSHALL"]);
    let found = rdbkit(&["log", "--command", "FLUSHALL"]).arg(server.dir()).exits(0);
    let place = found.text().split(' ').next().unwrap();
    rdbkit(&["convert", "--to", "aof-dir", "--skip-offset", place])
        .arg(server.dir())
        .arg("-o")
        .arg(dir.join("out"))
        .exits(0);
    let restored = Server::named("redis-8.2").strict().load(dir.join("out")).start().unwrap();
    assert_eq!(snapshot(&mut restored.client()), want);
}
