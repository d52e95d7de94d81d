//! A decoded value, with all its strings in one buffer, for the views to borrow from.

use std::ops::Range;

use crate::encoding::Element;
use crate::model::{ModuleId, StreamId, StreamState, Visitor};
use crate::rdb::read::Value;

#[derive(Clone, Default)]
pub(super) struct Decoded {
    bytes: Vec<u8>,
    /// The offset in `bytes` at which each string ends. A field is followed by its value.
    ends: Vec<usize>,
    /// One for each member or field, up to the last that has an expiry.
    expiries: Vec<Option<i64>>,
    pub(super) scores: Vec<f64>,
    /// The index of each element of an array.
    pub(super) indexes: Vec<u64>,
    pub(super) ids: Vec<StreamId>,
    pub(super) paths: Vec<Vec<u8>>,
    /// For each stream entry or path, the number of pairs before its own.
    first_pairs: Vec<usize>,
    pub(super) stream_state: StreamState,
    pub(super) ranges: Vec<(u64, u64)>,
    /// An array's last insert index, a bitmap's length, or a rate limiter's arrival time.
    pub(super) number: Option<u64>,
}

impl Decoded {
    /// Decodes a value that has been validated.
    pub(super) fn of(value: &Value<'_>) -> Decoded {
        let mut decoded = Decoded::default();
        let walked = value.walk(&mut decoded);
        debug_assert!(walked.is_ok());
        decoded
    }

    pub(super) fn string_count(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn text(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.bytes[start..self.ends[index]]
    }

    pub(super) fn pair(&self, index: usize) -> (&[u8], &[u8]) {
        (self.text(2 * index), self.text(2 * index + 1))
    }

    pub(super) fn expiry(&self, index: usize) -> Option<i64> {
        self.expiries.get(index).copied().flatten()
    }

    /// Returns the indexes of the pairs of one stream entry or path.
    pub(super) fn pairs_of(&self, index: usize) -> Range<usize> {
        self.first_pairs[index]..self.first_pairs.get(index + 1).copied().unwrap_or(self.ends.len() / 2)
    }

    #[inline]
    fn push(&mut self, element: Element<'_>) {
        self.bytes.extend_from_slice(element.bytes(&mut itoa::Buffer::new()));
        self.ends.push(self.bytes.len());
    }

    #[inline]
    fn set_expiry(&mut self, index: usize, expires_at_ms: Option<i64>) {
        if expires_at_ms.is_some() {
            self.expiries.resize(index, None);
            self.expiries.push(expires_at_ms);
        }
    }
}

impl Visitor for Decoded {
    fn string(&mut self, value: Element<'_>) {
        self.push(value);
    }

    fn item(&mut self, item: Element<'_>) {
        self.push(item);
    }

    fn member(&mut self, member: Element<'_>, expires_at_ms: Option<i64>) {
        self.set_expiry(self.ends.len(), expires_at_ms);
        self.push(member);
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        self.push(member);
        self.scores.push(score);
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        self.set_expiry(self.ends.len() / 2, expires_at_ms);
        self.push(field);
        self.push(value);
    }

    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        self.ids.push(id);
        self.first_pairs.push(self.ends.len() / 2);
        fields.iter().for_each(|&(field, value)| self.field(field, value, None));
    }

    fn stream_state(&mut self, state: StreamState) {
        self.stream_state = state;
    }

    fn slot(&mut self, index: u64, value: Element<'_>) {
        self.indexes.push(index);
        self.push(value);
    }

    fn last_insert(&mut self, index: u64) {
        self.number = Some(index);
    }

    fn path(&mut self, path: Element<'_>) {
        self.paths.push(path.to_vec());
        self.first_pairs.push(self.ends.len() / 2);
    }

    fn bitmap(&mut self, length: u64) {
        self.number = Some(length);
    }

    fn bits(&mut self, first: u64, last: u64) {
        self.ranges.push((first, last));
    }

    fn arrival_time(&mut self, time: u64) {
        self.number = Some(time);
    }

    fn opaque(&mut self, _: Option<ModuleId>, payload: &[u8]) {
        self.push(Element::Bytes(payload));
    }
}
