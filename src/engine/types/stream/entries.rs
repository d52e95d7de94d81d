//! A stream's entries, in nodes about as large as Redis's. All numbers are LEB128.
//!
//! ```text
//! node:  | the first entry's field names | space freed by trimming | entry | entry | ...
//! entry: | ms since the node's first | seq | names' size | values' size | names | values |
//! ```
//!
//! Each name and value is a length followed by its bytes. An entry without names uses those of the node.

use std::collections::VecDeque;
use std::ops::{Range, RangeInclusive};

use crate::model::StreamId;

const MAX_NODE_ENTRIES: usize = 100;
const MAX_NODE_BYTES: usize = 4096;

#[derive(Clone, Default)]
pub(crate) struct Entries {
    /// The nodes, none of which is empty.
    nodes: VecDeque<StreamNode>,
    length: usize,
}

#[derive(Clone)]
struct StreamNode {
    /// The IDs of the first and the last entry added to the node. Either entry may have been deleted.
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

/// The point at which a trim stops: `MAXLEN` or `MINID`.
#[derive(Clone, Copy)]
pub(crate) enum Threshold {
    Length(usize),
    Id(StreamId),
}

impl<'a> Entry<'a> {
    pub(crate) fn fields(self) -> impl Iterator<Item = (&'a [u8], &'a [u8])> + Clone {
        strings(self.names).zip(strings(self.values))
    }
}

impl Entries {
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    pub(crate) fn nodes(&self) -> usize {
        self.nodes.len()
    }

    /// Appends an entry. `id` must be greater than all existing IDs.
    pub(crate) fn push<T: AsRef<[u8]>>(&mut self, id: StreamId, fields: &[[T; 2]]) {
        let column = |index: usize| fields.iter().map(move |field| field[index].as_ref());
        let names_size = size_of_strings(column(0));
        let values_size = size_of_strings(column(1));
        let is_full = |node: &StreamNode| {
            node.added == MAX_NODE_ENTRIES || node.bytes.len() + names_size + values_size >= MAX_NODE_BYTES
        };
        if self.nodes.back().is_none_or(is_full) {
            self.start_node(id, column(0));
        }
        let Some(node) = self.nodes.back_mut() else { return };
        let has_own_names = !strings(&node.bytes[..node.names_end]).eq(column(0));
        for number in [id.ms - node.base.ms, id.seq, if has_own_names { names_size as u64 } else { 0 }] {
            push_number(&mut node.bytes, number);
        }
        push_number(&mut node.bytes, values_size as u64);
        if has_own_names {
            push_strings(&mut node.bytes, column(0));
        }
        push_strings(&mut node.bytes, column(1));
        node.newest = id;
        node.added += 1;
        node.live += 1;
        self.length += 1;
    }

    fn start_node<'a>(&mut self, id: StreamId, names: impl Iterator<Item = &'a [u8]>) {
        let mut bytes = Vec::new();
        match self.nodes.back_mut() {
            Some(full) => {
                full.bytes.shrink_to_fit();
                bytes.reserve(full.bytes.len().min(MAX_NODE_BYTES));
            }
            None => self.nodes.reserve_exact(1),
        }
        push_strings(&mut bytes, names);
        let names_end = bytes.len();
        let entries_start = names_end;
        self.nodes.push_back(StreamNode { base: id, newest: id, added: 0, live: 0, names_end, entries_start, bytes });
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Entry<'_>> {
        self.nodes.iter().flat_map(StreamNode::entries)
    }

    pub(crate) fn range(&self, ids: RangeInclusive<StreamId>) -> impl Iterator<Item = Entry<'_>> {
        let (start, end) = ids.into_inner();
        let entries = self.nodes.range(self.node_index(start)..).flat_map(StreamNode::entries);
        entries.skip_while(move |entry| entry.id < start).take_while(move |entry| entry.id <= end)
    }

    pub(crate) fn range_backwards(&self, ids: RangeInclusive<StreamId>) -> impl Iterator<Item = Entry<'_>> {
        let (start, end) = ids.into_inner();
        let nodes = self.nodes.range(..self.nodes.partition_point(|node| node.base <= end)).rev();
        let entries = nodes.flat_map(|node| node.entries().collect::<Vec<_>>().into_iter().rev());
        entries.skip_while(move |entry| entry.id > end).take_while(move |entry| entry.id >= start)
    }

    pub(crate) fn get(&self, id: StreamId) -> Option<Entry<'_>> {
        Some(self.nodes.get(self.node_index(id))?.find(id)?.1)
    }

    pub(crate) fn first(&self) -> Option<Entry<'_>> {
        self.iter().next()
    }

    pub(crate) fn last(&self) -> Option<Entry<'_>> {
        self.nodes.back()?.entries().last()
    }

    pub(crate) fn remove(&mut self, id: StreamId) -> bool {
        let index = self.node_index(id);
        let Some((span, _)) = self.nodes.get(index).and_then(|node| node.find(id)) else { return false };
        self.nodes[index].remove_at(span);
        self.length -= 1;
        if self.nodes[index].live == 0 {
            self.nodes.remove(index);
        }
        true
    }

    /// Removes the oldest nodes that lie entirely past `threshold`, up to `limit` entries.
    pub(crate) fn trim_nodes(&mut self, threshold: Threshold, limit: usize) {
        let min_len = self.length.saturating_sub(limit);
        while let Some(node) = self.nodes.front()
            && self.is_entirely_past(node, threshold)
            && self.length - node.live >= min_len
        {
            self.length -= node.live;
            self.nodes.pop_front();
        }
    }

    /// Passes the entries past `threshold` to `remove_if`, oldest first, and removes those that it accepts. As in
    /// Redis, it skips the rest once a node could exceed `limit`, and stops after the first node not entirely past.
    pub(crate) fn trim_each(
        &mut self,
        threshold: Threshold,
        limit: usize,
        mut remove_if: impl FnMut(StreamId) -> bool,
    ) {
        let min_len = self.length.saturating_sub(limit);
        let mut index = 0;
        while let Some(node) = self.nodes.get(index).filter(|node| self.length - node.live >= min_len) {
            let continues = self.is_entirely_past(node, threshold);
            let node = &mut self.nodes[index];
            let mut start = node.entries_start;
            while let Some((span, Entry { id, .. })) = node.entry_at(start) {
                start = match threshold {
                    Threshold::Length(max_len) if self.length <= max_len => break,
                    Threshold::Id(min_id) if id >= min_id => break,
                    _ if remove_if(id) => {
                        self.length -= 1;
                        node.remove_at(span)
                    }
                    _ => span.end,
                };
            }
            if node.live == 0 {
                self.nodes.remove(index);
            } else if continues {
                index += 1;
            } else {
                break;
            }
        }
    }

    fn is_entirely_past(&self, node: &StreamNode, threshold: Threshold) -> bool {
        match threshold {
            Threshold::Length(max_len) => self.length - node.live >= max_len,
            Threshold::Id(min_id) => node.newest < min_id,
        }
    }

    fn node_index(&self, id: StreamId) -> usize {
        self.nodes.partition_point(|node| node.base <= id).saturating_sub(1)
    }
}

