//! Recomputing a stream's counters from its entries. Nodes whose counts are right are copied.

use crate::diagnostics::{Code, Fault};
use crate::encoding::listpack::{Builder, Listpack};
use crate::encoding::{Cursor, Element, Elements};
use crate::model::StreamId;
use crate::rdb::format::entry_flag;
use crate::rdb::read::{Origin, Value, read_stream_state};
use crate::rdb::write::{Strings, push_length, push_state};

/// The bytes of `stream` with its counters put right, if nothing else is wrong with it.
pub(super) fn recount(stream: &Value<'_>) -> Option<Vec<u8>> {
    let (mut cursor, mut out, mut strings) = (Cursor::new(stream.bytes(), 0), Vec::new(), Strings::new(true));
    let (nodes, mut length, mut last) = (cursor.length().ok()?, 0, StreamId::default());
    push_length(&mut out, nodes);
    for _ in 0..nodes {
        let start = cursor;
        let (id, listpack) = (cursor.owned_string().ok()?, cursor.owned_string().ok()?);
        let mut walker = Listpack::open(&listpack).ok()?;
        let parts = walker.rest().collect::<Result<Vec<_>, Fault>>().ok()?;
        let counts = count_entries(&parts, StreamId::from_be_bytes(id[..].try_into().ok()?), &mut last)?;
        length += counts[0] as u64;
        if parts[..2] == counts.map(Element::Int) {
            out.extend_from_slice(cursor.since(&start));
        } else {
            let (mut builder, mut rebuilt) = (Builder::default(), Vec::new());
            builder.compact = walker.disputed().compact;
            counts.map(Element::Int).iter().chain(&parts[2..]).for_each(|&part| builder.push(part));
            builder.finish(&mut rebuilt);
            strings.push_bytes(&mut out, &id);
            strings.push_bytes(&mut out, &rebuilt);
        }
    }
    let mut state = read_stream_state(stream.encoding, &mut cursor).ok()?;
    (state.length, state.last_id) = (length, state.last_id.max(last));
    state.entries_added = state.entries_added.max(length);
    for group in &mut state.groups {
        // A server works out a count that it does not know.
        group.entries_read = group.entries_read.filter(|&read| read <= state.entries_added);
    }
    push_state(&mut out, &mut strings, stream.encoding.stream_layout(), state);
    Value::whole(stream.encoding, &out, Origin::File).walk(&mut ()).is_ok().then_some(out)
}

pub(super) fn is_miscounted(fault: &Fault) -> bool {
    fault.code == Code::BadStreamCounter
}

/// The live and the deleted entries of a node. Raises `last` to the highest live ID.
fn count_entries(parts: &[Element<'_>], base: StreamId, last: &mut StreamId) -> Option<[i64; 2]> {
    let int = |index: usize| parts.get(index)?.to_int();
    let count = |index: usize| usize::try_from(int(index)?).ok().filter(|&count| count < parts.len());
    let (names, mut counts) = (count(2)?, [0, 0]);
    let mut at = names + 4;
    while at < parts.len() {
        let flags = int(at)?;
        let is_deleted = flags & entry_flag::DELETED != 0;
        counts[usize::from(is_deleted)] += 1;
        if !is_deleted {
            let (ms, seq) = (base.ms.wrapping_add_signed(int(at + 1)?), base.seq.wrapping_add_signed(int(at + 2)?));
            *last = StreamId { ms, seq }.max(*last);
        }
        at += if flags & entry_flag::SAME_FIELDS != 0 { 4 + names } else { 5 + 2 * count(at + 3)? };
    }
    Some(counts)
}
