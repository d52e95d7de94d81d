//! A stream's entries, in nodes of about as many as Redis's hold. All numbers are LEB128.
//!
//! ```text
//! node:  | the first entry's field names | room that trimming freed | entry | entry | ...
//! entry: | ms since the node's first | seq | names' size | values' size | names | values |
//! ```
//!
//! Names and values are each a length and its bytes. An entry with no names has the node's.

use std::collections::VecDeque;
use std::ops::{Range, RangeInclusive};

use crate::model::StreamId;

const NODE_ENTRIES: usize = 100;
const NODE_BYTES: usize = 4096;

#[derive(Clone, Default)]
pub(crate) struct Entries {
    /// None is empty.
    nodes: VecDeque<Node>,
    length: usize,
}

#[derive(Clone)]
struct Node {
    /// The IDs of the first and the last entry that it was given; either may be gone.
    base: StreamId,
    newest: StreamId,
    added: usize,
    live: usize,
    names_end: usize,
    entries_start: usize,
    bytes: Vec<u8>,
}

#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub(crate) id: StreamId,
    names: &'a [u8],
    values: &'a [u8],
}

/// Where a trim stops.
#[derive(Clone, Copy)]
pub(crate) enum Threshold {
    Length(usize),
    Id(StreamId),
}

impl<'a> Entry<'a> {
    pub(crate) fn fields(self) -> impl Iterator<Item = (&'a [u8], &'a [u8])> + Clone {
        texts(self.names).zip(texts(self.values))
    }
}

impl Entries {
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    pub(crate) fn nodes(&self) -> usize {
        self.nodes.len()
    }

    /// `id` is above all that are there.
    pub(crate) fn push<T: AsRef<[u8]>>(&mut self, id: StreamId, fields: &[[T; 2]]) {
        let column = |index: usize| fields.iter().map(move |field| field[index].as_ref());
        let (names_size, values_size) = (size_of_texts(column(0)), size_of_texts(column(1)));
        let is_full =
            |node: &Node| node.added == NODE_ENTRIES || node.bytes.len() + names_size + values_size >= NODE_BYTES;
        if self.nodes.back().is_none_or(is_full) {
            self.start_node(id, column(0));
        }
        let Some(node) = self.nodes.back_mut() else { return };
        let has_own_names = !texts(&node.bytes[..node.names_end]).eq(column(0));
        for number in [id.ms - node.base.ms, id.seq, if has_own_names { names_size as u64 } else { 0 }] {
            push_number(&mut node.bytes, number);
        }
        push_number(&mut node.bytes, values_size as u64);
        if has_own_names {
            push_texts(&mut node.bytes, column(0));
        }
        push_texts(&mut node.bytes, column(1));
        (node.newest, node.added, node.live) = (id, node.added + 1, node.live + 1);
        self.length += 1;
    }

    fn start_node<'a>(&mut self, id: StreamId, names: impl Iterator<Item = &'a [u8]>) {
        let mut bytes = Vec::new();
        match self.nodes.back_mut() {
            Some(full) => {
                full.bytes.shrink_to_fit();
                bytes.reserve(full.bytes.len().min(NODE_BYTES));
            }
            None => self.nodes.reserve_exact(1),
        }
        push_texts(&mut bytes, names);
        let (names_end, entries_start) = (bytes.len(), bytes.len());
        self.nodes.push_back(Node { base: id, newest: id, added: 0, live: 0, names_end, entries_start, bytes });
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Entry<'_>> {
        self.nodes.iter().flat_map(Node::entries)
    }

    pub(crate) fn range(&self, ids: RangeInclusive<StreamId>) -> impl Iterator<Item = Entry<'_>> {
        let (start, end) = ids.into_inner();
        let entries = self.nodes.range(self.node_of(start)..).flat_map(Node::entries);
        entries.skip_while(move |entry| entry.id < start).take_while(move |entry| entry.id <= end)
    }

    pub(crate) fn range_backwards(&self, ids: RangeInclusive<StreamId>) -> impl Iterator<Item = Entry<'_>> {
        let (start, end) = ids.into_inner();
        let nodes = self.nodes.range(..self.nodes.partition_point(|node| node.base <= end)).rev();
        let entries = nodes.flat_map(|node| node.entries().collect::<Vec<_>>().into_iter().rev());
        entries.skip_while(move |entry| entry.id > end).take_while(move |entry| entry.id >= start)
    }

    pub(crate) fn get(&self, id: StreamId) -> Option<Entry<'_>> {
        Some(self.nodes.get(self.node_of(id))?.find(id)?.1)
    }

    pub(crate) fn first(&self) -> Option<Entry<'_>> {
        self.iter().next()
    }

    pub(crate) fn last(&self) -> Option<Entry<'_>> {
        self.nodes.back()?.entries().last()
    }

    pub(crate) fn remove(&mut self, id: StreamId) -> bool {
        let index = self.node_of(id);
        let Some((place, _)) = self.nodes.get(index).and_then(|node| node.find(id)) else { return false };
        self.nodes[index].cut(place);
        self.length -= 1;
        if self.nodes[index].live == 0 {
            self.nodes.remove(index);
        }
        true
    }

    /// Drops the oldest nodes that lie wholly past `threshold`, up to `limit` entries.
    pub(crate) fn trim_nodes(&mut self, threshold: Threshold, limit: usize) {
        let least = self.length.saturating_sub(limit);
        while let Some(node) = self.nodes.front()
            && self.is_wholly_past(node, threshold)
            && self.length - node.live >= least
        {
            self.length -= node.live;
            self.nodes.pop_front();
        }
    }

    /// Offers the entries past `threshold` to `takes`, oldest first, and removes those that it takes. As in Redis, it
    /// starts no node that could carry it over `limit`, and ends with the first that does not lie wholly past.
    pub(crate) fn trim_each(&mut self, threshold: Threshold, limit: usize, mut takes: impl FnMut(StreamId) -> bool) {
        let (least, mut index) = (self.length.saturating_sub(limit), 0);
        while let Some(node) = self.nodes.get(index).filter(|node| self.length - node.live >= least) {
            let goes_on = self.is_wholly_past(node, threshold);
            let node = &mut self.nodes[index];
            let mut start = node.entries_start;
            while let Some((place, Entry { id, .. })) = node.entry_at(start) {
                start = match threshold {
                    Threshold::Length(most) if self.length <= most => break,
                    Threshold::Id(lowest) if id >= lowest => break,
                    _ if takes(id) => {
                        self.length -= 1;
                        node.cut(place)
                    }
                    _ => place.end,
                };
            }
            if node.live == 0 {
                self.nodes.remove(index);
            } else if goes_on {
                index += 1;
            } else {
                break;
            }
        }
    }

    fn is_wholly_past(&self, node: &Node, threshold: Threshold) -> bool {
        match threshold {
            Threshold::Length(most) => self.length - node.live >= most,
            Threshold::Id(lowest) => node.newest < lowest,
        }
    }

    fn node_of(&self, id: StreamId) -> usize {
        self.nodes.partition_point(|node| node.base <= id).saturating_sub(1)
    }
}

