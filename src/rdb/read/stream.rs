//! A stream node: a 16-byte master ID, and a listpack of entries whose IDs are stored as differences from it.
//!
//! ```text
//! | live | deleted | n | field names ... | 0 |                          the master entry
//! | flags | ms delta | seq delta | values ...           | lp-count |    an entry with the master's fields
//! | flags | ms delta | seq delta | n | field, value ... | lp-count |    an entry with other fields
//! ```

use super::string::{Scratch, StoredString};
use super::summary::WalkSummary;
use crate::diagnostics::{Fault, fault};
use crate::encoding::listpack::Listpack;
use crate::encoding::{Cursor, Element, Elements};
use crate::model::{StreamId, Visitor};
use crate::rdb::format::entry_flag;

/// The IDs seen in the nodes so far, against which the next node and the stream's counters are checked.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SeenIds {
    pub(super) node: Option<StreamId>,
    pub(super) first: Option<StreamId>,
    pub(super) last: Option<StreamId>,
}

/// A node's count of live or deleted entries that does not match its content.
pub(super) struct WrongCount {
    pub(super) fault: Fault,
    pub(super) is_live_count: bool,
}

pub(super) fn node<V: Visitor>(
    cursor: &mut Cursor<'_>,
    scratch: &mut Scratch,
    seen: &mut SeenIds,
    walked: &mut WalkSummary,
    visitor: &mut V,
) -> Result<Option<WrongCount>, Fault> {
    let at = cursor.offset();
    let id = match cursor.element(scratch)? {
        Element::Bytes(bytes) => bytes.try_into().ok().map(StreamId::from_be_bytes),
        Element::Int(_) => None,
    };
    let id = id.ok_or_else(|| fault!(BadStreamNode, at, "the ID of a stream node is not 16 bytes long"))?;
    if let Some(previous) = seen.node.replace(id).filter(|&previous| previous >= id) {
        return Err(fault!(BadOrder, at, "stream node {id} is out of order: it follows node {previous}"));
    }
    cursor.container(scratch, |bytes| {
        let mut node = NodeReader(Listpack::open(bytes)?);
        let declared = [node.count()?, node.count()?];
        let found = node.entries(id, seen, visitor)?;
        walked.elements += found[0];
        walked.back_lengths.add(node.0.disputed());
        let wrong = (0..2).find(|&index| declared[index] != found[index]);
        Ok(wrong.map(|index| {
            let counter = ["live", "deleted"][index];
            let declared = declared[index];
            let found = found[index];
            let fault = fault!(
                BadStreamCounter,
                at,
                "the {counter} count of stream node {id} is {declared}, but it has {found} {counter} entries"
            );
            WrongCount { fault, is_live_count: index == 0 }
        }))
    })
}

/// Returns the number of live entries that a node declares, decompressing only its start.
pub(super) fn peek_count(listpack: StoredString<'_>) -> Option<u64> {
    listpack.with_prefix(|start| {
        let count = Listpack::from_prefix(start)?.next().ok()??;
        count.to_int()?.try_into().ok()
    })
}

struct NodeReader<'a>(Listpack<'a>);

impl<'a> NodeReader<'a> {
    /// Returns the numbers of live and of deleted entries.
    fn entries<V: Visitor>(&mut self, base: StreamId, seen: &mut SeenIds, visitor: &mut V) -> Result<[u64; 2], Fault> {
        let names = (0..self.count()?).map(|_| self.element()).collect::<Result<Vec<_>, _>>()?;
        self.expect(0, "the end of its field names")?;
        let mut live = 0;
        let mut deleted = 0;
        let mut fields = Vec::new();
        loop {
            let at = self.0.position();
            let Some(flags) = self.0.next()? else { break };
            let flags = self.as_int(flags)?;
            // The deltas are signed: a later millisecond may have a lower sequence number.
            let id = StreamId {
                ms: base.ms.wrapping_add_signed(self.int()?),
                seq: base.seq.wrapping_add_signed(self.int()?),
            };
            fields.clear();
            let lp_count = if flags & entry_flag::SAME_FIELDS != 0 {
                for name in &names {
                    fields.push((*name, self.element()?));
                }
                3 + fields.len()
            } else {
                for _ in 0..self.count()? {
                    fields.push((self.element()?, self.element()?));
                }
                4 + 2 * fields.len()
            };
            self.expect(lp_count as i64, "an entry's element count")?;
            if flags & entry_flag::DELETED != 0 {
                deleted += 1;
                continue;
            }
            // Only live entries must be in order, since XSETID can move the last ID back past deleted ones.
            if let Some(previous) = seen.last.replace(id).filter(|&previous| previous >= id) {
                return Err(fault!(BadOrder, at, "stream entry {id} is out of order: it follows entry {previous}"));
            }
            if id < base {
                return Err(fault!(BadOrder, at, "stream entry {id} is lower than the ID of its node, {base}"));
            }
            seen.first.get_or_insert(id);
            live += 1;
            visitor.stream_entry(id, &fields);
        }
        Ok([live, deleted])
    }

    #[inline(always)]
    fn element(&mut self) -> Result<Element<'a>, Fault> {
        self.0.next()?.ok_or_else(|| fault!(BadStreamNode, self.0.position(), "a stream node ends inside an entry"))
    }

    #[inline(always)]
    fn as_int(&self, element: Element<'_>) -> Result<i64, Fault> {
        element.to_int().ok_or_else(|| {
            fault!(BadStreamNode, self.0.position(), "a stream node has a string where an integer is expected")
        })
    }

    #[inline(always)]
    fn int(&mut self) -> Result<i64, Fault> {
        let element = self.element()?;
        self.as_int(element)
    }

    fn count(&mut self) -> Result<u64, Fault> {
        let at = self.0.position();
        let count = self.int()?;
        count.try_into().map_err(|_| fault!(BadStreamNode, at, "a stream node has the negative count {count}"))
    }

    #[inline(always)]
    fn expect(&mut self, wanted: i64, meaning: &str) -> Result<(), Fault> {
        match (self.0.position(), self.int()?) {
            (_, found) if found == wanted => Ok(()),
            (at, found) => Err(fault!(BadStreamNode, at, "a stream node has {found} instead of {wanted} as {meaning}")),
        }
    }
}
