//! `CONFIG`

use std::collections::BTreeMap;

use clap::ValueEnum;

use super::{error_about, help, ok};
use crate::encoding::glob;
use crate::encoding::number::parse_int;
use crate::engine::args::is;
use crate::engine::{Args, Failure, Outcome};
use crate::server::client::Client;
use crate::server::notifications::Notifying;
use crate::server::table::Row;
use crate::server::{Fsync, Server, Stats};

pub(super) const COMMANDS: &[Row] = &[
    Row::new("config|get", -3, get),
    Row::new("config|set", -4, set),
    Row::new("config|resetstat", 2, reset_stats),
    Row::new("config|rewrite", 2, |_, _, _| Err(Failure::fixed("ERR The server is running without a config file"))),
    Row::new("config|help", 2, help),
];

#[derive(Clone)]
pub(in crate::server) struct Config {
    pub(in crate::server) max_clients: usize,
    pub(in crate::server) max_word: usize,
    /// What a client may have sent that has not run yet.
    pub(in crate::server) max_input: usize,
    pub(in crate::server) timeout_seconds: usize,
    pub(in crate::server) expires_actively: bool,
    pub(in crate::server) fsync: Fsync,
    pub(in crate::server) backlog_size: usize,
    pub(in crate::server) notifying: Notifying,
    /// What clients have set of the parameters that change nothing here.
    tuning: BTreeMap<&'static str, String>,
}

impl Config {
    pub(in crate::server) fn new(room_for_clients: usize, fsync: Fsync) -> Self {
        Config {
            max_clients: room_for_clients.min(10_000),
            max_word: 512 << 20,
            max_input: 1 << 30,
            timeout_seconds: 0,
            expires_actively: true,
            fsync,
            backlog_size: 1 << 20,
            notifying: Notifying::default(),
            tuning: BTreeMap::new(),
        }
    }
}

/// Takes a value, or says what is wrong with it.
type Setter = fn(&mut Server, &str) -> Result<(), String>;

