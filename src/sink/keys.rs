//! The names of the keys, one to a line.

use super::Format;
use super::text::{has_controls, is_text, push_base64};
use crate::diagnostics::{Fault, Losses, Result};
use crate::files::Out;
use crate::rdb::read::Entry;

pub(crate) struct KeyNames;

impl Format for KeyNames {
    type Buffer = Vec<u8>;
    type State = ();
    const IS_FOR_A_SERVER: bool = false;

    fn start(&self, _: &mut Out<'_>) -> Result<()> {
        Ok(())
    }

    fn encode(&self, entry: Entry<'_>, lines: &mut Vec<u8>, _: &mut Losses) -> Result<(), Fault> {
        let Entry::Key(record) = entry else { return Ok(()) };
        if record.value.starts() {
            // A name with a newline in it would look like two.
            if is_text(record.key) && !has_controls(record.key) {
                lines.extend_from_slice(record.key);
            } else {
                push_base64(lines, record.key);
            }
            lines.push(b'\n');
        }
        record.value.walk(&mut ()).map(drop)
    }

    fn write(&self, lines: &mut Vec<u8>, (): &mut (), out: &mut Out<'_>) -> Result<()> {
        out.drain(lines)
    }
}
