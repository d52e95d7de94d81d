//! Listpack: strings and integers, each followed by its size (the back-length) so that a server can iterate backwards.
//!
//! ```text
//! | size: u32   | count: u16 | entry, back-length | entry, back-length | end |
//! | 0d 00 00 00 | 02 00      | 07 01              | 82 68 69 03        | ff  |   = [7, "hi"]
//! ```
//!
//! An entry's first byte gives its encoding:
//!
//! ```text
//! 0xxxxxxx  0 to 127            10xxxxxx  string, 6-bit length     110xxxxx +1  13-bit integer
//! 1110xxxx +1  string, 12-bit length      f0 +4  string            f1 f2 f3 f4  16, 24, 32, 64-bit integer
//! ```
//!
//! Numbers are little-endian, except in the two encodings that start inside the first byte. A count of 65535 means that
//! the entries must be counted.

use super::{Element, Elements};
use crate::diagnostics::{Fault, fault};

pub(crate) const HEADER: usize = 6;
pub(crate) const END: u8 = 0xff;
pub(crate) const UNCOUNTED: u16 = u16::MAX;

/// The forms of disputed back-lengths that a value contains.
///
/// Server releases encode the back-length differently for an entry of exactly 2^14 - 1, 2^21 - 1 or 2^28 - 1 bytes. No
/// server reads both forms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct DisputedBackLengths {
    /// The form with a leading zero byte, which Redis writes up to 8.6 and from 8.12.
    pub(crate) padded: bool,
    /// The form without that byte, which Redis 8.8, Redis 8.10 and Valkey 9.1 write.
    pub(crate) compact: bool,
}

impl DisputedBackLengths {
    pub(crate) fn any(self) -> bool {
        self.padded || self.compact
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.padded |= other.padded;
        self.compact |= other.compact;
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Listpack<'a> {
    rest: &'a [u8],
    size: usize,
    declared_count: u16,
    entries_read: usize,
    disputed: DisputedBackLengths,
}

impl<'a> Elements<'a> for Listpack<'a> {
    #[inline]
    fn open(bytes: &'a [u8]) -> Result<Self, Fault> {
        let size = bytes.len();
        let Some((&[s0, s1, s2, s3, c0, c1], rest)) = bytes.split_first_chunk::<HEADER>() else {
            return Err(fault!(BadListpack, 0, "a listpack of {size} bytes is too short for its header"));
        };
        let declared_size = u32::from_le_bytes([s0, s1, s2, s3]);
        if declared_size as usize != size {
            return Err(fault!(BadListpack, 0, "a listpack of {size} bytes declares a size of {declared_size}"));
        }
        let declared_count = u16::from_le_bytes([c0, c1]);
        Ok(Listpack { rest, size, declared_count, entries_read: 0, disputed: DisputedBackLengths::default() })
    }

    #[inline(always)]
    fn next(&mut self) -> Result<Option<Element<'a>>, Fault> {
        let (element, rest) = match *self.rest {
            [first @ 0x80..=0xbf, ref rest @ ..] => {
                let length = usize::from(first & 0x3f);
                match rest.split_at_checked(length) {
                    Some((text, [back, rest @ ..])) if usize::from(*back) == length + 1 => (Element::Bytes(text), rest),
                    _ => return self.next_slow(),
                }
            }
            [small @ 0..=0x7f, 1, ref rest @ ..] => (Element::Int(small.into()), rest),
            [high @ 0xc0..=0xdf, low, 2, ref rest @ ..] => (Element::Int(thirteen_bits(high, low)), rest),
            [0xf1, a, b, 3, ref rest @ ..] => (Element::Int(i16::from_le_bytes([a, b]).into()), rest),
            [0xf2, a, b, c, 4, ref rest @ ..] => (Element::Int((i32::from_le_bytes([0, a, b, c]) >> 8).into()), rest),
            [0xf3, a, b, c, d, 5, ref rest @ ..] => (Element::Int(i32::from_le_bytes([a, b, c, d]).into()), rest),
            [END] if self.entries_read == usize::from(self.declared_count) => return Ok(None),
            _ => return self.next_slow(),
        };
        self.rest = rest;
        self.entries_read += 1;
        Ok(Some(element))
    }

    #[inline]
    fn position(&self) -> usize {
        self.size - self.rest.len()
    }

    #[inline]
    fn disputed(&self) -> DisputedBackLengths {
        self.disputed
    }
}

impl<'a> Listpack<'a> {
    /// Opens the first bytes of a listpack without checking its header.
    pub(crate) fn from_prefix(start: &'a [u8]) -> Option<Self> {
        let rest = start.get(HEADER..)?;
        let disputed = DisputedBackLengths::default();
        Some(Listpack { rest, size: start.len(), declared_count: UNCOUNTED, entries_read: 0, disputed })
    }

