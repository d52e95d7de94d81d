//! `--journal`

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::{Served, send};
use crate::support::cli::{export, rdbkit};
use crate::support::folder::Folder;
use crate::support::rdb::Rdb;
use crate::support::records::assert_same_keys;
use crate::support::resp::commands;
use crate::support::snapshot::snapshot;

fn start(dir: &Folder, dump: Rdb) -> Served {
    let source = dir.write("dump.rdb", dump.finish());
    let journal = dir.join("edits.aof");
    fs::set_permissions(&source, fs::Permissions::from_mode(0o600)).unwrap();
    Served::start(&source, &["--writable", "--appendfsync", "always", "--journal", journal.to_str().unwrap()])
}

#[test]
fn the_journal_holds_effects_and_replays_over_the_source_after_a_kill() {
    let dir = Folder::new();
    let server = start(&dir, Rdb::redis(11).select_db(0).string("kept", "1").expire_ms(5).string("old", "1"));
    let client = &mut server.client();
    for line in ["SADD old m", "GET kept", "SELECT 2", "MULTI", "SADD s m", "SPOP s", "EXEC", "PUBLISH c m", "DEL no"] {
        assert!(!send(client, line).is_error(), "{line}");
    }
    let wanted = snapshot(client);
    drop(server);
    let journal = fs::read(dir.join("edits.aof")).unwrap();
    let lines = ["SELECT 0", "DEL old", "SADD old m", "SELECT 2", "MULTI", "SADD s m", "SREM s m", "EXEC"];
    assert_eq!(journal.escape_ascii().to_string(), commands(&lines).escape_ascii().to_string());
    assert_eq!(dir.join("edits.aof").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    let both = dir.write("both.aof", [fs::read(dir.join("dump.rdb")).unwrap(), journal].concat());
    assert_same_keys(&wanted, &export(both));
}

#[test]
fn the_journal_cannot_be_an_existing_file_or_the_output() {
    let dir = Folder::new();
    let aof = commands(&["SET a 1"]);
    let source = dir.write("source.aof", &aof);
    for flags in [&["--journal", "source.aof"][..], &["--journal", "new", "-o", "./new", "--force"]] {
        let serve = rdbkit(&["serve", "source.aof", "--writable", "--unixsocket", "sock"]);
        serve.args(flags).current_dir(dir.path()).exits(2);
        assert_eq!((dir.names(), fs::read(&source).unwrap()), (vec!["source.aof".to_owned()], aof.clone()));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn writes_are_refused_while_the_journal_cannot_grow() {
    use rustix::process::{Resource, Rlimit, prlimit};

    use super::{assert_fails, wait_for_info};
    use crate::support::resp::Reply;

    let dir = Folder::new();
    let server = start(&dir, Rdb::redis(11));
    let limit = |current| {
        let limit = Rlimit { current, ..rustix::process::getrlimit(Resource::Fsize) };
        prlimit(Some(server.pid()), Resource::Fsize, limit).unwrap()
    };
    let client = &mut server.client();
    let other = &mut server.client();
    let journal = || fs::read(dir.join("edits.aof")).unwrap();
    send(client, "SET a 1");
    send(other, "MULTI");
    send(other, "SET queued 1");
    let before = limit(Some(journal().len() as u64 + 5));
    assert_fails(send(client, "SET b 2"), "MISCONF");
    assert_fails(send(client, "SET c 3"), "MISCONF");
    assert_fails(send(other, "EXEC"), "EXECABORT");
    assert!(client.attempt(["EVAL", "redis.call('SET', 'd', 4)", "0"]).is_error());
    assert_eq!(send(client, "GET a"), Reply::bulk("1"));
    assert_eq!(journal(), commands(&["SELECT 0", "SET a 1"]));
    limit(before.current);
    wait_for_info(client, "aof_last_write_status:ok");
    assert_eq!(send(client, "SET e 5"), Reply::ok());
    assert_eq!(journal(), commands(&["SELECT 0", "SET a 1", "SET b 2", "SET e 5"]));
}
