//! Chooses the RDB version for a dump whose header is lost.

use super::records::ScannedRecord;
use crate::model::Version;

/// The oldest version that is chosen. Redis 5 writes it.
const MIN_VERSION: Version = Version(9);

/// What the kept records require of the RDB version.
pub(super) struct VersionRequirements {
    version: Version,
    has_compact_back_lengths: bool,
}

impl Default for VersionRequirements {
    fn default() -> Self {
        VersionRequirements { version: MIN_VERSION, has_compact_back_lengths: false }
    }
}

impl VersionRequirements {
    pub(super) fn add(&mut self, scanned: &ScannedRecord) {
        self.version = self.version.max(scanned.since);
        self.has_compact_back_lengths |= scanned.has_compact_back_lengths;
    }

    /// Returns the oldest version that supports every record, so that the server that wrote the dump can load it.
    pub(super) fn oldest_version(&self) -> Version {
        match self.version {
            version if !self.has_compact_back_lengths || version.allows_compact_back_lengths() => version,
            version if version <= Version::LAST_SHARED => Version::FIRST_VALKEY,
            version => version.max(Version::FIRST_COMPACT),
        }
    }
}