    /// Decodes an entry of any encoding. It works on a copy, so that the caller can keep the listpack in registers.
    #[inline(always)]
    fn next_slow(&mut self) -> Result<Option<Element<'a>>, Fault> {
        let mut copy = self.clone();
        let element = copy.decode();
        *self = copy;
        element
    }

    #[inline(never)]
    fn decode(&mut self) -> Result<Option<Element<'a>>, Fault> {
        let at = self.position();
        let overrun = || fault!(BadListpack, at, "an entry runs past the end of its listpack");
        let string = |rest: &'a [u8], length: usize| {
            rest.split_at_checked(length).map(|(text, rest)| (Element::Bytes(text), rest)).ok_or_else(overrun)
        };
        let (element, rest) = match *self.rest {
            [small @ 0..=0x7f, ref rest @ ..] => (Element::Int(small.into()), rest),
            [first @ 0x80..=0xbf, ref rest @ ..] => string(rest, usize::from(first & 0x3f))?,
            [high @ 0xc0..=0xdf, low, ref rest @ ..] => (Element::Int(thirteen_bits(high, low)), rest),
            [high @ 0xe0..=0xef, low, ref rest @ ..] => string(rest, u16::from_be_bytes([high & 0x0f, low]).into())?,
            [0xf0, a, b, c, d, ref rest @ ..] => string(rest, u32::from_le_bytes([a, b, c, d]) as usize)?,
            [0xf1, a, b, ref rest @ ..] => (Element::Int(i16::from_le_bytes([a, b]).into()), rest),
            [0xf2, a, b, c, ref rest @ ..] => (Element::Int((i32::from_le_bytes([0, a, b, c]) >> 8).into()), rest),
            [0xf3, a, b, c, d, ref rest @ ..] => (Element::Int(i32::from_le_bytes([a, b, c, d]).into()), rest),
            [0xf4, a, b, c, d, e, f, g, h, ref rest @ ..] => {
                (Element::Int(i64::from_le_bytes([a, b, c, d, e, f, g, h])), rest)
            }
            [END] if self.declared_count == UNCOUNTED || self.entries_read == usize::from(self.declared_count) => {
                return Ok(None);
            }
            [END] => {
                let Listpack { declared_count, entries_read, .. } = *self;
                return Err(fault!(
                    BadListpack,
                    4,
                    "a listpack declares {declared_count} entries, but has {entries_read}"
                ));
            }
            [END, ..] => return Err(fault!(BadListpack, at, "a listpack's end marker comes before its last byte")),
            [] => return Err(fault!(BadListpack, at, "a listpack has no end marker")),
            [first @ 0xf5..=0xfe, ..] => {
                return Err(fault!(BadListpack, at, "a listpack entry has the unknown encoding {first:#04x}"));
            }
            _ => return Err(overrun()),
        };
        let size = self.rest.len() - rest.len();
        let Some(rest) = self.skip_back_length(rest, size) else {
            return Err(fault!(
                BadListpack,
                at + size,
                "a listpack entry's back-length does not match its size, {size}"
            ));
        };
        self.rest = rest;
        self.entries_read += 1;
        Ok(Some(element))
    }

    fn skip_back_length(&mut self, mut rest: &'a [u8], size: usize) -> Option<&'a [u8]> {
        let (bytes, start) = back_length(size);
        let disputed = is_disputed(size);
        if let (true, [0, unpadded @ ..]) = (disputed, rest) {
            self.disputed.padded = true;
            // The byte after the padding is no longer the first, so it has the continuation bit.
            return unpadded.strip_prefix(&[0xff; 4][..bytes.len() - start]);
        }
        self.disputed.compact |= disputed;
        for byte in &bytes[start..] {
            rest = rest.strip_prefix(&[*byte])?;
        }
        Some(rest)
    }
}

#[inline]
fn thirteen_bits(high: u8, low: u8) -> i64 {
    (i16::from_be_bytes([high, low]) << 3 >> 3).into()
}

/// Whether servers disagree on the back-length of an entry of this size.
fn is_disputed(size: usize) -> bool {
    matches!(size, 0x3fff | 0x1f_ffff | 0xfff_ffff)
}

/// Returns the compact back-length and the index at which it starts. Each byte holds seven bits, most significant
/// first, and all but the first have the top bit set.
#[inline]
fn back_length(mut size: usize) -> ([u8; 5], usize) {
    let mut bytes = [0; 5];
    let mut start = 4;
    while size > 0x7f && start > 0 {
        bytes[start] = size as u8 | 0x80;
        size >>= 7;
        start -= 1;
    }
    bytes[start] = size as u8;
    (bytes, start)
}

/// Builds a listpack. It can be reused after [`Self::finish`].
#[derive(Default)]
pub(crate) struct Builder {
    entries: Vec<u8>,
    count: usize,
    /// Whether to write disputed back-lengths in the compact form.
    pub(crate) compact: bool,
}

