//! Reads rdbkit's JSON and JSON Lines exports, so that a dump can be edited as text and rebuilt.
//!
//! One thread finds where each record ends by matching braces. The others parse the records and build their values.

mod error;
mod record;
mod row;
mod split;
mod text;
pub(super) mod utf16;
mod value;

use self::split::{RecordBlock, RecordSplitter};
use crate::diagnostics::{Fault, Result};
use crate::io::{Input, pipeline};
use crate::rdb::read::Entry;
use crate::rdb::write::UnitWriter;

/// Returns whether `start` begins a sequence or an array of JSON objects.
pub(super) fn is_json(start: &[u8]) -> bool {
    let mut tokens = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    matches!((tokens.next(), tokens.next()), (Some(b'{'), Some(b'"' | b'}')) | (Some(b'['), Some(b'{' | b']')))
}

/// Passes each entry to `each`, on any thread, with an output `O` to fill. Then passes the outputs to `commit`, in the
/// file's order.
pub(super) fn read<O: Default + Send>(
    input: &mut Input,
    each: impl Fn(Entry<'_>, &mut O) -> Result<(), Fault> + Sync,
    mut commit: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<Vec<O>> {
    let file = input.path().to_owned();
    let mut splitter = RecordSplitter::new(input);
    let slots = pipeline::run(
        |(records, ..): &mut (RecordBlock, UnitWriter, O)| splitter.fill(records),
        |(records, units, output)| {
            records.iter().try_for_each(|(start, text)| {
                record::read(text, start.offset, units, |entry| each(entry, output))
                    .map_err(|error| error.into_finding(&file, start).into())
            })
        },
        |(_, _, output)| commit(output),
    )?;
    Ok(slots.into_iter().map(|(_, _, output)| output).collect())
}
