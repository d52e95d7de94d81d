//! Writes values in the encodings that have no size limit, unit by unit as their elements arrive.

use super::Dropped;
use super::stream::{self, NodeBuilder};
use super::string::{StringWriter, push_length};
use crate::encoding::number::push_double;
use crate::encoding::{Element, listpack, roaring, ziplist};
use crate::model::{ModuleId, StreamId, StreamState, Visitor};
use crate::rdb::format::{Encoding, MAX_ELEMENT_EXPIRY, node, slot_tag, special_score};
use crate::rdb::read::{Header, Origin, Value};

/// A server's default size limit for a list node.
const MAX_LIST_NODE_BYTES: usize = 8192;
/// The maximum number of bytes that an entry takes beyond its text.
const ENTRY_OVERHEAD: usize = 11;
/// The earliest expiry that a field or member can have. It is a valid base before any expiry has been seen.
const BASE_EXPIRY: i64 = 1;

/// A visitor that encodes the elements it receives. It reuses its buffers from one value to the next.
pub(crate) struct UnitWriter {
    pub(crate) strings: StringWriter,
    encoding: Encoding,
    header: Header,
    /// The units, and a stream's state.
    pub(super) body: Vec<u8>,
    pub(super) lost: Vec<Dropped>,
    pub(super) listpack: listpack::Builder,
    pub(super) ziplist: ziplist::Builder,
    pub(super) container: Vec<u8>,
    stream_node: NodeBuilder,
    /// The encoded fields under the current path of a path hash, and their number.
    path: Option<(Vec<u8>, u64)>,
    ranges: Vec<(u64, u64)>,
    whole: Vec<u8>,
}

impl Default for UnitWriter {
    fn default() -> Self {
        UnitWriter {
            strings: StringWriter::default(),
            encoding: Encoding::String,
            header: Header::default(),
            body: Vec::new(),
            lost: Vec::new(),
            listpack: listpack::Builder::default(),
            ziplist: ziplist::Builder::default(),
            container: Vec::new(),
            stream_node: NodeBuilder::default(),
            path: None,
            ranges: Vec::new(),
            whole: Vec::new(),
        }
    }
}

/// Appends the header that goes between a key's name and the units of its value.
pub(crate) fn push_header(out: &mut Vec<u8>, encoding: Encoding, header: Header) {
    use Encoding::*;
    if matches!(encoding, ExpiringHash | ExpiringSet | ExpiringHashListpack | ExpiringSetListpack) {
        out.extend(header.base_expiry.to_le_bytes());
    }
    if encoding.has_unit_count() {
        push_length(out, header.units);
    }
    if encoding == Array {
        push_length(out, header.last_insert.is_some().into());
        if let Some(index) = header.last_insert {
            push_length(out, index);
        }
    }
}

impl UnitWriter {
    pub(super) fn use_compact_back_lengths(&mut self, compact: bool) {
        self.stream_node.use_compact_back_lengths(compact);
    }

    pub(super) fn start(&mut self, encoding: Encoding) {
        self.encoding = encoding;
        self.header = Header { base_expiry: BASE_EXPIRY, ..Header::default() };
        self.body.clear();
        self.body.shrink_to(4 << 20);
        self.lost.clear();
    }

    /// Completes `body`, and returns the header for it.
    pub(super) fn finish(&mut self) -> Header {
        self.end_list_node();
        self.end_stream_node();
        self.end_path();
        if self.encoding == Encoding::Bitmap {
            self.strings.push_bytes(&mut self.body, &roaring::build(&std::mem::take(&mut self.ranges)));
        }
        self.header
    }

    /// Builds a readable value from the elements that `fill` passes to this writer.
    pub(crate) fn build(&mut self, encoding: Encoding, fill: impl FnOnce(&mut UnitWriter)) -> Value<'_> {
        self.start(encoding);
        fill(self);
        let header = self.finish();
        self.whole.clear();
        self.whole.shrink_to(4 << 20);
        push_header(&mut self.whole, encoding, header);
        if self.whole.is_empty() {
            return Value::whole(encoding, &self.body, Origin::Built);
        }
        self.whole.extend_from_slice(&self.body);
        Value::whole(encoding, &self.whole, Origin::Built)
    }

    #[inline]
    fn push(&mut self, element: Element<'_>) {
        self.strings.push(&mut self.body, element);
    }

    fn push_relative_expiry(&mut self, expires_at_ms: Option<i64>) {
        if expires_at_ms.is_some_and(|time| time > MAX_ELEMENT_EXPIRY) {
            self.lose(Dropped::LATE_EXPIRIES);
        }
        let time = expires_at_ms.map(|time| time.clamp(BASE_EXPIRY, MAX_ELEMENT_EXPIRY));
        push_length(&mut self.body, time.map_or(0, |time| (time - BASE_EXPIRY) as u64 + 1));
    }

    fn lose(&mut self, dropped: Dropped) {
        if !self.lost.contains(&dropped) {
            self.lost.push(dropped);
        }
    }

    fn end_list_node(&mut self) {
        if self.listpack.len() > 0 {
            push_length(&mut self.body, node::PACKED);
            self.listpack.finish(&mut self.container);
        } else if self.ziplist.len() > 0 {
            self.ziplist.finish(&mut self.container);
        } else {
            return;
        }
        self.strings.push_bytes(&mut self.body, &self.container);
        self.header.units += 1;
    }

    fn end_stream_node(&mut self) {
        if let Some(id) = self.stream_node.finish(&mut self.container) {
            self.strings.push_bytes(&mut self.body, &id.to_be_bytes());
            self.strings.push_bytes(&mut self.body, &self.container);
            self.header.units += 1;
        }
    }

    fn end_path(&mut self) {
        if let Some((fields, count)) = self.path.take() {
            push_length(&mut self.body, count);
            self.body.extend(fields);
        }
    }
}

