//! Selects the keys to read.

use std::ops::RangeInclusive;
use std::sync::Arc;

use regex::bytes::Regex;

use super::key_list::KeyList;
use crate::diagnostics::Fault;
use crate::encoding::{Element, glob, slot};
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Entry, Record, Value};

/// How thoroughly a dump is validated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Checks everything but duplicates, which would mean remembering names. The job must walk each value that it
    /// receives, which verifies the value.
    #[default]
    Values,
    /// Also finds duplicate keys, fields and members. Each value is verified before the job receives it.
    Duplicates,
}

/// A filter on keys. A key must match at least one item of every list that is not empty, and no `excluded` pattern.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub(crate) dbs: Vec<u32>,
    pub(crate) globs: Vec<Vec<u8>>,
    pub(crate) names: Option<Arc<KeyList>>,
    pub(crate) regexes: Vec<Regex>,
    pub(crate) excluded: Vec<Vec<u8>>,
    pub(crate) types: Vec<KeyType>,
    pub(crate) slots: Vec<RangeInclusive<u16>>,
    pub(crate) min_size: u64,
    /// Whether a key must have an expiry, or must have none.
    pub(crate) has_expiry: Option<bool>,
    /// The time before which an expiry causes a key, field or member to be left out.
    pub(crate) live_at_ms: Option<i64>,
    /// Says which encodings must be passed whole, however large, instead of in chunks.
    pub(crate) keeps_whole: Option<fn(Encoding) -> bool>,
    /// How thoroughly a dump is validated as it is read.
    pub(crate) depth: Depth,
}

impl Selection {
    /// Returns whether it asks for specific keys, as opposed to all keys with some exceptions.
    pub(crate) fn picks_keys(&self) -> bool {
        let lists = [self.dbs.len(), self.globs.len(), self.regexes.len(), self.types.len(), self.slots.len()];
        self.min_size > 0 || self.has_expiry.is_some() || self.names.is_some() || lists != [0; 5]
    }

    pub(crate) fn is_everything(&self) -> bool {
        !self.picks_keys() && self.excluded.is_empty() && self.live_at_ms.is_none()
    }

    /// Returns the selection without its tests of a key's type, size and expiry, or `None` if it has none. Two sources
    /// can disagree on those for the same key.
    pub(crate) fn without_content_tests(&self) -> Option<Selection> {
        let has_any = !self.types.is_empty() || self.min_size > 0 || self.has_expiry.is_some();
        // The list of names goes too, since matching a name marks it as found.
        has_any.then(|| Selection { types: Vec::new(), min_size: 0, has_expiry: None, names: None, ..self.clone() })
    }

    /// Passes `entry` to `each` if it is selected. Other keys are still verified, so that damage is found wherever it
    /// is.
    #[inline(never)]
    pub(super) fn filter(
        &self,
        entry: Entry<'_>,
        each: impl FnOnce(Entry<'_>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let Entry::Key(record) = entry else { return each(entry) };
        if !self.is_selected(record) {
            return entry.verify();
        }
        if self.live_at_ms.is_none() || !record.value.encoding.has_expiring_elements() {
            return each(entry);
        }
        let value = record.value.live_at(self.live_at_ms);
        if value.starts() && is_empty(value)? { Ok(()) } else { each(Entry::Key(&Record { value, ..*record })) }
    }

    fn is_selected(&self, record: &Record<'_>) -> bool {
        fn any<T>(alternatives: &[T], predicate: impl FnMut(&T) -> bool) -> bool {
            alternatives.is_empty() || alternatives.iter().any(predicate)
        }
        let Record { key, value, .. } = *record;
        any(&self.dbs, |&db| db == record.db)
            && any(&self.types, |&key_type| key_type == value.key_type())
            && record.meta.expires_at_ms.zip(self.live_at_ms).is_none_or(|(expiry, now)| expiry >= now)
            && self.has_expiry.is_none_or(|wanted| wanted == record.meta.expires_at_ms.is_some())
            && any(&self.globs, |pattern| glob::matches(pattern, key))
            && any(&self.regexes, |regex| regex.is_match(key))
            && any(&self.slots, |slots| slots.contains(&slot::of(key)))
            && !self.excluded.iter().any(|pattern| glob::matches(pattern, key))
            // The framer splits a value into chunks only if it has at least `min_size` bytes.
            && (self.min_size == 0 || !(value.starts() && value.ends()) || value.size() >= self.min_size)
            // This is last, so that only a selected key counts as found.
            && self.names.as_ref().is_none_or(|names| names.select(key))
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
