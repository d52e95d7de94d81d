//! Recovery of the files of a real server that was killed while it was writing.

use std::fs::File;
use std::io::Write;
use std::thread;
use std::time::{Duration, Instant};

use crate::support::cli::rdbkit;
use crate::support::folder::{Folder, copy_files};
use crate::support::resp::{commands, encode};
use crate::support::server::{SERVERS, Server, version};

/// Kills the server while a client writes and a rewrite runs. Returns how many writes it had acknowledged.
fn kill_while_writing(server: &mut Server) -> usize {
    let mut client = server.client();
    let writer = thread::spawn(move || {
        let write = |n: &usize| {
            let key = format!("key:{n}");
            let transaction = [commands(&["MULTI", "INCR count"]), encode(["SET", &key, &"v".repeat(n % 7 * 3000)])];
            // There are four replies, and the last is that of EXEC.
            let rest = [&commands(&["EXEC"])[..], b"", b""];
            client.exchange(&transaction.concat()).is_ok() && rest.iter().all(|bytes| client.exchange(bytes).is_ok())
        };
        (0..).take_while(write).count()
    });
    let deadline = Instant::now() + Duration::from_secs(60);
    let wait_for = |keys| {
        while server.client().call(["DBSIZE"]).int() < keys {
            assert!(Instant::now() < deadline, "{}", server.log());
            thread::sleep(Duration::from_millis(2));
        }
    };
    wait_for(100);
    server.client().call(["BGREWRITEAOF"]);
    wait_for(200);
    server.client().attempt(["BGREWRITEAOF"]);
    server.kill();
    writer.join().unwrap()
}

#[test]
#[ignore = "needs real servers"]
fn each_server_starts_with_every_acknowledged_write_after_check_repair_and_rewrite() {
    for name in SERVERS {
        let flags = ["--appendonly", "yes", "--appendfsync", "always"];
        let mut server = Server::named(name).flags(flags).start().unwrap();
        let acknowledged = kill_while_writing(&mut server);
        // The child of the rewrite may still be writing its own file.
        thread::sleep(Duration::from_millis(300));
        let dir = Folder::new();
        copy_files(server.dir(), &dir.path());

        // A kill seldom splits a write, so the last one is torn as a power loss would tear it.
        let files = rdbkit(&["info", "--json"]).arg(dir.path()).exits(0).json()["parts"].clone();
        let last = files.as_array().unwrap().last().unwrap()["file"].as_str().unwrap();
        let torn =
            [&commands(&["MULTI", "INCR count"])[..], b"*3\r\n$3\r\nSET\r\n$4\r\ntorn\r\n$9000\r\nvv", &[0; 4096]];
        File::options().append(true).open(last).unwrap().write_all(&torn.concat()).unwrap();

        rdbkit(&["check"]).arg(dir.path()).exits(1);
        for job in ["repair", "rewrite"] {
            rdbkit(&[job, "--in-place"]).arg(dir.path()).exits(0);
            rdbkit(&["check", "--target", name]).arg(dir.path()).exits(0);
            let server = Server::named(name).load_data_folder(dir.path()).flags(flags).strict().start().unwrap();
            let mut client = server.client();
            let count: usize = client.call(["GET", "count"]).text().parse().unwrap();
            assert!((acknowledged..=acknowledged + 1).contains(&count), "{name}: {count} of {acknowledged}");
            for n in 0..count {
                assert_eq!(client.call(["GET", &format!("key:{n}")]).bytes().len(), n % 7 * 3000, "{name}");
            }
            assert_eq!(dir.join("appendonlydir").exists(), version(name) >= (7, 0));
        }
    }
}
