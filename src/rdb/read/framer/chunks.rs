//! Splits a huge value into chunks.

use super::{Framer, MAX_BATCH_CONTENT};
use crate::diagnostics::Fault;
use crate::encoding::listpack::{self, Listpack};
use crate::encoding::ziplist::{self, Ziplist};
use crate::encoding::{Cursor, Element, Elements};
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::{Encoding, node};
use crate::rdb::read::chunk::ElementChunk;
use crate::rdb::read::layout::{self, Header, Skipper};
use crate::rdb::read::stream::{self, SeenIds};
use crate::rdb::read::string::Scratch;
use crate::rdb::read::summary::WalkSummary;
use crate::rdb::read::value::{Origin, Value};
use crate::rdb::read::{prefix, zeros};

impl Framer<'_> {
    /// Returns the first chunk of the key at `cursor` and a cursor at its units, if the value can be split.
    pub(super) fn first_chunk<'a>(&self, mut cursor: Cursor<'a>) -> Option<(ElementChunk, Cursor<'a>)> {
        let start = cursor;
        prefix::read(&mut cursor, self.version).ok()?;
        let encoding = self.encodings[usize::from(cursor.u8().ok()?)]?;
        cursor.string().ok().filter(|_| !self.limits.keeps_whole.is_some_and(|keeps| keeps(encoding)))?;
        let record_head = cursor.since(&start).into();
        let record_offset = start.offset();
        let header = Header::read(encoding, &mut cursor).ok().filter(|header| header.units > 1)?;
        Some((ElementChunk::first(record_head, record_offset, encoding, header), cursor))
    }

    /// Frames as many units as fit in a batch. The trailer goes with the last unit, so no chunk is empty.
    pub(super) fn frame_chunk(
        &mut self,
        mut chunk: ElementChunk,
        units: Cursor<'_>,
        block_offset: u64,
        into: &mut Option<(ElementChunk, u32, usize)>,
    ) -> Result<usize, Fault> {
        let min_size = if chunk.units_before == 0 { self.limits.min_chunked_size } else { 0 };
        let mut skipper = Skipper { templates: &self.templates, max_string: self.limits.max_string, size: 0 };
        let mut end = units;
        while !chunk.is_last() && skipper.size < MAX_BATCH_CONTENT.max(min_size) {
            let mut next = end;
            let size = skipper.size;
            let mut result = skipper.unit(chunk.encoding, &mut next);
            // Zeros that extend into this unit have damaged it too.
            if result.is_ok()
                && next.since(&end).ends_with(&[0])
                && chunk.units_before + chunk.units + 1 < chunk.header.units
            {
                result = zeros::check_unit(chunk.encoding, &next);
            }
            if result.is_ok() && chunk.units_before + chunk.units + 1 == chunk.header.units {
                result = layout::skip_trailer(chunk.encoding, &mut next);
            }
            match result {
                Ok(()) => {
                    end = next;
                    chunk.units += 1;
                }
                Err(fault) if chunk.units == 0 || size < min_size => return Err(fault),
                Err(_) => break,
            }
        }
        let body = Cursor::new(end.since(&units), units.offset());
        self.next_chunk = (!chunk.is_last()).then(|| chunk.next(body));
        *into = Some((chunk, self.db, (units.offset() - block_offset) as usize));
        Ok((end.offset() - block_offset) as usize)
    }
}

impl ElementChunk {
    /// Returns the next chunk, with no units yet. `body` holds the units of this chunk.
    ///
    /// Damage is ignored here, since the thread that decodes this chunk will find and report it.
    fn next(&self, body: Cursor<'_>) -> ElementChunk {
        let mut next = ElementChunk { units_before: self.units_before + self.units, units: 0, ..self.clone() };
        next.latest_expiry_before = self.latest_expiry(body).unwrap_or(i64::MAX);
        let _ = match self.encoding.key_type() {
            KeyType::List if self.encoding != Encoding::List => next.count_list_nodes(body),
            KeyType::Stream => next.count_stream_nodes(body),
            // Each unit is one element.
            KeyType::List | KeyType::Set | KeyType::SortedSet | KeyType::Hash | KeyType::Array | KeyType::PathHash => {
                next.elements_before = next.units_before;
                Ok(())
            }
            // These are a single unit, so they are never split.
            KeyType::String | KeyType::Module | KeyType::Bitmap | KeyType::Gcra | KeyType::KeyDbCron => Ok(()),
        };
        next
    }

    /// Returns the latest expiry in this chunk and the earlier ones.
    fn latest_expiry(&self, body: Cursor<'_>) -> Option<i64> {
        struct LatestExpiry(i64);

        impl Visitor for LatestExpiry {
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
        let mut latest = LatestExpiry(self.latest_expiry_before);
        let value = Value { body, chunk: Some(self), ..Value::whole(self.encoding, &[], Origin::File) };
        value.walk(&mut latest).ok().map(|_| latest.0)
    }

    fn count_list_nodes(&mut self, mut nodes: Cursor<'_>) -> Result<(), Fault> {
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

    /// Decodes only the nodes that may hold the stream's first entry or the chunk's last entry.
    fn count_stream_nodes(&mut self, mut nodes: Cursor<'_>) -> Result<(), Fault> {
        let mut decode = |mut node: Cursor<'_>| {
            let mut seen = SeenIds { first: self.stream.first, ..SeenIds::default() };
            stream::node(&mut node, &mut Scratch::default(), &mut seen, &mut WalkSummary::default(), &mut ())?;
            self.stream = SeenIds { last: seen.last.or(self.stream.last), ..seen };
            Ok::<_, Fault>(seen.first.is_some())
        };
        let mut has_first = false;
        let mut last_live = None;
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

/// Counts the entries of the next node. A ziplist's or listpack's `header` ends with the count, but a count that does
/// not fit there must be found by `walk`.
fn count_entries(nodes: &mut Cursor<'_>, header: usize, walk: fn(&[u8]) -> Result<u64, Fault>) -> Result<u64, Fault> {
    let mut node = *nodes;
    let declared = nodes.string()?.with_prefix(|start| start.get(..header)?.last_chunk().copied());
    match declared.map(u16::from_le_bytes) {
        Some(count) if count != listpack::UNCOUNTED => Ok(count.into()),
        _ => node.container(&mut Scratch::default(), walk),
    }
}

fn count<'a>(mut entries: impl Elements<'a>) -> Result<u64, Fault> {
    entries.rest().try_fold(0, |count, entry| entry.map(|_| count + 1))
}