impl StreamNode {
    /// Returns the entry that starts at `start`, with its byte range.
    #[inline]
    fn entry_at(&self, start: usize) -> Option<(Range<usize>, Entry<'_>)> {
        let mut rest = &self.bytes[start..];
        let id = StreamId { ms: self.base.ms + take_number(&mut rest)?, seq: take_number(&mut rest)? };
        let names_size = take_number(&mut rest)? as usize;
        let values_size = take_number(&mut rest)? as usize;
        let (names, values) = rest.split_off(..names_size + values_size)?.split_at(names_size);
        let names = if names.is_empty() { &self.bytes[..self.names_end] } else { names };
        Some((start..self.bytes.len() - rest.len(), Entry { id, names, values }))
    }

    fn entries_with_spans(&self) -> impl Iterator<Item = (Range<usize>, Entry<'_>)> {
        let mut start = self.entries_start;
        std::iter::from_fn(move || self.entry_at(start).inspect(|(span, _)| start = span.end))
    }

    fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.entries_with_spans().map(|(_, entry)| entry)
    }

    fn find(&self, id: StreamId) -> Option<(Range<usize>, Entry<'_>)> {
        self.entries_with_spans().find(|(_, entry)| entry.id >= id).filter(|(_, entry)| entry.id == id)
    }

    /// Removes the entry at `span`, and returns where the next one now starts.
    fn remove_at(&mut self, span: Range<usize>) -> usize {
        self.live -= 1;
        if span.start == self.entries_start {
            self.entries_start = span.end;
            return span.end;
        }
        self.bytes.drain(span.clone());
        span.start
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
    let mut number = 0;
    let mut shift = 0;
    loop {
        let byte = *rest.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
        shift += 7;
    }
}

fn size_of_strings<'a>(strings: impl Iterator<Item = &'a [u8]>) -> usize {
    strings.map(|string| (string.len() | 1).ilog2() as usize / 7 + 1 + string.len()).sum()
}

fn push_strings<'a>(out: &mut Vec<u8>, strings: impl Iterator<Item = &'a [u8]>) {
    for string in strings {
        push_number(out, string.len() as u64);
        out.extend_from_slice(string);
    }
}

fn strings(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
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
    fn entries_match_a_sorted_map() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut entries = Entries::default();
        let mut model = BTreeMap::<StreamId, Vec<[Vec<u8>; 2]>>::new();
        for ms in 1..3000 {
            let random_id = StreamId { ms: rng.u64(..ms), seq: rng.u64(..2) << 63 };
            match rng.u8(..100) {
                0 => {
                    entries.trim_each(Threshold::Id(random_id), usize::MAX, |id| id.ms % 3 > 0);
                    model.retain(|id, _| *id >= random_id || id.ms % 3 == 0);
                }
                1 => {
                    let max_len = model.len() * 3 / 4;
                    entries.trim_nodes(Threshold::Length(max_len), usize::MAX);
                    assert!((max_len..max_len + MAX_NODE_ENTRIES).contains(&entries.len()));
                    entries.trim_each(Threshold::Length(max_len), usize::MAX, |_| true);
                    (max_len..model.len()).for_each(|_| drop(model.pop_first()));
                }
                2..40 => assert_eq!(entries.remove(random_id), model.remove(&random_id).is_some()),
                _ => {
                    let field = |_| [vec![b'f'; rng.usize(..2)], vec![ms as u8; rng.usize(..200)]];
                    let id = StreamId { ms, ..random_id };
                    let fields: Vec<_> = (0..ms % 3).map(field).collect();
                    entries.push(id, &fields);
                    model.insert(id, fields);
                }
            }
            let fields = |entry: Entry<'_>| entry.fields().map(|(name, value)| [name.into(), value.into()]).collect();
            assert_eq!(
                (entries.len(), entries.get(random_id).map(fields)),
                (model.len(), model.get(&random_id).cloned())
            );
            let ids = random_id..=StreamId { ms: random_id.ms + 50, seq: 0 };
            let wanted = model.range(ids.clone()).map(|(id, _)| *id);
            assert!(entries.range(ids.clone()).map(|entry| entry.id).eq(wanted.clone()));
            assert!(entries.range_backwards(ids).map(|entry| entry.id).eq(wanted.rev()));
        }
    }
}
