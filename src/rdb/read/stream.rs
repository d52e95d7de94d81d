//! A node of a stream: a 16-byte ID, and a listpack of entries that are stored as differences from it.
//!
//! ```text
//! | live | deleted | n | field names ... | 0 |                              once
//! | flags | ms delta | seq delta | values ...             | parts |         with the node's own fields
//! | flags | ms delta | seq delta | n | field, value ...   | parts |         with others
//! ```

use super::string::{Scratch, Stored};
use super::value::Walked;
use crate::diagnostics::{Fault, fault};
use crate::encoding::listpack::Listpack;
use crate::encoding::{Cursor, Element, Elements};
use crate::model::{StreamId, Visitor};
use crate::rdb::format::entry_flag;

/// What the nodes so far held, against which the next node and the counters are checked.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Seen {
    pub(super) node: Option<StreamId>,
    pub(super) first: Option<StreamId>,
    pub(super) last: Option<StreamId>,
}

/// A node's count of its entries that is not what it holds.
pub(super) struct WrongCount {
    pub(super) fault: Fault,
    pub(super) is_of_live_entries: bool,
}

pub(super) fn node<V: Visitor>(
    cursor: &mut Cursor<'_>,
    scratch: &mut Scratch,
    seen: &mut Seen,
    walked: &mut Walked,
    visitor: &mut V,
) -> Result<Option<WrongCount>, Fault> {
    let at = cursor.offset();
    let id = match cursor.element(scratch)? {
        Element::Bytes(bytes) => bytes.try_into().ok().map(StreamId::from_be_bytes),
        Element::Int(_) => None,
    };
    let id = id.ok_or_else(|| fault!(BadStreamNode, at, "the ID of a stream's node is not 16 bytes long"))?;
    if let Some(previous) = seen.node.replace(id).filter(|&previous| previous >= id) {
        return Err(fault!(BadOrder, at, "a stream's node {id} follows node {previous}"));
    }
    cursor.container(scratch, |bytes| {
        let mut node = Node(Listpack::open(bytes)?);
        let declared = [node.count()?, node.count()?];
        let found = node.entries(id, seen, visitor)?;
        walked.elements += found[0];
        walked.back_lengths.add(node.0.disputed());
        let wrong = (0..2).find(|&index| declared[index] != found[index]);
        Ok(wrong.map(|index| {
            let (counter, declared, found) = (["live", "deleted"][index], declared[index], found[index]);
            let fault = fault!(
                BadStreamCounter,
                at,
                "the {counter} count of a stream's node {id} is {declared}, but it holds {found} {counter} entries"
            );
            WrongCount { fault, is_of_live_entries: index == 0 }
        }))
    })
}

/// The number of live entries that a node claims, without decompressing more than its start.
pub(super) fn peek_count(listpack: Stored<'_>) -> Option<u64> {
    listpack.with_start(|start| {
        let count = Listpack::entries_of(start)?.next().ok()??;
        count.to_int()?.try_into().ok()
    })
}

struct Node<'a>(Listpack<'a>);

impl<'a> Node<'a> {
    /// Returns the numbers of live and of deleted entries.
    fn entries<V: Visitor>(&mut self, base: StreamId, seen: &mut Seen, visitor: &mut V) -> Result<[u64; 2], Fault> {
        let names = (0..self.count()?).map(|_| self.part()).collect::<Result<Vec<_>, _>>()?;
        self.expect(0, "the end of its field names")?;
        let (mut live, mut deleted, mut fields) = (0, 0, Vec::new());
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
            let parts = if flags & entry_flag::SAME_FIELDS != 0 {
                for name in &names {
                    fields.push((*name, self.part()?));
                }
                3 + fields.len()
            } else {
                for _ in 0..self.count()? {
                    fields.push((self.part()?, self.part()?));
                }
                4 + 2 * fields.len()
            };
            self.expect(parts as i64, "the number of an entry's parts")?;
            if flags & entry_flag::DELETED != 0 {
                deleted += 1;
                continue;
            }
            // Only live entries must ascend: XSETID can take the last ID back past deleted ones.
            if let Some(previous) = seen.last.replace(id).filter(|&previous| previous >= id) {
                return Err(fault!(BadOrder, at, "a stream's entry {id} follows entry {previous}"));
            }
            if id < base {
                return Err(fault!(BadOrder, at, "a stream's entry {id} is in the later node {base}"));
            }
            seen.first.get_or_insert(id);
            live += 1;
            visitor.stream_entry(id, &fields);
        }
        Ok([live, deleted])
    }

    #[inline(always)]
    fn part(&mut self) -> Result<Element<'a>, Fault> {
        self.0.next()?.ok_or_else(|| fault!(BadStreamNode, self.0.position(), "a stream's node ends inside an entry"))
    }

    #[inline(always)]
    fn as_int(&self, part: Element<'_>) -> Result<i64, Fault> {
        part.to_int().ok_or_else(|| fault!(BadStreamNode, self.0.position(), "a stream's node has text for a number"))
    }

    #[inline(always)]
    fn int(&mut self) -> Result<i64, Fault> {
        let part = self.part()?;
        self.as_int(part)
    }

    fn count(&mut self) -> Result<u64, Fault> {
        let (at, count) = (self.0.position(), self.int()?);
        count.try_into().map_err(|_| fault!(BadStreamNode, at, "a stream's node has the count {count}"))
    }

    #[inline(always)]
    fn expect(&mut self, wanted: i64, meaning: &str) -> Result<(), Fault> {
        match (self.0.position(), self.int()?) {
            (_, found) if found == wanted => Ok(()),
            (at, found) => Err(fault!(BadStreamNode, at, "a stream's node has {found}, not {wanted}, for {meaning}")),
        }
    }
}
