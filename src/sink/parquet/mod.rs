//! Parquet: a row for each key with its sizes, or a row for each element.

mod columns;
mod elements;
mod file;
mod sizes;

pub(crate) use elements::ParquetElements;
pub(crate) use sizes::ParquetSizes;

use parquet::errors::ParquetError;

use self::columns::{Field, Slot, Table, of_key};
use self::file::File;
use super::Out;
use crate::diagnostics::{Error, Result};
use crate::encoding::Element;
use crate::model::KeyType;

/// What every row starts with.
const LEAD: &[Field] = &[
    of_key("source", Slot::Source),
    of_key("db", Slot::Number(0)),
    of_key("key", Slot::Text(0)),
    of_key("type", Slot::Text(1)),
    of_key("expires_at_ms", Slot::Number(1)),
];

impl Table {
    /// The cells of [`LEAD`], for the next `rows` rows.
    fn push_key(&mut self, db: u32, key: &[u8], kind: KeyType, expires_at_ms: Option<i64>, rows: usize) {
        self.rows.push(rows);
        self.numbers[0].push(Some(db.into()));
        self.texts[0].push(Some(Element::Bytes(key)));
        self.texts[1].push(Some(Element::Bytes(kind.name().as_bytes())));
        self.numbers[1].push(expires_at_ms);
    }
}

/// `fields` follow those of [`LEAD`].
fn start(fields: &'static [Field], source: &str, out: &Out<'_>) -> Result<File> {
    File::new(LEAD.iter().chain(fields).collect(), source).map_err(|error| failed(error, out))
}

fn join(table: &mut Table, file: &mut File, out: &mut Out<'_>) -> Result<()> {
    let ready = file.add(std::mem::take(table)).map_err(|error| failed(error, out))?;
    out.drain(ready)
}

fn finish(file: File, out: &mut Out<'_>) -> Result<()> {
    let rest = file.finish().map_err(|error| failed(error, out))?;
    out.write(&rest)
}

fn failed(error: ParquetError, out: &Out<'_>) -> Error {
    Error::io("write", out.path)(std::io::Error::other(error))
}
