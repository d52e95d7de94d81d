//! Lists: a linked list of nodes, each a container of up to 8 KiB.

use super::cost::{Cost, PackedContainer};
use super::shape::MaxElementLen;
use super::{MemoryModel, ObjectEncoding, Shape};
use crate::diagnostics::Fault;
use crate::encoding::{Cursor, Element};
use crate::model::{KeyType, Visitor, ignore_elements};
use crate::rdb::format::Encoding;
use crate::rdb::read::{Origin, Value};

const MAX_NODE_SIZE: u64 = 8192;

impl MemoryModel {
    pub(super) fn measure_list(&self, value: &Value<'_>) -> Result<Shape, Fault> {
        let shape = Shape::new(KeyType::List, ObjectEncoding::Quicklist, 0, 0, Cost::default());
        let mut nodes = ListNodeSizer { model: self, shape, size: 0, largest: MaxElementLen(0) };
        let stored = if self.container == PackedContainer::Listpack {
            Encoding::Quicklist
        } else {
            Encoding::QuicklistOfZiplists
        };
        if value.encoding == stored && value.origin != Origin::Built {
            nodes.shape.elements = value.walk(&mut nodes.largest)?.elements;
            let (mut cursor, count) = units(value)?;
            for _ in 0..count {
                if stored == Encoding::Quicklist {
                    cursor.length()?;
                }
                nodes.start(cursor.string()?.len());
            }
        } else {
            nodes.shape.elements = value.walk(&mut nodes)?.elements;
        }
        let is_small =
            self.packs_sets_and_lists && value.is_whole() && nodes.shape.nodes == 1 && nodes.size <= MAX_NODE_SIZE;
        nodes.start(0);
        let form = if is_small { ObjectEncoding::Listpack } else { ObjectEncoding::Quicklist };
        Ok(Shape { form, largest: nodes.largest.0 as u64, ..nodes.shape })
    }
}

/// Returns a cursor at the nodes of a list or stream, and the number of nodes in this value or chunk.
pub(super) fn units<'a>(value: &Value<'a>) -> Result<(Cursor<'a>, u64), Fault> {
    let mut cursor = Cursor::new(value.bytes(), value.offset());
    let count = value.chunk().map_or_else(|| cursor.length(), |(_, units)| Ok(units))?;
    Ok((cursor, count))
}

/// Fills nodes as a server does when each item is pushed.
struct ListNodeSizer<'a> {
    model: &'a MemoryModel,
    shape: Shape,
    /// The size of the last node, which `shape.parts` does not include yet.
    size: u64,
    largest: MaxElementLen,
}

impl ListNodeSizer<'_> {
    /// Closes the last node, and opens one of `size` unless that is zero.
    #[inline]
    fn start(&mut self, size: u64) {
        if self.size > 0 {
            self.shape.parts += self.model.packed(self.size);
        }
        self.shape.nodes += u64::from(size > 0);
        self.size = size;
    }
}

impl Visitor for ListNodeSizer<'_> {
    #[inline]
    fn item(&mut self, item: Element<'_>) {
        self.largest.update(item);
        let entry = self.model.container.entry_size(item);
        // A server allows for the largest header that the entry might have.
        if self.size == 0 || self.size + item.len() as u64 + 8 > MAX_NODE_SIZE {
            self.start(self.model.container.empty_size());
        }
        self.size += entry;
    }

    ignore_elements!(string, member, scored, field, stream_entry, stream_state, slot);
    ignore_elements!(last_insert, path, bitmap, bits, arrival_time, opaque);
}
