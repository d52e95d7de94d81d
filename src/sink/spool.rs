//! Bytes that must wait for something that comes after them: in memory while they are few, then in a nameless file.

use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::SpooledTempFile;

use crate::diagnostics::{Error, Result};
use crate::io::Block;

const IN_MEMORY: usize = 8 << 20;

pub(super) struct Spool {
    file: SpooledTempFile,
    folder: PathBuf,
}

impl Spool {
    pub(super) fn new(folder: &Path) -> Self {
        Spool { file: SpooledTempFile::new_in(IN_MEMORY, folder), folder: folder.to_owned() }
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(Error::io("write a temporary file in", &self.folder))
    }

    /// Gives all that was written to `each`, in pieces.
    pub(super) fn drain(mut self, mut each: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let failed = || Error::io("read a temporary file in", &self.folder);
        self.file.rewind().map_err(failed())?;
        let mut piece = vec![0; Block::SIZE];
        while let length @ 1.. = self.file.read(&mut piece).map_err(failed())? {
            each(&piece[..length])?;
        }
        Ok(())
    }
}
