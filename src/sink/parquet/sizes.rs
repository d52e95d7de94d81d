//! A row for each key, with its sizes.

use super::columns::{Field, Slot, Table, of_key};
use super::file::File;
use crate::diagnostics::{Fault, Losses, Result};
use crate::encoding::Element;
use crate::model::{KeyType, Meta};
use crate::rdb::footprint::{Model, Shape};
use crate::rdb::read::Entry;
use crate::sink::{Format, Out};

const FIELDS: &[Field] = &[
    of_key("encoding", Slot::Text(2)),
    of_key("memory_bytes", Slot::Number(2)),
    of_key("value_bytes", Slot::Number(3)),
    of_key("elements", Slot::Number(4)),
    of_key("largest_element_bytes", Slot::Number(5)),
    of_key("idle_seconds", Slot::Number(6)),
    of_key("frequency", Slot::Number(7)),
];

pub(crate) struct ParquetSizes {
    pub(crate) source: String,
    pub(crate) model: Model,
}

#[derive(Default)]
pub(crate) struct Chunk {
    table: Table,
    /// A batch has one run of a huge value at most, and ends with it.
    run: Option<Run>,
}

/// A key's row, less its name.
struct Sizes {
    db: u32,
    kind: KeyType,
    meta: Meta<'static>,
    shape: Shape,
    value_bytes: u64,
}

/// A run of a huge value, or the sum of its runs so far.
pub(crate) struct Run {
    key: Vec<u8>,
    sizes: Sizes,
    is_last: bool,
}

impl Format for ParquetSizes {
    type Chunk = Chunk;
    type State = (File, Option<Run>);

    fn start(&self, out: &mut Out<'_>) -> Result<Self::State> {
        Ok((super::start(FIELDS, &self.source, out)?, None))
    }

    fn encode(&self, entry: Entry<'_>, chunk: &mut Chunk, _: &mut Losses) -> Result<(), Fault> {
        let Entry::Key(record) = entry else { return Ok(()) };
        let (value, meta) = (&record.value, record.meta.detached());
        let shape = self.model.measure(value)?;
        let sizes = Sizes { db: record.db, kind: value.key_type(), meta, shape, value_bytes: value.size() };
        if value.is_whole() {
            self.push_row(record.key, &sizes, &mut chunk.table);
        } else {
            chunk.run = Some(Run { key: record.key.to_vec(), sizes, is_last: value.ends() });
        }
        Ok(())
    }

    fn join(&self, chunk: &mut Chunk, (file, open): &mut Self::State, out: &mut Out<'_>) -> Result<()> {
        if let Some(mut run) = chunk.run.take() {
            if let Some(earlier) = open.take() {
                run.sizes.shape.add(&earlier.sizes.shape);
                run.sizes.value_bytes += earlier.sizes.value_bytes;
            }
            if run.is_last {
                self.push_row(&run.key, &run.sizes, &mut chunk.table);
            } else {
                *open = Some(run);
            }
        }
        super::join(&mut chunk.table, file, out)
    }

    fn finish(&self, (file, _): Self::State, out: &mut Out<'_>) -> Result<()> {
        super::finish(file, out)
    }
}

impl ParquetSizes {
    fn push_row(&self, key: &[u8], sizes: &Sizes, table: &mut Table) {
        let Meta { expires_at_ms, idle_seconds, frequency, .. } = sizes.meta;
        let footprint = self.model.footprint(key.len(), expires_at_ms.is_some(), &sizes.shape);
        table.push_key(sizes.db, key, sizes.kind, expires_at_ms, 1);
        table.texts[2].push(Some(Element::Bytes(footprint.form.name().as_bytes())));
        let known = [footprint.usage, sizes.value_bytes, footprint.elements, footprint.largest_element].map(Some);
        let cells = known.into_iter().chain([idle_seconds, frequency.map(u64::from)]);
        for (column, cell) in table.numbers[2..].iter_mut().zip(cells) {
            column.push(cell.map(|number| i64::try_from(number).unwrap_or(i64::MAX)));
        }
    }
}
