//! A row for each element, quoted as RFC 4180 says. The `csv` crate is not used, since each key's first four cells are
//! encoded once and copied to all its rows.

use super::json_value::push_fields;
use super::text::{has_controls, is_text, push_base64, push_int};
use super::{Format, Out, note_left_out};
use crate::diagnostics::{Fault, Losses, Result};
use crate::encoding::Element;
use crate::encoding::number::{parse_double, push_double};
use crate::model::{ModuleId, StreamId, StreamState, Visitor, ignore_elements};
use crate::rdb::read::Entry;

#[derive(Clone, Copy)]
pub(crate) struct Csv {
    /// Leaves a cell that a spreadsheet would run as it is.
    pub(crate) raw_cells: bool,
    /// Writes a cell with control characters as base64.
    pub(crate) for_a_terminal: bool,
}

#[derive(Default)]
pub(crate) struct Chunk {
    rows: Vec<u8>,
    /// The cells that all rows of the current key start with.
    lead: Vec<u8>,
    cell: Vec<u8>,
}

impl Format for Csv {
    type Chunk = Chunk;
    type State = ();

    fn start(&self, out: &mut Out<'_>) -> Result<()> {
        out.write(b"db,key,type,expires_at_ms,field,value\n")
    }

    fn encode(&self, entry: Entry<'_>, chunk: &mut Chunk, losses: &mut Losses) -> Result<(), Fault> {
        let record = match entry {
            Entry::Key(record) => record,
            Entry::Extra { extra, .. } => {
                note_left_out(&extra, losses);
                return Ok(());
            }
        };
        let lead = &mut chunk.lead;
        lead.clear();
        push_int(lead, record.db);
        lead.push(b',');
        self.push_cell(lead, Element::Bytes(record.key));
        [",", record.value.key_type().name(), ","].iter().for_each(|part| lead.extend_from_slice(part.as_bytes()));
        if let Some(time) = record.meta.expires_at_ms {
            push_int(lead, time);
        }
        lead.push(b',');

        let rows_before = chunk.rows.len();
        let mut rows = Rows { csv: *self, chunk, index: record.value.elements_before(), path: None, has_groups: false };
        record.value.walk(&mut rows)?;
        // So that a key with no elements, such as an empty stream, still shows.
        if rows.chunk.rows.len() == rows_before && record.value.is_whole() {
            rows.row(NONE, NONE);
        }
        if rows.has_groups {
            losses.add("the groups of streams", || record.name());
        }
        if record.value.encoding.has_expiring_elements() && record.value.starts() {
            losses.add("the expiries of fields and members", || record.name());
        }
        Ok(())
    }

    fn join(&self, chunk: &mut Chunk, (): &mut (), out: &mut Out<'_>) -> Result<()> {
        out.drain(&mut chunk.rows)
    }
}

impl Csv {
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

const NONE: Element<'static> = Element::Bytes(b"");

struct Rows<'a> {
    csv: Csv,
    chunk: &'a mut Chunk,
    /// Of a list's next item.
    index: u64,
    path: Option<Vec<u8>>,
    has_groups: bool,
}

impl Rows<'_> {
    fn row(&mut self, field: Element<'_>, value: Element<'_>) {
        let Chunk { rows, lead, .. } = self.chunk;
        rows.extend_from_slice(lead);
        self.csv.push_cell(rows, field);
        rows.push(b',');
        self.csv.push_cell(rows, value);
        rows.push(b'\n');
    }

    /// A row whose value `make` writes.
    fn row_with(&mut self, field: Element<'_>, make: impl FnOnce(&mut Vec<u8>)) {
        let mut cell = std::mem::take(&mut self.chunk.cell);
        cell.clear();
        make(&mut cell);
        self.row(field, Element::Bytes(&cell));
        self.chunk.cell = cell;
    }
}

impl Visitor for Rows<'_> {
    fn string(&mut self, value: Element<'_>) {
        self.row(NONE, value);
    }

    fn item(&mut self, item: Element<'_>) {
        self.row(Element::Int(self.index as i64), item);
        self.index += 1;
    }

    fn member(&mut self, member: Element<'_>, _: Option<i64>) {
        self.row(NONE, member);
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        self.row_with(member, |cell| push_double(cell, score));
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, _: Option<i64>) {
        let Some(path) = self.path.take() else { return self.row(field, value) };
        self.row_with(Element::Bytes(&path), |cell| push_fields(cell, &[(field, value)]));
        self.path = Some(path);
    }

    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        self.row_with(Element::Bytes(id.to_string().as_bytes()), |cell| push_fields(cell, fields));
    }

    fn stream_state(&mut self, state: StreamState) {
        self.has_groups = !state.groups.is_empty();
    }

    fn slot(&mut self, index: u64, value: Element<'_>) {
        self.row(Element::Bytes(itoa::Buffer::new().format(index).as_bytes()), value);
    }

    fn path(&mut self, path: Element<'_>) {
        self.path = Some(path.to_vec());
    }

    fn bits(&mut self, first: u64, last: u64) {
        self.row_with(NONE, |cell| cell.extend_from_slice(format!("{first}-{last}").as_bytes()));
    }

    fn arrival_time(&mut self, time: u64) {
        self.row_with(NONE, |cell| push_int(cell, time));
    }

    fn opaque(&mut self, _: Option<ModuleId>, payload: &[u8]) {
        self.row(NONE, Element::Bytes(payload));
    }

    ignore_elements!(last_insert, bitmap);
}
