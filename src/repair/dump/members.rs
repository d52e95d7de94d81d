//! A member or field that is twice in one value. Where the two are equal, dropping the later one loses nothing.

use std::collections::HashMap;

use super::Survey;
use super::records::Found;
use crate::diagnostics::{Code, Fault, Result};
use crate::encoding::Element;
use crate::model::{KeyType, Target, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read::Record;
use crate::rdb::write::{Encoder, Units, push_prefix};
use crate::repair::account::Note;

pub(super) fn is_repeated(fault: &Fault) -> bool {
    fault.code == Code::DuplicateMember
}

impl Survey<'_> {
    /// Leaves `found` with its fault if two of one name differ.
    pub(super) fn drop_repeated_members(&mut self, found: &mut Found) -> Result<()> {
        let fits = found.range.end - found.range.start <= self.limits.max_string;
        let Some(target) = Target::of_version(self.version).filter(|_| fits) else { return Ok(()) };
        if let Some(bytes) =
            self.records.with_key(found.range.clone(), |record| without_repeats(record, target))?.flatten()
            && let Some(fault) = found.fault.take()
        {
            let message = format!("keep one of each, as they are equal: {}", fault.message);
            let note = Note::new("drop-repeated-member", &self.file, found.range.clone(), message);
            self.account.actions.push(note.about(self.records.framer.db(), [self.records.name.clone()]));
            self.edits.push((found.range.clone(), bytes));
        }
        Ok(())
    }
}

/// The whole record anew.
fn without_repeats(record: &Record<'_>, target: Target) -> Option<Vec<u8>> {
    let encoding = match record.value.key_type() {
        KeyType::Set if !record.value.may_expire() => Encoding::Set,
        KeyType::Hash if !record.value.may_expire() => Encoding::Hash,
        KeyType::SortedSet => Encoding::SortedSet,
        _ => return None,
    };
    let mut is_lossless = false;
    let mut units = Units::default();
    let value = units.build(encoding, |units| {
        let mut first = FirstOfEach { units, met: HashMap::new(), has_a_conflict: false };
        is_lossless = record.value.walk(&mut first).is_ok() && !first.has_a_conflict;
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

struct FirstOfEach<'u> {
    units: &'u mut Units,
    /// Each name with its score or value.
    met: HashMap<Vec<u8>, Vec<u8>>,
    has_a_conflict: bool,
}

impl FirstOfEach<'_> {
    fn is_new(&mut self, name: Element<'_>, content: Vec<u8>) -> bool {
        let earlier = self.met.insert(name.to_vec(), content.clone());
        self.has_a_conflict |= earlier.as_ref().is_some_and(|earlier| *earlier != content);
        earlier.is_none()
    }
}

impl Visitor for FirstOfEach<'_> {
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
