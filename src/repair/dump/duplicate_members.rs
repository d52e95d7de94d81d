//! Drops a member or field that occurs twice in one value, if the two are equal so that nothing is lost.

use std::collections::HashMap;

use super::DumpScan;
use super::records::ScannedRecord;
use crate::diagnostics::{Code, Fault, Result};
use crate::encoding::Element;
use crate::model::{KeyType, Target, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read::Record;
use crate::rdb::write::{Encoder, UnitWriter, push_prefix};
use crate::repair::summary::RepairNote;

pub(super) fn is_duplicate_member(fault: &Fault) -> bool {
    fault.code == Code::DuplicateMember
}

impl DumpScan<'_> {
    /// Removes the duplicates from `scanned`. It keeps its fault if two with the same name differ.
    pub(super) fn drop_duplicate_members(&mut self, scanned: &mut ScannedRecord) -> Result<()> {
        let fits = scanned.range.end - scanned.range.start <= self.limits.max_string;
        let Some(target) = Target::for_version(self.version).filter(|_| fits) else { return Ok(()) };
        if let Some(bytes) =
            self.records.with_key(scanned.range.clone(), |record| without_duplicates(record, target))?.flatten()
            && let Some(fault) = scanned.fault.take()
        {
            let message = format!("drop the duplicates, which are identical: {}", fault.message);
            let note = RepairNote::new("drop-repeated-member", &self.file, scanned.range.clone(), message);
            self.summary.actions.push(note.with_keys(self.records.framer.db(), [self.records.name.clone()]));
            self.edits.push((scanned.range.clone(), bytes));
        }
        Ok(())
    }
}

/// Encodes the whole record again without duplicates. Returns `None` if that would lose anything.
fn without_duplicates(record: &Record<'_>, target: Target) -> Option<Vec<u8>> {
    let encoding = match record.value.key_type() {
        KeyType::Set if !record.value.may_expire() => Encoding::Set,
        KeyType::Hash if !record.value.may_expire() => Encoding::Hash,
        KeyType::SortedSet => Encoding::SortedSet,
        KeyType::Set
        | KeyType::Hash
        | KeyType::String
        | KeyType::List
        | KeyType::Stream
        | KeyType::Array
        | KeyType::Module
        | KeyType::Bitmap
        | KeyType::Gcra
        | KeyType::PathHash
        | KeyType::KeyDbCron => return None,
    };
    let mut is_lossless = false;
    let mut units = UnitWriter::default();
    let value = units.build(encoding, |units| {
        let mut deduplicator = Deduplicator { units, seen: HashMap::new(), has_conflict: false };
        is_lossless = record.value.walk(&mut deduplicator).is_ok() && !deduplicator.has_conflict;
    });
    let mut bytes = Vec::new();
    push_prefix(&mut bytes, &record.meta, target.version, |_| is_lossless = false);
    let mut encoder = Encoder::new(target, true);
    let mut name = Vec::new();
    encoder.strings().push(&mut name, Element::Bytes(record.key));
    let encoded = encoder.encode(&value).ok()??;
    bytes.push(encoded.encoding.byte());
    bytes.append(&mut name);
    encoded.push_to(&mut bytes);
    is_lossless.then_some(bytes)
}

/// Passes on only the first occurrence of each member or field.
struct Deduplicator<'u> {
    units: &'u mut UnitWriter,
    /// The score or value of each name seen so far.
    seen: HashMap<Vec<u8>, Vec<u8>>,
    has_conflict: bool,
}

impl Deduplicator<'_> {
    fn is_new(&mut self, name: Element<'_>, content: Vec<u8>) -> bool {
        let earlier = self.seen.insert(name.to_vec(), content.clone());
        self.has_conflict |= earlier.as_ref().is_some_and(|earlier| *earlier != content);
        earlier.is_none()
    }
}

impl Visitor for Deduplicator<'_> {
    fn member(&mut self, member: Element<'_>, _: Option<i64>) {
        if self.is_new(member, Vec::new()) {
            self.units.member(member, None);
        }
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        if self.is_new(member, score.to_le_bytes().into()) {
            self.units.scored(member, score);
        }
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, _: Option<i64>) {
        if self.is_new(field, value.to_vec()) {
            self.units.field(field, value, None);
        }
    }

    ignore_elements!(
        string,
        item,
        stream_entry,
        stream_state,
        slot,
        last_insert,
        path,
        bitmap,
        bits,
        arrival_time,
        opaque
    );
}
