//! The cells of one batch, column by column, as they wait for their row group.

use crate::encoding::Element;
use crate::sink::text::{is_text, push_base64, push_int};

/// A column in which any cell may be null.
#[derive(Default)]
pub(super) struct Column<T> {
    is_present: Vec<bool>,
    /// Of the cells that are present.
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
pub(super) struct Texts {
    pub(super) lengths: Column<usize>,
    pub(super) bytes: Vec<u8>,
}

impl Texts {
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

/// A schema says which [`Slot`] is which column. Those of a key have one cell for all its rows.
#[derive(Default)]
pub(super) struct Table {
    /// The number of rows of each key.
    pub(super) rows: Vec<usize>,
    pub(super) texts: [Texts; 4],
    pub(super) numbers: [Column<i64>; 8],
    pub(super) scores: Column<f64>,
}

impl Table {
    pub(super) fn bytes(&self) -> usize {
        let texts = self.texts.iter().map(|texts| texts.bytes.len() + texts.lengths.bytes());
        texts.chain(self.numbers.iter().map(Column::bytes)).sum::<usize>()
            + self.scores.bytes()
            + size_of_val(&self.rows[..])
    }
}

/// Where a table keeps a column.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    /// The same in every row.
    Source,
    Text(usize),
    Number(usize),
    /// The bits of a `u64`.
    Unsigned(usize),
    Score,
}

pub(super) struct Field {
    pub(super) name: &'static str,
    pub(super) slot: Slot,
    pub(super) is_of_the_key: bool,
}

pub(super) const fn of_key(name: &'static str, slot: Slot) -> Field {
    Field { name, slot, is_of_the_key: true }
}

pub(super) const fn of_element(name: &'static str, slot: Slot) -> Field {
    Field { name, slot, is_of_the_key: false }
}
