//! Changes and their summary, for people.

use std::io::Write;

use super::excerpt::{exact_time, excerpt, first_difference};
use crate::cli::human;
use crate::cli::terminal::{BAD, GOOD, WARN};
use crate::diagnostics::{count, quoted};
use crate::diff::{Change, ChangeKind, Counts, Details, DiffStats, Name, Pair};

const SUMMARY_ROWS: usize = 10;

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub(super) max_details: usize,
    pub(super) has_colour: bool,
}

impl Style {
    pub(super) fn push_change(self, out: &mut Vec<u8>, change: &Change<'_>) {
        let subject = match change {
            Change::Added(record) | Change::Removed(record) | Change::Changed(record, _) => {
                format!("[{}] {} {}", record.db, quoted(record.key), record.value.key_type())
            }
            Change::Extra { name, .. } => name.clone(),
        };
        self.push_row(out, "", change.change_kind(), &subject);
        if let Change::Changed(_, details) = change {
            self.push_details(out, details);
        }
    }

    fn push_details(self, out: &mut Vec<u8>, details: &Details<'_>) {
        let Details { before, after, .. } = details;
        if before.kind != after.kind {
            let kinds = Pair { before: Some(before.kind), after: Some(after.kind) };
            self.push_detail(out, "type", kinds.map(|kind| kind.to_string()));
        }
        if details.has_changed_expiry {
            let times = Pair { before: before.expires_at_ms, after: after.expires_at_ms };
            self.push_detail(out, "expiry", times.map(exact_time));
        }
        for (name, texts) in details.properties.iter().take(self.max_details) {
            self.push_detail(out, name, texts.map(str::to_owned));
        }
        for &items in details.items.iter().take(self.max_details.saturating_sub(details.properties.len())) {
            let name = items.either().map(|item| name_of(&item.name)).unwrap_or_default();
            let from = first_difference(items);
            self.push_detail(out, &name, items.map(|item| excerpt(item, from)));
        }
        let unlisted = details.count().saturating_sub(self.max_details);
        if unlisted > 0 {
            let _ = writeln!(out, "    and {} more; --max-details shows them", count(unlisted as u64, ""));
        }
    }

    fn push_detail(self, out: &mut Vec<u8>, name: &str, texts: Pair<String>) {
        let verb = texts.change_kind();
        let texts: Vec<_> = [texts.before, texts.after].into_iter().flatten().filter(|text| !text.is_empty()).collect();
        let separator = if name.is_empty() || texts.is_empty() { "" } else { ": " };
        self.push_row(out, "    ", verb, &format!("{name}{separator}{}", texts.join(" -> ")));
    }

    fn push_row(self, out: &mut Vec<u8>, indent: &str, verb: ChangeKind, text: &str) {
        let (sign, colour) = match verb {
            ChangeKind::Added => ('+', GOOD),
            ChangeKind::Removed => ('-', BAD),
            ChangeKind::Changed => ('~', WARN),
        };
        let style = if self.has_colour { colour } else { anstyle::Style::new() };
        let _ = writeln!(out, "{indent}{style}{sign}{style:#} {text}");
    }
}

fn name_of(name: &Name) -> String {
    match name {
        Name::Whole => String::new(),
        Name::Bytes(bytes) => quoted(bytes),
        Name::Index(index) => format!("[{index}]"),
        Name::Id(id) => id.to_string(),
        Name::Path(path, field) => format!("{} {}", quoted(path), quoted(field)),
    }
}

pub(super) fn push_summary(out: &mut Vec<u8>, stats: &DiffStats) {
    if !stats.has_differences() {
        let _ = writeln!(out, "no differences in {}", count(stats.equal, "key"));
        return;
    }
    let [added, removed, changed] = columns(stats.total);
    let _ = write!(out, "{added} added, {removed} removed, {changed} changed, {} equal", count(stats.equal, ""));
    if stats.extras > 0 {
        let _ = write!(out, "; {} besides keys", count(stats.extras, "difference"));
    }
    out.push(b'\n');
    if stats.total.sum() == 0 {
        return;
    }
    let _ = write!(out, "\n{:>11} {:>11} {:>11}", "added", "removed", "changed");
    push_table(out, stats.by_db.iter().map(|(db, counts)| (format!("db {db}"), *counts)));
    push_table(out, stats.by_type.iter().map(|(kind, counts)| (kind.to_string(), *counts)));
    let name = |prefix: Option<&[u8]>| prefix.map_or("(other prefixes)".to_owned(), human::prefix);
    push_table(out, stats.busiest_prefixes().into_iter().map(|(prefix, counts)| (name(prefix), counts)));
}

fn push_table(out: &mut Vec<u8>, rows: impl ExactSizeIterator<Item = (String, Counts)>) {
    let unlisted = rows.len().saturating_sub(SUMMARY_ROWS);
    out.push(b'\n');
    for (name, counts) in rows.take(SUMMARY_ROWS) {
        let [added, removed, changed] = columns(counts);
        let _ = writeln!(out, "{added:>11} {removed:>11} {changed:>11}  {name}");
    }
    if unlisted > 0 {
        let _ = writeln!(out, "{:37}and {} more; --summary --json lists them", "", count(unlisted as u64, ""));
    }
}

fn columns(Counts { added, removed, changed }: Counts) -> [String; 3] {
    [added, removed, changed].map(|keys| count(keys, ""))
}
