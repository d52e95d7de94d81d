//! The report as one JSON object.

use std::path::Path;

use serde_json::{Value, json};

use super::keys::Facts;
use super::ranking::Ranking;
use super::{Prefix, Ranked, Report, Share};
use crate::sink::text::to_text;

/// How the bytes of a name become text.
type Spelling = fn(&[u8]) -> String;

impl Report {
    pub(crate) fn to_json(&self, path: &Path) -> Value {
        self.document(path, to_text)
    }

    pub(super) fn document(&self, path: &Path, spell: Spelling) -> Value {
        let (totals, all) = (&self.totals, self.totals.all());
        let keys = |ranking: &Ranking| ranking.keys().into_iter().map(|one| key(one, spell)).collect::<Value>();
        json!({
            "path": spell(path.as_os_str().as_encoded_bytes()),
            "target": self.model.target.server.id(),
            "allocator": self.model.allocator.name(),
            "now_ms": self.now_ms,
            "keys": all.keys,
            "total_bytes": self.total_bytes(),
            "key_bytes": all.bytes,
            "table_bytes": self.table_bytes(),
            "rehashing_bytes": self.rehashing_bytes(),
            "never_expiring_bytes": totals.lasting.bytes,
            "types": shares(totals.by_type()),
            "encodings": shares(totals.by_encoding()),
            "databases": shares(totals.by_database()),
            "time_to_expiry": shares(totals.by_time_to_expiry()),
            "idle_time": shares(totals.by_idle_time()),
            "biggest_keys": keys(&totals.biggest),
            "longest_keys": keys(&totals.longest),
            "hottest_keys": keys(&totals.hottest),
            "coldest_keys": keys(&totals.coldest),
            "prefixes": prefixes(&self.prefixes, spell),
        })
    }
}

fn shares(shares: Vec<(String, Share)>) -> Value {
    shares
        .into_iter()
        .map(|(name, Share { keys, bytes })| json!({"name": name, "keys": keys, "bytes": bytes}))
        .collect()
}

fn key(key: &Ranked, spell: Spelling) -> Value {
    let Facts { db, kind, meta, footprint, .. } = key.facts;
    let mut object = json!({
        "db": db,
        "key": spell(&key.name),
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

fn prefixes(siblings: &[Prefix], spell: Spelling) -> Value {
    let object = |prefix: &Prefix| {
        json!({
            "prefix": spell(&prefix.name),
            "keys": prefix.share.keys,
            "bytes": prefix.share.bytes,
            "never_expiring_bytes": prefix.lasting_bytes,
            "max_missed_bytes": prefix.missed_bytes,
            "children": prefixes(&prefix.children, spell),
        })
    };
    siblings.iter().map(object).collect()
}
