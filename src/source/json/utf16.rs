//! Decodes JSON that was saved as UTF-16, as PowerShell's `>` does.

use std::io::{self, Read};

use crate::encoding::text::Utf16;
use crate::io::{Block, Input};

/// A reader that converts UTF-16 to UTF-8.
struct Utf16Decoder {
    input: Input,
    order: Utf16,
    /// The bytes of a character that is not complete yet.
    pending: Vec<u8>,
    text: io::Cursor<Vec<u8>>,
}

pub(crate) fn decode(input: Input, order: Utf16) -> Input {
    let path = input.path().to_owned();
    Input::new(&path, Box::new(Utf16Decoder { input, order, pending: Vec::new(), text: io::Cursor::default() }), None)
}

impl Read for Utf16Decoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64 {
            let is_end = self.input.by_ref().take(Block::SIZE as u64).read_to_end(&mut self.pending)? == 0;
            if is_end && self.pending.is_empty() {
                return Ok(0);
            }
            let mut units = self.order.units(&self.pending);
            units.pop_if(|last| (0xd800..0xdc00).contains(last));
            self.pending.drain(..2 * units.len());
            let text = String::from_utf16(&units).ok().filter(|_| !is_end);
            let text =
                text.ok_or_else(|| io::Error::new(io::ErrorKind::InvalidData, "the UTF-16 text is malformed"))?;
            self.text = io::Cursor::new(text.into_bytes());
        }
        self.text.read(buffer)
    }
}
