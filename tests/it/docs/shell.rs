//! Runs an example in bash. Absolute paths and the home directory are redirected into a scratch directory, and every
//! address is replaced by that of a server which the test has started.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use regex::{Captures, Regex};
use rustix::process::{Pid, Signal, kill_process};

use super::example_files;
use super::scripts::Script;
use crate::support::cli::BINARY;
use crate::support::folder::Folder;
use crate::support::server::{Server, Setup, installed};
use crate::support::testdata;

/// The status of a pipeline is that of its first command, if all the others succeed.
const EXIT: &str = r#"statuses=("${PIPESTATUS[@]}")
for later in "${statuses[@]:1}"; do ((later == 0)) || exit 99; done
exit "${statuses[0]}""#;

pub(super) struct Shell {
    dir: Folder,
    script: String,
    /// Replacements for interactive programs, and the `export` commands so far.
    prelude: String,
    /// The `rdbkit serve` that is running, and the address that it printed.
    serving: Option<(Child, String)>,
    /// The real server of each kind, with its TCP port.
    servers: Vec<(Kind, Server, String)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Plain,
    Tls,
    Cluster,
}

impl Shell {
    pub(super) fn new(script: &Script) -> Shell {
        let dir = Folder::new();
        let text = script.text();
        example_files::write_all(&dir, &text);
        if text.contains("rdbkit repair /var/lib/redis") {
            example_files::truncate_aof(&dir);
        }
        std::fs::create_dir_all(dir.join(".local/bin")).unwrap();
        symlink(BINARY, dir.join(".local/bin/rdbkit")).unwrap();
        let prelude = "exec 2>&1; less() { cat; }; EDITOR=true\n".to_owned();
        Shell { dir, script: text, prelude, serving: None, servers: Vec::new() }
    }

    /// Returns the exit status and the combined output. `rdbkit serve` is left running once it is ready.
    pub(super) fn run(&mut self, command: &str) -> (i32, String) {
        let command = self.redirect_to_scratch(command);
        if command.starts_with("rdbkit serve") {
            return self.serve(command.trim_end_matches('&'));
        }
        if command.starts_with("export ") {
            self.prelude += &format!("{command}\n");
        }
        let strictness = if command.starts_with("for ") { "set -e" } else { "" };
        let bash = self.bash(&format!("{}{strictness}\n{command}\n{EXIT}", self.prelude));
        let output = assert_cmd::Command::from_std(bash).timeout(Duration::from_secs(120)).output().unwrap();
        let printed = String::from_utf8_lossy(&output.stdout).replace(self.dir.path().to_str().unwrap(), "");
        (output.status.code().unwrap_or(-1), printed)
    }

    pub(super) fn stop_serving(&mut self) {
        if let Some((mut process, _)) = self.serving.take() {
            kill_process(Pid::from_child(&process), Signal::TERM).unwrap();
            assert!(process.wait().unwrap().success());
        }
    }

    fn serve(&mut self, command: &str) -> (i32, String) {
        assert!(command.contains("--port 0") || command.contains("--unixsocket"), "`{command}` would take port 6379");
        self.stop_serving();
        let process = self.bash(&format!("exec {command}")).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let (process, address) = self.serving.insert((process.unwrap(), String::new()));
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(address).unwrap();
        (if address.is_empty() { process.wait().unwrap().code().unwrap_or(-1) } else { 0 }, address.clone())
    }

    fn bash(&self, program: &str) -> Command {
        let path = format!("{}:{}", self.dir.join(".local/bin").display(), std::env::var("PATH").unwrap());
        let mut bash = Command::new("bash");
        bash.args(["-c", program]).current_dir(self.dir.path()).stdin(Stdio::null());
        bash.env_clear().env("PATH", path).env("HOME", self.dir.path());
        bash
    }

