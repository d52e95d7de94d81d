//! 128 bits for each key's content, whatever its encoding, order or compression.
//!
//! A digest is the sum of its elements' hashes, so it needs no sorting, and the runs of a huge value simply add up.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::content::{Fact, key_facts, stream_facts};
use crate::diagnostics::{Code, Fault, Finding, Result};
use crate::encoding::Element;
use crate::model::{ModuleId, StreamId, StreamState, Visitor};
use crate::rdb::read::{Entry, Extra, Record};
use crate::source::{Prepared, Selection, Summary};

static SEED: LazyLock<u64> = LazyLock::new(|| RandomState::new().hash_one(0));

/// What is kept of a key: 40 bytes, in halves so that there is no padding.
#[derive(Clone, Copy)]
pub(super) struct Digested {
    /// 80 bits of the name's hash, one that says whether the value is huge, and 47 of the key's offset.
    identity: [u64; 2],
    content: [u64; 2],
    expires_at_ms: i64,
}

const HUGE: u64 = 1 << 47;

impl Digested {
    pub(super) fn name(&self) -> (u64, u64) {
        (self.identity[0], self.identity[1] >> 48)
    }

    pub(super) fn offset(&self) -> u64 {
        self.identity[1] % HUGE
    }

    pub(super) fn is_huge(&self) -> bool {
        self.identity[1] & HUGE != 0
    }

    pub(super) fn has_the_content_of(&self, other: &Digested) -> bool {
        self.content == other.content
    }

    pub(super) fn expiry(&self) -> Option<i64> {
        Some(self.expires_at_ms).filter(|&time| time != -1)
    }

    fn add(&mut self, later: &Digested) {
        self.content = [0, 1].map(|half| self.content[half].wrapping_add(later.content[half]));
    }
}

/// All that the first reading keeps of one source.
pub(super) struct Digests {
    /// By name.
    pub(super) keys: Vec<Digested>,
    /// Each under its identity.
    pub(super) extras: Vec<(String, Extra)>,
    pub(super) summary: Summary,
}

#[derive(Default)]
struct Batch {
    keys: Vec<Digested>,
    /// Whether the first of `keys` is a later run of a value.
    continues: bool,
    extras: Vec<(String, Extra)>,
}

pub(super) fn digest(source: &Prepared<'_>, selection: &Selection, with_expiries: bool) -> Result<Digests> {
    let (mut keys, mut extras, seed) = (Vec::<Digested>::new(), Vec::new(), *SEED);
    let each = |entry: Entry<'_>, batch: &mut Batch| {
        match entry {
            Entry::Key(record) => {
                batch.continues |= !record.value.starts();
                batch.keys.push(of_record(record, seed, with_expiries)?);
            }
            Entry::Extra { extra, .. } => batch.extras.extend(extra.identity().map(|name| (name, extra))),
        }
        Ok(())
    };
    let (summary, _) = source.scan(selection, each, |batch| {
        match (std::mem::take(&mut batch.continues), keys.last_mut()) {
            (true, Some(open)) => batch.keys.drain(..).for_each(|run| open.add(&run)),
            _ => keys.append(&mut batch.keys),
        }
        extras.append(&mut batch.extras);
        Ok(())
    })?;
    Ok(Digests { keys, extras, summary })
}

impl Digests {
    pub(super) fn sort(&mut self, source: &Prepared<'_>) -> Result<()> {
        self.keys.sort_unstable_by_key(|key| key.identity[0]);
        for same in self.keys.chunk_by_mut(|a, b| a.identity[0] == b.identity[0]).filter(|same| same.len() > 1) {
            same.sort_unstable_by_key(|key| (key.name(), key.offset()));
            if let Some(pair) = same.windows(2).find(|pair| pair[0].name() == pair[1].name()) {
                let message = format!("the key at this offset is already at offset {}", pair[0].offset());
                return Err(Finding::new(Code::DuplicateKey, source.source.path(), message)
                    .at(pair[1].offset())
                    .into());
            }
        }
        Ok(())
    }
}

#[inline]
fn of_record(record: &Record<'_>, seed: u64, with_expiries: bool) -> Result<Digested, Fault> {
    let (value, name) = (&record.value, xxh3_128_with_seed(record.key, seed ^ spread(record.db.into())));
    let seed = seed ^ spread(value.key_type() as u64 + 1);
    let sum = if value.starts() { seed.into() } else { 0 };
    let mut sum = Sum { sum, seed, index: value.elements_before(), with_expiries };
    if (record.meta.no_evict || record.meta.module_metadata.is_some()) && value.starts() {
        sum.add_facts(key_facts(&record.meta));
    }
    value.walk(&mut sum)?;
    let place = (record.offset % HUGE) | if value.is_whole() { 0 } else { HUGE };
    Ok(Digested {
        identity: [(name >> 64) as u64, (name as u64) << 48 | place],
        content: [(sum.sum >> 64) as u64, sum.sum as u64],
        expires_at_ms: record.meta.expires_at_ms.unwrap_or(-1),
    })
}

#[inline]
fn spread(number: u64) -> u64 {
    number.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

struct Sum {
    sum: u128,
    seed: u64,
    /// Of a list's next item.
    index: u64,
    with_expiries: bool,
}

impl Sum {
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

    /// The hash of `first` salts that of `second`, which binds the two.
    #[inline(always)]
    fn add_pair(&mut self, first: Element<'_>, second: Element<'_>, salt: u64) {
        let hash = self.hash(first, salt);
        self.sum = self.sum.wrapping_add(hash);
        self.add(second, hash as u64);
    }

    #[inline(never)]
    fn add_facts(&mut self, facts: impl IntoIterator<Item = (String, Fact)>) {
        for (name, fact) in facts {
            self.add_pair(Element::Bytes(name.as_bytes()), Element::Bytes(fact.text.as_bytes()), 1);
        }
    }

    #[inline(always)]
    fn salt(&self, expires_at_ms: Option<i64>) -> u64 {
        expires_at_ms.filter(|_| self.with_expiries).map_or(0, |time| time as u64 + 1)
    }
}

impl Visitor for Sum {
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
        // Servers drop the sign of a zero in some encodings, so adding zero takes it off here too.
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
        self.add_facts(stream_facts(&state));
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
