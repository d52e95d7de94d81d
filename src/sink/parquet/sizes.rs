//! A row for each key, with its sizes.

use super::columns::{BatchColumns, ColumnSlot, ColumnSpec, per_key};
use super::file::ParquetFile;
use crate::diagnostics::{Fault, Losses, Result};
use crate::encoding::Element;
use crate::files::Out;
use crate::rdb::footprint::{KeySize, MemoryModel, PartialKey};
use crate::rdb::read::Entry;
use crate::sink::Format;

const COLUMNS: &[ColumnSpec] = &[
    per_key("encoding", ColumnSlot::Text(2)),
    per_key("memory_bytes", ColumnSlot::Number(2)),
    per_key("value_bytes", ColumnSlot::Number(3)),
    per_key("elements", ColumnSlot::Number(4)),
    per_key("largest_element_bytes", ColumnSlot::Number(5)),
    per_key("idle_seconds", ColumnSlot::Number(6)),
    per_key("frequency", ColumnSlot::Number(7)),
];

pub(crate) struct ParquetSizes {
    pub(crate) source: String,
    pub(crate) model: MemoryModel,
}

#[derive(Default)]
pub(crate) struct SizesBuffer {
    table: BatchColumns,
    /// A batch has at most one chunk of a huge value, and ends with it.
    chunk: Option<PartialKey>,
}

impl Format for ParquetSizes {
    type Buffer = SizesBuffer;
    /// The file, and the huge key whose chunks are being added up.
    type State = (ParquetFile, Option<PartialKey>);
    const IS_FOR_A_SERVER: bool = false;

    fn start(&self, out: &mut Out<'_>) -> Result<Self::State> {
        Ok((ParquetFile::start(COLUMNS, &self.source, out)?, None))
    }

    fn encode(&self, entry: Entry<'_>, buffer: &mut SizesBuffer, _: &mut Losses) -> Result<(), Fault> {
        let Entry::Key(record) = entry else { return Ok(()) };
        if record.value.is_whole() {
            push_row(record.key, &KeySize::of(record, &self.model)?, record.value.size(), &mut buffer.table);
        } else {
            buffer.chunk = Some(PartialKey::of(record, &self.model)?);
        }
        Ok(())
    }

    fn write(&self, buffer: &mut SizesBuffer, (file, open): &mut Self::State, out: &mut Out<'_>) -> Result<()> {
        if let Some(key) = buffer.chunk.take().and_then(|chunk| chunk.add_to(open, &self.model)) {
            push_row(&key.name, &key.size, key.value_bytes, &mut buffer.table);
        }
        file.write(&mut buffer.table, out)
    }

    fn finish(&self, (file, _): Self::State, out: &mut Out<'_>) -> Result<()> {
        file.finish(out)
    }
}

fn push_row(key: &[u8], size: &KeySize, value_bytes: u64, table: &mut BatchColumns) {
    let KeySize { db, kind, meta, footprint, .. } = *size;
    table.push_key(db, key, kind, meta.expires_at_ms, 1);
    table.texts[2].push(Some(Element::Bytes(footprint.form.name().as_bytes())));
    let known = [footprint.usage, value_bytes, footprint.elements, footprint.largest_element].map(Some);
    let cells = known.into_iter().chain([meta.idle_seconds, meta.frequency.map(u64::from)]);
    for (column, cell) in table.numbers[2..].iter_mut().zip(cells) {
        column.push(cell.map(|number| i64::try_from(number).unwrap_or(i64::MAX)));
    }
}
