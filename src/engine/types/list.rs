//! A list: packed while it is short, then a deque.

use std::collections::VecDeque;
use std::ops::Range;

use super::collection::{Collection, visit_stored};
use super::{Bytes, Pack};
use crate::encoding::Element;
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read;

/// A pack can be walked only from its head, so it is kept shorter than a listpack, which is walked from both ends.
const MAX_PACKED_ITEMS: usize = 128;
/// The maximum size of a list's listpack in Redis, in bytes.
const MAX_LISTPACK_BYTES: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Head,
    Tail,
}

#[derive(Clone, Debug)]
pub(crate) enum List {
    Small(Pack),
    #[allow(clippy::box_collection, reason = "a value has room for a pointer, not for a deque")]
    Large(Box<VecDeque<Bytes>>),
}

impl Default for List {
    fn default() -> Self {
        List::Small(Pack::default())
    }
}

#[inline]
fn offset_of(pack: &Pack, index: usize) -> usize {
    if index < pack.len() { pack.iter().nth(index).unwrap_or_default().0 } else { pack.end() }
}

/// An index or range that is passed to these methods must lie within the list.
impl List {
    pub(crate) fn range(&self, indexes: Range<usize>) -> impl DoubleEndedIterator<Item = &[u8]> {
        let (packed, deque): (Vec<_>, _) = match self {
            List::Small(pack) => (pack.iter().take(indexes.end).skip(indexes.start).collect(), None),
            List::Large(deque) => (Vec::new(), Some(deque.range(indexes))),
        };
        packed.into_iter().map(|(_, item)| item).chain(deque.into_iter().flatten().map(|item| &**item))
    }

    /// Returns each item with its index, starting at the end `from`.
    pub(crate) fn walk(&self, from: End) -> impl Iterator<Item = (usize, &[u8])> {
        let mut indexes = 0..self.len();
        let mut items = self.range(0..self.len());
        std::iter::from_fn(move || match from {
            End::Head => indexes.next().zip(items.next()),
            End::Tail => indexes.next_back().zip(items.next_back()),
        })
    }

    #[inline]
    pub(crate) fn at(&self, index: usize) -> &[u8] {
        match self {
            List::Small(pack) => pack.at(offset_of(pack, index)),
            List::Large(deque) => &deque[index],
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, end: End, item: &[u8]) {
        self.insert(if end == End::Head { 0 } else { self.len() }, item);
    }

    #[inline]
    pub(crate) fn insert(&mut self, index: usize, item: &[u8]) {
        self.convert_if_needed(item);
        match self {
            List::Small(pack) => {
                let offset = offset_of(pack, index);
                pack.splice(offset..offset, 0, &[item]);
            }
            List::Large(deque) if index == 0 => deque.push_front(item.into()),
            List::Large(deque) if index == deque.len() => deque.push_back(item.into()),
            List::Large(deque) => deque.insert(index, item.into()),
        }
    }

    pub(crate) fn replace(&mut self, index: usize, item: &[u8]) {
        self.convert_if_needed(item);
        match self {
            List::Small(pack) => pack.splice(pack.span(offset_of(pack, index)), 1, &[item]),
            List::Large(deque) => deque[index].assign(item),
        }
    }

    /// Removes up to `count` items at one end, and passes each to `on_item`, the outermost first.
    #[inline]
    pub(crate) fn pop(&mut self, end: End, count: usize, mut on_item: impl FnMut(&[u8])) {
        let length = self.len();
        let count = count.min(length);
        match (&mut *self, end) {
            (List::Small(pack), End::Head) => {
                pack.iter().take(count).for_each(|(_, item)| on_item(item));
                pack.splice(0..offset_of(pack, count), count, &[]);
            }
            (List::Small(pack), End::Tail) => (length - count..length).rev().for_each(|index| {
                let offset = offset_of(pack, index);
                on_item(pack.at(offset));
                pack.splice(offset..pack.end(), 1, &[]);
            }),
            (List::Large(deque), End::Head) => deque.drain(..count).for_each(|item| on_item(&item)),
            (List::Large(deque), End::Tail) => deque.drain(length - count..).rev().for_each(|item| on_item(&item)),
        }
        self.shrink_if_sparse();
    }

    /// Removes all items outside `kept`.
    pub(crate) fn trim(&mut self, kept: Range<usize>) {
        match self {
            List::Small(pack) => pack.splice(offset_of(pack, kept.end)..pack.end(), pack.len() - kept.end, &[]),
            List::Large(deque) => deque.truncate(kept.end),
        }
        self.pop(End::Head, kept.start, |_| ());
    }

    /// Removes up to `max` copies of `item`, starting at the end `from`, and returns their number.
    pub(crate) fn remove(&mut self, item: &[u8], from: End, max: usize) -> usize {
        let found = self.walk(from).filter(|(_, other)| *other == item).take(max);
        let (count, farthest) = found.fold((0, 0), |(count, _), (index, _)| (count + 1, index));
        if count == 0 {
            return 0;
        }
        // Only the items up to the farthest copy are touched, so that removing a job from a long queue stays cheap.
        let affected = if from == End::Head { farthest + 1 } else { self.len() - farthest };
        let mut kept = Vec::with_capacity(affected - count);
        self.pop(from, affected, |other| kept.extend((other != item).then(|| Bytes::from(other))));
        kept.iter().rev().for_each(|other| self.push(from, other));
        count
    }

    #[inline]
    fn convert_if_needed(&mut self, item: &[u8]) {
        if let List::Small(pack) = self
            && (pack.len() >= MAX_PACKED_ITEMS || item.len() > Pack::MAX_ENTRY || pack.end() > MAX_LISTPACK_BYTES)
        {
            *self = List::Large(Box::new(pack.iter().map(|(_, item)| item.into()).collect()));
        }
    }

    /// Frees the spare capacity of a list that has become much shorter.
    #[inline]
    fn shrink_if_sparse(&mut self) {
        if let List::Large(deque) = self
            && deque.capacity() > MAX_PACKED_ITEMS.max(8 * deque.len())
        {
            deque.shrink_to(2 * deque.len());
        }
    }
}

/// Returns the size of `item` in a listpack. It is exact for any item that fits in one.
fn size_in_listpack(item: &[u8]) -> usize {
    let size = match Element::Bytes(item).canonical() {
        Element::Int(0..128) => 1,
        Element::Int(-4096..4096) => 2,
        Element::Int(-0x8000..0x8000) => 3,
        Element::Int(-0x80_0000..0x80_0000) => 4,
        Element::Int(-0x8000_0000..0x8000_0000) => 5,
        Element::Int(_) => 9,
        Element::Bytes(_) => match item.len() {
            length @ ..64 => 1 + length,
            length @ ..4096 => 2 + length,
            length => 5 + length,
        },
    };
    size + if size < 128 { 1 } else { 2 }
}

impl Visitor for List {
    fn item(&mut self, item: Element<'_>) {
        self.push(End::Tail, item.bytes(&mut itoa::Buffer::new()));
    }

