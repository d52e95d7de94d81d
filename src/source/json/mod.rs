//! Our own JSON and JSON Lines exports as a source, so that a dump can be edited as text and built again.
//!
//! One thread finds where each record ends, by its braces alone; the others parse the records and build their values.

mod record;
mod split;
mod text;
pub(super) mod utf16;
mod value;

use std::path::Path;

use self::split::{Records, Splitter};
use crate::diagnostics::{Code, Fault, Finding, Result};
use crate::io::{Input, pipeline};
use crate::rdb::read::Entry;
use crate::rdb::write::Units;

/// Whether `start` is the start of records, one after another or in an array.
pub(super) fn is_json(start: &[u8]) -> bool {
    let mut marks = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    matches!((marks.next(), marks.next()), (Some(b'{'), Some(b'"' | b'}')) | (Some(b'['), Some(b'{' | b']')))
}

/// Gives each entry to `each`, on any thread, with an `O` to fill; then gives that to `commit`, in the file's order.
pub(super) fn read<O: Default + Send>(
    input: &mut Input,
    each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
    mut commit: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<Vec<O>> {
    let file = input.path().to_owned();
    let mut splitter = Splitter::new(input);
    let slots = pipeline::run(
        |(records, ..): &mut (Records, Units, O)| splitter.fill(records),
        |(records, units, output)| {
            records.iter().try_for_each(|(place, text)| {
                record::read(text, place.offset, units, |entry| each(entry, output))
                    .map_err(|wrong| wrong.finding(&file, place).into())
            })
        },
        |(_, _, output)| commit(output),
    )?;
    Ok(slots.into_iter().map(|(_, _, output)| output).collect())
}

/// Where a record starts.
#[derive(Clone, Copy)]
struct Place {
    offset: u64,
    /// From 1.
    line: u64,
}

/// What is wrong with a record.
#[derive(Debug)]
struct Wrong {
    message: String,
    /// Those between the record's start and the fault.
    lines: u64,
    key: Option<(u32, Vec<u8>)>,
}

impl Wrong {
    fn finding(self, file: &Path, place: Place) -> Finding {
        let message =
            format!("line {}: {}", place.line + self.lines, crate::diagnostics::printable(self.message.as_bytes()));
        let finding = Finding::new(Code::BadRecord, file, message).at(place.offset);
        self.key.map_or(finding.clone(), |(db, key)| finding.in_key(db, &key))
    }
}

impl From<String> for Wrong {
    fn from(message: String) -> Self {
        Wrong { message, lines: 0, key: None }
    }
}

impl From<&str> for Wrong {
    fn from(message: &str) -> Self {
        message.to_owned().into()
    }
}

impl From<Fault> for Wrong {
    fn from(fault: Fault) -> Self {
        fault.message.as_str().into()
    }
}

impl From<serde_json::Error> for Wrong {
    fn from(error: serde_json::Error) -> Self {
        // serde_json counts lines from the start of what it was given, and can quote a whole value.
        let text = error.to_string();
        let message = text.rsplit_once(" at line ").map_or(&*text, |(message, _)| message).chars().take(400).collect();
        Wrong { message, lines: error.line().saturating_sub(1) as u64, key: None }
    }
}
