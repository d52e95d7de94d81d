//! A real server from `tools/get-servers`, in a scratch directory and with no TCP port.
//!
//! ```text
//! let server = Server::named("redis-8.2").load(&dump).strict().start().unwrap();
//! assert_same_keys(&want, &snapshot(&mut server.client()));
//! ```

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fmt, thread};

use tempfile::TempDir;

use super::client::Client;
use super::folder::copy_files;
use super::resp::{Reply, encode};
use super::testdata;

/// Every server that `tools/get-servers` installs.
pub(crate) const SERVERS: [&str; 8] =
    ["redis-5.0", "redis-6.2", "redis-7.0", "redis-7.4", "redis-8.2", "redis-8.6", "redis-8.10", "valkey-9.1"];

/// The modules that come with `redis-7.4`.
const MODULES: [&str; 4] = ["rejson", "redisbloom", "redistimeseries", "redisearch"];

const START_TIMEOUT: Duration = Duration::from_secs(120);

/// Returns the path of an installed server's `server`, `check-rdb`, `check-aof` or `modules`.
#[track_caller]
pub(crate) fn installed(name: &str, entry: &str) -> PathBuf {
    let home = || PathBuf::from(env::var_os("HOME").expect("HOME or SERVERS should be set"));
    let root = env::var_os("SERVERS").map_or_else(|| home().join(".cache/rdbkit-servers"), PathBuf::from);
    let path = root.join(name).join(entry);
    assert!(path.exists(), "{} is missing: run tools/get-servers", path.display());
    path
}

/// Returns the major and minor version in a name such as `redis-8.10`.
pub(crate) fn version(name: &str) -> (u32, u32) {
    let (_, number) = name.split_once('-').unwrap();
    let (major, minor) = number.split_once('.').unwrap();
    (major.parse().unwrap(), minor.parse().unwrap())
}

enum InitialFiles {
    Dump(Vec<u8>),
    Aof(Vec<u8>),
    AofDir(PathBuf),
    DataDir(PathBuf),
}

#[must_use = "nothing runs until `start` is called"]
pub(crate) struct Setup {
    name: String,
    flags: Vec<OsString>,
    data: Option<InitialFiles>,
}

impl Setup {
    /// Adds arguments, such as `["--appendonly", "yes"]`. They override the defaults.
    pub(crate) fn flags(mut self, flags: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        self.flags.extend(flags.into_iter().map(|flag| flag.as_ref().to_owned()));
        self
    }

    /// Loads JSON, Bloom, TimeSeries and Search, which only `redis-7.4` has.
    pub(crate) fn modules(mut self) -> Self {
        let dir = installed(&self.name, "modules");
        for module in MODULES {
            let library = dir.join(format!("{module}.so"));
            self.flags.extend(["--loadmodule".into(), library.into()]);
        }
        self
    }

    /// Loads a copy of an AOF directory, a single-file AOF (`*.aof`) or otherwise a dump.
    pub(crate) fn load(mut self, source: impl AsRef<Path>) -> Self {
        let source = source.as_ref();
        let bytes = || fs::read(source).unwrap_or_else(|e| panic!("{}: {e}", source.display()));
        self.data = Some(if source.is_dir() {
            InitialFiles::AofDir(source.to_owned())
        } else if source.extension() == Some("aof".as_ref()) {
            InitialFiles::Aof(bytes())
        } else {
            InitialFiles::Dump(bytes())
        });
        self
    }

    /// Loads a copy of a whole data directory. Add `--appendonly yes` to load its AOF.
    pub(crate) fn load_data_folder(mut self, dir: impl AsRef<Path>) -> Self {
        self.data = Some(InitialFiles::DataDir(dir.as_ref().to_owned()));
        self
    }

    pub(crate) fn load_dump(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        self.data = Some(InitialFiles::Dump(bytes.into()));
        self
    }

    pub(crate) fn load_log(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        self.data = Some(InitialFiles::Aof(bytes.into()));
        self
    }

    /// Makes the server reject a truncated AOF and, from Redis 6.2 on, validate every container.
    pub(crate) fn strict(mut self) -> Self {
        if version(&self.name) >= (6, 2) {
            self = self.flags(["--sanitize-dump-payload", "yes"]);
        }
        self.flags(["--aof-load-truncated", "no"])
    }

