//! The journal: a file to which every write is appended before its reply is sent.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::client::ClientId;
use super::command_buffer::CommandBuffer;
use crate::diagnostics::{Error, Result};
use crate::files::{Inputs, parent_directory, sync_directory};
use crate::platform;

/// The capacity that an empty buffer may keep.
const RETAINED_CAPACITY: usize = 1 << 20;

pub(crate) struct Journal {
    pub(super) path: PathBuf,
    file: File,
    /// The length of the file, which always ends with a complete command or transaction.
    pub(super) length: u64,
    pub(super) unwritten: CommandBuffer,
    /// The replies to the unwritten commands, as ranges of their clients' output buffers.
    pub(super) replies: Vec<(ClientId, Range<usize>)>,
    is_synced: bool,
    pub(super) synced_at_ms: i64,
    /// The error of the last write, if it failed.
    pub(super) last_error: Option<String>,
}

impl Journal {
    /// Creates the file, which must not exist.
    pub(crate) fn create(path: &Path, inputs: &Inputs) -> Result<Journal> {
        let file = inputs.create(path).map_err(Error::io("create", path))?;
        sync_directory(parent_directory(path))
            .inspect_err(|_| drop(std::fs::remove_file(path)))
            .map_err(Error::io("create", path))?;
        Ok(Journal {
            path: path.to_owned(),
            file,
            length: 0,
            unwritten: CommandBuffer::default(),
            replies: Vec::new(),
            is_synced: true,
            synced_at_ms: 0,
            last_error: None,
        })
    }

    /// Writes all the unwritten bytes, or none of them.
    pub(super) fn write(&mut self, must_sync: bool) -> io::Result<()> {
        let bytes = &mut self.unwritten.bytes;
        self.is_synced &= bytes.is_empty();
        let must_sync = must_sync && !self.is_synced;
        let written = platform::write_all_at(&self.file, bytes, self.length);
        if let Err(error) = written.and_then(|()| if must_sync { self.file.sync_data() } else { Ok(()) }) {
            // If this fails too, the next attempt overwrites the partial write with the same bytes.
            let _ = self.file.set_len(self.length);
            return Err(error);
        }
        self.is_synced |= must_sync;
        self.length += bytes.len() as u64;
        bytes.clear();
        bytes.shrink_to(RETAINED_CAPACITY);
        Ok(())
    }
}