    ignore_elements!(string, member, scored, field, stream_entry, stream_state, slot);
    ignore_elements!(last_insert, path, bitmap, bits, arrival_time, opaque);
}

impl Collection for List {
    const TYPE: KeyType = KeyType::List;

    fn unpack(stored: &read::Value<'_>) -> Self {
        visit_stored(stored, List::default())
    }

    fn visit(&self, visitor: &mut impl Visitor) {
        match self {
            List::Small(pack) => pack.iter().for_each(|(_, item)| visitor.item(Element::Bytes(item))),
            List::Large(deque) => deque.iter().for_each(|item| visitor.item(Element::Bytes(item))),
        }
    }

    fn plain_encoding(&self) -> Encoding {
        Encoding::List
    }

    /// Decides by the content alone, whereas Redis keeps a shrinking list as a quicklist down to half the size limit.
    fn encoding_name(&self) -> &'static str {
        const EMPTY_LISTPACK_BYTES: usize = 7;
        let size: usize = self.range(0..self.len()).take(MAX_LISTPACK_BYTES).map(size_in_listpack).sum();
        if EMPTY_LISTPACK_BYTES + size <= MAX_LISTPACK_BYTES { "listpack" } else { "quicklist" }
    }

    #[inline]
    fn len(&self) -> usize {
        match self {
            List::Small(pack) => pack.len(),
            List::Large(deque) => deque.len(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn list_matches_a_vector_in_both_forms() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..40 {
            let mut list = List::default();
            let mut model = Vec::<Vec<u8>>::new();
            for _ in 0..500 {
                let item = vec![rng.u8(..20); if round % 4 == 0 && rng.u8(..) == 0 { 256 } else { rng.usize(..3) }];
                let end = [End::Head, End::Tail][rng.usize(..2)];
                let index = rng.usize(..=model.len());
                let count = rng.usize(..4);
                let orient = |items: Vec<_>| if end == End::Tail { items.into_iter().rev().collect() } else { items };
                let mut oriented = orient(model.clone());
                match rng.u8(..8 + round / 2) {
                    0 => {
                        let mut taken = Vec::new();
                        list.pop(end, count, |item| taken.push(item.to_vec()));
                        assert_eq!(taken, oriented.drain(..count.min(model.len())).collect::<Vec<_>>());
                        model = orient(oriented);
                    }
                    1 => {
                        let mut left = count;
                        oriented
                            .retain(|other| *other != item || left.checked_sub(1).map(|less| left = less).is_none());
                        assert_eq!(list.remove(&item, end, count), count - left);
                        model = orient(oriented);
                    }
                    2 if index < model.len() => {
                        assert_eq!(list.at(index), model[index]);
                        list.replace(index, &item);
                        model[index] = item;
                    }
                    3 if model.len() > 2 * count => {
                        list.trim(count / 2..model.len() - count);
                        model = model[count / 2..model.len() - count].to_vec();
                    }
                    _ => {
                        list.insert(index, &item);
                        model.insert(index, item);
                    }
                }
                assert!(list.range(0..list.len()).eq(&model));
            }
        }
    }
}
