//! A reusable read buffer.

use crate::encoding::Cursor;

/// Bytes from one place in a file.
#[derive(Default)]
pub(crate) struct Block {
    /// Kept at its longest, so that reading into it again needs no clearing.
    pub(super) storage: Vec<u8>,
    pub(super) filled: usize,
    pub(super) offset: u64,
}

impl Block {
    /// Small enough to stay in a core's own cache from reading to formatting.
    pub(crate) const SIZE: usize = 256 << 10;

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.storage[..self.filled]
    }

    #[inline]
    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    pub(crate) fn cursor(&self) -> Cursor<'_> {
        Cursor::new(self.bytes(), self.offset)
    }

    /// Empties the block, and gives back what one huge record made it take.
    pub(crate) fn restart_at(&mut self, offset: u64) {
        if self.storage.len() > 8 * Self::SIZE {
            self.storage = Vec::new();
        }
        (self.filled, self.offset) = (0, offset);
    }

    pub(crate) fn append(&mut self, bytes: &[u8]) {
        self.spare(bytes.len()).copy_from_slice(bytes);
        self.filled += bytes.len();
    }

    /// The next `length` bytes of storage.
    pub(super) fn spare(&mut self, length: usize) -> &mut [u8] {
        let end = self.filled + length;
        if self.storage.is_empty() {
            // Unlike `resize`, this is quick in a build that is not optimised too.
            self.storage = vec![0; end];
        } else if self.storage.len() < end {
            self.storage.resize(end, 0);
        }
        &mut self.storage[self.filled..end]
    }
}
