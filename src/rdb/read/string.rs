//! Lengths and strings, from which all else in a dump is built.
//!
//! ```text
//! length   00xxxxxx | 01xxxxxx +1 | 80 +4 | 81 +8      big-endian
//! string   length, bytes | c0 +1 | c1 +2 | c2 +4       a little-endian integer
//!          c3, packed length, length, LZF bytes
//! ```

use std::cell::RefCell;

use crate::diagnostics::{Fault, fault};
use crate::encoding::{Cursor, Element, lzf};
use crate::rdb::format::{marker, special_score};

/// A string as it is stored, not yet decompressed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stored<'a> {
    Plain(Element<'a>),
    Lzf { packed: &'a [u8], length: u64 },
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub(crate) fn length(&mut self) -> Result<u64, Fault> {
        let first = self.u8()?;
        self.length_after(first)
    }

    #[inline(always)]
    fn length_after(&mut self, first: u8) -> Result<u64, Fault> {
        match first {
            0..=0x3f => Ok(first.into()),
            0x40..=0x7f => Ok(u16::from_be_bytes([first & 0x3f, self.u8()?]).into()),
            marker::LENGTH_32 => Ok(u32::from_be_bytes(self.array()?).into()),
            marker::LENGTH_64 => self.array().map(u64::from_be_bytes),
            _ => Err(bad_marker(first, self.offset() - 1)),
        }
    }

    #[inline(always)]
    pub(crate) fn string(&mut self) -> Result<Stored<'a>, Fault> {
        let int = |number: i64| Ok(Stored::Plain(Element::Int(number)));
        match self.u8()? {
            short @ 0..=0x3f => Ok(Stored::Plain(Element::Bytes(self.take(short.into())?))),
            marker::INT_8 => int(i8::from_le_bytes(self.array()?).into()),
            marker::INT_16 => int(i16::from_le_bytes(self.array()?).into()),
            marker::INT_32 => int(i32::from_le_bytes(self.array()?).into()),
            marker::LZF => {
                let (packed_length, length) = (self.length()?, self.length()?);
                Ok(Stored::Lzf { packed: self.take(packed_length)?, length })
            }
            first => {
                let length = self.length_after(first)?;
                Ok(Stored::Plain(Element::Bytes(self.take(length)?)))
            }
        }
    }

    /// The next string's content, decompressed into `scratch` if need be.
    #[inline(always)]
    pub(crate) fn element<'s>(&mut self, scratch: &'s mut Scratch) -> Result<Element<'s>, Fault>
    where
        'a: 's,
    {
        let at = self.offset();
        match self.string()? {
            Stored::Plain(element) => Ok(element),
            Stored::Lzf { packed, length } => scratch.decompress(packed, length, at).map(Element::Bytes),
        }
    }

    /// Like [`Self::element`], but a compressed string is only verified.
    #[inline(always)]
    pub(super) fn verify_string(&mut self) -> Result<(), Fault> {
        let at = self.offset();
        match self.string()? {
            Stored::Plain(_) => Ok(()),
            Stored::Lzf { packed, length } => {
                lzf::verify(packed, possible_length(packed, length, at)?).map_err(|fault| fault.at(at))
            }
        }
    }

    /// A score of a sorted set from before version 8.
    #[inline(always)]
    pub(super) fn text_score(&mut self) -> Result<&'a [u8], Fault> {
        Ok(match self.u8()? {
            special_score::NAN => b"nan",
            special_score::INFINITY => b"inf",
            special_score::NEG_INFINITY => b"-inf",
            length => self.take(length.into())?,
        })
    }

    pub(crate) fn owned_string(&mut self) -> Result<Vec<u8>, Fault> {
        self.element(&mut Scratch::default()).map(Element::to_vec)
    }

    /// Gives the next string's content to `read`, and turns the offsets of its faults into the file's. Inside a
    /// compressed string there are none, so they become the string's own.
    #[inline(always)]
    pub(super) fn container<T>(
        &mut self,
        scratch: &mut Scratch,
        read: impl FnOnce(&[u8]) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let at = self.offset();
        let (bytes, start) = match self.string()? {
            Stored::Plain(Element::Bytes(bytes)) => (bytes, Some(self.offset() - bytes.len() as u64)),
            Stored::Plain(Element::Int(_)) => return Err(fault!(BadValue, at, "an integer stands for a container")),
            Stored::Lzf { packed, length } => (scratch.decompress(packed, length, at)?, None),
        };
        read(bytes).map_err(|fault| {
            let offset = start.map_or(at, |start| start + fault.offset);
            fault.at(offset)
        })
    }
}

#[inline(always)]
fn possible_length(packed: &[u8], length: u64, at: u64) -> Result<usize, Fault> {
    if length == 0 || length > packed.len() as u64 * lzf::MAX_EXPANSION {
        return Err(fault!(BadLzf, at, "{} compressed bytes cannot hold {length}", packed.len()));
    }
    Ok(length as usize)
}

#[cold]
fn bad_marker(byte: u8, at: u64) -> Fault {
    fault!(BadLength, at, "no length or string starts with byte {byte:#04x}")
}

impl Stored<'_> {
    /// The length of the content. For a compressed string that is a claim, held to what LZF can give.
    #[inline(always)]
    pub(crate) fn len(self) -> u64 {
        match self {
            Stored::Plain(element) => element.len() as u64,
            Stored::Lzf { packed, length } => length.min(packed.len() as u64 * lzf::MAX_EXPANSION),
        }
    }

    /// Shows `look` the first bytes of the content, at little cost however long it is.
    pub(super) fn with_start<T>(self, look: impl FnOnce(&[u8]) -> Option<T>) -> Option<T> {
        match self {
            Stored::Plain(Element::Bytes(bytes)) => look(bytes),
            Stored::Plain(Element::Int(_)) => None,
            Stored::Lzf { packed, .. } => look(lzf::peek(packed, &mut [0; _])),
        }
    }
}

thread_local! {
    static SPARE_BUFFERS: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
}

/// Room to decompress one string at a time. It borrows a buffer from its thread on first use, so it is free to make.
#[derive(Default)]
pub(crate) struct Scratch(Option<Vec<u8>>);

impl Scratch {
    const LARGEST_KEPT: usize = 4 << 20;

    fn decompress(&mut self, packed: &[u8], length: u64, at: u64) -> Result<&[u8], Fault> {
        let length = possible_length(packed, length, at)?;
        if length > Self::LARGEST_KEPT {
            lzf::verify(packed, length).map_err(|fault| fault.at(at))?;
        }
        let buffer = self.0.get_or_insert_with(|| SPARE_BUFFERS.with_borrow_mut(Vec::pop).unwrap_or_default());
        lzf::decompress(packed, length, buffer).map_err(|fault| fault.at(at))
    }
}

impl Drop for Scratch {
    #[inline]
    fn drop(&mut self) {
        if let Some(buffer) = self.0.take().filter(|buffer| buffer.len() <= Self::LARGEST_KEPT) {
            SPARE_BUFFERS.with_borrow_mut(|spare| spare.push(buffer));
        }
    }
}
