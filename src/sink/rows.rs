//! A value as rows of a table, one for each element. CSV and Parquet share this.

use super::json_value::push_fields;
use crate::diagnostics::{Fault, Losses};
use crate::encoding::Element;
use crate::model::{ModuleId, StreamId, StreamState, Visitor, ignore_elements};
use crate::rdb::read::Record;

#[derive(Default)]
pub(super) struct ElementRow<'a> {
    /// The position in a list or an array.
    pub(super) index: Option<u64>,
    /// A hash's field, a stream entry's ID, or a path hash's path.
    pub(super) field: Option<Element<'a>>,
    pub(super) value: Option<Element<'a>>,
    pub(super) score: Option<f64>,
    pub(super) expires_at_ms: Option<i64>,
}

impl<'a> ElementRow<'a> {
    #[inline]
    fn of(value: Element<'a>) -> Self {
        ElementRow { value: Some(value), ..ElementRow::default() }
    }
}

/// Passes each row of `record` to `each`. A key with no elements, such as an empty stream, gets one empty row.
#[inline]
pub(super) fn for_each_row(
    record: &Record<'_>,
    losses: &mut Losses,
    each: impl FnMut(ElementRow<'_>),
) -> Result<(), Fault> {
    let first_index = record.value.elements_before();
    let mut rows = RowVisitor { each, count: 0, first_index, path: None, json: Vec::new(), has_groups: false };
    record.value.walk(&mut rows)?;
    if rows.count == 0 && record.value.is_whole() {
        rows.push(ElementRow::default());
    }
    if rows.has_groups {
        losses.add("consumer groups of streams", || record.name());
    }
    Ok(())
}

struct RowVisitor<F> {
    each: F,
    count: u64,
    /// The index in its list of this chunk's first item.
    first_index: u64,
    path: Option<Vec<u8>>,
    json: Vec<u8>,
    has_groups: bool,
}

impl<F: FnMut(ElementRow<'_>)> RowVisitor<F> {
    #[inline(always)]
    fn push(&mut self, row: ElementRow<'_>) {
        self.count += 1;
        (self.each)(row);
    }

    /// Adds a row whose value is `fields` as JSON.
    fn push_fields(&mut self, name: &[u8], fields: &[(Element<'_>, Element<'_>)]) {
        let mut json = std::mem::take(&mut self.json);
        json.clear();
        push_fields(&mut json, fields);
        self.push(ElementRow { field: Some(Element::Bytes(name)), ..ElementRow::of(Element::Bytes(&json)) });
        self.json = json;
    }
}

impl<F: FnMut(ElementRow<'_>)> Visitor for RowVisitor<F> {
    fn string(&mut self, value: Element<'_>) {
        self.push(ElementRow::of(value));
    }

    fn item(&mut self, item: Element<'_>) {
        self.slot(self.first_index + self.count, item);
    }

    fn member(&mut self, member: Element<'_>, expires_at_ms: Option<i64>) {
        self.push(ElementRow { expires_at_ms, ..ElementRow::of(member) });
    }

    fn scored(&mut self, member: Element<'_>, score: f64) {
        self.push(ElementRow { score: Some(score), ..ElementRow::of(member) });
    }

    fn field(&mut self, field: Element<'_>, value: Element<'_>, expires_at_ms: Option<i64>) {
        let Some(path) = self.path.take() else {
            return self.push(ElementRow { field: Some(field), expires_at_ms, ..ElementRow::of(value) });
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
        self.push(ElementRow { index: Some(index), ..ElementRow::of(value) });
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
