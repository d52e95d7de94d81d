//! Values that fit in one container, according to a server's default thresholds.

use std::ops::Range;

use super::units::UnitWriter;
use crate::encoding::number::{parse_int, push_double};
use crate::encoding::{Element, intset};
use crate::model::{KeyType, Target, Visitor, ignore_elements};
use crate::rdb::format::{Encoding, MAX_ELEMENT_EXPIRY};
use crate::rdb::read::Header;

const MAX_LENGTH: usize = 64;
const MAX_MEMBERS: usize = 128;
/// The limit for an intset, a hash, and a list in versions without quicklists.
const MAX_ENTRIES: usize = 512;

/// Collects a value's elements for as long as they may fit in one container.
#[derive(Default)]
pub(super) struct SmallValue {
    text: Vec<u8>,
    items: Vec<SmallElement>,
    is_too_large: bool,
    integers: Vec<i64>,
}

#[derive(Default)]
struct SmallElement {
    name: Range<usize>,
    value: Range<usize>,
    score: f64,
    expires_at_ms: Option<i64>,
}

impl SmallValue {
    /// Returns the container that `target` uses for a small value of this type, if any.
    pub(super) fn container(kind: KeyType, has_expiries: bool, target: Target) -> Option<Encoding> {
        use Encoding::*;
        let choices: &[Encoding] = match (kind, has_expiries) {
            (KeyType::List, _) if !target.has(QuicklistOfZiplists.since()) => &[ListZiplist],
            (KeyType::Set, false) => &[SetListpack, SetIntset],
            (KeyType::SortedSet, _) => &[SortedSetListpack, SortedSetZiplist],
            (KeyType::Hash, false) => &[HashListpack, HashZiplist],
            (KeyType::Hash, true) => &[ExpiringHashListpack],
            (KeyType::List, _) | (KeyType::Set, true) => &[],
            (KeyType::String | KeyType::Stream | KeyType::Array | KeyType::Module, _) => &[],
            (KeyType::Bitmap | KeyType::Gcra | KeyType::PathHash | KeyType::KeyDbCron, _) => &[],
        };
        choices.iter().copied().find(|encoding| target.has(encoding.since()))
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.items.clear();
        self.is_too_large = false;
    }

    /// Writes the collected elements as the body of `units`, if they fit in one container.
    pub(super) fn pack(&mut self, kind: KeyType, target: Target, units: &mut UnitWriter) -> Option<(Encoding, Header)> {
        let base_expiry = self.items.iter().filter_map(|item| item.expires_at_ms).min();
        let mut encoding = Self::container(kind, base_expiry.is_some(), target)?;
        if self.is_too_large || self.items.is_empty() {
            return None;
        }
        if kind == KeyType::Set && self.sort_integers() {
            encoding = Encoding::SetIntset;
            intset::build(&self.integers, &mut units.container);
        } else if encoding == Encoding::SetIntset
            || matches!(kind, KeyType::Set | KeyType::SortedSet) && self.items.len() > MAX_MEMBERS
        {
            return None;
        } else if matches!(encoding, Encoding::ListZiplist | Encoding::SortedSetZiplist | Encoding::HashZiplist) {
            self.for_each_entry(kind, false, |entry| units.ziplist.push(entry));
            units.ziplist.finish(&mut units.container);
        } else {
            self.for_each_entry(kind, base_expiry.is_some(), |entry| units.listpack.push(entry));
            units.listpack.finish(&mut units.container);
        }
        units.start(encoding);
        units.strings.push_bytes(&mut units.body, &units.container);
        Some((encoding, Header { units: 1, base_expiry: base_expiry.unwrap_or(0), last_insert: None }))
    }

    /// Sorts the members into `self.integers`, and returns whether all of them are integers.
    fn sort_integers(&mut self) -> bool {
        self.integers.clear();
        self.integers.extend(self.items.iter().map_while(|item| parse_int(&self.text[item.name.clone()])));
        self.integers.sort_unstable();
        self.integers.len() == self.items.len()
    }

    /// Calls `each` with the entries in a server's order: a sorted set by score, and fields by expiry with non-expiring
    /// ones last.
    fn for_each_entry(&mut self, kind: KeyType, has_expiries: bool, mut each: impl FnMut(Element<'_>)) {
        let text = |range: &Range<usize>| &self.text[range.clone()];
        let mut digits = Vec::new();
        if kind == KeyType::SortedSet {
            // Adding zero makes -0 equal to 0, as it is for a server.
            self.items.sort_by(|a, b| {
                (a.score + 0.0).total_cmp(&(b.score + 0.0)).then_with(|| text(&a.name).cmp(text(&b.name)))
            });
        } else if has_expiries {
            self.items.sort_by_key(|item| item.expires_at_ms.unwrap_or(i64::MAX));
        }
        for item in &self.items {
            each(Element::Bytes(text(&item.name)));
            if kind == KeyType::SortedSet {
                digits.clear();
                push_double(&mut digits, item.score);
                each(Element::Bytes(&digits));
            } else if kind == KeyType::Hash {
                each(Element::Bytes(text(&item.value)));
            }
            if has_expiries {
                each(Element::Int(item.expires_at_ms.unwrap_or(0)));
            }
        }
    }

    #[inline]
    fn add(&mut self, name: Element<'_>, value: Option<Element<'_>>, item: SmallElement) {
        self.is_too_large |= self.items.len() == MAX_ENTRIES
            || name.len().max(value.map_or(0, Element::len)) > MAX_LENGTH
            || item.expires_at_ms.is_some_and(|time| !(1..=MAX_ELEMENT_EXPIRY).contains(&time));
        if !self.is_too_large {
            let name = self.keep(name);
            let value = value.map_or(0..0, |value| self.keep(value));
            self.items.push(SmallElement { name, value, ..item });
        }
    }

    #[inline]
    fn keep(&mut self, element: Element<'_>) -> Range<usize> {
        let start = self.text.len();
        self.text.extend_from_slice(element.bytes(&mut itoa::Buffer::new()));
        start..self.text.len()
    }
}

impl Visitor for SmallValue {
    fn item(&mut self, item: Element<'_>) {
        self.add(item, None, SmallElement::default());
    }

    fn member(&mut self, member: Element<'_>, expires_at_ms: Option<i64>) {
        self.add(member, None, SmallElement { expires_at_ms, ..SmallElement::default() });
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        self.add(member, None, SmallElement { score, ..SmallElement::default() });
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        self.add(field, Some(value), SmallElement { expires_at_ms, ..SmallElement::default() });
    }

    ignore_elements!(string, stream_entry, stream_state, slot, last_insert, path, bitmap, bits, arrival_time, opaque);
}
