//! `rdbkit serve`

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};

use super::args::{ReadArgs, SOURCE_HELP};
use super::human;
use super::signals::stop_on_signals;
use super::status::Status;
use super::terminal::{self, Progress};
use crate::diagnostics::{Error, Result, count, printable_path};
use crate::encoding::text;
use crate::files::{Inputs, Output};
use crate::model::Target;
use crate::server::{ExpiryClock, Fsync, Journal, Listeners, Password, SaveFile, Server, ServerSettings};
use crate::source::{Location, Source};
use crate::transfer::Transfer;

const DEFAULT_PORT: u16 = 6379;
const PASSWORD_VARIABLE: &str = "RDBKIT_PASSWORD";

/// Serve a dump or AOF to Redis clients
///
/// The server is read-only, and its clock is frozen at the time that the source was written, or at --now. It listens on
/// loopback, prints its addresses when it is ready, and stops on SIGINT or SIGTERM. The source is never changed.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[arg(help = SOURCE_HELP)]
    pub(super) source: Location,

    /// Listen on this TCP port [default: 6379]
    ///
    /// 0 picks a free port. With --unixsocket, the default is no TCP.
    #[arg(short, long, value_name = "N")]
    port: Option<u16>,

    /// Listen on this address [default: 127.0.0.1]
    ///
    /// Any address but loopback needs a password.
    #[arg(long, value_name = "IP")]
    bind: Option<IpAddr>,

    /// Listen on this Unix socket
    ///
    /// Only your user can open it.
    #[arg(long, value_name = "PATH")]
    unixsocket: Option<PathBuf>,

    /// Require the password in this file
    ///
    /// It is read from the first line. The default is $RDBKIT_PASSWORD, if that is set.
    #[arg(long, value_name = "FILE")]
    password_file: Option<PathBuf>,

    /// Let the clock run, so that keys expire
    ///
    /// It is the system clock, or starts at --now.
    #[arg(long)]
    live_clock: bool,

    /// Accept writes, on a copy in memory
    ///
    /// This implies --live-clock.
    #[arg(long)]
    writable: bool,

    /// The dump that SAVE writes
    #[arg(short, long, value_name = "OUT", requires = "writable")]
    output: Option<PathBuf>,

    /// Let SAVE replace an existing output
    #[arg(hide_short_help = true, long, requires = "output")]
    force: bool,

    /// Append every write to this new AOF
    #[arg(long, value_name = "FILE", requires = "writable")]
    journal: Option<PathBuf>,

    /// When to fsync the journal: before each reply, once a second, or only at the end
    #[arg(hide_short_help = true)]
    #[arg(long, value_name = "WHEN", ignore_case = true, default_value = "everysec", requires = "journal")]
    appendfsync: Fsync,

    /// The server that SAVE, DUMP and a full sync write for, such as redis-7.4 [default: the one that wrote the source]
    #[arg(hide_short_help = true, long, value_name = "SERVER")]
    target: Option<Target>,

    #[command(flatten)]
    read: ReadArgs,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit serve backup.rdb -p 6380
  rdbkit serve /var/lib/redis --unixsocket /tmp/backup.sock
  rdbkit serve dump.rdb --port 6380 --writable -o edited.rdb
  rdbkit serve dump.rdb --port 6380 --writable --journal edits.aof";

pub(super) fn run(args: &Args) -> Result<Status> {
    let password = args.password()?;
    let address = args.address(password.is_some())?;
    args.journal.as_deref().map_or(Ok(()), check_journal)?;
    let progress = Progress::new(true);
    let source = args.read.open(&args.source, &progress)?;
    let save_to = args.output.as_deref().map(|path| save_to(path, args.force, &source)).transpose()?;
    let loaded = [source.prepare_in_memory()?];
    drop(progress);
    let target_settings = Transfer::of(&loaded).target_settings(args.target, true, &std::env::temp_dir())?;
    if save_to.is_some() {
        source.refuse_if_ambiguous()?;
        target_settings.refuse_if_in_doubt()?;
    }
    let [loaded] = loaded;
    let (engine, summary) = loaded.into_engine()?;
    terminal::warnings(&summary);

    let time = args.time(target_settings.provenance.written_at, &source);
    let keys: usize = engine.keys.databases().map(|(_, keys)| keys.len()).sum();
    let warn = |text: &str| terminal::warning(text);
    let settings = ServerSettings {
        is_writable: args.writable,
        password,
        clock,
        time,
        target: target_settings,
        allow_loss: args.read.allow_loss,
        save_to,
        fsync: args.appendfsync,
        warn,
    };
    let stop = stop_on_signals().map_err(Error::io("handle", Path::new("signals")))?;
    let listeners = Listeners::bind(address, args.unixsocket.as_deref())?;
    let urls = urls(&listeners);
    // Created last, so that a failed start leaves no file that would block the next one.
    let journal = args.journal.as_deref().map(|path| create_journal(path, args.output.as_deref(), &source));
    let (mut server, expired) = Server::new(engine, settings, listeners, journal.transpose()?);
    announce(args, time, keys - expired, expired);
    // Clients are served whether or not anybody reads this.
    let _ = terminal::print(&urls);

    let outcome = server.run(&stop);
    if args.output.is_some() && server.unsaved_changes() > 0 {
        terminal::warning(format_args!("stopped without saving {}", count(server.unsaved_changes(), "write")));
    }
    server.close();
    outcome.map(|()| Status::Fine)
}

