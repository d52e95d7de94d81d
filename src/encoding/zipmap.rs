//! Zipmap: the small hash of Redis 2.4 and older.
//!
//! ```text
//! | count | length, field | length, free, value, free bytes | end |
//! | 01    | 01 61         | 02 01 68 69 00                  | ff  |   = {"a": "hi"}
//! ```
//!
//! A length is one byte, or `fe` and a little-endian u32. A count of 254 or more means that the fields must be counted.

use super::listpack::END;
use super::{Cursor, Element, Elements};
use crate::diagnostics::{Fault, fault};

const WIDE_LENGTH: u8 = 0xfe;

/// Yields fields and values alternately.
pub(crate) struct Zipmap<'a> {
    cursor: Cursor<'a>,
    declared_count: u8,
    entries_read: usize,
}

impl<'a> Elements<'a> for Zipmap<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self, Fault> {
        let mut cursor = Cursor::new(bytes, 0);
        let declared_count = cursor.u8().map_err(|_| fault!(BadZipmap, 0, "a zipmap is empty"))?;
        Ok(Zipmap { cursor, declared_count, entries_read: 0 })
    }

    fn next(&mut self) -> Result<Option<Element<'a>>, Fault> {
        let at = self.position();
        let declared_count = self.declared_count;
        let pairs = self.entries_read / 2;
        match self.cursor.rest() {
            [END] if declared_count < WIDE_LENGTH && usize::from(declared_count) != pairs => {
                Err(fault!(BadZipmap, 0, "a zipmap declares {declared_count} fields, but has {pairs}"))
            }
            [END] => Ok(None),
            [END, ..] => Err(fault!(BadZipmap, at, "a zipmap's end marker comes before its last byte")),
            _ => self.entry().map(Some).map_err(|_| fault!(BadZipmap, at, "an entry runs past the end of its zipmap")),
        }
    }

    fn position(&self) -> usize {
        self.cursor.offset() as usize
    }
}

impl<'a> Zipmap<'a> {
    fn entry(&mut self) -> Result<Element<'a>, Fault> {
        let length = match self.cursor.u8()? {
            WIDE_LENGTH => self.cursor.u32_le()?,
            length => length.into(),
        };
        let is_value = self.entries_read % 2 == 1;
        let free = if is_value { self.cursor.u8()? } else { 0 };
        let text = self.cursor.take(length.into())?;
        self.cursor.take(free.into())?;
        self.entries_read += 1;
        Ok(Element::Bytes(text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn free_bytes_are_not_part_of_the_value() {
        let mut zipmap = Zipmap::open(&[1, 1, b'a', 2, /* free */ 1, b'h', b'i', 0, END]).unwrap();
        let all = [(); 3].map(|()| zipmap.next().unwrap());
        assert_eq!(all, [Some(Element::Bytes(b"a")), Some(Element::Bytes(b"hi")), None]);
    }

    #[test]
    fn a_wrong_count_is_found() {
        assert_eq!(Zipmap::open(&[3, END]).unwrap().next().unwrap_err().offset, 0);
    }
}
