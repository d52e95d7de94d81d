//! A bounds-checked cursor. Decoders ask it for bytes instead of indexing.

use crate::diagnostics::Fault;

/// A position in borrowed bytes that knows its offset in the file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor<'a> {
    rest: &'a [u8],
    /// The offset just past `rest`. It never changes, so advancing updates only the slice.
    end: u64,
}

impl<'a> Cursor<'a> {
    #[inline]
    pub(crate) fn new(bytes: &'a [u8], offset: u64) -> Self {
        Cursor { rest: bytes, end: offset + bytes.len() as u64 }
    }

    #[inline]
    pub(crate) fn offset(&self) -> u64 {
        self.end - self.rest.len() as u64
    }

    #[inline]
    pub(crate) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Returns the bytes consumed since `earlier`, which is an earlier copy of this cursor.
    #[inline]
    pub(crate) fn since(&self, earlier: &Cursor<'a>) -> &'a [u8] {
        &earlier.rest[..earlier.rest.len() - self.rest.len()]
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, length: u64) -> Result<&'a [u8], Fault> {
        if length > self.rest.len() as u64 {
            return Err(Fault::truncated(self.offset(), length - self.rest.len() as u64));
        }
        let (taken, rest) = self.rest.split_at(length as usize);
        self.rest = rest;
        Ok(taken)
    }

    #[inline(always)]
    pub(crate) fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        match self.rest.split_first_chunk() {
            Some((taken, rest)) => {
                self.rest = rest;
                Ok(*taken)
            }
            None => Err(Fault::truncated(self.offset(), (N - self.rest.len()) as u64)),
        }
    }

    #[inline(always)]
    pub(crate) fn u8(&mut self) -> Result<u8, Fault> {
        self.array().map(u8::from_le_bytes)
    }

    #[inline(always)]
    pub(crate) fn peek(&self) -> Result<u8, Fault> {
        self.clone().u8()
    }

    #[inline]
    pub(crate) fn u16_le(&mut self) -> Result<u16, Fault> {
        self.array().map(u16::from_le_bytes)
    }

    #[inline]
    pub(crate) fn u32_le(&mut self) -> Result<u32, Fault> {
        self.array().map(u32::from_le_bytes)
    }

    #[inline(always)]
    pub(crate) fn i64_le(&mut self) -> Result<i64, Fault> {
        self.array().map(i64::from_le_bytes)
    }

    #[inline(always)]
    pub(crate) fn f64_le(&mut self) -> Result<f64, Fault> {
        self.array().map(f64::from_le_bytes)
    }
}
