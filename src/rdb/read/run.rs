//! A run: the part of a huge value that one batch holds.
//!
//! Cutting values keeps memory flat and lets all cores work on a single big key. Each run is told what it needs to
//! know of the runs before it, so that it can be decoded and verified alone.

use std::sync::Arc;

use super::layout::Header;
use super::stream::{self, Seen};
use super::string::Scratch;
use super::value::{Value, Walked};
use crate::diagnostics::Fault;
use crate::encoding::listpack::{self, Listpack};
use crate::encoding::ziplist::{self, Ziplist};
use crate::encoding::{Cursor, Element, Elements};
use crate::model::{Visitor, ignore_elements};
use crate::rdb::format::{Encoding, node};

#[derive(Clone, Debug)]
pub(super) struct Run {
    /// The record up to the end of its name.
    pub(super) head: Arc<[u8]>,
    pub(super) record_offset: u64,
    pub(super) encoding: Encoding,
    pub(super) header: Header,
    pub(super) units_before: u64,
    pub(super) units: u64,
    pub(super) elements_before: u64,
    pub(super) stream: Seen,
    /// Of the fields or members in earlier runs, with `i64::MAX` for "never".
    pub(super) latest_expiry_before: i64,
}

impl Run {
    /// With no units yet.
    pub(super) fn first(head: Arc<[u8]>, record_offset: u64, encoding: Encoding, header: Header) -> Run {
        let (stream, latest_expiry_before) = (Seen::default(), i64::MIN);
        let (units_before, units, elements_before) = (0, 0, 0);
        Run {
            head,
            record_offset,
            encoding,
            header,
            units_before,
            units,
            elements_before,
            stream,
            latest_expiry_before,
        }
    }

    pub(super) fn is_last(&self) -> bool {
        self.units_before + self.units == self.header.units
    }

    /// The start of the run after this one, whose units are `body`.
    ///
    /// Damage makes this give up: the thread that decodes the run will meet it too, and report it.
    pub(super) fn next(&self, body: Cursor<'_>) -> Run {
        let mut next = Run { units_before: self.units_before + self.units, units: 0, ..self.clone() };
        next.latest_expiry_before = self.latest_expiry(body).unwrap_or(i64::MAX);
        let _ = match self.encoding {
            Encoding::Quicklist | Encoding::QuicklistOfZiplists => next.pass_list_nodes(body),
            encoding if encoding.stream_layout() > 0 => next.pass_stream_nodes(body),
            _ => {
                next.elements_before = next.units_before;
                Ok(())
            }
        };
        next
    }

    /// Of this run and those before it.
    fn latest_expiry(&self, body: Cursor<'_>) -> Option<i64> {
        struct Latest(i64);

        impl Visitor for Latest {
            fn member(&mut self, _: Element<'_>, expires_at_ms: Option<i64>) {
                self.0 = self.0.max(expires_at_ms.unwrap_or(i64::MAX));
            }

            fn field(&mut self, field: Element<'_>, _: Element<'_>, expires_at_ms: Option<i64>) {
                self.member(field, expires_at_ms);
            }

            ignore_elements!(string, item, scored, stream_entry, stream_state, slot, last_insert);
            ignore_elements!(path, bitmap, bits, arrival_time, opaque);
        }

        if !self.encoding.has_expiring_elements() || self.latest_expiry_before == i64::MAX {
            return None;
        }
        let mut latest = Latest(self.latest_expiry_before);
        let value = Value { body, run: Some(self), ..Value::whole(self.encoding, &[], super::Origin::File) };
        value.walk(&mut latest).ok().map(|_| latest.0)
    }

    fn pass_list_nodes(&mut self, mut nodes: Cursor<'_>) -> Result<(), Fault> {
        while !nodes.is_empty() {
            self.elements_before += match self.encoding {
                Encoding::QuicklistOfZiplists => {
                    count_entries(&mut nodes, ziplist::HEADER, |bytes| count(Ziplist::open(bytes)?))?
                }
                _ if nodes.length()? == node::PLAIN => nodes.string().map(|_| 1)?,
                _ => count_entries(&mut nodes, listpack::HEADER, |bytes| count(Listpack::open(bytes)?))?,
            };
        }
        Ok(())
    }

    /// Decodes only the nodes that may hold the stream's first entry or the run's last.
    fn pass_stream_nodes(&mut self, mut nodes: Cursor<'_>) -> Result<(), Fault> {
        let mut decode = |mut node: Cursor<'_>| {
            let mut seen = Seen { first: self.stream.first, ..Seen::default() };
            stream::node(&mut node, &mut Scratch::default(), &mut seen, &mut Walked::default(), &mut ())?;
            self.stream = Seen { last: seen.last.or(self.stream.last), ..seen };
            Ok::<_, Fault>(seen.first.is_some())
        };
        let (mut has_first, mut last_live) = (false, None);
        while !nodes.is_empty() {
            let node = nodes;
            nodes.string()?;
            let live = stream::peek_count(nodes.string()?).unwrap_or(0);
            self.elements_before = self.elements_before.saturating_add(live);
            if live > 0 {
                has_first = has_first || decode(node)?;
                last_live = Some(node);
            }
        }
        last_live.map_or(Ok(()), |node| decode(node).map(drop))
    }
}

/// The entries of the next node. Both kinds end their `header` with the count, unless it must be found by a `walk`.
fn count_entries(nodes: &mut Cursor<'_>, header: usize, walk: fn(&[u8]) -> Result<u64, Fault>) -> Result<u64, Fault> {
    let mut node = *nodes;
    let declared = nodes.string()?.with_start(|start| start.get(..header)?.last_chunk().copied());
    match declared.map(u16::from_le_bytes) {
        Some(count) if count != listpack::UNCOUNTED => Ok(count.into()),
        _ => node.container(&mut Scratch::default(), walk),
    }
}

fn count<'a>(mut entries: impl Elements<'a>) -> Result<u64, Fault> {
    entries.rest().try_fold(0, |count, entry| entry.map(|_| count + 1))
}