impl Node {
    /// The entry that starts at `start`, with the bytes that it takes.
    #[inline]
    fn entry_at(&self, start: usize) -> Option<(Range<usize>, Entry<'_>)> {
        let mut rest = &self.bytes[start..];
        let id = StreamId { ms: self.base.ms + take_number(&mut rest)?, seq: take_number(&mut rest)? };
        let (names_size, values_size) = (take_number(&mut rest)? as usize, take_number(&mut rest)? as usize);
        let (names, values) = rest.split_off(..names_size + values_size)?.split_at(names_size);
        let names = if names.is_empty() { &self.bytes[..self.names_end] } else { names };
        Some((start..self.bytes.len() - rest.len(), Entry { id, names, values }))
    }

    fn placed_entries(&self) -> impl Iterator<Item = (Range<usize>, Entry<'_>)> {
        let mut start = self.entries_start;
        std::iter::from_fn(move || self.entry_at(start).inspect(|(place, _)| start = place.end))
    }

    fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.placed_entries().map(|(_, entry)| entry)
    }

    fn find(&self, id: StreamId) -> Option<(Range<usize>, Entry<'_>)> {
        self.placed_entries().find(|(_, entry)| entry.id >= id).filter(|(_, entry)| entry.id == id)
    }

    /// Removes the entry at `place`, and returns where the next one now starts.
    fn cut(&mut self, place: Range<usize>) -> usize {
        self.live -= 1;
        if place.start == self.entries_start {
            self.entries_start = place.end;
            return place.end;
        }
        self.bytes.drain(place.clone());
        place.start
    }
}

#[inline]
fn push_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

#[inline]
fn take_number(rest: &mut &[u8]) -> Option<u64> {
    let (mut number, mut shift) = (0, 0);
    loop {
        let byte = *rest.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
        shift += 7;
    }
}

fn size_of_texts<'a>(texts: impl Iterator<Item = &'a [u8]>) -> usize {
    texts.map(|text| (text.len() | 1).ilog2() as usize / 7 + 1 + text.len()).sum()
}

fn push_texts<'a>(out: &mut Vec<u8>, texts: impl Iterator<Item = &'a [u8]>) {
    for text in texts {
        push_number(out, text.len() as u64);
        out.extend_from_slice(text);
    }
}

fn texts(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || {
        let length = take_number(&mut rest)?;
        rest.split_off(..length as usize)
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn entries_agree_with_a_sorted_map() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut entries, mut model) = (Entries::default(), BTreeMap::<StreamId, Vec<[Vec<u8>; 2]>>::new());
        for ms in 1..3000 {
            let some = StreamId { ms: rng.u64(..ms), seq: rng.u64(..2) << 63 };
            match rng.u8(..100) {
                0 => {
                    entries.trim_each(Threshold::Id(some), usize::MAX, |id| id.ms % 3 > 0);
                    model.retain(|id, _| *id >= some || id.ms % 3 == 0);
                }
                1 => {
                    let most = model.len() * 3 / 4;
                    entries.trim_nodes(Threshold::Length(most), usize::MAX);
                    assert!((most..most + NODE_ENTRIES).contains(&entries.len()));
                    entries.trim_each(Threshold::Length(most), usize::MAX, |_| true);
                    (most..model.len()).for_each(|_| drop(model.pop_first()));
                }
                2..40 => assert_eq!(entries.remove(some), model.remove(&some).is_some()),
                _ => {
                    let field = |_| [vec![b'f'; rng.usize(..2)], vec![ms as u8; rng.usize(..200)]];
                    let (id, fields): (_, Vec<_>) = (StreamId { ms, ..some }, (0..ms % 3).map(field).collect());
                    entries.push(id, &fields);
                    model.insert(id, fields);
                }
            }
            let fields = |entry: Entry<'_>| entry.fields().map(|(name, value)| [name.into(), value.into()]).collect();
            assert_eq!((entries.len(), entries.get(some).map(fields)), (model.len(), model.get(&some).cloned()));
            let ids = some..=StreamId { ms: some.ms + 50, seq: 0 };
            let wanted = model.range(ids.clone()).map(|(id, _)| *id);
            assert!(entries.range(ids.clone()).map(|entry| entry.id).eq(wanted.clone()));
            assert!(entries.range_backwards(ids).map(|entry| entry.id).eq(wanted.rev()));
        }
    }
}
