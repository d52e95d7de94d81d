//! A file as it was when it was opened, whatever a server does to it or to its name afterwards.

use crate::platform;
use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

/// Each clone reads from a position of its own. What is appended is left out, so that all readings agree, and end.
#[derive(Clone)]
pub(crate) struct HeldFile {
    file: Arc<File>,
    size: u64,
    position: u64,
}

impl HeldFile {
    pub(crate) fn new(file: File, size: u64) -> HeldFile {
        HeldFile { file: Arc::new(file), size, position: 0 }
    }

    pub(crate) fn size(&self) -> u64 {
        self.size
    }

    /// A reader of its own, which starts at `position`.
    pub(crate) fn from(&self, position: u64) -> HeldFile {
        HeldFile { position, ..self.clone() }
    }

    pub(crate) fn read_exact_at(&self, into: &mut [u8], offset: u64) -> io::Result<()> {
        self.from(offset).read_exact(into)
    }
}

impl Read for HeldFile {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let wanted = self.size.saturating_sub(self.position).min(into.len() as u64) as usize;
        match platform::read_at(&self.file, &mut into[..wanted], self.position)? {
            // A log that is cut between two commands would pass for a whole one.
            0 if wanted > 0 => Err(io::Error::other("the file shrank while it was read")),
            read => {
                self.position += read as u64;
                Ok(read)
            }
        }
    }
}
