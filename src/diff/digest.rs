//! The first pass of a diff: a digest of each key of one source.

use std::collections::HashSet;

use super::content::{Property, key_properties, stream_properties};
use crate::diagnostics::{Code, Fault, Finding, Result};
use crate::io::repeats::hash_name;
use crate::rdb::digest::{ContentHasher, SEED};
use crate::rdb::read::{Entry, Extra, Record};
use crate::source::{Prepared, Selection, Summary};

/// What the first pass keeps of a key. It takes 40 bytes, with `u64` halves instead of `u128` to avoid padding.
#[derive(Clone, Copy)]
pub(super) struct KeyDigest {
    /// 80 bits of the name's hash, one bit that says whether the value is huge, and 47 bits of the key's offset.
    identity: [u64; 2],
    content: [u64; 2],
    expires_at_ms: i64,
}

const HUGE_BIT: u64 = 1 << 47;

impl KeyDigest {
    pub(super) fn name_hash(&self) -> (u64, u64) {
        (self.identity[0], self.identity[1] >> 48)
    }

    pub(super) fn offset(&self) -> u64 {
        self.identity[1] % HUGE_BIT
    }

    pub(super) fn is_huge(&self) -> bool {
        self.identity[1] & HUGE_BIT != 0
    }

    pub(super) fn has_same_content(&self, other: &KeyDigest) -> bool {
        self.content == other.content
    }

    pub(super) fn expiry(&self) -> Option<i64> {
        Some(self.expires_at_ms).filter(|&time| time != -1)
    }

    fn add(&mut self, chunk: &KeyDigest) {
        self.content = [0, 1].map(|half| self.content[half].wrapping_add(chunk.content[half]));
    }
}

/// Everything that the first pass keeps of one source.
pub(super) struct SourceDigests {
    /// The keys, which `sort` orders by the hash of their name.
    pub(super) keys: Vec<KeyDigest>,
    /// The records that are not keys, each with the name that identifies it.
    pub(super) extras: Vec<(String, Extra)>,
    pub(super) summary: Summary,
}

#[derive(Default)]
struct DigestBatch {
    keys: Vec<KeyDigest>,
    /// Whether the first of `keys` is a later chunk of a huge value.
    continues: bool,
    extras: Vec<(String, Extra)>,
}

/// Digests the keys that `selection` matches in either source. A key that it matches in only one is still compared, or
/// a patch would delete a key whose type or expiry merely changed.
pub(super) fn digest_both(
    [before, after]: [&Prepared<'_>; 2],
    selection: &Selection,
    with_expiries: bool,
) -> Result<[SourceDigests; 2]> {
    let both = |selection| Ok([digest(before, selection, with_expiries)?, digest(after, selection, with_expiries)?]);
    let Some(wider) = selection.without_content_tests() else { return both(selection) };
    let selected: HashSet<_> = both(selection)?.iter().flat_map(|side| &side.keys).map(KeyDigest::name_hash).collect();
    let mut sides = both(&wider)?;
    sides.iter_mut().for_each(|side| side.keys.retain(|key| selected.contains(&key.name_hash())));
    Ok(sides)
}

fn digest(source: &Prepared<'_>, selection: &Selection, with_expiries: bool) -> Result<SourceDigests> {
    let mut keys = Vec::<KeyDigest>::new();
    let mut extras = Vec::new();
    let seed = *SEED;
    let each = |entry: Entry<'_>, batch: &mut DigestBatch| {
        match entry {
            Entry::Key(record) => {
                batch.continues |= !record.value.starts();
                batch.keys.push(digest_record(record, seed, with_expiries)?);
            }
            Entry::Extra { extra, .. } => batch.extras.extend(extra.identity().map(|name| (name, extra))),
        }
        Ok(())
    };
    let (summary, _) = source.scan(selection, each, |batch| {
        match (std::mem::take(&mut batch.continues), keys.last_mut()) {
            (true, Some(current)) => batch.keys.drain(..).for_each(|chunk| current.add(&chunk)),
            _ => keys.append(&mut batch.keys),
        }
        extras.append(&mut batch.extras);
        Ok(())
    })?;
    Ok(SourceDigests { keys, extras, summary })
}

impl SourceDigests {
    /// Sorts the keys, and fails if one occurs twice.
    pub(super) fn sort(&mut self, source: &Prepared<'_>) -> Result<()> {
        self.keys.sort_unstable_by_key(|key| key.identity[0]);
        for same in self.keys.chunk_by_mut(|a, b| a.identity[0] == b.identity[0]).filter(|same| same.len() > 1) {
            same.sort_unstable_by_key(|key| (key.name_hash(), key.offset()));
            if let Some(pair) = same.windows(2).find(|pair| pair[0].name_hash() == pair[1].name_hash()) {
                let message =
                    format!("the key at this offset is a duplicate of the one at offset {}", pair[0].offset());
                let finding = Finding::new(Code::DuplicateKey, source.source.path(), message);
                return Err(finding.at(pair[1].offset()).into());
            }
        }
        Ok(())
    }
}

#[inline]
fn digest_record(record: &Record<'_>, seed: u64, with_expiries: bool) -> Result<KeyDigest, Fault> {
    let value = &record.value;
    let name = hash_name(seed, record.db, record.key);
    let mut hasher = ContentHasher::new(value, seed, with_expiries);
    if (record.meta.no_evict || record.meta.module_metadata.is_some()) && value.starts() {
        add_properties(&mut hasher, key_properties(&record.meta));
    }
    value.walk(&mut hasher)?;
    if let Some(state) = hasher.stream_state.take() {
        add_properties(&mut hasher, stream_properties(&state));
    }
    let offset_bits = (record.offset % HUGE_BIT) | if value.is_whole() { 0 } else { HUGE_BIT };
    Ok(KeyDigest {
        identity: [(name >> 64) as u64, (name as u64) << 48 | offset_bits],
        content: [(hasher.sum >> 64) as u64, hasher.sum as u64],
        expires_at_ms: record.meta.expires_at_ms.unwrap_or(-1),
    })
}

#[inline(never)]
fn add_properties(hasher: &mut ContentHasher, properties: impl IntoIterator<Item = (String, Property)>) {
    properties.into_iter().for_each(|(name, property)| hasher.add_property(&name, property.text.as_bytes()));
}
