//! Ziplist, the listpack's predecessor: each entry starts with the size of the one before it.
//!
//! ```text
//! | size: u32   | last entry: u32 | count: u16 | prevlen, entry | prevlen, entry | end |
//! | 11 00 00 00 | 0c 00 00 00     | 02 00      | 00 f8          | 02 02 68 69    | ff  |   = [7, "hi"]
//! ```
//!
//! `prevlen` is one byte, or `fe` and a u32. An entry's first byte gives its encoding:
//!
//! ```text
//! 00xxxxxx  01xxxxxx +1  80 +4   string, with a big-endian length of 6, 14 or 32 bits
//! fe c0 f0 d0 e0                 little-endian integer of 8, 16, 24, 32 or 64 bits
//! f1 to fd                       0 to 12
//! ```

use super::listpack::{END, UNCOUNTED};
use super::{Element, Elements};
use crate::diagnostics::{Fault, fault};

pub(crate) const HEADER: usize = 10;
const WIDE_PREVLEN: u8 = 0xfe;

pub(crate) struct Ziplist<'a> {
    rest: &'a [u8],
    size: usize,
    declared_tail: u32,
    declared_count: u16,
    entries_read: usize,
    previous_size: usize,
}

impl<'a> Elements<'a> for Ziplist<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self, Fault> {
        let size = bytes.len();
        let Some((&[s0, s1, s2, s3, t0, t1, t2, t3, c0, c1], rest)) = bytes.split_first_chunk::<HEADER>() else {
            return Err(fault!(BadZiplist, 0, "a ziplist of {size} bytes is too short for its header"));
        };
        let declared_size = u32::from_le_bytes([s0, s1, s2, s3]);
        if declared_size as usize != size {
            return Err(fault!(BadZiplist, 0, "a ziplist of {size} bytes declares a size of {declared_size}"));
        }
        let declared_tail = u32::from_le_bytes([t0, t1, t2, t3]);
        let declared_count = u16::from_le_bytes([c0, c1]);
        Ok(Ziplist { rest, size, declared_tail, declared_count, entries_read: 0, previous_size: 0 })
    }

    #[inline]
    fn next(&mut self) -> Result<Option<Element<'a>>, Fault> {
        let at = self.position();
        let overrun = || fault!(BadZiplist, at, "an entry runs past the end of its ziplist");
        let (prevlen, rest) = match *self.rest {
            [END] => return self.check_totals().map(|()| None),
            [END, ..] => return Err(fault!(BadZiplist, at, "a ziplist's end marker comes before its last byte")),
            [WIDE_PREVLEN, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]) as usize, rest),
            [WIDE_PREVLEN, ..] => return Err(overrun()),
            [prevlen, ref rest @ ..] => (prevlen.into(), rest),
            [] => return Err(fault!(BadZiplist, at, "a ziplist has no end marker")),
        };
        if prevlen != self.previous_size {
            let size = self.previous_size;
            return Err(fault!(BadZiplist, at, "a ziplist's back-length is {prevlen} after an entry of {size} bytes"));
        }
        let string = |rest: &'a [u8], length: usize| {
            rest.split_at_checked(length).map(|(text, rest)| (Element::Bytes(text), rest)).ok_or_else(overrun)
        };
        let (element, rest) = match *rest {
            [length @ 0..=0x3f, ref rest @ ..] => string(rest, length.into())?,
            [high @ 0x40..=0x7f, low, ref rest @ ..] => string(rest, u16::from_be_bytes([high & 0x3f, low]).into())?,
            [0x80..=0xbf, a, b, c, d, ref rest @ ..] => string(rest, u32::from_be_bytes([a, b, c, d]) as usize)?,
            [small @ 0xf1..=0xfd, ref rest @ ..] => (Element::Int((small - 0xf1).into()), rest),
            [0xfe, a, ref rest @ ..] => (Element::Int((a as i8).into()), rest),
            [0xc0, a, b, ref rest @ ..] => (Element::Int(i16::from_le_bytes([a, b]).into()), rest),
            [0xf0, a, b, c, ref rest @ ..] => (Element::Int((i32::from_le_bytes([0, a, b, c]) >> 8).into()), rest),
            [0xd0, a, b, c, d, ref rest @ ..] => (Element::Int(i32::from_le_bytes([a, b, c, d]).into()), rest),
            [0xe0, a, b, c, d, e, f, g, h, ref rest @ ..] => {
                (Element::Int(i64::from_le_bytes([a, b, c, d, e, f, g, h])), rest)
            }
            [first @ (0xc1..=0xcf | 0xd1..=0xdf | 0xe1..=0xef | 0xff), ..] => {
                return Err(fault!(BadZiplist, at, "a ziplist entry has the unknown encoding {first:#04x}"));
            }
            _ => return Err(overrun()),
        };
        self.previous_size = self.rest.len() - rest.len();
        self.rest = rest;
        self.entries_read += 1;
        Ok(Some(element))
    }

    fn position(&self) -> usize {
        self.size - self.rest.len()
    }
}

