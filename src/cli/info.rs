//! `rdbkit info`

use std::fmt::Write;

use serde_json::{Map, Value, json};

use super::args::{ReadArgs, SOURCE_HELP, SelectionArgs};
use super::status::Status;
use super::terminal::{self, LABEL, Progress};
use super::{human, passed_over};
use crate::diagnostics::{Result, count, printable_path};
use crate::info::{self, Info, Keys};
use crate::model::Server;
use crate::rdb::read::Checksum;
use crate::source::{Location, Source};

/// The number of items in each list, so that the text fits one screen. The JSON has all of them.
const MAX_LISTED: usize = 12;

/// Summarise a source: format, writer, age, keys, and the servers that load it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[arg(help = SOURCE_HELP)]
    pub(super) source: Location,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    pub(super) selection: SelectionArgs,

    #[command(flatten)]
    read: ReadArgs,
}

const EXAMPLES: &str = "\
Examples:
  rdbkit info dump.rdb
  rdbkit info /var/lib/redis --json
  rdbkit info dump.rdb --key 'session:*'";

pub(super) fn run(args: &Args) -> Result<Status> {
    let progress = Progress::new(true);
    let now_ms = args.read.now_ms();
    let source = args.read.open(&args.source, &progress)?;
    let info = info::info(&source, &args.selection.selection(&args.read), now_ms)?;
    drop(progress);
    terminal::warnings(&info.summary);
    if args.json {
        terminal::print_json(&as_json(&source, &info))?;
    } else {
        terminal::print(&as_text(&source, &info, now_ms))?;
    }
    Ok(Status::Fine)
}

fn as_text(source: &Source, info: &Info, now_ms: i64) -> String {
    let contents = &info.contents;
    let total = info.total();
    let mut text = String::new();
    let mut row = |label: &str, value: String| {
        if !value.is_empty() {
            let _ = writeln!(text, "{LABEL}{label:<11}{LABEL:#} {value}");
        }
    };
    let wrappers = info.summary.wrappers.iter().map(ToString::to_string);
    let about: Vec<_> = source.size().map(human::size).into_iter().chain(wrappers).collect();
    let about = if about.is_empty() { String::new() } else { format!(" ({})", about.join(", ")) };
    row("Source", format!("{}{about}", printable_path(source.path())));
    row("Format", format_of(source, info));
    if let Some(stats) = &info.summary.aof_stats {
        for (index, file) in source.files.iter().enumerate().filter(|_| source.manifest.is_some()).take(MAX_LISTED) {
            let name = file.path().file_name().unwrap_or_default();
            let size = human::size(file.size().unwrap_or(0));
            row(if index == 0 { "Files" } else { "" }, format!("{} ({size})", printable_path(name.as_ref())));
        }
        if source.files.len() > MAX_LISTED {
            row("", format!("and {} more", count((source.files.len() - MAX_LISTED) as u64, "file")));
        }
        let failed =
            if stats.failed > 0 { format!(", of which {} fail", count(stats.failed, "")) } else { String::new() };
        row("Commands", format!("{}{failed}", count(stats.commands, "")));
        let ms = |seconds: i64| seconds.saturating_mul(1000);
        let span = stats
            .time_span
            .map(|(first, last)| format!("{} to {}", human::time(ms(first)), human::time_with_age(ms(last), now_ms)));
        row("Time span", span.unwrap_or_else(|| "unknown: the AOF has no timestamps".to_owned()));
    }
    if let Some((name, version)) = info.writer() {
        row("Written by", format!("{name} {}", version.unwrap_or_default()).trim_end().to_owned());
    }
    if let Some(seconds) = info.aux_number("ctime") {
        row(
            if info.summary.aof_stats.is_some() { "Base saved" } else { "Written at" },
            human::time_with_age(seconds.saturating_mul(1000), now_ms),
        );
    }
    row("Used memory", info.aux_number("used-mem").map(|bytes| human::size(bytes as u64)).unwrap_or_default());
    row("Keys", keys_by_type(&total));
    for (db, keys) in contents.databases.iter().take(MAX_LISTED) {
        row(&format!("  db {db}"), if contents.databases.len() > 1 { keys_by_type(keys) } else { "all".to_owned() });
    }
    if contents.databases.len() > MAX_LISTED {
        row("", format!("and {} more", count((contents.databases.len() - MAX_LISTED) as u64, "database")));
    }
    row("Expiries", expiries(&total));
    row("Modules", listed(contents.modules.iter().map(|(name, keys)| format!("{name} ({})", count(*keys, "key")))));
    row("Functions", listed(contents.functions.iter().cloned()));
    row("Also", listed(contents.extras.iter().map(|(kind, number)| format!("{kind} ({})", count(*number, "")))));
    row(
        "Loads in",
        if info.summary.is_export { "a server, after `rdbkit convert`".to_owned() } else { loads_in(info) },
    );
    text
}

