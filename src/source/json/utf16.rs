//! JSON as Windows saves it: PowerShell's `>` writes UTF-16.

use std::io::{self, Read};

use crate::encoding::text::Utf16;
use crate::io::{Block, Input};

/// UTF-16 text, read as UTF-8.
struct Decoder {
    input: Input,
    order: Utf16,
    /// The bytes of a character that has not come whole yet.
    rest: Vec<u8>,
    text: io::Cursor<Vec<u8>>,
}

pub(crate) fn decode(input: Input, order: Utf16) -> Input {
    let path = input.path().to_owned();
    Input::new(&path, Box::new(Decoder { input, order, rest: Vec::new(), text: io::Cursor::default() }), None)
}

impl Read for Decoder {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64 {
            let is_end = self.input.by_ref().take(Block::SIZE as u64).read_to_end(&mut self.rest)? == 0;
            if is_end && self.rest.is_empty() {
                return Ok(0);
            }
            let mut units = self.order.units(&self.rest);
            units.pop_if(|last| (0xd800..0xdc00).contains(last));
            self.rest.drain(..2 * units.len());
            let text = String::from_utf16(&units).ok().filter(|_| !is_end);
            let text =
                text.ok_or_else(|| io::Error::new(io::ErrorKind::InvalidData, "the UTF-16 text is malformed"))?;
            self.text = io::Cursor::new(text.into_bytes());
        }
        self.text.read(into)
    }
}
