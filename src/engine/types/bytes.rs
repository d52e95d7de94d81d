//! A byte string that needs no allocation while it is short, as most keys and members are.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Deref;

use crate::encoding::Element;

const MAX_INLINE_LEN: usize = 22;

#[derive(Clone)]
pub(crate) enum Bytes {
    Inline { length: u8, bytes: [u8; MAX_INLINE_LEN] },
    Heap(Box<[u8]>),
}

impl Bytes {
    /// Replaces the content, reusing the allocation if the length is the same.
    #[inline]
    pub(crate) fn assign(&mut self, bytes: &[u8]) {
        match self {
            Bytes::Heap(current) if current.len() == bytes.len() => current.copy_from_slice(bytes),
            _ => *self = bytes.into(),
        }
    }
}

impl Default for Bytes {
    fn default() -> Self {
        Bytes::Inline { length: 0, bytes: [0; MAX_INLINE_LEN] }
    }
}

impl From<&[u8]> for Bytes {
    #[inline]
    fn from(source: &[u8]) -> Self {
        if source.len() > MAX_INLINE_LEN {
            return Bytes::Heap(source.into());
        }
        let mut bytes = [0; MAX_INLINE_LEN];
        bytes[..source.len()].copy_from_slice(source);
        Bytes::Inline { length: source.len() as u8, bytes }
    }
}

impl From<Element<'_>> for Bytes {
    #[inline]
    fn from(element: Element<'_>) -> Self {
        element.bytes(&mut itoa::Buffer::new()).into()
    }
}

impl Deref for Bytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Bytes::Inline { length, bytes } => &bytes[..usize::from(*length).min(MAX_INLINE_LEN)],
            Bytes::Heap(bytes) => bytes,
        }
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl std::borrow::Borrow<[u8]> for Bytes {
    fn borrow(&self) -> &[u8] {
        self
    }
}

impl PartialEq for Bytes {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Bytes {}

impl PartialOrd for Bytes {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Bytes {
    fn cmp(&self, other: &Self) -> Ordering {
        (**self).cmp(other)
    }
}

impl fmt::Debug for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::diagnostics::quoted(self))
    }
}
