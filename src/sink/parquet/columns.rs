//! The cells of one batch, column by column, until their row group is written.

use crate::encoding::Element;
use crate::model::KeyType;
use crate::sink::text::{is_text, push_base64, push_int};

/// A column in which any cell may be null.
#[derive(Default)]
pub(super) struct Column<T> {
    is_present: Vec<bool>,
    /// The values of the cells that are not null.
    pub(super) values: Vec<T>,
}

impl<T> Column<T> {
    #[inline]
    pub(super) fn push(&mut self, cell: Option<T>) {
        self.is_present.push(cell.is_some());
        self.values.extend(cell);
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = Option<&T>> {
        let mut values = self.values.iter();
        self.is_present.iter().map(move |&is_present| if is_present { values.next() } else { None })
    }

    fn bytes(&self) -> usize {
        self.is_present.len() + size_of_val(&self.values[..])
    }
}

/// Byte strings as text, as in the other formats.
#[derive(Default)]
pub(super) struct TextColumn {
    pub(super) lengths: Column<usize>,
    pub(super) bytes: Vec<u8>,
}

impl TextColumn {
    #[inline]
    pub(super) fn push(&mut self, cell: Option<Element<'_>>) {
        let start = self.bytes.len();
        match cell {
            Some(Element::Int(number)) => push_int(&mut self.bytes, number),
            Some(Element::Bytes(bytes)) if is_text(bytes) => self.bytes.extend_from_slice(bytes),
            Some(Element::Bytes(bytes)) => push_base64(&mut self.bytes, bytes),
            None => {}
        }
        self.lengths.push(cell.map(|_| self.bytes.len() - start));
    }
}

/// The columns of one batch. A [`ColumnSpec`] says which is which. A per-key column has one cell for all rows of a key.
#[derive(Default)]
pub(crate) struct BatchColumns {
    /// The number of rows of each key.
    pub(super) rows: Vec<usize>,
    pub(super) texts: [TextColumn; 4],
    pub(super) numbers: [Column<i64>; 8],
    pub(super) scores: Column<f64>,
}

impl BatchColumns {
    pub(super) fn bytes(&self) -> usize {
        let texts = self.texts.iter().map(|texts| texts.bytes.len() + texts.lengths.bytes());
        texts.chain(self.numbers.iter().map(Column::bytes)).sum::<usize>()
            + self.scores.bytes()
            + size_of_val(&self.rows[..])
    }
}

/// Where a table keeps a column.
#[derive(Clone, Copy)]
pub(super) enum ColumnSlot {
    /// The same in every row.
    Source,
    Text(usize),
    Number(usize),
    /// The bits of a `u64`.
    Unsigned(usize),
    Score,
}

pub(super) struct ColumnSpec {
    pub(super) name: &'static str,
    pub(super) slot: ColumnSlot,
    pub(super) is_per_key: bool,
}

pub(super) const fn per_key(name: &'static str, slot: ColumnSlot) -> ColumnSpec {
    ColumnSpec { name, slot, is_per_key: true }
}

pub(super) const fn per_element(name: &'static str, slot: ColumnSlot) -> ColumnSpec {
    ColumnSpec { name, slot, is_per_key: false }
}

/// The columns that every row starts with.
pub(super) const KEY_COLUMNS: &[ColumnSpec] = &[
    per_key("source", ColumnSlot::Source),
    per_key("db", ColumnSlot::Number(0)),
    per_key("key", ColumnSlot::Text(0)),
    per_key("type", ColumnSlot::Text(1)),
    per_key("expires_at_ms", ColumnSlot::Number(1)),
];

impl BatchColumns {
    /// Adds the cells of [`KEY_COLUMNS`], for the next `rows` rows.
    pub(super) fn push_key(&mut self, db: u32, key: &[u8], kind: KeyType, expires_at_ms: Option<i64>, rows: usize) {
        self.rows.push(rows);
        self.numbers[0].push(Some(db.into()));
        self.texts[0].push(Some(Element::Bytes(key)));
        self.texts[1].push(Some(Element::Bytes(kind.name().as_bytes())));
        self.numbers[1].push(expires_at_ms);
    }
}
