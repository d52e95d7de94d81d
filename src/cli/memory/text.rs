//! The memory report on one screen.

use crate::cli::human;
use crate::cli::terminal::LABEL;
use crate::diagnostics::{count, printable};
use crate::memory::{Prefix, RankedKey, Report, Share};
use crate::model::KeyType;

/// The number of rows in a table. The JSON has all databases.
const MAX_SHARES: usize = 12;
const MAX_NAME: usize = 60;

/// `columns` is the width of the terminal, if the report goes to one.
pub(super) fn render(report: &Report, columns: Option<usize>) -> String {
    let totals = &report.totals;
    let all = totals.all();
    let model = report.model;
    let mut lines = vec![format!(
        "{LABEL}{}{LABEL:#} for {} on {} with {}, including {} for the keyspace's hash tables",
        human::size(report.total_bytes()),
        count(all.keys, "key"),
        model.target.server,
        model.allocator.name(),
        human::size(report.table_bytes()),
    )];
    if all.keys == 0 {
        return lines.remove(0) + "\n";
    }
    if report.rehashing_bytes() * 100 >= report.total_bytes() {
        let size = human::size(report.rehashing_bytes());
        lines.push(format!("This includes {size} of tables being rehashed, which the server frees soon after loading"));
    }
    if totals.expired.keys > 0 {
        lines.push(format!(
            "This includes {} past expiry ({}), which a primary drops on loading; --drop-expired does too",
            count(totals.expired.keys, "key"),
            human::size(totals.expired.bytes)
        ));
    }
    let shares = |title, shares| share_table(title, shares, all.bytes);
    let pairs = [
        [shares("Type", totals.by_type()), shares("Encoding", totals.by_encoding())],
        [shares("Database", totals.by_database()), shares("Time to expiry", totals.by_time_to_expiry())],
    ];
    let sections = pairs.into_iter().flat_map(|pair| arrange(pair, columns)).chain([
        shares("Idle time", totals.by_idle_time()),
        prefix_table(&report.prefixes, all.bytes),
        key_table("Biggest keys", totals.biggest.keys()),
        key_table("Most elements", totals.most_elements.keys()),
        key_table("Hottest keys", totals.hottest.keys()),
        key_table("Coldest keys", totals.coldest.keys()),
    ]);
    for section in sections.filter(|section| section.len() > 1) {
        lines.extend([String::new(), format!("{LABEL}{}{LABEL:#}", section[0].trim_end())]);
        lines.extend(section[1..].iter().map(|line| line.trim_end().to_owned()));
    }
    lines.join("\n") + "\n"
}

fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}

fn share_table(title: &str, mut shares: Vec<(String, Share)>, all_bytes: u64) -> Vec<String> {
    if shares.len() > MAX_SHARES {
        let more = shares.split_off(MAX_SHARES - 1);
        let mut rest = Share::default();
        for (_, share) in &more {
            rest += *share;
        }
        shares.push((format!("{} more", more.len()), rest));
    }
    let line = |name: &str, size: &str, share: &str, keys: &str| format!("{name:<17}{size:>11}{share:>7}{keys:>12}");
    let rows = shares.iter().map(|(name, Share { keys, bytes })| {
        line(name, &human::size(*bytes), &percent(*bytes, all_bytes), &count(*keys, ""))
    });
    [line(title, "Size", "Share", "Keys")].into_iter().chain(rows).collect()
}

/// Returns two tables as one section if they fit side by side, and otherwise as two.
fn arrange([left, right]: [Vec<String>; 2], columns: Option<usize>) -> Vec<Vec<String>> {
    let both = side_by_side(&left, &right);
    let fits = |line: &String| columns.is_none_or(|columns| line.len() <= columns);
    if both.iter().all(fits) { vec![both] } else { vec![left, right] }
}

fn side_by_side(left: &[String], right: &[String]) -> Vec<String> {
    let width = left.iter().map(String::len).max().unwrap_or(0);
    let line = |lines: &[String], row: usize| lines.get(row).cloned().unwrap_or_default();
    (0..left.len().max(right.len())).map(|row| format!("{:<width$}    {}", line(left, row), line(right, row))).collect()
}

/// Shortens a name for display. Names come last in a row, so that wide characters cannot misalign the columns.
fn name(bytes: &[u8]) -> String {
    let text = printable(&bytes[..bytes.len().min(4 * MAX_NAME + 4)]);
    match text.char_indices().nth(MAX_NAME) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None if text.is_empty() => "\"\"".to_owned(),
        None => text,
    }
}

fn prefix_table(top: &[Prefix], all_bytes: u64) -> Vec<String> {
    let line = |[size, share, keys, persistent, name]: [&str; 5]| {
        format!("{size:>12}{share:>8}{keys:>13}{persistent:>15}  {name}")
    };
    let mut lines = vec![line(["Size", "Share", "Keys", "Never expires", "Biggest prefixes"])];
    let mut has_bounds = false;
    let mut pending: Vec<_> = top.iter().rev().map(|prefix| (0, prefix)).collect();
    while let Some((level, prefix)) = pending.pop() {
        let Share { keys, bytes } = prefix.share;
        let bound = if prefix.max_missed_bytes > 0 { ">=" } else { "" };
        has_bounds |= prefix.max_missed_bytes > 0;
        lines.push(line([
            &format!("{bound}{}", human::size(bytes)),
            &percent(bytes, all_bytes),
            &format!("{bound}{}", count(keys, "")),
            &percent(prefix.persistent_bytes, bytes),
            &format!("{}{}", "  ".repeat(level), name(&prefix.name)),
        ]));
        pending.extend(prefix.children.iter().rev().map(|child| (level + 1, child)));
    }
    lines.extend(
        has_bounds.then(|| ">= marks a lower bound: there were too many prefixes to count each from the start".into()),
    );
    lines
}

fn key_table(title: &str, keys: Vec<&RankedKey>) -> Vec<String> {
    let usage = |key: &RankedKey| match (key.info.meta.frequency, key.info.meta.idle_seconds) {
        (Some(frequency), _) => Some(("Frequency", frequency.to_string())),
        (_, Some(seconds)) => Some(("Idle", human::duration(seconds.saturating_mul(1000)))),
        _ => None,
    };
    let heading = keys.iter().find_map(|key| usage(key)).map_or("", |(heading, _)| heading);
    let width = if heading.is_empty() { 0 } else { 13 };
    let line = |[size, elements, kind, db, usage, name]: [&str; 6]| {
        format!("{size:>12}{elements:>13}{kind:>15}{db:>8}{usage:>width$}  {name}")
    };
    let row = |key: &&RankedKey| {
        let info = key.info;
        let footprint = info.footprint;
        line([
            &human::size(footprint.allocated),
            &if info.kind == KeyType::String { String::new() } else { count(footprint.elements, "") },
            info.kind.name(),
            &info.db.to_string(),
            &usage(key).unwrap_or_default().1,
            &name(&key.name),
        ])
    };
    [line(["Size", "Elements", "Type", "DB", heading, title])].into_iter().chain(keys.iter().map(row)).collect()
}
