//! The `CONFIG` command.

use clap::ValueEnum;

use super::{error_quoting, ok};
use crate::encoding::glob;
use crate::encoding::number::parse_int;
use crate::engine::args::is;
use crate::engine::{Args, Failure, Outcome};
use crate::server::client::Client;
use crate::server::settings::Fsync;
use crate::server::state::{Server, ServerStats};

/// Applies a new value, or returns why it is invalid.
type Setter = fn(&mut Server, &str) -> Result<(), String>;

enum Parameter {
    /// Can be set, and takes effect.
    Settable(fn(&Server) -> String, Setter),
    /// Is computed from the server's state, and can be set only to its current value.
    Computed(fn(&Server) -> String),
    /// Is a constant, and can be set only to that value.
    Fixed(&'static str),
    /// Tunes a feature that rdbkit does not have, so a new value is only stored. Holds Redis's default.
    Ignored(&'static str),
}

use Parameter::{Computed, Fixed, Ignored, Settable};

const PARAMETERS: &[(&str, Parameter)] = &[
    (
        "maxclients",
        Settable(
            |s| s.config.max_clients.to_string(),
            |s, text| parse_number(text, 1).map(|n| s.config.max_clients = n),
        ),
    ),
    (
        "timeout",
        Settable(
            |s| s.config.timeout_seconds.to_string(),
            |s, text| parse_number(text, 0).map(|n| s.config.timeout_seconds = n),
        ),
    ),
    (
        "proto-max-bulk-len",
        Settable(
            |s| s.config.max_bulk_len.to_string(),
            |s, text| parse_memory(text, 1 << 20).map(|n| s.config.max_bulk_len = n),
        ),
    ),
    (
        "client-query-buffer-limit",
        Settable(
            |s| s.config.max_query_buffer.to_string(),
            |s, text| parse_memory(text, 1 << 20).map(|n| s.config.max_query_buffer = n),
        ),
    ),
    (
        "repl-backlog-size",
        Settable(
            |s| s.config.backlog_size.to_string(),
            |s, text| parse_memory(text, 1).map(|n| s.config.backlog_size = n),
        ),
    ),
    (
        "notify-keyspace-events",
        Settable(
            |s| s.config.notify_flags.to_string(),
            |s, text| text.parse().map(|classes| s.config.notify_flags = classes),
        ),
    ),
    ("appendfsync", Settable(fsync, set_fsync)),
    ("rdbkit-target", Settable(target, |s, text| text.parse().map(|target| s.engine.target = target))),
    (
        "databases",
        Computed(|s| s.engine.keys.databases().map(|(db, _)| u64::from(db) + 1).fold(16, u64::max).to_string()),
    ),
    ("port", Computed(|s| s.listeners.address().map_or(0, |address| address.port()).to_string())),
    ("bind", Computed(|s| s.listeners.address().map(|address| address.ip().to_string()).unwrap_or_default())),
    ("unixsocket", Computed(|s| s.listeners.path().map(|path| path.display().to_string()).unwrap_or_default())),
    ("dir", Computed(|s| save_path(s, |path| Some(crate::files::parent_directory(path).as_os_str())))),
    ("dbfilename", Computed(|s| save_path(s, std::path::Path::file_name))),
    ("appendonly", Computed(|s| if s.journal.is_some() { "yes" } else { "no" }.into())),
    ("cluster-enabled", Fixed("no")),
    ("maxmemory", Fixed("0")),
    ("rdbchecksum", Fixed("yes")),
    ("save", Fixed("")),
    ("activedefrag", Ignored("no")),
    ("hash-max-listpack-entries", Ignored("512")),
    ("hash-max-listpack-value", Ignored("64")),
    ("hash-max-ziplist-entries", Ignored("512")),
    ("hash-max-ziplist-value", Ignored("64")),
    ("hll-sparse-max-bytes", Ignored("3000")),
    ("hz", Ignored("10")),
    ("latency-monitor-threshold", Ignored("0")),
    ("lazyfree-lazy-expire", Ignored("no")),
    ("lazyfree-lazy-user-del", Ignored("no")),
    ("list-compress-depth", Ignored("0")),
    ("list-max-listpack-size", Ignored("-2")),
    ("list-max-ziplist-size", Ignored("-2")),
    ("loglevel", Ignored("notice")),
    ("maxmemory-policy", Ignored("noeviction")),
    ("maxmemory-samples", Ignored("5")),
    ("replica-read-only", Ignored("yes")),
    ("set-max-intset-entries", Ignored("512")),
    ("set-max-listpack-entries", Ignored("128")),
    ("set-max-listpack-value", Ignored("64")),
    ("slowlog-log-slower-than", Ignored("-1")),
    ("slowlog-max-len", Ignored("128")),
    ("stream-node-max-bytes", Ignored("4096")),
    ("stream-node-max-entries", Ignored("100")),
    ("tcp-keepalive", Ignored("0")),
    ("zset-max-listpack-entries", Ignored("128")),
    ("zset-max-listpack-value", Ignored("64")),
    ("zset-max-ziplist-entries", Ignored("128")),
    ("zset-max-ziplist-value", Ignored("64")),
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

fn save_path(server: &Server, component: fn(&std::path::Path) -> Option<&std::ffi::OsStr>) -> String {
    server
        .settings
        .save_to
        .as_ref()
        .and_then(|to| component(&to.path))
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

fn check_range(number: i64, min: i64, max: i64) -> Result<usize, String> {
    let is_within = (min..=max).contains(&number);
    is_within.then_some(number as usize).ok_or_else(|| format!("argument must be between {min} and {max} inclusive"))
}

fn parse_number(text: &str, min: i64) -> Result<usize, String> {
    check_range(parse_int(text.as_bytes()).ok_or("argument couldn't be parsed into an integer")?, min, i32::MAX.into())
}

/// Parses a memory value in Redis's units, in which `1k` is 1000 and `1kb` is 1024.
fn parse_memory(text: &str, min: i64) -> Result<usize, String> {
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
    check_range(bytes.ok_or("argument must be a memory value")?, min, 1 << 40)
}

fn current_value(server: &Server, name: &str, parameter: &Parameter) -> String {
    match parameter {
        Settable(get, _) | Computed(get) => get(server),
        Fixed(text) => (*text).to_owned(),
        Ignored(default) => server.config.ignored.get(name).cloned().unwrap_or_else(|| (*default).to_owned()),
    }
}

pub(crate) fn get(server: &mut Server, _: &mut Client, args: Args<'_>) -> Outcome {
    let patterns: Vec<_> = args[2..].iter().map(|pattern| pattern.to_ascii_lowercase()).collect();
    let is_wanted = |name: &str| patterns.iter().any(|pattern| glob::matches(pattern, name.as_bytes()));
    let found: Vec<_> = PARAMETERS.iter().filter(|(name, _)| is_wanted(name)).collect();
    server.engine.reply.map(found.len());
    for (name, parameter) in found {
        let text = current_value(server, name, parameter);
        server.engine.reply.bulk(args[2..].iter().copied().find(|arg| is(arg, name)).unwrap_or(name.as_bytes()));
        server.engine.reply.bulk(text);
    }
    Ok(())
}

/// Sets all the given parameters, or none if any is invalid.
pub(crate) fn set(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    let (pairs, []) = args[2..].as_chunks::<2>() else { return Err(Failure::SYNTAX) };
    let before = (server.config.clone(), server.engine.target);
    let mut outcomes = pairs.iter().enumerate().map(|(index, [arg, text])| {
        let Some((name, parameter)) = PARAMETERS.iter().find(|(name, _)| is(arg, name)) else {
            return Err(error_quoting("ERR Unknown option or number of arguments for CONFIG SET - '", arg, "'"));
        };
        // Even on a read-only server, the user may need to change the target.
        if !server.settings.is_writable && *name != "rdbkit-target" {
            return Err(Failure::READ_ONLY);
        }
        let is_repeated = pairs[..index].iter().any(|[earlier, _]| is(earlier, name));
        let outcome =
            if is_repeated { Err("duplicate parameter".into()) } else { set_one(server, name, parameter, text) };
        outcome.map_err(|reason| {
            error_quoting("ERR CONFIG SET failed (possibly related to argument '", arg, &format!("') - {reason}"))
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
        Settable(_, set) => set(server, &text),
        Fixed(_) | Computed(_) if text.eq_ignore_ascii_case(&current_value(server, name, parameter)) => Ok(()),
        Fixed(_) | Computed(_) => Err("can't set immutable config".into()),
        Ignored(default) if parse_int(default.as_bytes()).is_some() && parse_int(text.as_bytes()).is_none() => {
            Err("argument couldn't be parsed into an integer".into())
        }
        Ignored(_) => {
            server.config.ignored.insert(name, text.into_owned());
            Ok(())
        }
    }
}

pub(crate) fn reset_stats(server: &mut Server, client: &mut Client, args: Args<'_>) -> Outcome {
    server.stats = ServerStats::default();
    ok(server, client, args)
}
