//! How `rdbkit diff` shows changes, as text and as JSON.

use std::io::Write;

use serde_json::{Value, json};

use super::terminal::{BAD, DOUBTFUL, GOOD};
use crate::diagnostics::{count, printable, quoted, utc};
use crate::diff::{Change, Counts, Details, Item, Name, Tally};
use crate::sink::text::{push_document, to_text};

const CHANGES: [&str; 3] = ["added", "removed", "changed"];
/// Of a long value, this much is shown before the first byte that differs.
const CONTEXT: usize = 20;
/// In JSON, a longer value is given by its length and an excerpt.
const LONGEST_IN_JSON: usize = 4096;
const SUMMARY_ROWS: usize = 10;

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub(super) is_json: bool,
    pub(super) max_details: usize,
    pub(super) has_colour: bool,
}

/// An index into [`CHANGES`].
fn change_of<T>(before: &Option<T>, after: &Option<T>) -> usize {
    match (before, after) {
        (None, _) => 0,
        (_, None) => 1,
        _ => 2,
    }
}

impl Style {
    pub(super) fn push_change(self, out: &mut Vec<u8>, change: &Change<'_>) {
        let (index, record, details) = match change {
            Change::Added(record) => (0, record, None),
            Change::Removed(record) => (1, record, None),
            Change::Changed(record, details) => (2, record, Some(details)),
            Change::Extra { name, before, after } if self.is_json => {
                return push_line(out, &json!({"change": CHANGES[change_of(before, after)], "name": name}));
            }
            Change::Extra { name, before, after } => return self.row(out, "", change_of(before, after), name),
        };
        let kind = record.value.key_type();
        if !record.value.starts() {
        } else if self.is_json {
            let mut line =
                json!({"change": CHANGES[index], "db": record.db, "key": to_text(record.key), "type": kind.name()});
            details.into_iter().for_each(|details| self.add_details(&mut line, details));
            push_line(out, &line);
        } else {
            self.row(out, "", index, &format!("[{}] {} {kind}", record.db, quoted(record.key)));
            details.into_iter().for_each(|details| self.push_details(out, details));
        }
    }

    fn row(self, out: &mut Vec<u8>, indent: &str, change: usize, text: &str) {
        let style = if self.has_colour { [GOOD, BAD, DOUBTFUL][change] } else { anstyle::Style::new() };
        let _ = writeln!(out, "{indent}{style}{}{style:#} {text}", ["+", "-", "~"][change]);
    }

    fn push_details(self, out: &mut Vec<u8>, details: &Details<'_>) {
        let (before, after) = (details.before, details.after);
        let both = |name: &str, old: Option<String>, new: Option<String>| {
            let values: Vec<_> =
                [old.clone(), new.clone()].into_iter().flatten().filter(|text| !text.is_empty()).collect();
            let separator = if name.is_empty() || values.is_empty() { "" } else { ": " };
            (change_of(&old, &new), format!("{name}{separator}{}", values.join(" -> ")))
        };
        let kinds = (before.kind != after.kind)
            .then(|| both("type", Some(before.kind.to_string()), Some(after.kind.to_string())));
        let expiry = details
            .has_other_expiry
            .then(|| both("expiry", before.expires_at_ms.map(exact), after.expires_at_ms.map(exact)));
        let facts = details.facts.iter().map(|(name, old, new)| both(name, old.map(Into::into), new.map(Into::into)));
        let items = details.items.iter().map(|&(old, new)| {
            let from = first_difference(old, new);
            let name = old.or(new).map_or(String::new(), |item| name_of(&item.name));
            both(&name, old.map(|item| excerpt(item, from)), new.map(|item| excerpt(item, from)))
        });
        for (change, text) in kinds.into_iter().chain(expiry).chain(facts.chain(items).take(self.max_details)) {
            self.row(out, "    ", change, &text);
        }
        let unlisted = (details.facts.len() + details.items.len()).saturating_sub(self.max_details);
        if unlisted > 0 {
            let _ = writeln!(out, "    and {} more; --max-details shows them", count(unlisted as u64, ""));
        }
    }

    fn add_details(self, line: &mut Value, details: &Details<'_>) {
        let (before, after) = (details.before, details.after);
        if before.kind != after.kind {
            line["type_before"] = before.kind.name().into();
        }
        if details.has_other_expiry {
            line["expires_at_ms"] = json!({"before": before.expires_at_ms, "after": after.expires_at_ms});
        }
        let facts = details.facts.iter().map(|(name, old, new)| json!({"change": CHANGES[change_of(old, new)], "fact": name, "before": old, "after": new}));
        let items = details.items.iter().map(|&(old, new)| {
            let side = |item: Option<&Item>| {
                item.map(|item| match item.words.iter().map(Vec::len).sum() {
                    length @ LONGEST_IN_JSON.. => json!({"length": length, "excerpt": excerpt(item, first_difference(old, new)), "expires_at_ms": item.expires_at_ms}),
                    _ => json!({"value": item.words.iter().map(|word| to_text(word)).collect::<Value>(), "expires_at_ms": item.expires_at_ms}),
                })
            };
            let name = old.or(new).map(|item| match &item.name {
                Name::Whole => Value::Null,
                Name::Bytes(bytes) => to_text(bytes).into(),
                Name::Index(index) => (*index).into(),
                Name::Id(id) => id.to_string().into(),
                Name::Path(path, field) => json!([to_text(path), to_text(field)]),
            });
            json!({"change": CHANGES[change_of(&old, &new)], "element": name, "before": side(old), "after": side(new)})
        });
        line["details"] = facts.chain(items).take(self.max_details).collect();
        line["unlisted_details"] = (details.facts.len() + details.items.len()).saturating_sub(self.max_details).into();
    }

