//! A key that is twice in one database: the later one goes, which loses nothing if the two are equal.

use std::collections::HashMap;
use std::ops::Range;

use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::Survey;
use crate::diagnostics::Result;
use crate::encoding::Element;
use crate::io::repeats::Repeat;
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::read::Record;
use crate::repair::account::Note;

impl Survey<'_> {
    pub(super) fn drop_repeats(&mut self) -> Result<()> {
        // The first sighting may have fallen into a hole, or be in another database now.
        let mut kept = HashMap::new();
        for Repeat { first, again } in self.sightings.take_repeats()? {
            if !self.is_in_a_hole(first) {
                kept.entry((first, self.moved_to(first))).or_insert(first);
            }
            if self.is_in_a_hole(again) {
                continue;
            }
            let earlier = *kept.entry((first, self.moved_to(again))).or_insert(again);
            if earlier != again {
                self.drop_repeat(earlier, again)?;
            }
        }
        Ok(())
    }

    pub(super) fn is_in_a_hole(&self, offset: u64) -> bool {
        let index = self.holes.partition_point(|hole| hole.range.end <= offset);
        self.holes.get(index).is_some_and(|hole| hole.range.contains(&offset))
    }

    fn moved_to(&self, offset: u64) -> Option<u32> {
        let index = self.moved.partition_point(|moved| moved.range.end <= offset);
        self.moved.get(index).filter(|moved| moved.range.contains(&offset)).map(|moved| moved.db)
    }

    fn drop_repeat(&mut self, first: u64, again: u64) -> Result<()> {
        let Some((range, content)) = self.content_at(again)? else { return Ok(()) };
        let name = self.records.name.clone();
        let first_content = match self.contents.get(&first) {
            Some(&known) => known,
            None => self.content_at(first)?.and_then(|(_, content)| content),
        };
        self.contents.insert(first, first_content);
        let selected = self.selects.partition_point(|&(offset, _)| offset < again).checked_sub(1);
        let db = self.moved_to(again).or(selected.map(|index| self.selects[index].1)).unwrap_or(0);
        let note =
            |kind, message: String| Note::new(kind, &self.file, range.clone(), message).about(db, [name.clone()]);
        let is_equal = content.is_some() && content == first_content;
        let which = if is_equal { "is equal" } else { "stays" };
        let action = note("drop-repeated-key", format!("drop a repeated key; the one at offset {first} {which}"));
        self.account.actions.push(action);
        if !is_equal {
            self.account.lose(note("duplicate-key", format!("a key that differs from its twin at offset {first}")));
        }
        self.edits.push((range, Vec::new()));
        Ok(())
    }

    /// The key at `at`, and a digest of what it holds unless it is too large to compare.
    fn content_at(&mut self, at: u64) -> Result<Option<(Range<u64>, Option<u128>)>> {
        let Ok(found) = self.records.read(at)? else { return Ok(None) };
        let fits = found.range.end - at <= self.limits.max_string;
        let content = if fits { self.records.with_key(found.range.clone(), digest)? } else { None };
        Ok(Some((found.range, content)))
    }
}

/// Equal for equal values and expiries, in whichever encoding and order they are stored.
fn digest(record: &Record<'_>) -> u128 {
    let (mut digest, kind) = (Digest::default(), record.value.key_type());
    let is_plain = matches!(kind, KeyType::String | KeyType::List | KeyType::Set | KeyType::SortedSet | KeyType::Hash);
    if !is_plain || record.value.walk(&mut digest).is_err() {
        digest.sum = xxh3_128(record.value.bytes());
    }
    let metadata = record.meta.module_metadata.unwrap_or_default();
    digest.add(&[Element::Bytes(kind.name().as_bytes()), Element::Bytes(metadata)], record.meta.expires_at_ms);
    digest.sum
}

#[derive(Default)]
struct Digest {
    sum: u128,
    items: i64,
}

impl Digest {
    fn add(&mut self, parts: &[Element<'_>], number: Option<i64>) {
        let (mut hasher, mut digits) = (Xxh3::new(), itoa::Buffer::new());
        for part in parts.iter().copied().chain(number.map(Element::Int)) {
            let bytes = part.bytes(&mut digits);
            hasher.update(&bytes.len().to_le_bytes());
            hasher.update(bytes);
        }
        self.sum = self.sum.wrapping_add(hasher.digest128());
    }
}

impl Visitor for Digest {
    fn string(&mut self, value: Element<'_>) {
        self.add(&[value], None);
    }

    fn item(&mut self, item: Element<'_>) {
        self.items += 1;
        self.add(&[item], Some(self.items));
    }

    fn member(&mut self, member: Element<'_>, expires_at_ms: Option<i64>) {
        self.add(&[member], expires_at_ms);
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        self.add(&[member], Some(score.to_bits() as i64));
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        self.add(&[field, value], expires_at_ms);
    }

    ignore_elements!(stream_entry, stream_state, slot, last_insert, path, bitmap, bits, arrival_time, opaque);
}
