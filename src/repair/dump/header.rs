//! The header for a dump that has lost its own.

use super::records::Found;
use crate::model::Version;

/// A lost header is replaced by no older one than this, which Redis 5 writes.
const OLDEST_GUESS: Version = Version(9);

/// What the records that are kept ask of the format.
pub(super) struct Needs {
    version: Version,
    has_compact_back_lengths: bool,
}

impl Default for Needs {
    fn default() -> Self {
        Needs { version: OLDEST_GUESS, has_compact_back_lengths: false }
    }
}

impl Needs {
    pub(super) fn add(&mut self, found: &Found) {
        self.version = self.version.max(found.since);
        self.has_compact_back_lengths |= found.has_compact_back_lengths;
    }

    /// The oldest that has it all, so that the server that wrote the dump can read it.
    pub(super) fn oldest_version(&self) -> Version {
        match self.version {
            version if !self.has_compact_back_lengths || version.allows_compact_back_lengths() => version,
            version if version <= Version::LAST_SHARED => Version::FIRST_VALKEY,
            version => version.max(Version::FIRST_COMPACT),
        }
    }
}
