//! A stream of bytes that counts its offset and takes back what was read too early.
//!
//! Plain reads serve pipes and compressed files too, and unlike a mapping they cannot fault when a live server
//! shrinks the file.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::Block;
use crate::diagnostics::{Code, Error, Finding, Result};

/// Marks an error of the file itself, so that it can be told from a decompressor's complaint after passing through one.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub(crate) struct FileError(pub(crate) io::Error);

/// The kind of a decompressor's error where the file may be sound.
pub(crate) const OVER_A_LIMIT: io::ErrorKind = io::ErrorKind::OutOfMemory;

pub(crate) struct Input {
    path: PathBuf,
    reader: Box<dyn Read + Send>,
    /// What was taken back starts at `unread_from`.
    unread: Vec<u8>,
    unread_from: usize,
    offset: u64,
    size: Option<u64>,
    state: State,
}

enum State {
    Open,
    Ended,
    /// Reported only once the bytes before it have been used.
    Failed(io::Error),
}

impl Input {
    /// `size` is all that `reader` will give, where that is known.
    pub(crate) fn new(path: &Path, reader: Box<dyn Read + Send>, size: Option<u64>) -> Self {
        let path = path.to_owned();
        Input { path, reader, unread: Vec::new(), unread_from: 0, offset: 0, size, state: State::Open }
    }

    pub(crate) fn from_bytes(path: &Path, bytes: Vec<u8>) -> Self {
        let size = bytes.len() as u64;
        Input::new(path, Box::new(io::Cursor::new(bytes)), Some(size))
    }

    /// For a reader that starts within its file. The size is then the offset of its end.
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

    /// Adds up to `wanted` bytes to `block`, which grows only as they arrive. Adds none only at the end.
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

    /// Replaces the content of `block` with the next block's worth. Returns whether there was any.
    pub(crate) fn fill(&mut self, block: &mut Block) -> Result<bool> {
        block.restart_at(self.offset);
        Ok(self.extend(block, Block::SIZE as u64)? > 0)
    }

    /// Cuts `block`, which holds the latest bytes read, to `length`; the rest will be read again.
    pub(crate) fn take_back(&mut self, block: &mut Block, length: usize) {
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

    /// Up to `length` bytes, which will be read again.
    pub(crate) fn peek(&mut self, length: usize) -> Result<Vec<u8>> {
        let mut block = Block::default();
        self.extend(&mut block, length as u64)?;
        let bytes = block.bytes().to_vec();
        self.take_back(&mut block, 0);
        Ok(bytes)
    }

    /// Passes over `length` bytes that were peeked at.
    pub(crate) fn skip(&mut self, length: usize) -> Result<()> {
        self.extend(&mut Block::default(), length as u64).map(drop)
    }

    /// Passes over zero bytes. Returns whether anything follows them.
    pub(crate) fn skip_zeros(&mut self) -> Result<bool> {
        let mut block = Block::default();
        while self.fill(&mut block)? {
            if let Some(zeros) = block.bytes().iter().position(|&byte| byte != 0) {
                self.take_back(&mut block, zeros);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Passes over all that is left, and returns its length.
    pub(crate) fn skip_rest(&mut self) -> Result<u64> {
        let (start, mut block) = (self.offset, Block::default());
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
        if is_of_the_file(error) {
            return Err(Error::io("read", &self.path)(io::Error::new(error.kind(), error.to_string())));
        }
        let message = format!("decompression stopped here: {error}");
        let code = if error.kind() == OVER_A_LIMIT { Code::LimitExceeded } else { Code::BadCompression };
        Err(Finding::new(code, &self.path, message).at(self.offset).into())
    }
}

fn is_of_the_file(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|inner| inner.is::<FileError>())
}

/// So that a decompressor can be laid over what is left.
impl Read for Input {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        match (self.read_some(into), &self.state) {
            (0, State::Failed(error)) if !into.is_empty() => {
                let copy = io::Error::new(error.kind(), error.to_string());
                Err(if is_of_the_file(error) { io::Error::new(error.kind(), FileError(copy)) } else { copy })
            }
            (read, _) => Ok(read),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_taken_back_is_read_again_in_order() {
        let (mut input, mut block) = (Input::from_bytes(Path::new("-"), b"abcdefgh".to_vec()), Block::default());
        assert_eq!(input.peek(3).unwrap(), b"abc");
        input.extend(&mut block, 6).unwrap();
        input.take_back(&mut block, 1);
        assert_eq!(input.peek(2).unwrap(), b"bc");
        assert!(input.fill(&mut block).unwrap());
        assert_eq!((block.offset(), block.bytes()), (1, &b"bcdefgh"[..]));
    }

    #[test]
    fn a_claimed_length_allocates_only_what_arrives() {
        let mut block = Block::default();
        assert_eq!(Input::from_bytes(Path::new("-"), vec![1; 10]).extend(&mut block, u64::MAX).unwrap(), 10);
        assert!(block.storage.len() <= 2 * Block::SIZE);
    }
}
