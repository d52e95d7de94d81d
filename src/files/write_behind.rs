//! Starts writing an output to disk while it is produced, so that the final sync has little left to wait for.

use std::fs::File;
use std::io::{self, Write};

use crate::platform;

/// The number of bytes after which writeback is started again.
const STEP: u64 = 8 << 20;

/// A file that is written from its start.
pub(crate) struct WriteBehind {
    pub(crate) file: File,
    written: u64,
    /// The offset up to which writeback has been started. `None` for what is never synced, such as a pipe.
    writeback_end: Option<u64>,
}

impl WriteBehind {
    pub(crate) fn new(file: File, will_be_synced: bool) -> Self {
        WriteBehind { file, written: 0, writeback_end: will_be_synced.then_some(0) }
    }
}

impl Write for WriteBehind {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.file.write(bytes)?;
        self.written += length as u64;
        if let Some(from) = self.writeback_end.filter(|from| self.written - from >= STEP) {
            platform::start_writeback(&self.file, from, self.written - from);
            self.writeback_end = Some(self.written);
        }
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
