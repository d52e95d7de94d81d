//! A row for each key, in the columns of redis-rdb-tools, so that what was built on those goes on working.

use std::io::Write;

use jiff::Timestamp;

use super::keys::{self, Facts, Key};
use crate::diagnostics::Result;
use crate::encoding::Element;
use crate::model::KeyType;
use crate::rdb::footprint::Model;
use crate::sink::text::push_int;
use crate::sink::{Csv, Out};
use crate::source::{Prepared, Selection, Summary};

const HEADER: &[u8] = b"database,type,key,size_in_bytes,encoding,num_elements,len_largest_element,expiry\n";

pub(crate) fn write_csv(
    source: &Prepared<'_>,
    selection: &Selection,
    model: &Model,
    csv: Csv,
    out: &mut Out<'_>,
) -> Result<Summary> {
    // Written this late so that a source that cannot be read prints nothing at all.
    let mut header = HEADER;
    let commit = |rows: &mut Vec<u8>| out.write(std::mem::take(&mut header)).and_then(|()| out.drain(rows));
    let (summary, _) = keys::scan(source, selection, model, |key, rows| push_row(rows, key, csv), commit)?;
    out.write(header).map(|()| summary)
}

fn push_row(row: &mut Vec<u8>, key: &Key<'_>, csv: Csv) {
    let Facts { db, kind, meta, footprint, .. } = key.facts;
    let push_word = |row: &mut Vec<u8>, word: &str| {
        row.push(b',');
        row.extend_from_slice(word.as_bytes());
        row.push(b',');
    };
    push_int(row, db);
    push_word(row, if kind == KeyType::SortedSet { "sortedset" } else { kind.name() });
    csv.push_cell(row, Element::Bytes(key.name));
    row.push(b',');
    push_int(row, footprint.usage);
    push_word(row, footprint.form.name());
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
