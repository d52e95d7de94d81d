//! The end of a dump: the EOF opcode `ff`, then from version 5 the CRC64 of all preceding bytes, or zero for none.

use std::path::Path;

use crate::diagnostics::{Code, Finding, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checksum {
    /// The version has no checksum, or the server had `rdbchecksum no`.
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

/// The end of a dump, and the state of its checksum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DumpEnd {
    pub(crate) checksum: Checksum,
    /// The offset just past the dump's last byte.
    pub(crate) offset: u64,
}

impl DumpEnd {
    pub(crate) fn verify(self, file: &Path) -> Result<(), Finding> {
        let Checksum::Mismatch { stored, computed } = self.checksum else { return Ok(()) };
        let message = format!("the stored checksum is {stored:016x}, but the computed one is {computed:016x}");
        Err(Finding::new(Code::ChecksumMismatch, file, message).at(self.offset - 8))
    }
}