fn clock() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

impl Args {
    fn password(&self) -> Result<Option<Password>> {
        let (text, place) = match &self.password_file {
            Some(path) => {
                let saved = std::fs::read(path).map_err(Error::io("read", path))?;
                let line = text::lines(&text::decode(&saved)).next().map(<[u8]>::to_vec);
                (line, format!("on the first line of {}", printable_path(path)))
            }
            None => {
                let value = std::env::var_os(PASSWORD_VARIABLE).map(std::ffi::OsString::into_encoded_bytes);
                (value, format!("in {PASSWORD_VARIABLE}"))
            }
        };
        let Some(text) = text else { return Ok(None) };
        if text.is_empty() {
            return Err(Error::usage(format!("the password is empty {place}")));
        }
        if text.trim_ascii() != text {
            terminal::warning(format_args!("the password {place} starts or ends with white space, which counts"));
        }
        Ok(Some(Password::new(&text)))
    }

    fn address(&self, has_password: bool) -> Result<Option<SocketAddr>> {
        let ip = self.bind.unwrap_or(Ipv4Addr::LOCALHOST.into());
        if !ip.to_canonical().is_loopback() && !has_password {
            return Err(Error::usage(format!(
                "other machines can reach {ip}, so it needs a password: add --password-file, or set {PASSWORD_VARIABLE}"
            )));
        }
        let wants_tcp = self.unixsocket.is_none() || self.port.is_some() || self.bind.is_some();
        Ok(wants_tcp.then(|| SocketAddr::new(ip, self.port.unwrap_or(DEFAULT_PORT))))
    }

    /// Returns the server's clock. If the source does not record when it was written, its files' mtime is used.
    fn time(&self, written_at: Option<i64>, source: &Source) -> ExpiryClock {
        if self.writable || self.live_clock {
            return ExpiryClock::Running { ahead_ms: self.read.now.map_or(0, |now| now.saturating_sub(clock())) };
        }
        let modified = source.files.iter().filter_map(|file| file.metadata.as_ref()?.modified().ok()).max();
        let modified = modified.and_then(|time| jiff::Timestamp::try_from(time).ok()).map(|time| time.as_millisecond());
        let written = written_at.map(|seconds| seconds.saturating_mul(1000)).or(modified);
        ExpiryClock::Frozen { at_ms: self.read.now.or(written).unwrap_or_else(clock) }
    }
}

/// Tests `path` now, so that the user does not find out after editing that it cannot be written.
fn save_to(path: &Path, force: bool, source: &Source) -> Result<SaveFile> {
    let inputs = Inputs::of([source]);
    let is_special = path == Path::new("-") || path.exists() && !path.is_file();
    if is_special {
        return Err(Error::usage(format!("SAVE writes a file, and {} is not one", printable_path(path))));
    }
    Output::create(path, force, &inputs).map(|_| SaveFile { path: path.to_owned(), force, inputs })
}

/// Refuses an existing journal. Writes appended to it would be replayed over different data than they were made on.
fn check_journal(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        _ if path == Path::new("-") => Err(Error::usage("the journal is a file, and - is not one")),
        Ok(_) => Err(Error::usage(format!(
            "{} exists, and a journal is never replaced or continued; name a new file",
            printable_path(path)
        ))),
        Err(_) => Ok(()),
    }
}

fn create_journal(path: &Path, output: Option<&Path>, source: &Source) -> Result<Journal> {
    let journal = Journal::create(path, &Inputs::of([source]))?;
    if output
        .and_then(|output| output.canonicalize().ok())
        .is_some_and(|output| path.canonicalize().is_ok_and(|path| path == output))
    {
        std::fs::remove_file(path).map_err(Error::io("remove", path))?;
        return Err(Error::usage(format!("{} cannot be both the journal and the output", printable_path(path))));
    }
    Ok(journal)
}

fn urls(listeners: &Listeners) -> String {
    let tcp = listeners.address().map(|address| format!("redis://{address}\n"));
    let absolute = listeners.path().map(|path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned()));
    tcp.into_iter().chain(absolute.map(|path| format!("unix://{}\n", printable_path(&path)))).collect()
}

fn announce(args: &Args, time: ExpiryClock, keys: usize, expired: usize) {
    if expired > 0 {
        let expired = count(expired as u64, "key");
        terminal::note(format_args!("left out {expired} that had expired; --now picks an earlier time"));
    }
    let access = if args.writable { "writable in memory" } else { "read-only" };
    let clock = match time {
        ExpiryClock::Frozen { at_ms } => format!("the clock is frozen at {}", human::time(at_ms)),
        ExpiryClock::Running { .. } => "the clock runs".to_owned(),
    };
    let source = &args.source;
    let keys = count(keys as u64, "key");
    terminal::done("serving", format_args!("{source}: {keys}, {access}; {clock}"));
}
