//! A row for each element.

use super::columns::{BatchColumns, ColumnSlot, ColumnSpec, per_element};
use super::file::ParquetFile;
use crate::diagnostics::{Fault, Losses, Result};
use crate::files::Out;
use crate::rdb::read::Entry;
use crate::sink::rows::for_each_row;
use crate::sink::{Format, leave_out};

const COLUMNS: &[ColumnSpec] = &[
    per_element("item_index", ColumnSlot::Unsigned(2)),
    per_element("field", ColumnSlot::Text(2)),
    per_element("value", ColumnSlot::Text(3)),
    per_element("score", ColumnSlot::Score),
    per_element("element_expires_at_ms", ColumnSlot::Number(3)),
];

pub(crate) struct ParquetElements {
    pub(crate) source: String,
}

impl Format for ParquetElements {
    type Buffer = BatchColumns;
    type State = ParquetFile;
    const IS_FOR_A_SERVER: bool = false;

    fn start(&self, out: &mut Out<'_>) -> Result<ParquetFile> {
        ParquetFile::start(COLUMNS, &self.source, out)
    }

    fn encode(&self, entry: Entry<'_>, table: &mut BatchColumns, losses: &mut Losses) -> Result<(), Fault> {
        let record = match entry {
            Entry::Key(record) => record,
            Entry::Extra { extra, .. } => {
                leave_out(&extra, losses);
                return Ok(());
            }
        };
        let mut count = 0;
        let walked = for_each_row(record, losses, |row| {
            count += 1;
            table.numbers[2].push(row.index.map(u64::cast_signed));
            table.texts[2].push(row.field);
            table.texts[3].push(row.value);
            table.scores.push(row.score);
            table.numbers[3].push(row.expires_at_ms);
        });
        // Also after a fault, so that the columns stay equally long.
        table.push_key(record.db, record.key, record.value.key_type(), record.meta.expires_at_ms, count);
        walked
    }

    fn write(&self, table: &mut BatchColumns, file: &mut ParquetFile, out: &mut Out<'_>) -> Result<()> {
        file.write(table, out)
    }

    fn finish(&self, file: ParquetFile, out: &mut Out<'_>) -> Result<()> {
        file.finish(out)
    }
}
