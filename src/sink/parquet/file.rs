//! Tables into a Parquet file, a row group at a time.

use std::iter::{repeat, repeat_n};
use std::sync::Arc;

use parquet::basic::{Compression, ZstdLevel};
use parquet::column::writer::ColumnWriterImpl;
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::parser::parse_message_type;

use super::columns::{Field, Slot, Table};

/// A row group is written once its cells take this much.
const GROUP_BYTES: usize = 32 << 20;
/// The crate ends a page only between the slices that it is given, so these bound a page.
const SLICE_CELLS: usize = 1024;
const SLICE_BYTES: usize = 1 << 20;
/// A page's size is an `i32`, and the cell must share it.
const MAX_CELL: usize = 2000 << 20;

pub(crate) struct File {
    writer: SerializedFileWriter<Vec<u8>>,
    fields: Vec<&'static Field>,
    source: ByteArray,
    group: Vec<Table>,
    group_bytes: usize,
}

impl File {
    pub(super) fn new(fields: Vec<&'static Field>, source: &str) -> Result<File> {
        let mut properties = WriterProperties::builder()
            .set_created_by(concat!("rdbkit version ", env!("CARGO_PKG_VERSION")).to_owned())
            .set_compression(Compression::ZSTD(ZstdLevel::default()))
            // What is kept for each page stays in memory to the end of the file.
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_offset_index_disabled(true);
        let mut schema = String::new();
        for Field { name, slot, .. } in &fields {
            schema += &match slot {
                Slot::Source | Slot::Text(_) => format!("optional binary {name} (STRING);"),
                Slot::Number(_) => format!("optional int64 {name};"),
                Slot::Unsigned(_) => format!("optional int64 {name} (INTEGER(64,false));"),
                Slot::Score => format!("optional double {name};"),
            };
            // A text's least and greatest value would keep their whole batch alive.
            if let Slot::Text(_) = slot {
                properties = properties.set_column_statistics_enabled((*name).into(), EnabledStatistics::None);
            }
        }
        let schema = Arc::new(parse_message_type(&format!("message rdbkit {{ {schema} }}"))?);
        let writer = SerializedFileWriter::new(Vec::new(), schema, Arc::new(properties.build()))?;
        Ok(File { writer, fields, source: source.into(), group: Vec::new(), group_bytes: 0 })
    }

    /// Returns the bytes that are ready, for the caller to take out.
    pub(super) fn add(&mut self, table: Table) -> Result<&mut Vec<u8>> {
        if !table.rows.is_empty() {
            self.group_bytes += size_of::<Table>() + table.bytes();
            self.group.push(table);
        }
        if self.group_bytes >= GROUP_BYTES {
            self.write_group()?;
        }
        Ok(self.writer.inner_mut())
    }

    /// Returns the last bytes.
    pub(super) fn finish(mut self) -> Result<Vec<u8>> {
        if !self.group.is_empty() {
            self.write_group()?;
        }
        self.writer.into_inner()
    }

    fn write_group(&mut self) -> Result<()> {
        let mut group = self.writer.next_row_group()?;
        for field in &self.fields {
            let no_column = || ParquetError::General(format!("the schema has no column {}", field.name));
            let mut column = group.next_column()?.ok_or_else(no_column)?;
            self.group.iter_mut().try_for_each(|table| write_column(&mut column, field, table, &self.source))?;
            column.close()?;
        }
        self.group.clear();
        self.group_bytes = 0;
        group.close().map(drop)
    }
}

fn write_column(
    column: &mut SerializedColumnWriter<'_>,
    field: &Field,
    table: &mut Table,
    source: &ByteArray,
) -> Result<()> {
    let Table { rows, texts, numbers, scores } = table;
    let times = rows.iter().copied().filter(|_| field.is_of_the_key).chain(repeat(1));
    match field.slot {
        Slot::Source => {
            let cells = repeat_n(Some(source.clone()), rows.len());
            write_cells::<ByteArrayType>(column.typed(), cells.zip(times), ByteArray::len)
        }
        Slot::Text(index) => {
            let texts = std::mem::take(&mut texts[index]);
            if texts.lengths.values.iter().any(|&length| length > MAX_CELL) {
                return Err(ParquetError::General(format!("a {} is too long for Parquet", field.name)));
            }
            let (bytes, mut end) = (ByteArray::from(texts.bytes), 0);
            let cells = texts.lengths.cells().map(|length| {
                let length = *length?;
                end += length;
                Some(bytes.slice(end - length, length))
            });
            write_cells::<ByteArrayType>(column.typed(), cells.zip(times), ByteArray::len)
        }
        Slot::Number(index) | Slot::Unsigned(index) => {
            write_cells::<Int64Type>(column.typed(), numbers[index].cells().map(|cell| cell.copied()).zip(times), |_| 8)
        }
        Slot::Score => {
            write_cells::<DoubleType>(column.typed(), scores.cells().map(|cell| cell.copied()).zip(times), |_| 8)
        }
    }
}

/// Each cell comes with the number of rows that have it.
fn write_cells<T: DataType>(
    writer: &mut ColumnWriterImpl<'_, T>,
    cells: impl Iterator<Item = (Option<T::T>, usize)>,
    size: impl Fn(&T::T) -> usize,
) -> Result<()> {
    let (mut values, mut levels, mut bytes) = (Vec::new(), Vec::new(), 0);
    for cell in cells.flat_map(|(cell, times)| repeat_n(cell, times)) {
        levels.push(i16::from(cell.is_some()));
        bytes += cell.as_ref().map_or(0, &size);
        values.extend(cell);
        if levels.len() == SLICE_CELLS || bytes >= SLICE_BYTES {
            writer.write_batch(&values, Some(&levels), None)?;
            values.clear();
            levels.clear();
            bytes = 0;
        }
    }
    writer.write_batch(&values, Some(&levels), None).map(drop)
}
