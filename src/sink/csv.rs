//! A row for each element, quoted as RFC 4180 says. The `csv` crate is not used, since each key's first four cells are
//! encoded once and copied to all its rows.

use super::rows::{ElementRow, for_each_row};
use super::text::{has_controls, is_text, push_base64, push_int};
use super::{Format, leave_out};
use crate::diagnostics::{Fault, Losses, Result};
use crate::encoding::Element;
use crate::encoding::number::{parse_double, push_double};
use crate::files::Out;
use crate::rdb::read::Entry;

#[derive(Clone, Copy)]
pub(crate) struct Csv {
    /// Whether to skip the `'` that keeps a spreadsheet from running a cell as a formula.
    pub(crate) raw_cells: bool,
    /// Whether to write a cell with control characters as base64.
    pub(crate) for_a_terminal: bool,
}

#[derive(Default)]
pub(crate) struct CsvBuffer {
    rows: Vec<u8>,
    /// The cells that all rows of the current key start with.
    key_cells: Vec<u8>,
}

impl Format for Csv {
    type Buffer = CsvBuffer;
    type State = ();
    const IS_FOR_A_SERVER: bool = false;

    fn start(&self, out: &mut Out<'_>) -> Result<()> {
        out.write(b"db,key,type,expires_at_ms,field,value\n")
    }

    fn encode(&self, entry: Entry<'_>, buffer: &mut CsvBuffer, losses: &mut Losses) -> Result<(), Fault> {
        let record = match entry {
            Entry::Key(record) => record,
            Entry::Extra { extra, .. } => {
                leave_out(&extra, losses);
                return Ok(());
            }
        };
        let CsvBuffer { rows, key_cells } = buffer;
        key_cells.clear();
        push_int(key_cells, record.db);
        key_cells.push(b',');
        self.push_cell(key_cells, Element::Bytes(record.key));
        [",", record.value.key_type().name(), ","].iter().for_each(|text| key_cells.extend_from_slice(text.as_bytes()));
        if let Some(time) = record.meta.expires_at_ms {
            push_int(key_cells, time);
        }
        key_cells.push(b',');

        for_each_row(record, losses, |row| {
            rows.extend_from_slice(key_cells);
            self.push_field_and_value(rows, row);
        })?;
        if record.value.may_expire() && record.value.starts() {
            losses.add("expiries of fields and members", || record.name());
        }
        Ok(())
    }

    fn write(&self, buffer: &mut CsvBuffer, (): &mut (), out: &mut Out<'_>) -> Result<()> {
        out.drain(&mut buffer.rows)
    }
}

impl Csv {
    /// The `field` column also takes an index, or the member that a score belongs to.
    #[inline]
    fn push_field_and_value(self, out: &mut Vec<u8>, row: ElementRow<'_>) {
        if let Some(index) = row.index {
            push_int(out, index);
        } else if let Some(field) = if row.score.is_some() { row.value } else { row.field } {
            self.push_cell(out, field);
        }
        out.push(b',');
        if let Some(score) = row.score {
            // A spreadsheet would run `-inf` as a formula.
            out.extend((score == f64::NEG_INFINITY && !self.raw_cells).then_some(b'\''));
            push_double(out, score);
        } else if let Some(value) = row.value {
            self.push_cell(out, value);
        }
        out.push(b'\n');
    }

    pub(crate) fn push_cell(self, out: &mut Vec<u8>, cell: Element<'_>) {
        let text = match cell {
            Element::Int(number) => return push_int(out, number),
            Element::Bytes(bytes) if is_text(bytes) && !(self.for_a_terminal && has_controls(bytes)) => bytes,
            Element::Bytes(bytes) => return push_base64(out, bytes),
        };
        let needs_quotes = text.iter().fold(false, |any, byte| any | matches!(byte, b',' | b'"' | b'\n' | b'\r'));
        out.extend(needs_quotes.then_some(b'"'));
        out.extend((!self.raw_cells && is_formula(text)).then_some(b'\''));
        if !needs_quotes {
            return out.extend_from_slice(text);
        }
        for piece in text.split_inclusive(|&byte| byte == b'"') {
            out.extend_from_slice(piece);
            out.extend(piece.ends_with(b"\"").then_some(b'"'));
        }
        out.push(b'"');
    }
}

fn is_formula(text: &[u8]) -> bool {
    match text.first() {
        Some(b'=' | b'@' | b'\t' | b'\r') => true,
        Some(b'+' | b'-') => !parse_double(text).is_some_and(f64::is_finite),
        _ => false,
    }
}