    pub(super) fn summary(self, tally: &Tally, follows_changes: bool) -> Vec<u8> {
        let mut prefixes: Vec<_> = tally.by_prefix.iter().collect();
        prefixes.sort_by_key(|(_, counts)| std::cmp::Reverse(counts.iter().sum::<u64>()));
        let mut out = Vec::new();
        if self.is_json {
            let row = |name: &str, value: Value, [added, removed, changed]: &Counts| json!({name: value, "added": added, "removed": removed, "changed": changed});
            let mut summary = row("equal", tally.equal.into(), &tally.total);
            summary["other_differences"] = tally.extras.into();
            summary["by_db"] = tally.by_db.iter().map(|(db, counts)| row("db", (*db).into(), counts)).collect();
            summary["by_type"] =
                tally.by_type.iter().map(|(kind, counts)| row("type", kind.name().into(), counts)).collect();
            summary["by_prefix"] = prefixes
                .iter()
                .map(|(prefix, counts)| row("prefix", prefix.as_deref().map(to_text).into(), counts))
                .collect();
            push_line(&mut out, &summary);
            return out;
        }
        if !tally.has_differences() {
            return format!("no differences in {}\n", count(tally.equal, "key")).into();
        }
        let [added, removed, changed] = tally.total.map(|keys| count(keys, ""));
        let others = if tally.extras > 0 {
            format!("; {} besides keys", count(tally.extras, "difference"))
        } else {
            String::new()
        };
        let gap = if follows_changes { "\n" } else { "" };
        let _ = writeln!(
            out,
            "{gap}{added} added, {removed} removed, {changed} changed, {} equal{others}",
            count(tally.equal, "")
        );
        let prefix = |prefix: &Option<Vec<u8>>| match prefix.as_deref() {
            None => "(other prefixes)".to_owned(),
            Some([]) => "(no prefix)".to_owned(),
            Some(prefix) => printable(prefix) + "*",
        };
        let groups: [Vec<(String, &Counts)>; 3] = [
            tally.by_db.iter().map(|(db, counts)| (format!("db {db}"), counts)).collect(),
            tally.by_type.iter().map(|(kind, counts)| (kind.to_string(), counts)).collect(),
            prefixes.iter().map(|(name, counts)| (prefix(name), *counts)).collect(),
        ];
        if tally.total != [0; 3] {
            let _ = write!(out, "\n{:>11} {:>11} {:>11}", CHANGES[0], CHANGES[1], CHANGES[2]);
        }
        for group in groups.iter().filter(|group| !group.is_empty()) {
            out.push(b'\n');
            for (name, counts) in group.iter().take(SUMMARY_ROWS) {
                let [added, removed, changed] = counts.map(|keys| count(keys, ""));
                let _ = writeln!(out, "{added:>11} {removed:>11} {changed:>11}  {name}");
            }
            if group.len() > SUMMARY_ROWS {
                let _ = writeln!(
                    out,
                    "{:37}and {} more; --summary --json lists them",
                    "",
                    count((group.len() - SUMMARY_ROWS) as u64, "")
                );
            }
        }
        out
    }
}

fn push_line(out: &mut Vec<u8>, line: &Value) {
    push_document(out, line);
    out.push(b'\n');
}

/// Two expiries may differ by less than a second.
fn exact(unix_ms: i64) -> String {
    utc(unix_ms).replace(" UTC", &format!(".{:03} UTC", unix_ms.rem_euclid(1000)))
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

/// Where to start showing two values, so that their first difference is in view.
fn first_difference(old: Option<&Item>, new: Option<&Item>) -> usize {
    match old.zip(new).map(|(old, new)| (&old.words[..], &new.words[..])) {
        Some(([old], [new])) if old != new => Some(old.iter().zip(new).take_while(|(old, new)| old == new).count())
            .filter(|&same| same > 4 * CONTEXT)
            .map_or(0, |same| same - CONTEXT),
        _ => 0,
    }
}

fn excerpt(item: &Item, from: usize) -> String {
    let mut words: Vec<_> = item.words.iter().take(12).map(|word| quoted(&word[from..])).collect();
    words.extend((item.words.len() > words.len()).then(|| "...".to_owned()));
    words.extend(item.expires_at_ms.map(|time| format!("(expires {})", exact(time))));
    if from > 0 { format!("from byte {from}: {}", words.join(" ")) } else { words.join(" ") }
}
