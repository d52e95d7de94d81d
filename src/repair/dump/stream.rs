//! Recomputes a stream's counters from its entries. Nodes whose counts are correct are copied unchanged.

use crate::diagnostics::{Code, Fault};
use crate::encoding::listpack::{Builder, Listpack};
use crate::encoding::{Cursor, Element, Elements};
use crate::model::StreamId;
use crate::rdb::format::entry_flag;
use crate::rdb::read::{Origin, Value, read_stream_state};
use crate::rdb::write::{StringWriter, push_length, push_state};

/// Returns the bytes of `stream` with correct counters, if nothing else is wrong with it.
pub(super) fn recount(stream: &Value<'_>) -> Option<Vec<u8>> {
    let mut cursor = Cursor::new(stream.bytes(), 0);
    let mut out = Vec::new();
    let mut strings = StringWriter::new(true);
    let nodes = cursor.length().ok()?;
    let mut length = 0;
    let mut last_id = StreamId::default();
    push_length(&mut out, nodes);
    for _ in 0..nodes {
        let start = cursor;
        let id = cursor.owned_string().ok()?;
        let listpack = cursor.owned_string().ok()?;
        let mut walker = Listpack::open(&listpack).ok()?;
        let elements = walker.rest().collect::<Result<Vec<_>, Fault>>().ok()?;
        let counts = count_entries(&elements, StreamId::from_be_bytes(id[..].try_into().ok()?), &mut last_id)?;
        length += counts[0] as u64;
        if elements[..2] == counts.map(Element::Int) {
            out.extend_from_slice(cursor.since(&start));
        } else {
            let mut builder = Builder::default();
            let mut rebuilt = Vec::new();
            builder.compact = walker.disputed().compact;
            counts.map(Element::Int).iter().chain(&elements[2..]).for_each(|&element| builder.push(element));
            builder.finish(&mut rebuilt);
            strings.push_bytes(&mut out, &id);
            strings.push_bytes(&mut out, &rebuilt);
        }
    }
    let mut state = read_stream_state(stream.encoding, &mut cursor).ok()?;
    state.length = length;
    state.last_id = state.last_id.max(last_id);
    state.entries_added = state.entries_added.max(length);
    for group in &mut state.groups {
        // A server recomputes this count when it is unknown.
        group.entries_read = group.entries_read.filter(|&read| read <= state.entries_added);
    }
    push_state(&mut out, &mut strings, stream.encoding.stream_layout(), state);
    Value::whole(stream.encoding, &out, Origin::File).walk(&mut ()).is_ok().then_some(out)
}

pub(super) fn is_miscounted(fault: &Fault) -> bool {
    fault.code == Code::BadStreamCounter
}

/// Returns the numbers of live and of deleted entries in a node. Raises `last_id` to the highest live ID.
fn count_entries(elements: &[Element<'_>], base: StreamId, last_id: &mut StreamId) -> Option<[i64; 2]> {
    let int = |index: usize| elements.get(index)?.to_int();
    let count = |index: usize| usize::try_from(int(index)?).ok().filter(|&count| count < elements.len());
    let master_fields = count(2)?;
    let mut counts = [0, 0];
    let mut at = master_fields + 4;
    while at < elements.len() {
        let flags = int(at)?;
        let is_deleted = flags & entry_flag::DELETED != 0;
        counts[usize::from(is_deleted)] += 1;
        if !is_deleted {
            let (ms, seq) = (base.ms.wrapping_add_signed(int(at + 1)?), base.seq.wrapping_add_signed(int(at + 2)?));
            *last_id = StreamId { ms, seq }.max(*last_id);
        }
        at += if flags & entry_flag::SAME_FIELDS != 0 { 4 + master_fields } else { 5 + 2 * count(at + 3)? };
    }
    Some(counts)
}