    /// Rewrites the paths, URLs, programs and ports in `command`. For `rdbkit serve`, `-p N` is `--port N`.
    fn redirect_to_scratch(&mut self, command: &str) -> String {
        let pattern = r"(?x)
            (?<path> [\ ='\x22] / \w+ )
          | (?<url> (?<scheme> \w+ ) :// (?<login> \S+@ )? \S+ )
          | (?<client> redis-cli (?<served> \ -p \ \d+ )? )
          | (?<port> (--port | -p) \ \d+ )
          | cargo \ run \ (--release | -q \ --example \ (?<example> \w+ )) \ --";
        let replace = |found: &Captures<'_>| {
            let group = |name| found.name(name).map(|group| group.as_str());
            match (group("path"), group("scheme"), group("client"), group("port"), group("example")) {
                (Some(path), ..) if path.ends_with("/dev") => path.to_owned(),
                (Some(path), ..) => format!("{}{}{}", &path[..1], self.dir.path().display(), &path[1..]),
                (_, Some(scheme), ..) => self.url(scheme, group("login").unwrap_or_default()),
                (_, _, Some(_), ..) => self.client(group("served").is_some(), command),
                (_, _, _, Some(_), _) if command.contains("rdbkit serve") => "--port 0".to_owned(),
                (_, _, _, Some(other_option), _) => other_option.to_owned(),
                (.., Some(example)) => example_program(example),
                _ => "rdbkit".to_owned(),
            }
        };
        Regex::new(pattern).unwrap().replace_all(command, replace).into_owned()
    }

    fn url(&mut self, scheme: &str, login: &str) -> String {
        let (server, port) = self.server(if scheme == "rediss" { Kind::Tls } else { Kind::Plain });
        match scheme {
            "unix" => format!("unix://{login}{}", server.socket().display()),
            _ => format!("{scheme}://{login}127.0.0.1:{port}"),
        }
    }

    /// Returns the command line for `redis-cli`. With `-p`, an example talks to the preceding `rdbkit serve`.
    fn client(&mut self, is_for_rdbkit: bool, command: &str) -> String {
        let program = installed("redis-7.0", "cli");
        if is_for_rdbkit {
            let (_, address) = self.serving.as_ref().expect("`rdbkit serve` should come first");
            return format!("{} -e -p {}", program.display(), address.trim().rsplit(':').next().unwrap());
        }
        let (server, _) = self.server(if command.contains("redis-cli cluster") { Kind::Cluster } else { Kind::Plain });
        format!("{} -e -s {}", program.display(), server.socket().display())
    }

    fn server(&mut self, kind: Kind) -> (&Server, &str) {
        if self.servers.iter().all(|(other, ..)| *other != kind) {
            let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port().to_string();
            let server = self.setup(kind, &port).flags(["--repl-diskless-sync-delay", "0"]).start().unwrap();
            match kind {
                Kind::Plain => {}
                Kind::Tls => drop(server.client().call("ACL SETUSER backup on >... +psync +replconf".split(' '))),
                Kind::Cluster => drop(server.client().call(["CLUSTER", "ADDSLOTSRANGE", "0", "16383"])),
            }
            self.servers.push((kind, server, port));
        }
        self.servers.iter().find(|(other, ..)| *other == kind).map(|(_, server, port)| (server, &**port)).unwrap()
    }

    fn setup(&self, kind: Kind, port: &str) -> Setup {
        let redis = Server::named("redis-8.2");
        let tls = |name| testdata::path(&format!("tls/{name}"));
        match kind {
            Kind::Cluster => redis.flags(["--cluster-enabled", "yes", "--cluster-port", port]),
            // Debian's build has TLS.
            Kind::Tls => Server::named("redis-7.0").flags(["--tls-port", port, "--tls-auth-clients", "no"]).flags([
                "--tls-cert-file".into(),
                tls("leaf.pem"),
                "--tls-key-file".into(),
                tls("leaf.key"),
            ]),
            Kind::Plain => self.load_data(redis.flags(["--port", port])),
        }
    }

    /// Loads the data that the script expects the server to have.
    fn load_data(&self, redis: Setup) -> Setup {
        let mentions = |text| self.script.contains(text);
        if mentions("diff evidence") {
            redis.load(self.dir.join("var/lib/redis/appendonlydir"))
        } else if mentions("diff now.rdb") {
            redis.load(self.dir.join("now.rdb"))
        } else if mentions("redis-cli --pipe") {
            redis
        } else {
            redis.load_dump(example_files::dump())
        }
    }
}

impl Drop for Shell {
    fn drop(&mut self) {
        if let Some((process, _)) = &mut self.serving {
            // Either call fails only if the process is gone already.
            let _ = process.kill();
            let _ = process.wait();
        }
    }
}

fn example_program(name: &str) -> String {
    let path = Path::new(BINARY).with_file_name("examples").join(name);
    assert!(path.exists(), "{} is missing: run `cargo build --examples`", path.display());
    path.display().to_string()
}
