//! Formats the report as one JSON object.

use std::path::Path;

use serde_json::{Value, json};

use super::Report;
use super::prefixes::Prefix;
use super::ranking::{RankedKey, Ranking};
use super::totals::Share;
use crate::rdb::footprint::KeySize;
use crate::sink::text::to_text;

/// Converts the bytes of a name to text.
type NameFormatter = fn(&[u8]) -> String;

impl Report {
    pub(crate) fn to_json(&self, path: &Path) -> Value {
        self.to_json_with(path, to_text)
    }

    pub(super) fn to_json_with(&self, path: &Path, format_name: NameFormatter) -> Value {
        let totals = &self.totals;
        let all = self.totals.all();
        let keys =
            |ranking: &Ranking| ranking.keys().into_iter().map(|ranked| key(ranked, format_name)).collect::<Value>();
        json!({
            "path": format_name(path.as_os_str().as_encoded_bytes()),
            "target": self.model.target.server.id(),
            "allocator": self.model.allocator.name(),
            "now_ms": self.now_ms,
            "keys": all.keys,
            "total_bytes": self.total_bytes(),
            "key_bytes": all.bytes,
            "table_bytes": self.table_bytes(),
            "rehashing_bytes": self.rehashing_bytes(),
            "never_expiring_bytes": totals.persistent.bytes,
            "types": shares(totals.by_type()),
            "encodings": shares(totals.by_encoding()),
            "databases": shares(totals.by_database()),
            "time_to_expiry": shares(totals.by_time_to_expiry()),
            "idle_time": shares(totals.by_idle_time()),
            "biggest_keys": keys(&totals.biggest),
            "longest_keys": keys(&totals.most_elements),
            "hottest_keys": keys(&totals.hottest),
            "coldest_keys": keys(&totals.coldest),
            "prefixes": prefixes(&self.prefixes, format_name),
        })
    }
}

fn shares(shares: Vec<(String, Share)>) -> Value {
    shares
        .into_iter()
        .map(|(name, Share { keys, bytes })| json!({"name": name, "keys": keys, "bytes": bytes}))
        .collect()
}

fn key(key: &RankedKey, format_name: NameFormatter) -> Value {
    let KeySize { db, kind, meta, footprint, .. } = key.info;
    let mut object = json!({
        "db": db,
        "key": format_name(&key.name),
        "type": kind.name(),
        "encoding": footprint.form.name(),
        "bytes": footprint.allocated,
        "memory_usage": footprint.usage,
        "elements": footprint.elements,
        "largest_element": footprint.largest_element,
        "expires_at_ms": meta.expires_at_ms,
        "idle_seconds": meta.idle_seconds,
        "frequency": meta.frequency,
    });
    if let Some(members) = object.as_object_mut() {
        members.retain(|_, value| !value.is_null());
    }
    object
}

fn prefixes(siblings: &[Prefix], format_name: NameFormatter) -> Value {
    let object = |prefix: &Prefix| {
        json!({
            "prefix": format_name(&prefix.name),
            "keys": prefix.share.keys,
            "bytes": prefix.share.bytes,
            "never_expiring_bytes": prefix.persistent_bytes,
            "max_missed_bytes": prefix.max_missed_bytes,
            "children": prefixes(&prefix.children, format_name),
        })
    };
    siblings.iter().map(object).collect()
}
