//! Writes batches to a Parquet file, a row group at a time.

use std::iter::{repeat, repeat_n};
use std::path::Path;
use std::sync::Arc;

use parquet::basic::{Compression, ZstdLevel};
use parquet::column::writer::ColumnWriterImpl;
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::parser::parse_message_type;

use super::columns::{BatchColumns, ColumnSlot, ColumnSpec, KEY_COLUMNS};
use crate::diagnostics::{Error, Result};
use crate::files::Out;

/// A row group is written once its cells take this much.
const GROUP_BYTES: usize = 32 << 20;
/// The crate ends a page only between the slices that it is given, so these bound a page.
const SLICE_CELLS: usize = 1024;
const SLICE_BYTES: usize = 1 << 20;
/// A page's size is an `i32`, and the cell must share it.
const MAX_CELL: usize = 2000 << 20;

pub(crate) struct ParquetFile {
    writer: SerializedFileWriter<Vec<u8>>,
    fields: Vec<&'static ColumnSpec>,
    source: ByteArray,
    group: Vec<BatchColumns>,
    group_bytes: usize,
}

impl ParquetFile {
    /// Starts a file whose columns are [`KEY_COLUMNS`], then `fields`.
    pub(super) fn start(fields: &'static [ColumnSpec], source: &str, out: &Out<'_>) -> Result<ParquetFile> {
        ParquetFile::new(KEY_COLUMNS.iter().chain(fields).collect(), source).map_err(write_error(out.path))
    }

    fn new(fields: Vec<&'static ColumnSpec>, source: &str) -> ParquetResult<ParquetFile> {
        let mut properties = WriterProperties::builder()
            .set_created_by(concat!("rdbkit version ", env!("CARGO_PKG_VERSION")).to_owned())
            .set_compression(Compression::ZSTD(ZstdLevel::default()))
            // What is kept for each page stays in memory to the end of the file.
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_offset_index_disabled(true);
        let mut schema = String::new();
        for ColumnSpec { name, slot, .. } in &fields {
            schema += &match slot {
                ColumnSlot::Source | ColumnSlot::Text(_) => format!("optional binary {name} (STRING);"),
                ColumnSlot::Number(_) => format!("optional int64 {name};"),
                ColumnSlot::Unsigned(_) => format!("optional int64 {name} (INTEGER(64,false));"),
                ColumnSlot::Score => format!("optional double {name};"),
            };
            // The minimum and maximum of a text column would keep their whole batch in memory.
            if let ColumnSlot::Text(_) = slot {
                properties = properties.set_column_statistics_enabled((*name).into(), EnabledStatistics::None);
            }
        }
        let schema = Arc::new(parse_message_type(&format!("message rdbkit {{ {schema} }}"))?);
        let writer = SerializedFileWriter::new(Vec::new(), schema, Arc::new(properties.build()))?;
        Ok(ParquetFile { writer, fields, source: source.into(), group: Vec::new(), group_bytes: 0 })
    }

    /// Takes the rows of `table`, and writes a row group if it is full.
    pub(super) fn write(&mut self, table: &mut BatchColumns, out: &mut Out<'_>) -> Result<()> {
        if !table.rows.is_empty() {
            self.group_bytes += size_of::<BatchColumns>() + table.bytes();
            self.group.push(std::mem::take(table));
        }
        if self.group_bytes >= GROUP_BYTES {
            self.write_group().map_err(write_error(out.path))?;
        }
        out.drain(self.writer.inner_mut())
    }

    pub(super) fn finish(mut self, out: &mut Out<'_>) -> Result<()> {
        if !self.group.is_empty() {
            self.write_group().map_err(write_error(out.path))?;
        }
        let rest = self.writer.into_inner().map_err(write_error(out.path))?;
        out.write(&rest)
    }

    fn write_group(&mut self) -> ParquetResult<()> {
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

fn write_error(path: &Path) -> impl FnOnce(ParquetError) -> Error {
    move |error| Error::io("write", path)(std::io::Error::other(error))
}

fn write_column(
    column: &mut SerializedColumnWriter<'_>,
    field: &ColumnSpec,
    table: &mut BatchColumns,
    source: &ByteArray,
) -> ParquetResult<()> {
    let BatchColumns { rows, texts, numbers, scores } = table;
    let times = rows.iter().copied().filter(|_| field.is_per_key).chain(repeat(1));
    match field.slot {
        ColumnSlot::Source => {
            let cells = repeat_n(Some(source.clone()), rows.len());
            write_cells::<ByteArrayType>(column.typed(), cells.zip(times), ByteArray::len)
        }
        ColumnSlot::Text(index) => {
            let texts = std::mem::take(&mut texts[index]);
            if texts.lengths.values.iter().any(|&length| length > MAX_CELL) {
                return Err(ParquetError::General(format!("a {} is too long for Parquet", field.name)));
            }
            let bytes = ByteArray::from(texts.bytes);
            let mut end = 0;
            let cells = texts.lengths.cells().map(|length| {
                let length = *length?;
                end += length;
                Some(bytes.slice(end - length, length))
            });
            write_cells::<ByteArrayType>(column.typed(), cells.zip(times), ByteArray::len)
        }
        ColumnSlot::Number(index) | ColumnSlot::Unsigned(index) => {
            write_cells::<Int64Type>(column.typed(), numbers[index].cells().map(|cell| cell.copied()).zip(times), |_| 8)
        }
        ColumnSlot::Score => {
            write_cells::<DoubleType>(column.typed(), scores.cells().map(|cell| cell.copied()).zip(times), |_| 8)
        }
    }
}

/// Writes `cells`, each of which comes with the number of rows that have it.
fn write_cells<T: DataType>(
    writer: &mut ColumnWriterImpl<'_, T>,
    cells: impl Iterator<Item = (Option<T::T>, usize)>,
    size: impl Fn(&T::T) -> usize,
) -> ParquetResult<()> {
    let mut values = Vec::new();
    let mut levels = Vec::new();
    let mut bytes = 0;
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
