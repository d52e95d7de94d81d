//! A byte string in either of the forms that containers store: an integer or raw bytes.

use super::listpack::DisputedBackLengths;
use super::number::parse_int;
use crate::diagnostics::Fault;

/// A byte string. `Int(7)` represents the text `7`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Element<'a> {
    Int(i64),
    Bytes(&'a [u8]),
}

impl<'a> Element<'a> {
    /// Returns the text. An integer is formatted into `digits`.
    #[inline]
    pub(crate) fn bytes<'b>(self, digits: &'b mut itoa::Buffer) -> &'b [u8]
    where
        'a: 'b,
    {
        match self {
            Element::Int(number) => digits.format(number).as_bytes(),
            Element::Bytes(bytes) => bytes,
        }
    }

    pub(crate) fn to_vec(self) -> Vec<u8> {
        self.bytes(&mut itoa::Buffer::new()).to_vec()
    }

    /// Returns the integer, if this is one or is the canonical text of one.
    #[inline]
    pub(crate) fn to_int(self) -> Option<i64> {
        match self {
            Element::Int(number) => Some(number),
            Element::Bytes(bytes) => parse_int(bytes),
        }
    }

    /// Returns the form that a server would choose, so that equal strings have one representation.
    #[inline]
    pub(crate) fn canonical(self) -> Self {
        self.to_int().map_or(self, Element::Int)
    }

    /// Returns the length of the text.
    #[inline]
    pub(crate) fn len(self) -> usize {
        match self {
            Element::Int(number) => {
                usize::from(number < 0) + number.unsigned_abs().checked_ilog10().unwrap_or(0) as usize + 1
            }
            Element::Bytes(bytes) => bytes.len(),
        }
    }
}

impl PartialEq for Element<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Element::Bytes(a), Element::Bytes(b)) => a == b,
            (Element::Int(a), other) | (other, Element::Int(a)) => other.to_int() == Some(a),
        }
    }
}

/// A container that is verified during iteration. The totals in its header are checked at the end.
pub(crate) trait Elements<'a>: Sized {
    fn open(bytes: &'a [u8]) -> Result<Self, Fault>;

    fn next(&mut self) -> Result<Option<Element<'a>>, Fault>;

    /// Iterates over the remaining elements. The caller must stop at the first fault, which repeats forever.
    fn rest(&mut self) -> impl Iterator<Item = Result<Element<'a>, Fault>> {
        std::iter::from_fn(|| self.next().transpose())
    }

    /// Returns the offset of the next element.
    fn position(&self) -> usize;

    /// Returns the disputed back-lengths seen so far.
    fn disputed(&self) -> DisputedBackLengths {
        DisputedBackLengths::default()
    }
}