enum Parameter {
    Live(fn(&Server) -> String, Setter),
    Fact(fn(&Server) -> String),
    /// It may be set only to what it is.
    Fixed(&'static str),
    /// It tunes what we do not have, so it is only remembered. With Redis's default.
    Tuning(&'static str),
}

use Parameter::{Fact, Fixed, Live, Tuning};

const PARAMETERS: &[(&str, Parameter)] = &[
    (
        "maxclients",
        Live(|s| s.config.max_clients.to_string(), |s, text| number(text, 1).map(|n| s.config.max_clients = n)),
    ),
    (
        "timeout",
        Live(|s| s.config.timeout_seconds.to_string(), |s, text| number(text, 0).map(|n| s.config.timeout_seconds = n)),
    ),
    (
        "proto-max-bulk-len",
        Live(|s| s.config.max_word.to_string(), |s, text| size(text, 1 << 20).map(|n| s.config.max_word = n)),
    ),
    (
        "client-query-buffer-limit",
        Live(|s| s.config.max_input.to_string(), |s, text| size(text, 1 << 20).map(|n| s.config.max_input = n)),
    ),
    (
        "repl-backlog-size",
        Live(|s| s.config.backlog_size.to_string(), |s, text| size(text, 1).map(|n| s.config.backlog_size = n)),
    ),
    (
        "notify-keyspace-events",
        Live(|s| s.config.notifying.to_string(), |s, text| text.parse().map(|classes| s.config.notifying = classes)),
    ),
    ("appendfsync", Live(fsync, set_fsync)),
    ("rdbkit-target", Live(target, |s, text| text.parse().map(|target| s.engine.target = target))),
    ("databases", Fact(|s| s.engine.keys.databases().map(|(db, _)| u64::from(db) + 1).fold(16, u64::max).to_string())),
    ("port", Fact(|s| s.listeners.address().map_or(0, |address| address.port()).to_string())),
    ("bind", Fact(|s| s.listeners.address().map(|address| address.ip().to_string()).unwrap_or_default())),
    ("unixsocket", Fact(|s| s.listeners.path().map(|path| path.display().to_string()).unwrap_or_default())),
    ("dir", Fact(|s| save_path(s, |path| Some(crate::sink::atomic::folder_of(path).as_os_str())))),
    ("dbfilename", Fact(|s| save_path(s, std::path::Path::file_name))),
    ("appendonly", Fact(|s| if s.journal.is_some() { "yes" } else { "no" }.into())),
    ("cluster-enabled", Fixed("no")),
    ("maxmemory", Fixed("0")),
    ("rdbchecksum", Fixed("yes")),
    ("save", Fixed("")),
    ("activedefrag", Tuning("no")),
    ("hash-max-listpack-entries", Tuning("512")),
    ("hash-max-listpack-value", Tuning("64")),
    ("hash-max-ziplist-entries", Tuning("512")),
    ("hash-max-ziplist-value", Tuning("64")),
    ("hll-sparse-max-bytes", Tuning("3000")),
    ("hz", Tuning("10")),
    ("latency-monitor-threshold", Tuning("0")),
    ("lazyfree-lazy-expire", Tuning("no")),
    ("lazyfree-lazy-user-del", Tuning("no")),
    ("list-compress-depth", Tuning("0")),
    ("list-max-listpack-size", Tuning("-2")),
    ("list-max-ziplist-size", Tuning("-2")),
    ("loglevel", Tuning("notice")),
    ("maxmemory-policy", Tuning("noeviction")),
    ("maxmemory-samples", Tuning("5")),
    ("replica-read-only", Tuning("yes")),
    ("set-max-intset-entries", Tuning("512")),
    ("set-max-listpack-entries", Tuning("128")),
    ("set-max-listpack-value", Tuning("64")),
    ("slowlog-log-slower-than", Tuning("-1")),
    ("slowlog-max-len", Tuning("128")),
    ("stream-node-max-bytes", Tuning("4096")),
    ("stream-node-max-entries", Tuning("100")),
    ("tcp-keepalive", Tuning("0")),
    ("zset-max-listpack-entries", Tuning("128")),
    ("zset-max-listpack-value", Tuning("64")),
    ("zset-max-ziplist-entries", Tuning("128")),
    ("zset-max-ziplist-value", Tuning("64")),
];

fn target(server: &Server) -> String {
    let target = server.engine.target;
    if target.version == target.server.version { target.server.id() } else { format!("rdb-{}", target.version.0) }
}

fn fsync(server: &Server) -> String {
    server.config.fsync.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

fn set_fsync(server: &mut Server, text: &str) -> Result<(), String> {
    let fsync = Fsync::from_str(text, true).or(Err("argument(s) must be one of the following: everysec, always, no"));
    server.config.fsync = fsync?;
    Ok(())
}

fn save_path(server: &Server, part: fn(&std::path::Path) -> Option<&std::ffi::OsStr>) -> String {
    server.settings.save_to.as_ref().and_then(|to| part(&to.path)).unwrap_or_default().to_string_lossy().into_owned()
}

fn within(number: i64, least: i64, most: i64) -> Result<usize, String> {
    let is_within = (least..=most).contains(&number);
    is_within.then_some(number as usize).ok_or_else(|| format!("argument must be between {least} and {most} inclusive"))
}

fn number(text: &str, least: i64) -> Result<usize, String> {
    within(parse_int(text.as_bytes()).ok_or("argument couldn't be parsed into an integer")?, least, i32::MAX.into())
}

/// With Redis's units, in which `1k` is 1000 and `1kb` is 1024.
fn size(text: &str, least: i64) -> Result<usize, String> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let units = [
        ("", 1),
        ("b", 1),
        ("k", 1000),
        ("kb", 1 << 10),
        ("m", 1_000_000),
        ("mb", 1 << 20),
        ("g", 1_000_000_000),
        ("gb", 1 << 30),
    ];
    let factor = units.iter().find(|(name, _)| unit.eq_ignore_ascii_case(name)).map(|(_, factor)| *factor);
    let bytes = factor.and_then(|factor| digits.parse::<i64>().ok()?.checked_mul(factor));
    within(bytes.ok_or("argument must be a memory value")?, least, 1 << 40)
}

fn value(server: &Server, name: &str, parameter: &Parameter) -> String {
    match parameter {
        Live(get, _) | Fact(get) => get(server),
        Fixed(text) => (*text).to_owned(),
        Tuning(default) => server.config.tuning.get(name).cloned().unwrap_or_else(|| (*default).to_owned()),
    }
}

fn get(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let patterns: Vec<_> = args[2..].iter().map(|pattern| pattern.to_ascii_lowercase()).collect();
    let is_wanted = |name: &str| patterns.iter().any(|pattern| glob::matches(pattern, name.as_bytes()));
    let found: Vec<_> = PARAMETERS.iter().filter(|(name, _)| is_wanted(name)).collect();
    server.engine.reply.map(found.len());
    for (name, parameter) in found {
        let text = value(server, name, parameter);
        server.engine.reply.bulk(args[2..].iter().copied().find(|word| is(word, name)).unwrap_or(name.as_bytes()));
        server.engine.reply.bulk(text);
    }
    Ok(())
}

/// All or nothing.
fn set(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let (pairs, []) = args[2..].as_chunks::<2>() else { return Err(Failure::SYNTAX) };
    let before = (server.config.clone(), server.engine.target);
    let mut outcomes = pairs.iter().enumerate().map(|(index, [word, text])| {
        let Some((name, parameter)) = PARAMETERS.iter().find(|(name, _)| is(word, name)) else {
            return Err(error_about("ERR Unknown option or number of arguments for CONFIG SET - '", word, "'"));
        };
        // The target is the one thing that a read-only server's user may have to change.
        if !server.settings.is_writable && *name != "rdbkit-target" {
            return Err(Failure::READ_ONLY);
        }
        let is_repeated = pairs[..index].iter().any(|[earlier, _]| is(earlier, name));
        let outcome =
            if is_repeated { Err("duplicate parameter".into()) } else { set_one(server, name, parameter, text) };
        outcome.map_err(|why| {
            error_about("ERR CONFIG SET failed (possibly related to argument '", word, &format!("') - {why}"))
        })
    });
    if let Some(failure) = outcomes.find_map(Result::err) {
        (server.config, server.engine.target) = before;
        return Err(failure);
    }
    ok(server, client, args)
}

fn set_one(server: &mut Server, name: &'static str, parameter: &Parameter, text: &[u8]) -> Result<(), String> {
    let text = String::from_utf8_lossy(text);
    match parameter {
        Live(_, set) => set(server, &text),
        Fixed(_) | Fact(_) if text.eq_ignore_ascii_case(&value(server, name, parameter)) => Ok(()),
        Fixed(_) | Fact(_) => Err("can't set immutable config".into()),
        Tuning(default) if parse_int(default.as_bytes()).is_some() && parse_int(text.as_bytes()).is_none() => {
            Err("argument couldn't be parsed into an integer".into())
        }
        Tuning(_) => {
            server.config.tuning.insert(name, text.into_owned());
            Ok(())
        }
    }
}

fn reset_stats(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    server.stats = Stats::default();
    ok(server, client, args)
}
