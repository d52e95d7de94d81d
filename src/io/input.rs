//! A byte stream that tracks its offset and can unread bytes.
//!
//! It uses plain reads rather than `mmap`: they also work on pipes and compressed files, and cannot raise SIGBUS when a
//! running server truncates the file.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::Block;
use crate::diagnostics::{Code, Error, Finding, Result};

/// Marks an I/O error of the file itself, to distinguish it from the errors of a decompressor that it passes through.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub(crate) struct FileError(pub(crate) io::Error);

/// The kind of error that a decompressor returns when it hits a limit. The file may still be valid.
pub(crate) const LIMIT_ERROR_KIND: io::ErrorKind = io::ErrorKind::OutOfMemory;

pub(crate) struct Input {
    path: PathBuf,
    reader: Box<dyn Read + Send>,
    /// The bytes from `unread_from` on are returned before anything else is read.
    unread: Vec<u8>,
    unread_from: usize,
    offset: u64,
    size: Option<u64>,
    state: State,
}

enum State {
    Open,
    Ended,
    /// The error is reported only after the bytes before it have been consumed.
    Failed(io::Error),
}

impl Input {
    /// `size` is the total number of bytes that `reader` will return, if known.
    pub(crate) fn new(path: &Path, reader: Box<dyn Read + Send>, size: Option<u64>) -> Self {
        let path = path.to_owned();
        Input { path, reader, unread: Vec::new(), unread_from: 0, offset: 0, size, state: State::Open }
    }

    pub(crate) fn from_bytes(path: &Path, bytes: Vec<u8>) -> Self {
        let size = bytes.len() as u64;
        Input::new(path, Box::new(io::Cursor::new(bytes)), Some(size))
    }

    /// Sets the offset of a reader that starts in the middle of its file. The size must be the offset of its end.
    pub(crate) fn starting_at(self, offset: u64) -> Self {
        Input { offset, ..self }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    pub(crate) fn remaining(&self) -> Option<u64> {
        self.size.map(|size| size.saturating_sub(self.offset))
    }

    /// Appends up to `wanted` bytes to `block`, which grows only as they arrive. Returns 0 only at the end.
    pub(crate) fn extend(&mut self, block: &mut Block, wanted: u64) -> Result<u64> {
        let mut added = 0;
        while added < wanted {
            let step = (wanted - added).min(Block::SIZE as u64) as usize;
            let read = self.read_some(block.spare(step));
            if read == 0 {
                break;
            }
            block.filled += read;
            added += read as u64;
        }
        if added == 0 && wanted > 0 { self.check_failure().map(|()| 0) } else { Ok(added) }
    }

    /// Replaces the content of `block` with the next bytes. Returns `false` at the end.
    pub(crate) fn fill(&mut self, block: &mut Block) -> Result<bool> {
        block.restart_at(self.offset);
        Ok(self.extend(block, Block::SIZE as u64)? > 0)
    }

    /// Truncates `block`, which must hold the most recent bytes read, to `length`. The rest will be read again.
    pub(crate) fn unread_after(&mut self, block: &mut Block, length: usize) {
        let rest = &block.bytes()[length..];
        if let Some(from) = self.unread_from.checked_sub(rest.len()) {
            self.unread[from..self.unread_from].copy_from_slice(rest);
            self.unread_from = from;
        } else {
            self.unread = [rest, &self.unread[self.unread_from..]].concat();
            self.unread_from = 0;
        }
        self.offset -= rest.len() as u64;
        block.filled = length;
    }

    /// Returns up to `length` bytes without consuming them.
    pub(crate) fn peek(&mut self, length: usize) -> Result<Vec<u8>> {
        let mut block = Block::default();
        self.extend(&mut block, length as u64)?;
        let bytes = block.bytes().to_vec();
        self.unread_after(&mut block, 0);
        Ok(bytes)
    }

    /// Skips `length` bytes that were peeked at.
    pub(crate) fn skip(&mut self, length: usize) -> Result<()> {
        self.extend(&mut Block::default(), length as u64).map(drop)
    }

    /// Skips zero bytes. Returns whether anything follows them.
    pub(crate) fn skip_zeros(&mut self) -> Result<bool> {
        let mut block = Block::default();
        while self.fill(&mut block)? {
            if let Some(zeros) = block.bytes().iter().position(|&byte| byte != 0) {
                self.unread_after(&mut block, zeros);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Skips the rest of the input, and returns its length.
    pub(crate) fn skip_rest(&mut self) -> Result<u64> {
        let start = self.offset;
        let mut block = Block::default();
        while self.fill(&mut block)? {}
        Ok(self.offset - start)
    }

    fn read_some(&mut self, into: &mut [u8]) -> usize {
        let unread = &self.unread[self.unread_from..];
        let mut read = unread.len().min(into.len());
        into[..read].copy_from_slice(&unread[..read]);
        self.unread_from += read;
        while read == 0 && matches!(self.state, State::Open) {
            match self.reader.read(into) {
                Ok(0) => self.state = State::Ended,
                Ok(length) => read = length,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => self.state = State::Failed(error),
            }
        }
        self.offset += read as u64;
        read
    }

    fn check_failure(&self) -> Result<()> {
        let State::Failed(error) = &self.state else { return Ok(()) };
        if is_file_error(error) {
            return Err(Error::io("read", &self.path)(io::Error::new(error.kind(), error.to_string())));
        }
        let message = format!("decompression stopped here: {error}");
        let code = if error.kind() == LIMIT_ERROR_KIND { Code::LimitExceeded } else { Code::BadCompression };
        Err(Finding::new(code, &self.path, message).at(self.offset).into())
    }
}

fn is_file_error(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|inner| inner.is::<FileError>())
}

/// Lets a decompressor read the rest of the input.
impl Read for Input {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        match (self.read_some(into), &self.state) {
            (0, State::Failed(error)) if !into.is_empty() => {
                let copy = io::Error::new(error.kind(), error.to_string());
                Err(if is_file_error(error) { io::Error::new(error.kind(), FileError(copy)) } else { copy })
            }
            (read, _) => Ok(read),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unread_bytes_are_read_again_in_order() {
        let mut input = Input::from_bytes(Path::new("-"), b"abcdefgh".to_vec());
        let mut block = Block::default();
        assert_eq!(input.peek(3).unwrap(), b"abc");
        input.extend(&mut block, 6).unwrap();
        input.unread_after(&mut block, 1);
        assert_eq!(input.peek(2).unwrap(), b"bc");
        assert!(input.fill(&mut block).unwrap());
        assert_eq!((block.offset(), block.bytes()), (1, &b"bcdefgh"[..]));
    }

    #[test]
    fn a_huge_declared_length_allocates_only_for_bytes_read() {
        let mut block = Block::default();
        assert_eq!(Input::from_bytes(Path::new("-"), vec![1; 10]).extend(&mut block, u64::MAX).unwrap(), 10);
        assert!(block.storage.len() <= 2 * Block::SIZE);
    }
}
