//! A buffer for output that cannot be written yet: in memory while it is small, then in a nameless file.

use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::SpooledTempFile;

use crate::diagnostics::{Error, Result};
use crate::io::Block;

const MAX_IN_MEMORY: usize = 8 << 20;

pub(crate) struct Spool {
    file: SpooledTempFile,
    directory: PathBuf,
}

impl Spool {
    pub(crate) fn new(directory: &Path) -> Self {
        Spool { file: SpooledTempFile::new_in(MAX_IN_MEMORY, directory), directory: directory.to_owned() }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(Error::io("write a temporary file in", &self.directory))
    }

    pub(crate) fn writer(&mut self) -> &mut (dyn Write + Send) {
        &mut self.file
    }

    /// Reads a range back. Nothing may be written afterwards.
    pub(crate) fn read(&mut self, at: u64, length: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        let read = self.file.seek(SeekFrom::Start(at)).and_then(|_| self.file.read_exact(&mut bytes));
        read.map(|()| bytes).map_err(Error::io("read a temporary file in", &self.directory))
    }

    /// Passes everything that was written to `each`, in pieces.
    pub(crate) fn drain(mut self, mut each: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let failed = || Error::io("read a temporary file in", &self.directory);
        self.file.rewind().map_err(failed())?;
        let mut piece = vec![0; Block::SIZE];
        while let length @ 1.. = self.file.read(&mut piece).map_err(failed())? {
            each(&piece[..length])?;
        }
        Ok(())
    }
}
