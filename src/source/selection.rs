//! Which keys to read.

use std::ops::RangeInclusive;

use regex::bytes::Regex;

use super::validate::dump::Depth;
use crate::diagnostics::Fault;
use crate::encoding::{Element, glob, slot};
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Entry, Record, Value};

/// The entries of one list are alternatives; different lists narrow. An empty list lets everything through.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub(crate) dbs: Vec<u32>,
    pub(crate) globs: Vec<Vec<u8>>,
    pub(crate) regexes: Vec<Regex>,
    pub(crate) excluded: Vec<Vec<u8>>,
    pub(crate) types: Vec<KeyType>,
    pub(crate) slots: Vec<RangeInclusive<u16>>,
    pub(crate) min_size: u64,
    pub(crate) needs_an_expiry: bool,
    /// Keys, fields and members that expired before this are left out.
    pub(crate) live_at_ms: Option<i64>,
    /// The values that are wanted whole, however large, and not in runs.
    pub(crate) keeps_whole: Option<fn(Encoding) -> bool>,
    /// How deeply a dump is validated as it is read.
    pub(crate) depth: Depth,
}

impl Selection {
    /// Whether it asks for certain keys, rather than for all but some.
    pub(crate) fn picks_keys(&self) -> bool {
        let lists = [self.dbs.len(), self.globs.len(), self.regexes.len(), self.types.len(), self.slots.len()];
        self.min_size > 0 || self.needs_an_expiry || lists != [0; 5]
    }

    pub(crate) fn is_everything(&self) -> bool {
        !self.picks_keys() && self.excluded.is_empty() && self.live_at_ms.is_none()
    }

    /// Passes `entry` on to `each` if it is selected. A key that is not is still verified: damage stops a reader
    /// wherever it lies.
    pub(super) fn pass(
        &self,
        entry: Entry<'_>,
        each: impl FnOnce(Entry<'_>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let Entry::Key(record) = entry else { return each(entry) };
        if !self.has(record) {
            return entry.verify();
        }
        if self.live_at_ms.is_none() || !record.value.encoding.has_expiring_elements() {
            return each(entry);
        }
        let value = record.value.live_at(self.live_at_ms);
        if value.starts() && is_empty(value)? { Ok(()) } else { each(Entry::Key(&Record { value, ..*record })) }
    }

    fn has(&self, record: &Record<'_>) -> bool {
        fn any<T>(alternatives: &[T], holds: impl FnMut(&T) -> bool) -> bool {
            alternatives.is_empty() || alternatives.iter().any(holds)
        }
        let Record { key, value, .. } = *record;
        any(&self.dbs, |&db| db == record.db)
            && any(&self.types, |&kind| kind == value.key_type())
            && record.meta.expires_at_ms.zip(self.live_at_ms).is_none_or(|(expiry, now)| expiry >= now)
            && (!self.needs_an_expiry || record.meta.expires_at_ms.is_some())
            && any(&self.globs, |pattern| glob::matches(pattern, key))
            && any(&self.regexes, |regex| regex.is_match(key))
            && any(&self.slots, |slots| slots.contains(&slot::of(key)))
            && !self.excluded.iter().any(|pattern| glob::matches(pattern, key))
            // The framer cuts no value that is smaller.
            && (self.min_size == 0 || !(value.starts() && value.ends()) || value.size() >= self.min_size)
    }
}

fn is_empty(value: Value<'_>) -> Result<bool, Fault> {
    struct IsEmpty(bool);

    impl Visitor for IsEmpty {
        fn member(&mut self, _: Element<'_>, _: Option<i64>) {
            self.0 = false;
        }

        fn field(&mut self, _: Element<'_>, _: Element<'_>, _: Option<i64>) {
            self.0 = false;
        }

        ignore_elements!(string, item, scored, stream_entry, stream_state, slot, last_insert);
        ignore_elements!(path, bitmap, bits, arrival_time, opaque);
    }

    let mut is_empty = IsEmpty(true);
    value.walk(&mut is_empty).map(|_| is_empty.0)
}
