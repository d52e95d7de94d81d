//! Lengths and strings, from which everything else in a dump is built.
//!
//! ```text
//! length   00xxxxxx | 01xxxxxx +1 | 80 +4 | 81 +8      big-endian
//! string   length, bytes | c0 +1 | c1 +2 | c2 +4       a little-endian integer
//!          c3, compressed length, length, LZF bytes
//! ```

use std::cell::RefCell;
use std::mem::ManuallyDrop;

use crate::diagnostics::{Fault, fault};
use crate::encoding::{Cursor, Element, lzf};
use crate::rdb::format::{marker, special_score};

/// A string as it is stored, not yet decompressed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum StoredString<'a> {
    Plain(Element<'a>),
    Lzf { compressed: &'a [u8], length: u64 },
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
    pub(crate) fn string(&mut self) -> Result<StoredString<'a>, Fault> {
        let int = |number: i64| Ok(StoredString::Plain(Element::Int(number)));
        match self.u8()? {
            short @ 0..=0x3f => Ok(StoredString::Plain(Element::Bytes(self.take(short.into())?))),
            marker::INT_8 => int(i8::from_le_bytes(self.array()?).into()),
            marker::INT_16 => int(i16::from_le_bytes(self.array()?).into()),
            marker::INT_32 => int(i32::from_le_bytes(self.array()?).into()),
            marker::LZF => {
                let compressed_length = self.length()?;
                let length = self.length()?;
                Ok(StoredString::Lzf { compressed: self.take(compressed_length)?, length })
            }
            first => {
                let length = self.length_after(first)?;
                Ok(StoredString::Plain(Element::Bytes(self.take(length)?)))
            }
        }
    }

    /// Reads the next string, decompressing it into `scratch` if necessary.
    #[inline(always)]
    pub(crate) fn element<'s>(&mut self, scratch: &'s mut Scratch) -> Result<Element<'s>, Fault>
    where
        'a: 's,
    {
        let at = self.offset();
        match self.string()? {
            StoredString::Plain(element) => Ok(element),
            StoredString::Lzf { compressed, length } => scratch.decompress(compressed, length, at).map(Element::Bytes),
        }
    }

    /// Skips the next string. If it is compressed, checks that it would decompress.
    #[inline(always)]
    pub(super) fn verify_string(&mut self) -> Result<(), Fault> {
        let at = self.offset();
        match self.string()? {
            StoredString::Plain(_) => Ok(()),
            StoredString::Lzf { compressed, length } => {
                lzf::verify(compressed, checked_length(compressed, length, at)?).map_err(|fault| fault.at(at))
            }
        }
    }

    /// Reads a sorted set's score in the text form used before version 8.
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

    /// Passes the next string's content to `read`, and converts the offset of any fault to a file offset. A fault
    /// inside a compressed string gets the offset of the string.
    #[inline(always)]
    pub(super) fn container<T>(
        &mut self,
        scratch: &mut Scratch,
        read: impl FnOnce(&[u8]) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let at = self.offset();
        let (bytes, start) = match self.string()? {
            StoredString::Plain(Element::Bytes(bytes)) => (bytes, Some(self.offset() - bytes.len() as u64)),
            StoredString::Plain(Element::Int(_)) => {
                return Err(fault!(BadValue, at, "found an integer where a container is expected"));
            }
            StoredString::Lzf { compressed, length } => (scratch.decompress(compressed, length, at)?, None),
        };
        read(bytes).map_err(|fault| {
            let offset = start.map_or(at, |start| start + fault.offset);
            fault.at(offset)
        })
    }
}

#[inline(always)]
fn checked_length(compressed: &[u8], length: u64, at: u64) -> Result<usize, Fault> {
    if length == 0 || length > compressed.len() as u64 * lzf::MAX_EXPANSION {
        return Err(fault!(BadLzf, at, "{} compressed bytes cannot decompress to {length} bytes", compressed.len()));
    }
    Ok(length as usize)
}

#[cold]
fn bad_marker(byte: u8, at: u64) -> Fault {
    fault!(BadLength, at, "byte {byte:#04x} is not a valid start of a length or string")
}

impl StoredString<'_> {
    /// Returns the length of the content. For a compressed string this is the declared length, capped at what LZF can
    /// produce.
    #[inline(always)]
    pub(crate) fn len(self) -> u64 {
        match self {
            StoredString::Plain(element) => element.len() as u64,
            StoredString::Lzf { compressed, length } => length.min(compressed.len() as u64 * lzf::MAX_EXPANSION),
        }
    }

    /// Calls `f` with the first bytes of the content, which is cheap however long the string is.
    pub(super) fn with_prefix<T>(self, f: impl FnOnce(&[u8]) -> Option<T>) -> Option<T> {
        match self {
            StoredString::Plain(Element::Bytes(bytes)) => f(bytes),
            StoredString::Plain(Element::Int(_)) => None,
            StoredString::Lzf { compressed, .. } => f(lzf::peek(compressed, &mut [0; _])),
        }
    }
}

thread_local! {
    static SPARE_BUFFERS: RefCell<Vec<Vec<u8>>> = const { RefCell::new(Vec::new()) };
}

/// A buffer for decompressing one string at a time. It is free to create, since it takes a buffer from a thread-local
/// pool on first use.
#[derive(Default)]
pub(crate) struct Scratch(
    /// `drop` always empties this. `ManuallyDrop` keeps the drop of an unused scratch small enough to be inlined.
    ManuallyDrop<Option<Vec<u8>>>,
);

impl Scratch {
    const MAX_POOLED_LEN: usize = 4 << 20;

    fn decompress(&mut self, compressed: &[u8], length: u64, at: u64) -> Result<&[u8], Fault> {
        let length = checked_length(compressed, length, at)?;
        if length > Self::MAX_POOLED_LEN {
            lzf::verify(compressed, length).map_err(|fault| fault.at(at))?;
        }
        let buffer = self.0.get_or_insert_with(|| SPARE_BUFFERS.with_borrow_mut(Vec::pop).unwrap_or_default());
        lzf::decompress(compressed, length, buffer).map_err(|fault| fault.at(at))
    }

    #[inline(never)]
    fn return_to_pool(&mut self) {
        if let Some(buffer) = self.0.take().filter(|buffer| buffer.len() <= Self::MAX_POOLED_LEN) {
            SPARE_BUFFERS.with_borrow_mut(|spare| spare.push(buffer));
        }
    }
}

impl Drop for Scratch {
    #[inline(always)]
    fn drop(&mut self) {
        if self.0.is_some() {
            self.return_to_pool();
        }
    }
}