impl Visitor for UnitWriter {
    #[inline]
    fn string(&mut self, value: Element<'_>) {
        self.push(value);
    }

    #[inline]
    fn item(&mut self, item: Element<'_>) {
        if self.encoding == Encoding::List {
            self.header.units += 1;
            return self.push(item);
        }
        let length = item.len();
        if self.listpack.size().max(self.ziplist.size()) + length + ENTRY_OVERHEAD > MAX_LIST_NODE_BYTES {
            self.end_list_node();
        }
        if self.encoding == Encoding::QuicklistOfZiplists {
            self.ziplist.push(item);
        } else if length >= 1 << 30 || listpack::Builder::would_be_disputed(length) {
            // A plain node has no back-length, so every server reads it.
            push_length(&mut self.body, node::PLAIN);
            self.push(item);
            self.header.units += 1;
        } else {
            self.listpack.push(item);
        }
    }

    #[inline]
    fn member(&mut self, member: Element<'_>, expires_at_ms: Option<i64>) {
        match self.encoding {
            Encoding::ExpiringSet => self.push_relative_expiry(expires_at_ms),
            _ if expires_at_ms.is_some() => self.lose(Dropped::MEMBER_EXPIRIES),
            _ => {}
        }
        self.push(member);
        self.header.units += 1;
    }

    #[inline]
    fn scored(&mut self, member: Element<'_>, score: f64) {
        self.push(member);
        match (self.encoding, score) {
            (Encoding::SortedSet, _) => self.body.extend_from_slice(&score.to_le_bytes()),
            (_, f64::INFINITY) => self.body.push(special_score::INFINITY),
            (_, f64::NEG_INFINITY) => self.body.push(special_score::NEG_INFINITY),
            _ => {
                let start = self.body.len();
                push_double(&mut self.body, score);
                self.body.insert(start, (self.body.len() - start) as u8);
            }
        }
        self.header.units += 1;
    }

    #[inline]
    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        if let Some((fields, count)) = &mut self.path {
            self.strings.push(fields, field);
            self.strings.push(fields, value);
            *count += 1;
            return;
        }
        if self.encoding == Encoding::ExpiringHash {
            self.push_relative_expiry(expires_at_ms);
        }
        self.push(field);
        self.push(value);
        match self.encoding {
            Encoding::ValkeyExpiringHash => {
                self.body.extend(expires_at_ms.map_or(-1, |time| time.max(0)).to_le_bytes())
            }
            Encoding::Hash if expires_at_ms.is_some() => self.lose(Dropped::FIELD_EXPIRIES),
            _ => {}
        }
        self.header.units += 1;
    }

    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        if !self.stream_node.has_room_for(fields) {
            self.end_stream_node();
        }
        self.stream_node.push(id, fields);
    }

    fn stream_state(&mut self, state: StreamState) {
        self.end_stream_node();
        let layout = self.encoding.stream_layout();
        self.lost.extend(stream::lost_in_older_layouts(&state).filter(|dropped| dropped.stream_layout > layout));
        stream::push_state(&mut self.body, &mut self.strings, layout, state);
    }

    fn slot(&mut self, index: u64, value: Element<'_>) {
        push_length(&mut self.body, index);
        push_length(&mut self.body, slot_tag::STRING);
        self.push(value);
        self.header.units += 1;
    }

    fn last_insert(&mut self, index: u64) {
        self.header.last_insert = Some(index);
    }

    fn path(&mut self, path: Element<'_>) {
        self.end_path();
        self.push(path);
        self.path = Some((Vec::new(), 0));
        self.header.units += 1;
    }

    fn bitmap(&mut self, length: u64) {
        push_length(&mut self.body, length);
    }

    fn bits(&mut self, first: u64, last: u64) {
        self.ranges.push((first, last));
    }

    fn arrival_time(&mut self, time: u64) {
        push_length(&mut self.body, time);
    }

    fn opaque(&mut self, _: Option<ModuleId>, payload: &[u8]) {
        self.body.extend_from_slice(payload);
    }
}