impl Ziplist<'_> {
    fn check_totals(&self) -> Result<(), Fault> {
        let Ziplist { declared_tail, declared_count, entries_read, .. } = *self;
        let tail = self.position() - self.previous_size;
        if declared_tail as usize != tail {
            return Err(fault!(BadZiplist, 4, "a ziplist's tail offset is {declared_tail}, but should be {tail}"));
        }
        if declared_count != UNCOUNTED && usize::from(declared_count) != entries_read {
            return Err(fault!(BadZiplist, 8, "a ziplist declares {declared_count} entries, but has {entries_read}"));
        }
        Ok(())
    }
}

/// Builds a ziplist. It can be reused after [`Self::finish`].
#[derive(Default)]
pub(crate) struct Builder {
    entries: Vec<u8>,
    count: usize,
    previous_size: usize,
}

impl Builder {
    pub(crate) fn len(&self) -> usize {
        self.count
    }

    /// Returns the size in bytes that the ziplist has so far.
    pub(crate) fn size(&self) -> usize {
        HEADER + self.entries.len() + 1
    }

    pub(crate) fn push(&mut self, element: Element<'_>) {
        let before = self.entries.len();
        let out = &mut self.entries;
        match u8::try_from(self.previous_size) {
            Ok(size) if size < WIDE_PREVLEN => out.push(size),
            _ => out.extend([WIDE_PREVLEN].into_iter().chain((self.previous_size as u32).to_le_bytes())),
        }
        match element.canonical() {
            Element::Int(small @ 0..=12) => out.push(0xf1 + small as u8),
            Element::Int(number) => {
                let fits = |bytes: usize| number << (64 - 8 * bytes) >> (64 - 8 * bytes) == number;
                let forms = [(0xfe, 1), (0xc0, 2), (0xf0, 3), (0xd0, 4)];
                let (tag, bytes) = forms.into_iter().find(|form| fits(form.1)).unwrap_or((0xe0, 8));
                out.push(tag);
                out.extend_from_slice(&number.to_le_bytes()[..bytes]);
            }
            Element::Bytes(text) => {
                match text.len() {
                    length @ 0..0x40 => out.push(length as u8),
                    length @ 0x40..0x4000 => out.extend_from_slice(&(0x4000 | length as u16).to_be_bytes()),
                    length => out.extend([0x80].into_iter().chain((length as u32).to_be_bytes())),
                }
                out.extend_from_slice(text);
            }
        }
        self.previous_size = out.len() - before;
        self.count += 1;
    }

    /// Replaces the content of `out` with the ziplist.
    pub(crate) fn finish(&mut self, out: &mut Vec<u8>) {
        let tail = self.size() - 1 - std::mem::take(&mut self.previous_size);
        out.clear();
        out.extend([self.size() as u32, tail as u32].into_iter().flat_map(u32::to_le_bytes));
        out.extend_from_slice(&u16::try_from(std::mem::take(&mut self.count)).unwrap_or(UNCOUNTED).to_le_bytes());
        out.append(&mut self.entries);
        out.push(END);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: [u8; 17] =
        [/* size */ 17, 0, 0, 0, /* tail */ 12, 0, 0, 0, 2, 0, 0, 0xf8, 2, 2, b'h', b'i', END];

    fn walk(bytes: &[u8]) -> Result<Vec<Vec<u8>>, Fault> {
        Ziplist::open(bytes)?.rest().map(|element| Ok(element?.to_vec())).collect()
    }

    #[test]
    fn the_documented_sample_is_read() {
        assert_eq!(walk(&SAMPLE).unwrap(), [&b"7"[..], b"hi"]);
    }

    #[test]
    fn a_wrong_size_tail_count_or_back_length_is_reported_at_its_offset() {
        for at in [0, 4, 8, 12] {
            let mut bytes = SAMPLE;
            bytes[at] += 1;
            assert_eq!(walk(&bytes).unwrap_err().offset, at as u64);
        }
    }
}
