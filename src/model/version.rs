//! The RDB version in a dump's header, on which the meaning of each type byte depends.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Redis,
    Valkey,
}

/// An RDB version. Redis numbers them from 1, and Valkey numbers its own from 80.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Version(pub(crate) u16);

impl Version {
    pub(crate) const OLDEST: Version = Version(1);
    pub(crate) const NEWEST_REDIS: Version = Version(17);
    pub(crate) const FIRST_VALKEY: Version = Version(80);
    pub(crate) const NEWEST_VALKEY: Version = Version(81);
    /// The first Redis version that may have the compact form of a disputed back-length.
    pub(crate) const FIRST_COMPACT: Version = Version(14);
    /// The last version that Redis and Valkey have in common.
    pub(crate) const LAST_SHARED: Version = Version(11);

    pub(crate) fn dialect(self) -> Dialect {
        if self >= Self::FIRST_VALKEY { Dialect::Valkey } else { Dialect::Redis }
    }

    pub(crate) fn is_known(self) -> bool {
        (Self::OLDEST..=Self::NEWEST_REDIS).contains(&self)
            || (Self::FIRST_VALKEY..=Self::NEWEST_VALKEY).contains(&self)
    }

    pub(crate) fn has_checksum(self) -> bool {
        self.0 >= 5
    }

    /// Whether a server that writes this version also reads `other`.
    pub(crate) fn includes(self, other: Version) -> bool {
        other <= self && (other <= Self::LAST_SHARED || other.dialect() == self.dialect())
    }

    /// Whether listpacks may have the compact form of a disputed back-length.
    pub(crate) fn allows_compact_back_lengths(self) -> bool {
        (Self::FIRST_COMPACT..=Version(15)).contains(&self) || self.dialect() == Dialect::Valkey
    }
}

/// Writes the nine-byte header, such as `REDIS0011`.
impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.dialect() {
            Dialect::Redis => write!(f, "REDIS{:04}", self.0),
            Dialect::Valkey => write!(f, "VALKEY{:03}", self.0),
        }
    }
}