fn format_of(source: &Source, info: &Info) -> String {
    let dump = info.summary.dump.map(|(version, checksum)| {
        let checksum = if checksum == Checksum::Valid { "checksum verified" } else { "no checksum" };
        format!("version {} ({version}), {checksum}", version.0)
    });
    let aof = if source.manifest.is_some() { "multi-part AOF" } else { "single-file AOF" };
    match (dump, &info.summary.aof_stats) {
        (Some(dump), None) => format!("RDB dump, {dump}"),
        (Some(dump), Some(_)) => format!("{aof}, with an RDB base of {dump}"),
        (None, None) => "JSON export".to_owned(),
        (None, _) => format!("{aof}, commands only"),
    }
}

fn keys_by_type(keys: &Keys) -> String {
    let types: Vec<_> = keys.by_type().map(|(kind, number)| format!("{} {kind}", count(number, ""))).collect();
    if types.is_empty() { "0".to_owned() } else { format!("{}: {}", count(keys.count(), ""), types.join(", ")) }
}

fn expiries(keys: &Keys) -> String {
    let mut phrases = Vec::new();
    match keys.expiry_span_ms.map(|(first, last)| (human::time(first), human::time(last))) {
        Some((first, last)) if first == last => phrases.push(format!("{}, at {first}", count(keys.expiring, "key"))),
        Some((first, last)) => phrases.push(format!("{}, from {first} to {last}", count(keys.expiring, "key"))),
        None => {}
    }
    if keys.expired > 0 {
        phrases.push(format!("{} expired by now", count(keys.expired, "")));
    }
    if keys.with_expiring_elements > 0 {
        phrases.push(format!("{} with expiring fields or members", count(keys.with_expiring_elements, "key")));
    }
    if phrases.is_empty() { "none".to_owned() } else { phrases.join("; ") }
}

fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(MAX_LISTED);
    items.take(MAX_LISTED).chain((more > 0).then(|| format!("and {more} more"))).collect::<Vec<_>>().join(", ")
}

/// Lists the servers that load the source, with consecutive releases joined: "Redis 7.4 to 8.6, Redis 8.12".
fn loads_in(info: &Info) -> String {
    let loads = |server: &Server| info.obstacle(*server).is_none();
    let spans =
        Server::ALL.chunk_by(|a, b| a.family == b.family && loads(a) == loads(b)).filter(|span| loads(&span[0]));
    let spans: Vec<_> = spans
        .map(|span| match span {
            [first, .., last] => format!("{first} to {}.{}", last.release.0, last.release.1),
            _ => span[0].to_string(),
        })
        .collect();
    match (spans.is_empty(), info.contents.modules.is_empty()) {
        (true, _) => "no release of Redis or Valkey".to_owned(),
        (false, true) => spans.join(", "),
        (false, false) => format!("{}, with the modules above", spans.join(", ")),
    }
}

fn as_json(source: &Source, info: &Info) -> Value {
    let contents = &info.contents;
    let total = info.total();
    let writer = info.writer();
    let types =
        |keys: &Keys| keys.by_type().map(|(kind, count)| (kind.name().to_owned(), count.into())).collect::<Map<_, _>>();
    let aof = info.summary.aof_stats.as_ref();
    let (loads, refuses): (Vec<Server>, _) = Server::ALL.iter().partition(|server| info.obstacle(**server).is_none());
    json!({
        "path": source.path().to_string_lossy(),
        "passed_over": passed_over::as_json(&source.passed_over),
        "kind": if aof.is_some() { "aof" } else if info.summary.is_export { "json" } else { "rdb" },
        "size_bytes": source.size(),
        "wrappers": info.summary.wrappers.iter().map(ToString::to_string).collect::<Vec<_>>(),
        "rdb_version": info.summary.dump.map(|(version, _)| version.0),
        "checksum": info.summary.dump.map(|(_, checksum)| checksum.name()),
        "writer": writer.map(|(name, _)| name),
        "writer_version": writer.and_then(|(_, version)| version),
        "written_at_ms": info.aux_number("ctime").map(|seconds| seconds.saturating_mul(1000)),
        "aux": contents.aux,
        "parts": source.files.iter()
            .map(|file| json!({"file": file.path().to_string_lossy(), "size_bytes": file.size()}))
            .collect::<Vec<_>>(),
        "commands": aof.map(|stats| stats.commands),
        "failed_commands": aof.map(|stats| stats.failed),
        "first_time": aof.and_then(|stats| stats.time_span).map(|span| span.0),
        "last_time": aof.and_then(|stats| stats.time_span).map(|span| span.1),
        "keys": total.count(),
        "types": types(&total),
        "expiring_keys": total.expiring,
        "expired_keys": total.expired,
        "earliest_expiry_ms": total.expiry_span_ms.map(|span| span.0),
        "latest_expiry_ms": total.expiry_span_ms.map(|span| span.1),
        "databases": contents.databases.iter()
            .map(|(db, keys)| json!({"db": db, "keys": keys.count(), "expiring_keys": keys.expiring, "types": types(keys)}))
            .collect::<Vec<_>>(),
        "modules": contents.modules.iter().map(|(name, keys)| json!({"name": name, "keys": keys})).collect::<Vec<_>>(),
        "functions": contents.functions,
        "loads_in": loads.into_iter().map(Server::id).collect::<Vec<_>>(),
        "does_not_load_in": refuses.into_iter().map(|server| (server.id(), info.obstacle(server).into())).collect::<Map<_, _>>(),
    })
}
