//! How `log --stats` prints its statistics.

use std::fmt::Write;

use serde_json::{Value, json};

use super::text::{file_name, timestamp};
use crate::cli::human;
use crate::cli::terminal::LABEL;
use crate::diagnostics::{count, printable, quoted, utc};
use crate::history::{NameCount, Stats};
use crate::sink::text::to_text;

/// Returns the database and the key of an entry of `Stats::by_key`.
fn split_key(name: &[u8]) -> (u32, &[u8]) {
    let (db, key) = name.split_at(memchr::memchr(b' ', name).unwrap_or(0));
    (String::from_utf8_lossy(db).parse().unwrap_or(0), key.get(1..).unwrap_or_default())
}

pub(super) fn as_text(stats: &Stats, top: usize) -> String {
    let mut text = format!("{}, {}\n", count(stats.commands, "command"), human::size(stats.bytes));
    let mut ranking = |title: &str, rows: Vec<(&[u8], NameCount)>, name: &dyn Fn(&[u8]) -> String| {
        let _ = writeln!(text, "\n{LABEL}{title}{LABEL:#}");
        for (entry, NameCount { count: times, bytes, uncertainty }) in rows {
            let estimate = if uncertainty > 0 {
                format!("  (an estimate: up to {} more)", count(uncertainty, ""))
            } else {
                String::new()
            };
            let _ = writeln!(text, "{:>13}  {:>11}  {}{estimate}", count(times, ""), human::size(bytes), name(entry));
        }
    };
    ranking("Commands", stats.by_name.top(top), &printable);
    ranking("Hottest keys", stats.by_key.top(top), &|name| {
        format!("[{}] {}", split_key(name).0, quoted(split_key(name).1))
    });

    ranking("Hottest prefixes", stats.by_prefix.top(top), &human::prefix);
    if let Some(&max) = stats.writes.values().max() {
        let _ = writeln!(
            text,
            "\n{LABEL}Writes over time{LABEL:#}, in periods of {}",
            human::duration((stats.period as u64).saturating_mul(1000))
        );
        for (start, &writes) in &stats.writes {
            let bar = "#".repeat((writes * 40).div_ceil(max) as usize);
            let _ = writeln!(text, "{:>13}  {}  {bar}", count(writes, ""), utc(start.saturating_mul(1000)));
        }
    }
    let _ = writeln!(
        text,
        "\n{LABEL}Destructive commands{LABEL:#}{}",
        if stats.destructive.is_empty() { ": none" } else { "" }
    );
    for command in &stats.destructive {
        let args: Vec<_> = command.args.iter().map(|arg| quoted(arg)).collect();
        let _ = writeln!(
            text,
            "  {}:{} {} [{}] {}",
            file_name(&command.file),
            command.offset,
            timestamp(command.time),
            command.db,
            args.join(" ")
        );
    }
    if stats.unlisted_destructive > 0 {
        let _ = writeln!(text, "  and {} more; --command lists them all", count(stats.unlisted_destructive, ""));
    }
    text
}

pub(super) fn as_json(stats: &Stats, top: usize) -> Value {
    let ranking = |rows: Vec<(&[u8], NameCount)>, name: &dyn Fn(&[u8]) -> Value| {
        let row = |(entry, counted)| {
            let NameCount { count, bytes, uncertainty } = counted;
            let mut row = name(entry);
            row["count"] = count.into();
            row["bytes"] = bytes.into();
            row["uncertainty"] = uncertainty.into();
            row
        };
        rows.into_iter().map(row).collect::<Value>()
    };
    let destructive = stats.destructive.iter().map(|command| {
        let args: Vec<_> = command.args.iter().map(|arg| to_text(arg)).collect();
        json!({"file": command.file.to_string_lossy(), "offset": command.offset, "time": command.time, "db": command.db, "command": args})
    });
    json!({
        "commands": stats.commands,
        "bytes": stats.bytes,
        "by_command": ranking(stats.by_name.top(usize::MAX), &|name| json!({"command": to_text(name)})),
        "hottest_keys": ranking(stats.by_key.top(top), &|name| json!({"db": split_key(name).0, "key": to_text(split_key(name).1)})),
        "hottest_prefixes": ranking(stats.by_prefix.top(top), &|prefix| json!({"prefix": to_text(prefix)})),
        "period_seconds": Some(stats.period).filter(|&period| period > 0),
        "writes": stats.writes.iter().map(|(time, writes)| json!({"time": time, "count": writes})).collect::<Value>(),
        "destructive": destructive.collect::<Value>(),
        "unlisted_destructive": stats.unlisted_destructive,
    })
}
