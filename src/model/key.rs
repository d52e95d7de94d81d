//! A key's type, and what is recorded about it beside its value.

use std::fmt;

/// The type of a key's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum KeyType {
    /// Also bitmaps that are stored as strings, and HyperLogLogs.
    String,
    /// A list.
    List,
    /// A set.
    Set,
    /// A sorted set, also of places.
    SortedSet,
    /// A hash.
    Hash,
    /// A stream.
    Stream,
    /// A sparse array, from Redis 8.8.
    Array,
    /// A value of a module.
    Module,
    /// A Roaring bitmap, from RDB 16.
    Bitmap,
    /// The state of a GCRA rate limiter, from RDB 16.
    Gcra,
    /// Hashes under paths, from `VALKEY081`.
    PathHash,
    /// A scheduled script of KeyDB.
    KeyDbCron,
}

impl KeyType {
    pub(crate) const ALL: [KeyType; 12] = {
        use KeyType::*;
        [String, List, Set, SortedSet, Hash, Stream, Array, Module, Bitmap, Gcra, PathHash, KeyDbCron]
    };

    /// The name in exports and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            KeyType::String => "string",
            KeyType::List => "list",
            KeyType::Set => "set",
            KeyType::SortedSet => "zset",
            KeyType::Hash => "hash",
            KeyType::Stream => "stream",
            KeyType::Array => "array",
            KeyType::Module => "module",
            KeyType::Bitmap => "bitmap",
            KeyType::Gcra => "gcra",
            KeyType::PathHash => "path-hash",
            KeyType::KeyDbCron => "keydb-cron",
        }
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name))
    }

    /// Whether a server deletes the key when its last element goes.
    pub(crate) fn needs_elements(self) -> bool {
        matches!(self, KeyType::List | KeyType::Set | KeyType::SortedSet | KeyType::Hash | KeyType::Array)
    }
}

impl fmt::Display for KeyType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What a dump records before a key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Meta<'a> {
    pub(crate) expires_at_ms: Option<i64>,
    pub(crate) idle_seconds: Option<u64>,
    pub(crate) frequency: Option<u8>,
    pub(crate) no_evict: bool,
    /// Whether Redis Enterprise noted where it keeps the key, with an opcode that no other server reads.
    pub(crate) has_enterprise_note: bool,
    /// Whether the dump holds the expiry with its bytes reversed, as Redis wrote it on big-endian machines before 5.
    pub(crate) has_big_endian_expiry: bool,
    /// What modules attached to the key, as the dump holds it.
    pub(crate) module_metadata: Option<&'a [u8]>,
}

impl Meta<'_> {
    /// Whether it says how long ago or how often the key was used.
    #[inline]
    pub(crate) fn has_usage(&self) -> bool {
        self.idle_seconds.is_some() || self.frequency.is_some()
    }

    /// Without the one part that borrows from the dump.
    #[inline]
    pub(crate) fn detached(self) -> Meta<'static> {
        let Meta { expires_at_ms, idle_seconds, frequency, no_evict, has_enterprise_note, .. } = self;
        Meta { expires_at_ms, idle_seconds, frequency, no_evict, has_enterprise_note, ..Meta::default() }
    }
}

/// A key's name up to and with its first `:`; empty if it has none.
pub(crate) fn key_prefix(name: &[u8]) -> &[u8] {
    memchr::memchr(b':', name).map_or(b"", |colon| &name[..=colon])
}
