//! A 128-bit digest of a value's content, independent of encoding, order and compression.
//!
//! A digest is the sum of the elements' hashes, so it needs no sorting, and the chunks of a huge value simply add up.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::read::Value;
use crate::encoding::Element;
use crate::model::{ModuleId, StreamId, StreamState, Visitor};

/// Random for each process, so that no file can be crafted to collide.
pub(crate) static SEED: LazyLock<u64> = LazyLock::new(|| RandomState::new().hash_one(0));

#[inline]
fn spread(number: u64) -> u64 {
    number.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

pub(crate) struct ContentHasher {
    pub(crate) sum: u128,
    seed: u64,
    /// The index of a list's next item.
    index: u64,
    with_expiries: bool,
    /// A stream's counters and groups. Which of them count as content is for the caller to decide.
    pub(crate) stream_state: Option<Box<StreamState>>,
}

impl ContentHasher {
    /// Returns a hasher for `value`, which may be one chunk of a huge value.
    #[inline(always)]
    pub(crate) fn new(value: &Value<'_>, seed: u64, with_expiries: bool) -> Self {
        let seed = seed ^ spread(value.key_type() as u64 + 1);
        let sum = if value.starts() { seed.into() } else { 0 };
        ContentHasher { sum, seed, index: value.elements_before(), with_expiries, stream_state: None }
    }

    #[inline(always)]
    fn hash(&self, element: Element<'_>, salt: u64) -> u128 {
        let seed = self.seed ^ spread(salt);
        match element.canonical() {
            Element::Int(number) => xxh3_128_with_seed(&number.to_le_bytes(), !seed),
            Element::Bytes(bytes) => xxh3_128_with_seed(bytes, seed),
        }
    }

    #[inline(always)]
    fn add(&mut self, element: Element<'_>, salt: u64) {
        self.sum = self.sum.wrapping_add(self.hash(element, salt));
    }

    /// Adds a pair. The hash of `first` salts that of `second`, which binds the two together.
    #[inline(always)]
    fn add_pair(&mut self, first: Element<'_>, second: Element<'_>, salt: u64) {
        let hash = self.hash(first, salt);
        self.sum = self.sum.wrapping_add(hash);
        self.add(second, hash as u64);
    }

    /// Adds something about the key that is not an element.
    pub(crate) fn add_property(&mut self, name: &str, value: &[u8]) {
        self.add_pair(Element::Bytes(name.as_bytes()), Element::Bytes(value), 1);
    }

    #[inline(always)]
    fn salt(&self, expires_at_ms: Option<i64>) -> u64 {
        expires_at_ms.filter(|_| self.with_expiries).map_or(0, |time| time as u64 + 1)
    }
}

impl Visitor for ContentHasher {
    #[inline(always)]
    fn string(&mut self, value: Element<'_>) {
        self.add(value, 0);
    }

    #[inline(always)]
    fn item(&mut self, item: Element<'_>) {
        self.add(item, self.index);
        self.index += 1;
    }

    #[inline(always)]
    fn member(&mut self, member: Element<'_>, expires_at_ms: Option<i64>) {
        self.add(member, self.salt(expires_at_ms));
    }

    #[inline(always)]
    fn scored(&mut self, member: Element<'_>, score: f64) {
        // Adding zero turns -0 into 0, as servers do in some encodings.
        self.add(member, (score + 0.0).to_bits());
    }

    #[inline(always)]
    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        self.add_pair(field, value, self.salt(expires_at_ms));
    }

    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        let salt = self.hash(Element::Bytes(&id.to_be_bytes()), 0) as u64;
        self.add(Element::Int(0), salt);
        (1..).zip(fields).for_each(|(index, &(field, value))| self.add_pair(field, value, salt.wrapping_add(index)));
    }

    fn stream_state(&mut self, state: StreamState) {
        self.stream_state = Some(Box::new(state));
    }

    fn slot(&mut self, index: u64, value: Element<'_>) {
        self.add(value, index);
    }

    fn last_insert(&mut self, index: u64) {
        self.add(Element::Int(index as i64), u64::MAX);
    }

    fn path(&mut self, path: Element<'_>) {
        // The fields that follow are hashed under the path's own seed.
        self.seed = xxh3_128_with_seed(&path.to_vec(), *SEED) as u64;
        self.add(path, 1);
    }

    fn bitmap(&mut self, length: u64) {
        self.add(Element::Int(length as i64), u64::MAX);
    }

    fn bits(&mut self, first: u64, last: u64) {
        self.add(Element::Int(last as i64), first);
    }

    fn arrival_time(&mut self, time: u64) {
        self.add(Element::Int(time as i64), 0);
    }

    fn opaque(&mut self, _: Option<ModuleId>, payload: &[u8]) {
        self.add(Element::Bytes(payload), 0);
    }
}