    /// Starts the server and waits until the data is loaded. Panics if the server is not installed, or hangs.
    #[track_caller]
    pub(crate) fn start(self) -> Result<Server, Refusal> {
        let mut command = Command::new(installed(&self.name, "server"));
        let dir = TempDir::with_prefix("rdbkit-").unwrap();
        let at = |name| dir.path().join(name);
        command.arg("--dir").arg(dir.path());
        command.arg("--unixsocket").arg(at("sock"));
        command.args(["--port", "0", "--bind", "127.0.0.1", "--save", ""]);
        if version(&self.name) >= (7, 0) {
            command.args(["--enable-debug-command", "yes"]);
        }
        match &self.data {
            Some(InitialFiles::Dump(bytes)) => fs::write(at("dump.rdb"), bytes).unwrap(),
            Some(InitialFiles::Aof(bytes)) => fs::write(at("appendonly.aof"), bytes).unwrap(),
            Some(InitialFiles::AofDir(source)) => testdata::copy(source, &at("appendonlydir")),
            Some(InitialFiles::DataDir(source)) => copy_files(source, dir.path()),
            None => {}
        }
        if matches!(self.data, Some(InitialFiles::Aof(_) | InitialFiles::AofDir(_))) {
            command.args(["--appendonly", "yes"]);
        }
        let log = File::create(at("log")).unwrap();
        let process = command
            .args(&self.flags)
            .stdin(Stdio::null())
            .stdout(log.try_clone().unwrap())
            .stderr(log)
            .spawn()
            .expect("the server should start");
        let name = self.name;
        Server { name, process, dir }.wait_until_loaded()
    }
}

/// A running server. Dropping it kills the process and removes its directory.
#[derive(Debug)]
pub(crate) struct Server {
    name: String,
    process: Child,
    dir: TempDir,
}

impl Server {
    /// Prepares one of [`SERVERS`].
    pub(crate) fn named(name: &str) -> Setup {
        Setup { name: name.to_owned(), flags: Vec::new(), data: None }
    }

    /// Opens a new connection.
    #[track_caller]
    pub(crate) fn client(&self) -> Client {
        Client::connect(&self.socket()).unwrap_or_else(|e| panic!("{e}\n{}", self.log()))
    }

    /// Returns the data directory.
    pub(crate) fn dir(&self) -> &Path {
        self.dir.path()
    }

    pub(crate) fn socket(&self) -> PathBuf {
        self.dir().join("sock")
    }

    /// Runs `SAVE`, and returns the dump's path.
    pub(crate) fn save(&self) -> PathBuf {
        self.client().call(["SAVE"]);
        self.dir().join("dump.rdb")
    }

    /// Returns the path of the AOF: a directory from Redis 7 on, and a single file before that.
    pub(crate) fn aof(&self) -> PathBuf {
        self.dir().join(if version(&self.name) >= (7, 0) { "appendonlydir" } else { "appendonly.aof" })
    }

    /// Kills the server as a crash would, and keeps its data directory.
    pub(crate) fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    /// Returns everything that the server has printed.
    pub(crate) fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.dir().join("log")).unwrap()).into_owned()
    }

    fn wait_until_loaded(mut self) -> Result<Self, Refusal> {
        let deadline = Instant::now() + START_TIMEOUT;
        while self.process.try_wait().unwrap().is_none() {
            let reply = Client::connect(&self.socket()).and_then(|mut client| client.exchange(&encode(["DBSIZE"])));
            match reply {
                Ok(Reply::Error(error)) if error.starts_with("LOADING") => {}
                Ok(_) => return Ok(self),
                Err(_) => {}
            }
            assert!(Instant::now() < deadline, "no answer:\n{}", self.log());
            thread::sleep(Duration::from_millis(5));
        }
        let log = self.log();
        // A crash report runs to hundreds of lines, and gives the cause in its first few.
        let mut lines: Vec<_> = log.lines().collect();
        if let Some(report) = lines.iter().position(|line| line.contains("BUG REPORT")) {
            lines.truncate(report + 8);
        }
        Err(Refusal { server: self.name.clone(), log_tail: lines[lines.len().saturating_sub(25)..].join("\n") })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Either call fails only if the process is gone already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// A server exited before it had loaded its data.
pub(crate) struct Refusal {
    pub(crate) server: String,
    pub(crate) log_tail: String,
}

impl fmt::Debug for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} did not start:\n{}", self.server, self.log_tail)
    }
}
