//! Having the disk take an output while it is being made, so that the sync at its end has little left to wait for.

use std::fs::File;
use std::io::{self, Write};

use crate::platform;

/// The disk is given this much at a time.
const STEP: u64 = 8 << 20;

/// A file that is written from its start.
pub(crate) struct WriteBehind {
    pub(crate) file: File,
    written: u64,
    /// How far the disk has been asked to take it. `None` for what nobody will sync, such as a pipe.
    handed_over: Option<u64>,
}

impl WriteBehind {
    pub(crate) fn new(file: File, will_be_synced: bool) -> Self {
        WriteBehind { file, written: 0, handed_over: will_be_synced.then_some(0) }
    }
}

impl Write for WriteBehind {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.file.write(bytes)?;
        self.written += length as u64;
        if let Some(from) = self.handed_over.filter(|from| self.written - from >= STEP) {
            platform::start_writeback(&self.file, from, self.written - from);
            self.handed_over = Some(self.written);
        }
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
