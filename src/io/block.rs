//! A reusable read buffer.

use crate::encoding::Cursor;

/// A contiguous range of a file's bytes.
#[derive(Default)]
pub(crate) struct Block {
    /// Stays at its largest length, so that reusing it needs no zeroing.
    pub(super) storage: Vec<u8>,
    pub(super) filled: usize,
    pub(super) offset: u64,
}

impl Block {
    /// The usual size, small enough to stay in a core's cache from reading to formatting.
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

    /// Empties the block, and frees its storage if a huge record made it grow.
    pub(crate) fn restart_at(&mut self, offset: u64) {
        if self.storage.len() > 8 * Self::SIZE {
            self.storage = Vec::new();
        }
        self.filled = 0;
        self.offset = offset;
    }

    pub(crate) fn append(&mut self, bytes: &[u8]) {
        self.spare(bytes.len()).copy_from_slice(bytes);
        self.filled += bytes.len();
    }

    /// Returns the next `length` bytes of storage, growing it if necessary.
    pub(super) fn spare(&mut self, length: usize) -> &mut [u8] {
        let end = self.filled + length;
        if self.storage.is_empty() {
            // Unlike `resize`, this is also fast in a debug build.
            self.storage = vec![0; end];
        } else if self.storage.len() < end {
            self.storage.resize(end, 0);
        }
        &mut self.storage[self.filled..end]
    }
}
