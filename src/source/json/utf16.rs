//! JSON as Windows saves it: PowerShell's `>` writes UTF-16.

use std::io::{self, Read};

use crate::io::{Block, Input};

/// UTF-16 text, read as UTF-8.
pub(crate) struct Utf16 {
    input: Input,
    unit: fn([u8; 2]) -> u16,
    /// The bytes of a character that has not come whole yet.
    rest: Vec<u8>,
    text: io::Cursor<Vec<u8>>,
}

impl Utf16 {
    /// How to read a code unit, if `start` is the start of JSON in UTF-16, with or without a byte-order mark.
    pub(crate) fn of_json(start: &[u8]) -> Option<fn([u8; 2]) -> u16> {
        [u16::from_le_bytes, u16::from_be_bytes].into_iter().find(|unit| {
            let units = start.as_chunks().0.iter().map(|pair| unit(*pair)).filter(|&unit| unit != 0xfeff);
            super::is_json(&units.map(|unit| unit.min(0xff) as u8).collect::<Vec<_>>())
        })
    }

    pub(crate) fn decode(input: Input, unit: fn([u8; 2]) -> u16) -> Input {
        let path = input.path().to_owned();
        Input::new(&path, Box::new(Utf16 { input, unit, rest: Vec::new(), text: io::Cursor::default() }), None)
    }
}

impl Read for Utf16 {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64 {
            let is_end = self.input.by_ref().take(Block::SIZE as u64).read_to_end(&mut self.rest)? == 0;
            if is_end && self.rest.is_empty() {
                return Ok(0);
            }
            let mut units: Vec<_> = self.rest.as_chunks().0.iter().map(|pair| (self.unit)(*pair)).collect();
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
