//! The end of a dump: `ff`, then from version 5 the CRC64 of all before it, or zero for none.

use std::path::Path;

use crate::diagnostics::{Code, Finding, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checksum {
    /// The version has none, or the server was told not to compute it.
    Absent,
    Valid,
    Mismatch {
        stored: u64,
        computed: u64,
    },
}

impl Checksum {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Checksum::Absent => "absent",
            Checksum::Valid => "valid",
            Checksum::Mismatch { .. } => "wrong",
        }
    }
}

/// How a dump ended.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ending {
    pub(crate) checksum: Checksum,
    /// Just past the dump's last byte.
    pub(crate) offset: u64,
}

impl Ending {
    pub(crate) fn verify(self, file: &Path) -> Result<(), Finding> {
        let Checksum::Mismatch { stored, computed } = self.checksum else { return Ok(()) };
        let message = format!("the stored checksum is {stored:016x}, but the bytes sum to {computed:016x}");
        Err(Finding::new(Code::ChecksumMismatch, file, message).at(self.offset - 8))
    }
}
