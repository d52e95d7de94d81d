//! A row for each element.

use super::columns::{Field, Slot, Table, of_element};
use super::file::File;
use crate::diagnostics::{Fault, Losses, Result};
use crate::encoding::Element;
use crate::model::{ModuleId, StreamId, StreamState, Visitor, ignore_elements};
use crate::rdb::read::Entry;
use crate::sink::json_value::push_fields;
use crate::sink::{Format, Out, note_left_out};

const FIELDS: &[Field] = &[
    of_element("item_index", Slot::Unsigned(2)),
    of_element("field", Slot::Text(2)),
    of_element("value", Slot::Text(3)),
    of_element("score", Slot::Score),
    of_element("element_expires_at_ms", Slot::Number(3)),
];

pub(crate) struct ParquetElements {
    pub(crate) source: String,
}

#[derive(Default)]
pub(crate) struct Chunk(Table);

impl Format for ParquetElements {
    type Chunk = Chunk;
    type State = File;

    fn start(&self, out: &mut Out<'_>) -> Result<File> {
        super::start(FIELDS, &self.source, out)
    }

    fn encode(&self, entry: Entry<'_>, Chunk(table): &mut Chunk, losses: &mut Losses) -> Result<(), Fault> {
        let record = match entry {
            Entry::Key(record) => record,
            Entry::Extra { extra, .. } => {
                note_left_out(&extra, losses);
                return Ok(());
            }
        };
        let first_index = record.value.elements_before();
        let mut rows = Rows { table, count: 0, first_index, path: None, json: Vec::new(), has_groups: false };
        let walked = record.value.walk(&mut rows);
        // So that a key with no elements, such as an empty stream, still shows.
        if rows.count == 0 && record.value.is_whole() {
            rows.push(Row::default());
        }
        if rows.has_groups {
            losses.add("the groups of streams", || record.name());
        }
        // Also after a fault, so that the columns stay equally long.
        rows.table.push_key(record.db, record.key, record.value.key_type(), record.meta.expires_at_ms, rows.count);
        walked.map(drop)
    }

    fn join(&self, Chunk(table): &mut Chunk, file: &mut File, out: &mut Out<'_>) -> Result<()> {
        super::join(table, file, out)
    }

    fn finish(&self, file: File, out: &mut Out<'_>) -> Result<()> {
        super::finish(file, out)
    }
}

#[derive(Default)]
struct Row<'a> {
    index: Option<u64>,
    field: Option<Element<'a>>,
    value: Option<Element<'a>>,
    score: Option<f64>,
    expires_at_ms: Option<i64>,
}

impl<'a> Row<'a> {
    fn of(value: Element<'a>) -> Self {
        Row { value: Some(value), ..Row::default() }
    }
}

/// Those of one value, or of one run.
struct Rows<'a> {
    table: &'a mut Table,
    count: usize,
    /// Of the run's first item in its list.
    first_index: u64,
    path: Option<Vec<u8>>,
    json: Vec<u8>,
    has_groups: bool,
}

impl Rows<'_> {
    #[inline]
    fn push(&mut self, row: Row<'_>) {
        self.count += 1;
        self.table.numbers[2].push(row.index.map(u64::cast_signed));
        self.table.texts[2].push(row.field);
        self.table.texts[3].push(row.value);
        self.table.scores.push(row.score);
        self.table.numbers[3].push(row.expires_at_ms);
    }

    /// A row whose value is `fields` as JSON.
    fn push_fields(&mut self, name: &[u8], fields: &[(Element<'_>, Element<'_>)]) {
        let mut json = std::mem::take(&mut self.json);
        json.clear();
        push_fields(&mut json, fields);
        self.push(Row { field: Some(Element::Bytes(name)), ..Row::of(Element::Bytes(&json)) });
        self.json = json;
    }
}

impl Visitor for Rows<'_> {
    fn string(&mut self, value: Element<'_>) {
        self.push(Row::of(value));
    }

    fn item(&mut self, item: Element<'_>) {
        self.slot(self.first_index + self.count as u64, item);
    }

    fn member(&mut self, member: Element<'_>, expires_at_ms: Option<i64>) {
        self.push(Row { expires_at_ms, ..Row::of(member) });
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        self.push(Row { score: Some(score), ..Row::of(member) });
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        let Some(path) = self.path.take() else {
            return self.push(Row { field: Some(field), expires_at_ms, ..Row::of(value) });
        };
        self.push_fields(&path, &[(field, value)]);
        self.path = Some(path);
    }

    fn stream_entry(&mut self, id: StreamId, fields: &[(Element<'_>, Element<'_>)]) {
        self.push_fields(id.to_string().as_bytes(), fields);
    }

    fn stream_state(&mut self, state: StreamState) {
        self.has_groups = !state.groups.is_empty();
    }

    fn slot(&mut self, index: u64, value: Element<'_>) {
        self.push(Row { index: Some(index), ..Row::of(value) });
    }

    fn path(&mut self, path: Element<'_>) {
        self.path = Some(path.to_vec());
    }

    fn bits(&mut self, first: u64, last: u64) {
        self.string(Element::Bytes(format!("{first}-{last}").as_bytes()));
    }

    fn arrival_time(&mut self, time: u64) {
        self.string(Element::Bytes(time.to_string().as_bytes()));
    }

    fn opaque(&mut self, _: Option<ModuleId>, payload: &[u8]) {
        self.string(Element::Bytes(payload));
    }

    ignore_elements!(last_insert, bitmap);
}
