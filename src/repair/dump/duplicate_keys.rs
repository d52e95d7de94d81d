//! Drops the later of two keys with the same name in one database. Nothing is lost if the two are equal.

use std::collections::HashMap;
use std::ops::Range;

use super::DumpScan;
use crate::diagnostics::Result;
use crate::io::repeats::Repeat;
use crate::rdb::digest::{ContentHasher, SEED};
use crate::rdb::read::Record;
use crate::repair::summary::RepairNote;

impl DumpScan<'_> {
    pub(super) fn drop_duplicate_keys(&mut self) -> Result<()> {
        // The first occurrence may be inside a hole, or may have moved to another database.
        let mut kept = HashMap::new();
        for Repeat { first, again } in self.fingerprints.take_repeats()? {
            if !self.is_in_hole(first) {
                kept.entry((first, self.moved_to(first))).or_insert(first);
            }
            if self.is_in_hole(again) {
                continue;
            }
            let earlier = *kept.entry((first, self.moved_to(again))).or_insert(again);
            if earlier != again {
                self.drop_duplicate_key(earlier, again)?;
            }
        }
        Ok(())
    }

    pub(super) fn is_in_hole(&self, offset: u64) -> bool {
        let index = self.holes.partition_point(|hole| hole.range.end <= offset);
        self.holes.get(index).is_some_and(|hole| hole.range.contains(&offset))
    }

    fn moved_to(&self, offset: u64) -> Option<u32> {
        let index = self.moved.partition_point(|moved| moved.range.end <= offset);
        self.moved.get(index).filter(|moved| moved.range.contains(&offset)).map(|moved| moved.db)
    }

    fn drop_duplicate_key(&mut self, first: u64, again: u64) -> Result<()> {
        let Some((range, key_digest)) = self.digest_at(again)? else { return Ok(()) };
        let name = self.records.name.clone();
        let first_digest = match self.digests.get(&first) {
            Some(&known) => known,
            None => self.digest_at(first)?.and_then(|(_, key_digest)| key_digest),
        };
        self.digests.insert(first, first_digest);
        let selected = self.selects.partition_point(|&(offset, _)| offset < again).checked_sub(1);
        let db = self.moved_to(again).or(selected.map(|index| self.selects[index].1)).unwrap_or(0);
        let note = |kind, message: String| {
            RepairNote::new(kind, &self.file, range.clone(), message).with_keys(db, [name.clone()])
        };
        let is_equal = key_digest.is_some() && key_digest == first_digest;
        let outcome = if is_equal { "is identical" } else { "is kept" };
        let action = note("drop-repeated-key", format!("drop a duplicate key; the one at offset {first} {outcome}"));
        self.summary.actions.push(action);
        if !is_equal {
            let message = format!("a duplicate key that differs from the one at offset {first}");
            self.summary.add_loss(note("duplicate-key", message));
        }
        self.edits.push((range, Vec::new()));
        Ok(())
    }

    /// Returns the range of the key at `at`, and its digest unless it is too large to compare.
    fn digest_at(&mut self, at: u64) -> Result<Option<(Range<u64>, Option<u128>)>> {
        let Ok(scanned) = self.records.read(at)? else { return Ok(None) };
        let fits = scanned.range.end - at <= self.limits.max_string;
        let key_digest = if fits { self.records.with_key(scanned.range.clone(), digest)? } else { None };
        Ok(Some((scanned.range, key_digest)))
    }
}

/// Returns a digest of the value and expiry that does not depend on encoding or storage order.
fn digest(record: &Record<'_>) -> u128 {
    let mut hasher = ContentHasher::new(&record.value, *SEED, true);
    // Comparing a stream's stored bytes also covers its groups and their delivery times.
    if record.value.walk(&mut hasher).is_err() || hasher.stream_state.is_some() {
        hasher.add_property("stored bytes", record.value.bytes());
    }
    hasher.add_property("module metadata", record.meta.module_metadata.unwrap_or_default());
    if let Some(time) = record.meta.expires_at_ms {
        hasher.add_property("expiry", &time.to_le_bytes());
    }
    hasher.sum
}
