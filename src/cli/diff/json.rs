//! Changes and their summary, for programs.

use serde_json::{Value, json};

use super::excerpt::{excerpt, first_difference};
use crate::diff::{Change, Counts, Details, DiffStats, Item, Name, Pair};
use crate::sink::text::to_text;

/// A longer value is given by its length and an excerpt.
const MAX_VALUE_LENGTH: usize = 4096;

pub(super) fn change(change: &Change<'_>, max_details: usize) -> Value {
    let verb = change.change_kind().name();
    let mut line = match change {
        Change::Added(record) | Change::Removed(record) | Change::Changed(record, _) => {
            json!({"change": verb, "db": record.db, "key": to_text(record.key), "type": record.value.key_type().name()})
        }
        Change::Extra { name, .. } => json!({"change": verb, "name": name}),
    };
    if let Change::Changed(_, details) = change {
        add_details(&mut line, details, max_details);
    }
    line
}

fn add_details(line: &mut Value, details: &Details<'_>, max_details: usize) {
    let Details { before, after, .. } = details;
    if before.kind != after.kind {
        line["type_before"] = before.kind.name().into();
    }
    if details.has_changed_expiry {
        line["expires_at_ms"] = json!({"before": before.expires_at_ms, "after": after.expires_at_ms});
    }
    let facts = details.properties.iter().map(|(name, texts)| {
        json!({"change": texts.change_kind().name(), "fact": name, "before": texts.before, "after": texts.after})
    });
    line["details"] = facts.chain(details.items.iter().copied().map(element)).take(max_details).collect();
    line["unlisted_details"] = details.count().saturating_sub(max_details).into();
}

fn element(items: Pair<&Item>) -> Value {
    let name = items.either().map(|item| match &item.name {
        Name::Whole => Value::Null,
        Name::Bytes(bytes) => to_text(bytes).into(),
        Name::Index(index) => (*index).into(),
        Name::Id(id) => id.to_string().into(),
        Name::Path(path, field) => json!([to_text(path), to_text(field)]),
    });
    let Pair { before, after } = items.map(|item| {
        let length: usize = item.element_data.iter().map(Vec::len).sum();
        let expiry = item.expires_at_ms;
        if length >= MAX_VALUE_LENGTH {
            json!({"length": length, "excerpt": excerpt(item, first_difference(items)), "expires_at_ms": expiry})
        } else {
            json!({"value": item.element_data.iter().map(|value| to_text(value)).collect::<Value>(), "expires_at_ms": expiry})
        }
    });
    json!({"change": items.change_kind().name(), "element": name, "before": before, "after": after})
}

pub(super) fn summary(stats: &DiffStats) -> Value {
    let mut summary = row("equal", stats.equal, stats.total);
    summary["other_differences"] = stats.extras.into();
    summary["by_db"] = stats.by_db.iter().map(|(db, counts)| row("db", *db, *counts)).collect();
    summary["by_type"] = stats.by_type.iter().map(|(kind, counts)| row("type", kind.name(), *counts)).collect();
    let prefixes = stats.busiest_prefixes().into_iter();
    summary["by_prefix"] = prefixes.map(|(prefix, counts)| row("prefix", prefix.map(to_text), counts)).collect();
    summary
}

fn row(name: &str, value: impl Into<Value>, Counts { added, removed, changed }: Counts) -> Value {
    json!({name: value.into(), "added": added, "removed": removed, "changed": changed})
}