impl Builder {
    pub(crate) fn len(&self) -> usize {
        self.count
    }

    /// Returns the size in bytes that the listpack has so far.
    pub(crate) fn size(&self) -> usize {
        HEADER + self.entries.len() + 1
    }

    /// Whether the entry for a string of this length would have a disputed back-length.
    pub(crate) fn would_be_disputed(length: usize) -> bool {
        is_disputed(length + 5)
    }

    #[inline]
    pub(crate) fn push(&mut self, element: Element<'_>) {
        let out = &mut self.entries;
        let before = out.len();
        match element.canonical() {
            Element::Int(small @ 0..=127) => out.push(small as u8),
            Element::Int(number @ -4096..=4095) => {
                out.extend_from_slice(&(number as u16 & 0x1fff | 0xc000).to_be_bytes())
            }
            Element::Int(number) => {
                let fits = |bytes: usize| number << (64 - 8 * bytes) >> (64 - 8 * bytes) == number;
                let (tag, bytes) =
                    [(0xf1, 2), (0xf2, 3), (0xf3, 4)].into_iter().find(|form| fits(form.1)).unwrap_or((0xf4, 8));
                out.push(tag);
                out.extend_from_slice(&number.to_le_bytes()[..bytes]);
            }
            Element::Bytes(text) => {
                match text.len() {
                    length @ 0..64 => out.push(0x80 | length as u8),
                    length @ 64..4096 => out.extend_from_slice(&(0xe000 | length as u16).to_be_bytes()),
                    length => out.extend([0xf0].into_iter().chain((length as u32).to_le_bytes())),
                }
                out.extend_from_slice(text);
            }
        }
        match (out.len() - before, back_length(out.len() - before)) {
            (size @ 0..=127, _) => out.push(size as u8),
            (size, (bytes, from)) if is_disputed(size) && !self.compact => {
                out.extend([0].into_iter().chain(bytes[from..].iter().map(|_| 0xff)));
            }
            (_, (bytes, from)) => out.extend_from_slice(&bytes[from..]),
        }
        self.count += 1;
    }

    /// Moves the entries of `later` to the end of this listpack.
    pub(crate) fn append(&mut self, later: &mut Builder) {
        self.entries.append(&mut later.entries);
        self.count += std::mem::take(&mut later.count);
    }

    /// Replaces the content of `out` with the listpack.
    pub(crate) fn finish(&mut self, out: &mut Vec<u8>) {
        out.clear();
        out.extend_from_slice(&(self.size() as u32).to_le_bytes());
        out.extend_from_slice(&u16::try_from(std::mem::take(&mut self.count)).unwrap_or(UNCOUNTED).to_le_bytes());
        out.append(&mut self.entries);
        out.push(END);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pack(count: u16, entries: &[u8]) -> Vec<u8> {
        [&(entries.len() as u32 + 7).to_le_bytes()[..], &count.to_le_bytes(), entries, &[END]].concat()
    }

    fn walk(bytes: &[u8]) -> Result<(Vec<Vec<u8>>, DisputedBackLengths), Fault> {
        let mut listpack = Listpack::open(bytes)?;
        let mut all = Vec::new();
        while let Some(element) = listpack.next()? {
            all.push(element.to_vec());
        }
        Ok((all, listpack.disputed))
    }

    #[test]
    fn negative_integers_keep_their_sign_in_every_width() {
        let entries = [/* 13 */ 0xdf, 0xff, 2, /* 16 */ 0xf1, 0, 0x80, 3, /* 24 */ 0xf2, 0, 0, 0x80, 4];
        assert_eq!(walk(&pack(3, &entries)).unwrap().0, [&b"-1"[..], b"-32768", b"-8388608"]);
    }

    #[test]
    fn both_back_lengths_of_a_16383_byte_entry_are_read_and_distinguished() {
        let entry = [&[0xf0, 0xfa, 0x3f, 0, 0][..], &[b'w'; 16378]].concat();
        for (back, padded) in [(&[0x00, 0xff, 0xff][..], true), (&[0x7f, 0xff], false)] {
            let (all, disputed) = walk(&pack(2, &[&entry, back, &[7, 1]].concat())).unwrap();
            assert_eq!((all[0].len(), &all[1][..]), (16378, &b"7"[..]));
            assert_eq!(disputed, DisputedBackLengths { padded, compact: !padded });
        }
    }

    #[test]
    fn a_wrong_count_back_length_or_encoding_is_reported_at_its_offset() {
        for (count, entries, offset) in [(2, &[7, 1][..], 4), (1, &[7, 2], 7), (1, &[0xf7, 1], 6), (1, &[0x89, 1], 6)] {
            assert_eq!(walk(&pack(count, entries)).unwrap_err().offset, offset);
        }
        assert_eq!(walk(&pack(UNCOUNTED, &[7, 1])).unwrap().0, [b"7"]);
    }
}
