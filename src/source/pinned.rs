//! A file pinned to its state when it was opened, even if a server then appends to it, replaces it or deletes it.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

use crate::diagnostics::printable_path;
use crate::platform;

/// An open file with a fixed size. Each clone has its own read position.
///
/// Bytes that are appended later are ignored, so that every pass sees the same bytes and comes to an end.
#[derive(Clone)]
pub(crate) struct PinnedFile {
    file: Arc<File>,
    size: u64,
    position: u64,
}

impl PinnedFile {
    pub(crate) fn new(file: File, size: u64) -> PinnedFile {
        PinnedFile { file: Arc::new(file), size, position: 0 }
    }

    pub(crate) fn size(&self) -> u64 {
        self.size
    }

    /// Returns an independent reader that starts at `position`.
    pub(crate) fn reader_at(&self, position: u64) -> PinnedFile {
        PinnedFile { position, ..self.clone() }
    }

    pub(crate) fn read_exact_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        self.reader_at(offset).read_exact(buffer)
    }
}

impl Read for PinnedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.size.saturating_sub(self.position).min(buffer.len() as u64) as usize;
        match platform::read_at(&self.file, &mut buffer[..wanted], self.position)? {
            // This must be an error: an AOF that is truncated between two commands would look complete.
            0 if wanted > 0 => Err(io::Error::other("the file shrank while it was being read")),
            read => {
                self.position += read as u64;
                Ok(read)
            }
        }
    }
}

/// Returns a function that explains an error in copying `what` to a temporary file.
pub(super) fn temp_file_error(what: &str) -> impl Fn(io::Error) -> io::Error + Copy {
    move |error| {
        let dir = printable_path(&std::env::temp_dir());
        io::Error::other(format!("{error}, while copying {what} to {dir}; set TMPDIR to use another directory"))
    }
}
