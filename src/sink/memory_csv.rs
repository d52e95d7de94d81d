//! A CSV row with the memory use of each key, in the columns of redis-rdb-tools.

use std::io::Write;

use jiff::Timestamp;

use super::text::push_int;
use super::{Csv, Format};
use crate::diagnostics::{Fault, Losses, Result};
use crate::encoding::Element;
use crate::files::Out;
use crate::model::KeyType;
use crate::rdb::footprint::{KeySize, MemoryModel, PartialKey};
use crate::rdb::read::Entry;

const HEADER: &[u8] = b"database,type,key,size_in_bytes,encoding,num_elements,len_largest_element,expiry\n";

pub(crate) struct MemoryCsv {
    pub(crate) model: MemoryModel,
    pub(crate) csv: Csv,
}

impl Format for MemoryCsv {
    /// The rows, and a chunk of a huge value that follows them.
    type Buffer = (Vec<u8>, Option<PartialKey>);
    /// The huge key whose chunks are being added up.
    type State = Option<PartialKey>;
    const IS_FOR_A_SERVER: bool = false;

    fn start(&self, out: &mut Out<'_>) -> Result<Self::State> {
        out.write(HEADER).map(|()| None)
    }

    fn encode(&self, entry: Entry<'_>, (rows, chunk): &mut Self::Buffer, _: &mut Losses) -> Result<(), Fault> {
        let Entry::Key(record) = entry else { return Ok(()) };
        if record.value.is_whole() {
            push_row(rows, record.key, &KeySize::of(record, &self.model)?, self.csv);
        } else {
            *chunk = Some(PartialKey::of(record, &self.model)?);
        }
        Ok(())
    }

    fn write(&self, (rows, chunk): &mut Self::Buffer, earlier: &mut Self::State, out: &mut Out<'_>) -> Result<()> {
        if let Some(key) = chunk.take().and_then(|chunk| chunk.add_to(earlier, &self.model)) {
            push_row(rows, &key.name, &key.size, self.csv);
        }
        out.drain(rows)
    }
}

fn push_row(row: &mut Vec<u8>, name: &[u8], size: &KeySize, csv: Csv) {
    let KeySize { db, kind, meta, footprint, .. } = *size;
    let push_text_cell = |row: &mut Vec<u8>, text: &str| {
        row.push(b',');
        row.extend_from_slice(text.as_bytes());
        row.push(b',');
    };
    push_int(row, db);
    push_text_cell(row, if kind == KeyType::SortedSet { "sortedset" } else { kind.name() });
    csv.push_cell(row, Element::Bytes(name));
    row.push(b',');
    push_int(row, footprint.usage);
    push_text_cell(row, footprint.form.name());
    for number in [footprint.elements, footprint.largest_element] {
        push_int(row, number);
        row.push(b',');
    }
    if let Some(unix_ms) = meta.expires_at_ms {
        match Timestamp::from_millisecond(unix_ms) {
            Ok(time) => drop(write!(row, "{time:.3}")),
            Err(_) => push_int(row, unix_ms),
        }
    }
    row.push(b'\n');
}
