//! `rdbkit serve`, through its sockets.

mod journal;
mod options;
mod propagation;
mod real_servers;
mod sessions;
mod subscribers;

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use crate::support::cli::BINARY;
use crate::support::client::Client;
use crate::support::resp::Reply;

/// A running `rdbkit serve` on a Unix socket. Dropping it kills the process.
pub(crate) struct Served {
    process: Child,
    dir: TempDir,
    /// The first address that it printed.
    url: String,
}

impl Served {
    pub(crate) fn start(source: &Path, flags: &[&str]) -> Served {
        let dir = TempDir::new().unwrap();
        let mut command = Command::new(BINARY);
        command.arg("serve").arg(source).args(flags).arg("--unixsocket").arg(dir.path().join("sock"));
        let process = command.current_dir(&dir).env_remove("RDBKIT_PASSWORD").stdout(Stdio::piped()).spawn().unwrap();
        let mut served = Served { process, dir, url: String::new() };
        let mut lines = BufReader::new(served.process.stdout.take().unwrap()).lines();
        served.url = lines.next().expect("the server should start").unwrap();
        served
    }

    /// Starts a writable server with no keys.
    pub(crate) fn empty(flags: &[&str]) -> Served {
        let served =
            Served::start(&crate::support::testdata::path("redis-8.10/tour.rdb"), &[flags, &["--writable"]].concat());
        served.client().pipeline([&["FLUSHALL"][..], &["FUNCTION", "FLUSH"]]);
        served
    }

    pub(crate) fn pid(&self) -> rustix::process::Pid {
        rustix::process::Pid::from_child(&self.process)
    }

    pub(crate) fn socket(&self) -> PathBuf {
        self.dir.path().join("sock")
    }

    pub(crate) fn client(&self) -> Client {
        Client::connect(&self.socket()).unwrap()
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        // Either call fails only if the process is gone already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Sends `line` as an inline command.
fn send(client: &mut Client, line: &str) -> Reply {
    client.exchange(format!("{line}\r\n").as_bytes()).unwrap()
}

#[track_caller]
fn assert_fails(reply: Reply, start: &str) {
    assert!(matches!(&reply, Reply::Error(text) if text.starts_with(start)), "{reply:?}");
}

#[track_caller]
fn wait_for_info(client: &mut Client, text: &str) {
    let has_it = |_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        client.call(["INFO"]).text().contains(text)
    };
    assert!((0..3000).any(has_it), "INFO never had {text}");
}
